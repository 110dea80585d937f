"""What pkreport relies on, and whether this machine has it. Nothing is installed or fetched."""

from __future__ import annotations

import platform
import re
import sys
import tempfile
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, requires, version

import pkreport
from pkreport.errors import ToolError
from pkreport.pipeline.cache import cache_folder
from pkreport.quarto import conda
from pkreport.quarto.program import HOW_TO_GET, WITHOUT_QUARTO, installed_quarto

_JAPANESE = "試験"


@dataclass(frozen=True)
class Part:
    name: str
    text: str
    sound: bool = True
    needed: bool = False
    """Whether a build with the default flags fails without it."""


def examine() -> list[Part]:
    libraries = [_library(name) for name in _dependencies()]
    parts = [
        Part("pkreport", pkreport.__version__),
        Part("Python", f"{platform.python_version()} at {sys.executable}"),
        _quarto(),
        *libraries,
        _library("distributed", only_for="--scheduler"),
        _cache(),
    ]
    return [*parts, _fonts()] if all(part.sound for part in libraries) else parts


def _dependencies() -> list[str]:
    listed = [line for line in requires("pkreport") or () if "extra ==" not in line]
    return [re.split(r"[^\w.-]", line)[0] for line in listed]


def _library(name: str, only_for: str = "") -> Part:
    try:
        return Part(name, version(name))
    except PackageNotFoundError:
        purpose = f"needed only for {only_for}: " if only_for else ""
        return Part(name, f"{purpose}pip install {name}", sound=False, needed=not only_for)


def _quarto() -> Part:
    try:
        if quarto := installed_quarto():
            quarto.try_out()
    except ToolError as error:
        advice = "" if WITHOUT_QUARTO in str(error) else WITHOUT_QUARTO
        return Part("Quarto", " ".join(f"{error} {advice}".split()), sound=False, needed=True)
    if quarto:
        return Part("Quarto", f"{quarto.version} at {quarto.program}")
    plan = f"the first build installs {conda.PINNED} from conda-forge into {conda.prefix()}."
    return Part("Quarto", f"{plan} Without that network: {HOW_TO_GET}", sound=False)


def _cache() -> Part:
    folder = cache_folder()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        remedy = "Builds work, but slowly; name another folder in PKREPORT_CACHE."
        return Part("Cache", f"{folder}: {error.strerror}. {remedy}", sound=False)
    return Part("Cache", str(folder))


def _fonts() -> Part:
    from pkreport.charts import fallback_fonts

    if found := fallback_fonts(_JAPANESE):
        return Part("CJK font", found[0][0])
    remedy = "needed only for Chinese, Japanese or Korean text: install Noto Sans CJK"
    return Part("CJK font", remedy, sound=False)
