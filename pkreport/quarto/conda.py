"""conda-forge's build of Quarto: the copy that we install, and how any such build is started."""

from __future__ import annotations

import ast
import logging
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from platformdirs import user_cache_path

from pkreport.errors import ToolError

PINNED = "1.9.38"

_WINDOWS = os.name == "nt"
_ASSIGNMENT = re.compile(r'^\s*(?:export|@?set)\s+"?(\w+)="?([^"\r\n]+)', re.I | re.MULTILINE)
# What Quarto's own scripts give to deno.
_DENO_OPTIONS = (
    *("--unstable-ffi", "--unstable-kv", "--no-config", "--no-lock", "--cached-only"),
    *("--allow-all", "--no-check"),
    "--v8-flags=--enable-experimental-regexp-engine,--max-old-space-size=8192,--max-heap-size=8192",
)
# pip's settings, and the variables that give them to rattler.
_FROM_PIP = {"proxy": ("HTTPS_PROXY", "HTTP_PROXY"), "cert": ("SSL_CERT_FILE",)}
_NETWORK = (
    "Behind a proxy, set HTTPS_PROXY, and SSL_CERT_FILE for your company's certificate; pip's "
    "`proxy` and `cert` count too. PKREPORT_CONDA_CHANNEL names a mirror of conda-forge, and "
    "PKREPORT_CONDA_TIMEOUT the seconds to wait for it."
)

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
    except (OSError, ToolError) as error:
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
    deno = {"DENO_TLS_CA_STORE": "system,mozilla", "DENO_NO_UPDATE_CHECK": "1"}
    return found | deno | {"QUARTO_BIN_PATH": str(folder), "CONDA_PREFIX": str(root), "PATH": path}


def command(program: Path, variables: Mapping[str, str]) -> list[str]:
    """deno with Quarto's code, in place of conda's script. Empty for any other build."""
    code, deno = program.resolve().with_name("quarto.js"), Path(variables.get("QUARTO_DENO", ""))
    whole = code.is_file() and deno.is_file() and version(variables)
    return [str(deno), "run", *_DENO_OPTIONS, str(code)] if whole else []


def version(variables: Mapping[str, str]) -> str:
    path = Path(variables["QUARTO_SHARE_PATH"], "version")
    found = path.is_file() and re.match(r"\d+\.\d+\.\d+", path.read_text("utf-8"))
    return found[0] if found else ""


def _finished() -> Path:
    return prefix() / ".finished"


def _download() -> None:
    channel = os.environ.get("PKREPORT_CONDA_CHANNEL", "conda-forge")
    seconds = os.environ.get("PKREPORT_CONDA_TIMEOUT", "120")
    arguments = [channel, f"quarto =={PINNED}", str(prefix()), seconds]
    done = _python("pkreport.quarto.download", *arguments, env=_pip_settings() | dict(os.environ))
    if done.returncode:
        cause = (done.stdout or done.stderr).strip()[-1000:].rstrip(".")
        raise ToolError(f"{cause}.\n{_NETWORK}")


def _pip_settings() -> dict[str, str]:
    """A machine on which pip works has been told how to reach the network."""
    listed = _python("pip", "config", "list", env=os.environ).stdout
    settings = {
        name: ast.literal_eval(value)
        for name, value in re.findall(r"^(?:global|install)\.(\w+)=(.+)$", listed, re.MULTILINE)
    }
    return {
        variable: value
        for name, variables in _FROM_PIP.items()
        if (value := os.environ.get(f"PIP_{name.upper()}", settings.get(name)))
        for variable in variables
        if variable.lower() not in os.environ
    }


def _python(*arguments: str, env: Mapping[str, str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [sys.executable, "-P", "-X", "utf8", "-m", *arguments],
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
