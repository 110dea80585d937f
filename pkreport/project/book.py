"""The book round the outputs: the files that a writer edits, and those that a build replaces."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape

from pkreport.charts import fallback_fonts
from pkreport.config.document import PAPERS
from pkreport.documents.page import rasterize
from pkreport.documents.running import marks
from pkreport.documents.templating import office_context
from pkreport.documents.word import zipped
from pkreport.model.output import Output
from pkreport.model.report import Report
from pkreport.project.floats import FONT_SIZE, GENERATED, MARGIN, labelled, slug
from pkreport.quarto.narrative import Page, among
from pkreport.resources import FONT_FAMILY, FONT_FILES, font_folder, shipped
from pkreport.richtext import plain

_PPI = 200
_COPIED = ("outputs.lua", "result.lua", "word.lua", "book.css")
_WORD_PARTS = ("word/document.xml", "word/styles.xml")


@dataclass
class Chapter:
    title: str
    name: str
    """Of its file, without the ending."""
    items: list[Output | Page] = field(default_factory=list)


def is_editable(name: str) -> bool:
    """Whether a file of a build is the writer's, from the moment that they change it."""
    return name.startswith("quarto/") and not name.startswith(f"{GENERATED}/")


def book_files(report: Report, pages: Sequence[Page], edited: Collection[str]) -> dict[str, bytes]:
    """All but the outputs' own files. A chapter among the `edited` files outlives its section."""
    front, chapters = _chapters(report, pages)
    names = ["index.qmd", *(f"{chapter.name}.qmd" for chapter in chapters)]
    kept = {PurePosixPath(name).name for name in edited if name.endswith(".qmd")}
    text = repr(report.overview) + "".join(p.title for o in report.outputs for p in o.panels)
    fonts = [(FONT_FAMILY, font_folder() / name) for name in FONT_FILES.values()]
    fonts += fallback_fonts(text)
    templates = _templates(report)
    context = {
        "study": report.overview,
        "marks": marks(report),
        "chapters": [*names, *sorted(kept - set(names))],
        "paper_name": "us-letter" if report.document.paper == "letter" else "a4",
        "margin": MARGIN,
        "sides": sorted(PAPERS[report.document.paper]),
        "size": FONT_SIZE,
        "families": list(dict.fromkeys(family for family, _ in fonts)),
    }

    def fill(template: str, **more: Any) -> bytes:
        return templates.get_template(template).render(context | more).encode("utf-8")

    generated = {name: fill(f"project/generated/{name}") for name in ("book.yml", "book.typ")}
    generated |= {name: fill(f"project/generated/{name}") for name in _COPIED}
    generated |= {f"fonts/{file.name}": file.read_bytes() for _, file in fonts}
    generated["contents.json"] = _contents(report, [front, *chapters])
    generated["reference.docx"] = _reference(report, templates)
    for page in pages:
        generated[f"pages/{page.key}.json"] = page.tree.encode("utf-8")
        for name, content in page.assets.items():
            generated[f"pages/{name}"] = content
            if name.endswith(".svg"):  # For Word, since Pandoc cannot convert one by itself.
                generated[f"pages/{name}.png"] = rasterize(content.decode("utf-8"), _PPI)
    files = {f"{GENERATED}/{name}": content for name, content in generated.items()}
    files["quarto/_quarto.yml"] = fill("project/_quarto.yml")
    files["quarto/index.qmd"] = fill("project/index.qmd", chapter=front)
    return files | {
        f"quarto/{c.name}.qmd": fill("project/chapter.qmd", chapter=c) for c in chapters
    }


def _chapters(report: Report, pages: Sequence[Page]) -> tuple[Chapter, list[Chapter]]:
    """What stands on the first page, and a chapter for each section."""
    front, chapters = Chapter("Overview", "index"), dict[str, Chapter]()
    sections = {output.id: output.section for output in report.outputs}
    for section in dict.fromkeys(sections.values()):
        name = slug(section).strip("_") or "section"
        while name in ("index", "readme", *(chapter.name for chapter in chapters.values())):
            name += "-2"
        chapters[section] = Chapter(section, name)
    for item in among(pages, report.outputs):
        id = item.id if isinstance(item, Output) else item.before or item.after
        (chapters[sections[id]] if id in sections else front).items.append(item)
    return front, list(chapters.values())


def _contents(report: Report, chapters: Sequence[Chapter]) -> bytes:
    """What `outputs.lua` can place, and what it says of the study."""
    study = report.overview
    facts = [("Protocol", study.protocol), ("Data cut", study.data_cut), *study.facts]
    items = [
        {"name": name_of(item), "chapter": chapter.name}
        | ({"page": item.key, "title": item.title} if isinstance(item, Page) else {})
        for chapter in chapters
        for item in chapter.items
    ]
    about = [study.description, study.design, *(f"{k}: {v}" for k, v in facts if v)]
    contents = {
        "items": items,
        "about": [plain(line) for line in about if line],
        "left_out": [f"{name}: {reason}" for name, reason in report.left_out],
        "stamp": " ".join(f"{words}." for words in _stamp(report)),
    }
    return json.dumps(contents, ensure_ascii=False, indent=1).encode("utf-8")


def _stamp(report: Report) -> list[str]:
    cut = report.overview.data_cut
    return [*([f"Data cut: {cut}"] if cut else []), *marks(report)]


def name_of(item: Output | Page) -> str:
    return item.id if isinstance(item, Output) else f"page:{item.key}"


def as_markdown(text: str) -> str:
    """Text on one line, in which no character can be markup or begin a shortcode.

    Quarto looks for shortcodes in a title again once it is text, so a space parts double braces.

    >>> as_markdown("A*B {{< x")
    'A&#42;B &#123; &#123;&#60; x'
    """
    line = re.sub(r"([{}])(?=\1)", r"\1 ", " ".join(plain(text).split()))
    return re.sub(r"[!-/:-@\[-`{-~]", lambda found: f"&#{ord(found[0])};", line)


def _reference(report: Report, templates: Environment) -> bytes:
    """The Word file from which Pandoc takes the paper and the styles."""
    context: dict[str, Any] = {**office_context(report), "margin": MARGIN}
    context["paper"] |= {"size": FONT_SIZE, "sides": sorted(PAPERS[report.document.paper])}
    parts = {name: templates.get_template(f"project/{name}") for name in _WORD_PARTS}
    return zipped({name: part.render(context).encode("utf-8") for name, part in parts.items()})


def _templates(report: Report) -> Environment:
    """Ours, behind the user's own copies."""
    folders = [folder for folder in (report.document.templates, shipped("templates")) if folder]
    templates = Environment(
        loader=FileSystemLoader(folders),
        autoescape=select_autoescape(("xml",)),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {
        "markdown": as_markdown,
        "name_of": name_of,
        "labels": lambda item: (
            [label for *_, label in labelled(item)] if isinstance(item, Output) else []
        ),
        "twips": lambda points: round(points * 20),
        "halves": lambda points: round(points * 2),
    }
    return templates
