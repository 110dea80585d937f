"""conda-forge's build of Quarto: the copy that we install, and how any such build is started."""

from __future__ import annotations

import logging
import os
import re
import shutil
from pathlib import Path

from platformdirs import user_cache_path

from pkreport.errors import ToolError

PINNED = "1.9.38"

_WINDOWS = os.name == "nt"
_ASSIGNMENT = re.compile(r'^\s*(?:export|@?set)\s+"?(\w+)="?([^"\r\n]+)', re.I | re.MULTILINE)

log = logging.getLogger(__name__)


def prefix() -> Path:
    return user_cache_path("pkreport", appauthor=False) / f"quarto-{PINNED}"


def program_folder() -> str:
    """Where our copy's program is. Empty until an installation has run to its end."""
    if not _finished().exists():
        return ""
    return str(prefix() / ("Library/bin" if _WINDOWS else "bin"))


def install() -> None:
    """Install our copy, unless another process does so first.

    Conda packages record where they were installed, so the folder cannot be staged and renamed.
    A marker, written last, tells a whole installation from one that was killed.
    """
    from filelock import FileLock

    try:
        prefix().parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{prefix()}.lock"):
            if program_folder() and shutil.which("quarto", path=program_folder()):
                return
            log.info("Installing Quarto %s from conda-forge, once, into %s", PINNED, prefix())
            _finished().unlink(missing_ok=True)
            shutil.rmtree(prefix(), ignore_errors=True)
            _download()
            _finished().touch()
    except Exception as error:  # rattler's errors share no base class
        raise ToolError(f"Quarto is not installed, and installing it failed: {error}") from error


def activation(program: Path) -> dict[str, str]:
    """The variables that activating `program`'s conda environment would set, if it has one.

    The scripts are read rather than run, because they do not quote their paths, and one names
    a file on the machine that built the package.
    """
    folder = program.resolve().parent
    root = folder.parent.parent if _WINDOWS else folder.parent
    scripts = (root / "etc/conda/activate.d").glob("*.bat" if _WINDOWS else "*.sh")
    found = {
        name: value.strip()
        for script in sorted(scripts)
        for name, value in _ASSIGNMENT.findall(script.read_text("utf-8", "replace"))
        if name.startswith(("QUARTO_", "DENO_"))
    }
    if "QUARTO_SHARE_PATH" not in found:
        return {}
    if plugin := found.get("DENO_DOM_PLUGIN"):
        found["QUARTO_DENO_DOM"] = plugin
    path = os.pathsep.join([os.environ.get("PATH", ""), str(program.parent)])
    return {**found, "CONDA_PREFIX": str(root), "PATH": path}


def _finished() -> Path:
    return prefix() / ".finished"


def _download() -> None:
    import asyncio
    from concurrent.futures import ThreadPoolExecutor

    import rattler

    async def solve_and_install() -> None:
        records = await rattler.solve(
            [os.environ.get("PKREPORT_CONDA_CHANNEL", "conda-forge")],
            [f"quarto =={PINNED}"],
            virtual_packages=rattler.VirtualPackage.detect(),
        )
        await rattler.install(records, prefix(), show_progress=False)

    # In a thread of its own, since a notebook's thread already runs an event loop.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, solve_and_install()).result()
