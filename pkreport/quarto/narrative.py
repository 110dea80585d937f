"""Pages that people write: run once through Jupyter, then placed in the site and the documents."""

from __future__ import annotations

import base64
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from string import ascii_uppercase
from typing import Protocol, TypeVar

from pkreport.config.pages import PageSettings
from pkreport.errors import InputError, Problem, ToolError
from pkreport.limits import MIB
from pkreport.quarto import kernel
from pkreport.quarto.program import Quarto

_HERE = Path(__file__).resolve().parent
_PROJECT = {
    "project": {"type": "default"},
    "execute": {"echo": False, "warning": False, "daemon": False},
    "fig-format": "svg",
    "filters": [
        {"at": "pre-render", "path": str(_HERE / "captions.lua")},
        {"at": "post-finalize", "path": str(_HERE / "fragments.lua")},
    ],
}
# A file's name as a bare word, and between quotes or brackets, where it may hold spaces.
_FILE_NAMES = (r"[\w./-]+\.\w+", r"""(?<=["'(<])[^"'()<>\n]+\.\w+(?=["')>])""")
# Larger files are data, which the page's code reads where they are.
_LARGEST_COPY = 64 * MIB


class _Identified(Protocol):
    @property
    def id(self) -> str: ...


Placed = TypeVar("Placed", bound=_Identified)


@dataclass(frozen=True)
class Page:
    key: str
    """From the file's name. Unique in the study, and safe in a file name and an address."""
    title: str
    """Plain text. Neither fragment repeats it, and their headings start at level 2."""
    html: str
    """A fragment that needs no other file. It must not pass through Quarto again."""
    typst: str
    """Markup that needs no definitions."""
    assets: dict[str, bytes] = field(default_factory=dict)
    """The images of `typst` and `tree`, by their paths from the folder that holds those."""
    docx: bytes = b""
    """A Word file of its own, as Pandoc writes one."""
    tree: str = ""
    """Pandoc's JSON."""
    before: str = ""
    after: str = ""
    """The id of the output that it stands next to. With neither, it stands before them all."""


def among(pages: Sequence[Page], outputs: Sequence[Placed]) -> list[Page | Placed]:
    """Pages and outputs in the order of reading. A page whose output is absent comes first."""
    first = {output.id: output for output in reversed(outputs)}
    order: list[Page | Placed] = [
        page for page in pages if (page.before or page.after) not in first
    ]
    for output in outputs:
        own = [page for page in pages if first.get(page.before or page.after) is output]
        order += [*(p for p in own if p.before), output, *(p for p in own if p.after)]
    return order


def page_keys(sources: Iterable[Path]) -> dict[str, Path]:
    keys: dict[str, Path] = {}
    for source in sources:
        key = re.sub(r"[^a-z0-9]+", "-", source.stem.lower()).strip("-") or "page"
        while key in keys:
            key += f"-{len(keys) + 1}"
        keys[key] = source
    return keys


def page_files(source: Path) -> list[Path]:
    """The page, and each file beside it that it names: images, includes, tables of its own."""
    files = [source.resolve()]
    folder = files[0].parent
    for file in files:
        if file.suffix.lower() not in (".qmd", ".md"):
            continue
        text = file.read_text("utf-8", "replace")
        for name in sorted({name for form in _FILE_NAMES for name in re.findall(form, text)}):
            path = Path(os.path.normpath(folder / name))
            # Unlike Path.is_file, this takes any word, however long or odd.
            if path not in files and not Path(name).anchor and os.path.isfile(path):  # noqa: PTH113
                files.append(path)
    return files


def run_placed_page(
    key: str, page: PageSettings, study_file: Path | None, quarto: Quarto, place: int
) -> Page:
    written = run_page(key, page.file, study_file, quarto, place)
    return replace(written, before=page.before, after=page.after)


def page_letter(place: int) -> str:
    """What the numbers of a page's figures and tables start with, unlike those of the outputs.

    >>> [page_letter(place) for place in (0, 1, 26)]
    ['A', 'B', 'AA']
    """
    rounds, at = divmod(place, len(ascii_uppercase))
    return ascii_uppercase[at] * (rounds + 1)


def run_page(
    key: str, source: Path, study_file: Path | None, quarto: Quarto, place: int = 0
) -> Page:
    """Run a copy of the page in a temporary folder. Its code sees the page's own folder."""
    with tempfile.TemporaryDirectory(prefix="pkreport-", ignore_cleanup_errors=True) as name:
        project, jupyter = Path(name, "project"), Path(name, "jupyter")
        copy = _copy_page(source, project)
        _write_json(project / "_quarto.yml", _PROJECT)
        # Found before any kernel that the user has registered, which may lack pkreport.
        _write_json(jupyter / "kernels/python3/kernel.json", kernel.SPECIFICATION)
        env = {
            "JUPYTER_PATH": str(jupyter),
            "PKREPORT_PAGE": key,
            "PKREPORT_PAGE_LETTER": page_letter(place),
            "PKREPORT_STUDY": str(study_file.resolve()) if study_file else "",
        }
        arguments = ["--to", "markdown", "--execute-dir", str(source.resolve().parent)]
        try:
            quarto.render(copy.parent, f"./{copy.name}", *arguments, env=env)
        except ToolError as error:
            problem = Problem("the page did not run.", source.name, detail=str(error))
            raise InputError(problem) from error
        page = json.loads((copy.parent / "page.json").read_text("utf-8"))
    assets = {path: base64.b64decode(content) for path, content in page["assets"]}
    return Page(
        key=key,
        title=page["title"] or source.stem,
        html=page["html"],
        typst=page["typst"],
        assets=assets,
        docx=base64.b64decode(page["docx"]),
        tree=page["tree"],
    )


def _copy_page(source: Path, project: Path) -> Path:
    files = [file for file in page_files(source) if file.stat().st_size <= _LARGEST_COPY]
    root = os.path.commonpath([file.parent for file in files])
    copies = [project / file.relative_to(root) for file in files]
    for file, copy in zip(files, copies, strict=True):
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    return copies[0]


def _write_json(path: Path, value: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(value, ensure_ascii=False), "utf-8")
