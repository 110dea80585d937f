"""The programs whose versions a build records."""

from __future__ import annotations

import platform
from importlib.metadata import version

import pkreport
from pkreport.quarto import Quarto

LIBRARIES = (
    *("pandas", "numpy", "scipy", "pyarrow", "pyreadstat"),
    *("altair", "vl-convert-python", "pillow", "charset-normalizer"),
)
"""Those that can change a number or a picture."""
_READERS_AND_WRITERS = (
    *("pint", "rdata", "python-calamine", "pydantic", "ruamel.yaml"),
    *("jinja2", "fonttools", "pikepdf", "python-pptx"),
)


def versions(quarto: Quarto | None = None) -> dict[str, str]:
    return {
        "pkreport": pkreport.__version__,
        "python": platform.python_version(),
        **({"quarto": quarto.version} if quarto else {}),
        **{name: version(name) for name in LIBRARIES},
    }


def all_versions() -> dict[str, str]:
    """With the libraries that can change only how a file is read or written."""
    return versions() | {name: version(name) for name in _READERS_AND_WRITERS}
