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


def versions(quarto: Quarto | None = None) -> dict[str, str]:
    return {
        "pkreport": pkreport.__version__,
        "python": platform.python_version(),
        **({"quarto": quarto.version} if quarto else {}),
        **{name: version(name) for name in LIBRARIES},
    }
