"""Offline review sites and documents for clinical trials.

The public names are `load_study`, `nca`, `Study`, `Figure`, `InputError`, `ToolError`, and a
function for each figure kind, such as `box_by_visit`.
Everything in the subpackages may change.
"""

from __future__ import annotations

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

from pkreport.errors import InputError, ToolError

if TYPE_CHECKING:
    from pkreport.api import Figure, Study, load_study, nca

__version__ = "0.1.0"

_KINDS = [module.name for module in pkgutil.iter_modules([f"{__path__[0]}/kinds"])]

__all__ = ["Figure", "InputError", "Study", "ToolError", "load_study", "nca"]
__all__ += _KINDS


def __getattr__(name: str) -> Any:
    """The API is imported when first used, so that the command starts without pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'pkreport' has no attribute {name!r}")
    api = importlib.import_module("pkreport.api")
    return api.kind_function(name) if name in _KINDS else getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
