"""The Jupyter kernel in which pages run: our own interpreter, with this module as an extension."""

from __future__ import annotations

import re
import sys
from typing import Any

SPECIFICATION = {
    "argv": [
        *(sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"),
        f"--IPKernelApp.extensions={__name__}",
    ],
    "display_name": "Python 3",
    "language": "python",
}


def load_ipython_extension(shell: Any) -> None:
    """Keep quoted text as text. Quarto's own escaping lets `$`, `@`, `^` and `~` through."""
    markdown = shell.display_formatter.formatters["text/markdown"]
    markdown.for_type(str, lambda text: re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text))
