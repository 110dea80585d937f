"""The commands and their flags."""

from __future__ import annotations

from argparse import REMAINDER, ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pkreport
from pkreport.cli import commands
from pkreport.config.packs import PACKS, REVIEW
from pkreport.errors import suggest
from pkreport.pipeline.options import DEFAULT_FORMATS, FORMATS

_STATUSES = (
    "Exit status: 0 done; 1 compare or validate found differences, or --strict met a warning; "
    "2 the study file, the data or the call is wrong; 3 anything else."
)


def parser() -> ArgumentParser:
    top = ArgumentParser(
        "pkreport", description=pkreport.__doc__, epilog=_STATUSES, allow_abbrev=False
    )
    top.add_argument("--version", action="version", version=f"pkreport {pkreport.__version__}")
    group = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(run: Callable[..., int]) -> ArgumentParser:
        about = run.__doc__
        added = group.add_parser(run.__name__, help=about, description=about, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    demo = command(commands.demo)
    _out(demo, "pkreport-demo")
    _formats(demo, DEFAULT_FORMATS)

    build = command(commands.build)
    _study(build)
    _pack(build)
    build.add_argument(
        "--aliases",
        type=Path,
        metavar="KEYFILE",
        help="with --blind: show PK under aliases made with this key; a missing file is made",
    )
    _out(build, "pkreport-out")
    _formats(build, DEFAULT_FORMATS)
    _strict(build)
    _work(build)
    build.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")
    build.add_argument("--timings", action="store_true", help="print the time of each stage")

    init = command(commands.init)
    init.add_argument("data", type=Path, metavar="DATA_DIR", help="a folder of datasets")
    init.add_argument(
        "--out", type=Path, default=Path("study.yml"), metavar="FILE", help="default: study.yml"
    )

    _pack(init)

    check = command(commands.check)
    _study(check)
    _strict(check)

    preview = command(commands.preview)
    _study(preview)
    _formats(preview, frozenset({"data", "html"}))
    _work(preview)
    preview.add_argument(
        "--port", type=_whole(0, 65535), default=0, metavar="N", help="default: any free port"
    )
    preview.add_argument("--no-browser", action="store_true", help="only print the address")

    compare = command(commands.compare)
    for name in ("a", "b"):
        compare.add_argument(name, type=Path, metavar=name.upper(), help="a build, or a table")
    compare.add_argument(
        "--tolerance",
        type=_tolerance,
        default=1e-9,
        metavar="X",
        help="the difference allowed; default: 1e-9",
    )
    compare.add_argument("--relative", action="store_true", help="as a share of the larger value")
    _only(compare)

    standard = command(commands.standard)
    standard.add_argument("name", nargs="?", metavar="NAME", help="the one to print")

    validate = command(commands.validate)
    validate.add_argument(
        "data", type=Path, nargs="?", metavar="DATA_DIR", help="the folder of public reference data"
    )
    evidence = Path("evidence.pdf")
    validate.add_argument(
        "--out", type=Path, default=evidence, metavar="FILE", help=f"default: {evidence}"
    )

    command(commands.schema)
    command(commands.doctor)

    quarto = command(commands.quarto)
    quarto.add_argument("arguments", nargs=REMAINDER, help="Quarto's command and its arguments")
    return top


def _study(command: ArgumentParser) -> None:
    add = command.add_argument
    add(
        "study",
        type=Path,
        metavar="STUDY",
        help="a study file, a folder that holds study.yml, a bare folder of datasets, "
        "or a folder of studies",
    )
    _only(command)
    add("--blind", action="store_true", help="pool the arms and leave out all that reveals them")
    add("--no-subjects", action="store_true", help="publish no subject's identifier or records")


def _pack(command: ArgumentParser) -> None:
    about = f"the readers: {', '.join(PACKS)}; default: {REVIEW}"
    command.add_argument(
        "--for", dest="pack", choices=PACKS, default=REVIEW, metavar="PACK", help=about
    )


def _only(command: ArgumentParser) -> None:
    command.add_argument(
        "--only", type=_names, action="extend", default=[], metavar="ID,...", help="these figures"
    )


def _out(command: ArgumentParser, default: str) -> None:
    command.add_argument(
        "--out", type=Path, default=Path(default), metavar="DIR", help=f"default: {default}"
    )


def _formats(command: ArgumentParser, default: frozenset[str]) -> None:
    usual = ",".join(name for name in FORMATS[1:] if name in default)
    about = f"from {','.join(FORMATS)}; data is always written; default: {usual}"
    command.add_argument("--to", type=_format_set, default=default, metavar="LIST", help=about)


def _strict(command: ArgumentParser) -> None:
    command.add_argument("--strict", action="store_true", help="exit with 1 after any warning")


def _work(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--previous", type=Path, metavar="DIR", help="show what changed since this earlier build")
    add("--jobs", type=_whole(1, 61), metavar="N", help="processes; default: one a core, up to 8")
    add("--no-cache", action="store_true", help="neither read nor write the cache")


def _names(text: str) -> list[str]:
    if names := [name.strip() for name in text.split(",") if name.strip()]:
        return names
    raise ArgumentTypeError("the list is empty")


def _format_set(text: str) -> frozenset[str]:
    names = _names(text.lower())
    for name in names:
        if name not in FORMATS:
            raise ArgumentTypeError(f"there is no format {name}{suggest(name, FORMATS)}")
    return frozenset({"data", *names})


def _tolerance(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) < float("inf"):
            return float(text)
    raise ArgumentTypeError(f"{text} is not a number of zero or more")


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise ArgumentTypeError(f"{text} is not a whole number from {least} to {most}")
        return int(text)

    return parse
