"""The Word file, which holds every output behind a cover and a contents list."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Sequence

from pkreport.documents import front
from pkreport.documents.page import Pages, panel_starts
from pkreport.documents.templating import fill, office_context, sections, source_date
from pkreport.documents.written import with_written
from pkreport.model.report import Report
from pkreport.quarto.narrative import Page as NarrativePage

# Each part of the package, and the template under word/ that fills it.
_PARTS = {
    "[Content_Types].xml": "types.xml",
    "_rels/.rels": "package.rels",
    "docProps/core.xml": "core.xml",
    "word/document.xml": "document.xml",
    "word/styles.xml": "styles.xml",
    "word/settings.xml": "settings.xml",
    "word/_rels/document.xml.rels": "document.rels",
}
_WRITTEN_PARTS = {
    "word/footnotes.xml": "footnotes.xml",
    "word/numbering.xml": "numbering.xml",
    "word/_rels/footnotes.xml.rels": "footnotes.rels",
}
_FIRST_OF_PANELS = 1_000_000
"""The numbers of the bookmarks of panels lie above all others."""


def word_files(
    report: Report, outputs: Sequence[Pages], narratives: Sequence[NarrativePage] = ()
) -> dict[str, bytes]:
    """`report.docx`."""
    summary, listed = front.in_order([front.left_out(report), *outputs])
    listed, written = with_written(report, listed, narratives)
    cover = Pages((*front.cover(report).pages, *summary))
    parts = sections(report, [cover, *listed])
    pages = [page for part in parts for page in part.content.pages]
    pictures = [picture for page in pages for picture in page.pictures]
    contents = front.contents(report, listed, len(cover.pages))
    numbers = [entry.page for entries in contents for entry in entries]
    targets: dict[str, tuple[int, int]] = {}
    for bookmark, (pages_of_one, page) in enumerate(zip(listed, numbers, strict=True), 1):
        targets.setdefault(pages_of_one.id, (bookmark, page))
    panels, bookmarks = {}, {}
    for bookmark, (key, (at, after)) in enumerate(panel_starts(listed).items(), _FIRST_OF_PANELS):
        panels[key] = (bookmark if after else at + 1), numbers[at] + after
        bookmarks[at + 1, after] = bookmark
    context = office_context(report)
    context |= {
        "sections": parts,
        "contents": contents,
        "targets": targets,
        "panel_targets": panels,
        "panel_bookmarks": bookmarks,
        "summary": summary,
        "written": written,
        "contents_title": front.contents_title(report),
        "picture_count": len(pictures),
        "page_count": len(pages) + len(contents),
        "created": source_date(),
    }

    def xml(template: str, **more: object) -> bytes:
        return fill(report.document, f"word/{template}", context | more)

    files = {name: xml(template) for name, template in _PARTS.items()}
    if narratives:
        files |= {name: xml(template) for name, template in _WRITTEN_PARTS.items()}
        files |= {f"word/{name}": content for name, content in written.media.items()}
    for number, part in enumerate(parts, 1):
        files[f"word/header{number}.xml"] = xml("header.xml", lines=part.header, number=number)
        files[f"word/footer{number}.xml"] = xml("footer.xml", lines=part.footer)
        if context["logo"]:
            files[f"word/_rels/header{number}.xml.rels"] = xml("header.rels")
            files["word/media/logo.png"] = context["logo"].png
    for number, picture in enumerate(pictures, 1):
        files[f"word/media/figure{number}.png"] = picture.png
    return {"report.docx": zipped(files)}


def zipped(files: dict[str, bytes]) -> bytes:
    """An Office file of these parts, whose bytes do not depend on the clock."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # Dated 1980, whenever it is made.
            entry.create_system = 0
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            archive.writestr(entry, content, method)
    return buffer.getvalue()
