"""The keys that every chart takes, applied to whatever a kind has drawn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from pkreport.analysis.scope import Scope
from pkreport.config.figure import ChartOptions, ReferenceSettings
from pkreport.layout.sharing import share_axes
from pkreport.layout.sheet import Sheet
from pkreport.model.output import Output
from pkreport.model.plot import Axis, Chart, NumberAxis, Plot, Reference
from pkreport.richtext import plain

Line = tuple[Literal["x", "y"], ReferenceSettings]


def apply_chart_keys(sheets: Sequence[Sheet], scope: Scope) -> list[Sheet]:
    """Sheets with the user's reference lines, legend and font size, and with shared axes."""
    options = scope.options
    if not isinstance(options, ChartOptions):
        return list(sheets)
    lines: list[Line] = [("x", line) for line in options.x_axis.lines]
    lines += [("y", line) for line in options.y_axis.lines]
    placed: set[Line] = set()

    def with_lines(plot: Plot, param: str) -> Plot:
        wanted = (pair for pair in lines if not pair[1].params or param in pair[1].params)
        found = {pair: _reference(*pair, getattr(plot, pair[0])) for pair in wanted}
        placed.update(pair for pair, reference in found.items() if reference)
        return replace(plot, marks=(*filter(None, found.values()), *plot.marks))

    def keyed(chart: Chart, param: str) -> Chart:
        return replace(
            chart,
            plots=tuple(with_lines(plot, param) for plot in chart.plots),
            legend_place=options.legend or chart.legend_place,
            font_size=options.font_size,
        )

    def keyed_sheet(sheet: Sheet) -> Sheet:
        param = sheet.facet.param if sheet.facet else ""
        blocks = [keyed(b, param) if isinstance(b, Chart) else b for b in sheet.blocks]
        return replace(sheet, blocks=blocks)

    sheets = [keyed_sheet(sheet) for sheet in sheets]
    if any(isinstance(block, Chart) for sheet in sheets for block in sheet.blocks):
        for along, line in (pair for pair in lines if pair not in placed):
            scope.warn(
                f"The line at {line.at[0]} under {along}_axis is drawn in no panel. An axis of "
                "values takes a number, an axis of visits takes a visit's label, and `params` "
                "takes the codes of this figure's parameters."
            )
    return sheets if options.share_axes is False else share_axes(sheets, bool(options.share_axes))


def with_subtitle(output: Output, subtitle: str | None) -> Output:
    """The user's subtitle stands above the analysis set, which is never left unsaid."""
    if not subtitle:
        return output
    panels = (
        replace(panel, subtitle=f"{subtitle}\n{panel.subtitle}") if panel.subtitle else panel
        for panel in output.panels
    )
    return replace(output, subtitle=f"{subtitle}\n{output.subtitle}".strip(), panels=tuple(panels))


def _reference(along: Literal["x", "y"], line: ReferenceSettings, axis: Axis) -> Reference | None:
    """None where the axis has no such place."""
    places: list[float] = []
    for end in line.at:
        if isinstance(axis, NumberAxis):
            places += [] if isinstance(end, str) else [end]
        else:
            name = (end if isinstance(end, str) else f"{end:g}").casefold()
            places += [s.position for s in axis.slots if plain(s.label).casefold() == name][:1]
    if len(places) < len(line.at):
        return None
    return Reference(min(places), max(places) if len(places) > 1 else None, line.label, along)
