"""Decide what goes on each page, once, so that PDF, RTF and Word break alike."""

from __future__ import annotations

from dataclasses import replace

from pkreport.config.document import DocumentSettings, ExportSettings
from pkreport.documents.export import set_exports
from pkreport.documents.notes import Wording
from pkreport.documents.page import Grid, Page, Pages
from pkreport.documents.panels import set_panel, set_titles
from pkreport.documents.tables import CONTINUED
from pkreport.documents.typeset import Typesetter
from pkreport.errors import InputError
from pkreport.model.output import Output, Panel
from pkreport.model.plot import Chart


def paginate(
    output: Output, settings: DocumentSettings, raster: bool = False, exported: bool = True
) -> Pages:
    """The pages of one output, with its figures drawn. With `raster`, as PNG too.

    Unless it is `exported`, nothing is laid out for PNG and SVG files.
    """
    number = f"{output.noun} {output.number}" if output.number else ""
    setter, export = Typesetter.of(settings), output.export or ExportSettings()
    wording = Wording.of(output, settings)
    pages: list[Page] = []
    exports: list[Page] = []
    try:
        for panel in map(_unmarked, output.panels):
            titles = (
                f"{output.heading(panel)}  {panel.title}".lstrip(),
                output.subtitle_of(panel),
            )
            printed = set_panel(panel, *titles, setter, wording)
            pages += _tables_named(printed, output, panel, setter)
            if exported:
                exports += set_exports(panel, titles, printed, export, setter, wording)
    except InputError as error:
        problems = (replace(p, key=p.key or f"figure {output.id}") for p in error.problems)
        raise InputError(*problems) from error
    if raster:
        for page in pages:
            for picture in page.pictures:
                _ = picture.png  # Kept by the picture, and pickled with it.
    return Pages(
        tuple(pages),
        id=output.id,
        number=number,
        name=output.name,
        section=output.section,
        sources=output.sources,
        exports=tuple(exports),
        export_size=export.size,
        title=f"{number}  {output.name}".lstrip() if len(output.panels) > 1 else "",
    )


def _tables_named(
    pages: list[Page], output: Output, panel: Panel, setter: Typesetter
) -> list[Page]:
    """A figure's page that holds a table and no picture is headed as a table.

    Only a table continues a table, and only a figure a figure.
    """
    tables = tuple(block for block in panel.blocks if not isinstance(block, Chart))
    if len(tables) in (0, len(panel.blocks)):
        return pages
    as_table = output.heading(replace(panel, blocks=tables))
    named, heading, begun = [], output.heading(panel), set[str]()
    for page in pages:
        tabular = any(isinstance(piece, Grid) for piece in page.pieces)
        heading = output.heading(panel) if page.pictures else as_table if tabular else heading
        title = f"{heading}  {panel.title}".lstrip() + (CONTINUED if heading in begun else "")
        named.append(replace(page, titles=set_titles(title, output.subtitle_of(panel), setter)))
        begun |= {heading, as_table} if tabular else {heading}
    return named


def _unmarked(panel: Panel) -> Panel:
    """What is new since the last data cut is for reviewers on the site; a document stands alone."""
    blocks = (one.without("new") if isinstance(one, Chart) else one for one in panel.blocks)
    return replace(panel, blocks=tuple(blocks))
