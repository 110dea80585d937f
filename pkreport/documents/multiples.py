"""Many panels of one output on few pages: charts four to a page, and tables one under another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pkreport.documents.notes import Wording
from pkreport.model.note import Note
from pkreport.model.output import Column, Panel, Row, Table
from pkreport.model.plot import Chart, Slot, SlotAxis

_ON_A_PAGE = 4
_SHORT_TABLE = 12
"""Rows. Two longer tables would not share a page."""
_MORE_NOTES = "Further footnotes follow the last of these pages."


def small_multiples(panels: Sequence[Panel], name: str, wording: Wording) -> Iterator[Panel]:
    """Panels that hold everything of `panels`: each plot, row of statistics and footnote."""
    charts = [(panel, chart) for panel in panels if (chart := _lone_plot(panel))]
    tabular = [panel for panel in panels if _is_short_table(panel)]
    gathered = [*(panel for panel, _ in charts), *tabular]
    yield from (panel for panel in panels if not (_lone_plot(panel) or _is_short_table(panel)))
    if not gathered:
        return
    first = gathered[0]
    shared = [note for note in first.footnotes if all(note in p.footnotes for p in gathered)]
    notes = (*shared[:1], Note(_MORE_NOTES, _MORE_NOTES))
    for start in range(0, len(charts), _ON_A_PAGE):
        together = charts[start : start + _ON_A_PAGE]
        label = "; ".join(panel.label for panel, _ in together)
        yield Panel(together[0][0].key, label, name, (_grid(together),), footnotes=notes)
    if rows := [(panel.label, table) for panel, chart in charts if (table := _statistics(chart))]:
        title = f"{name}: the numbers under each axis"
        yield Panel("numbers", "Numbers under each axis", title, _joined(rows))
    if tables := [(p.title, t) for p in tabular for t in p.blocks if isinstance(t, Table)]:
        yield Panel(tabular[0].key, name, name, _joined(tables), footnotes=notes)
    yield Panel("notes", "Footnotes", f"{name}: footnotes", (_notes(gathered, shared, wording),))


def _notes(panels: Sequence[Panel], shared: Sequence[str], wording: Wording) -> Table:
    """The footnotes of all the panels, then each one's own, with its subjects if they differ."""
    rows = [Row((f"All. {note}",)) for note in wording(shared)]
    for panel in panels:
        own = wording(note for note in panel.footnotes if note not in shared)
        if texts := [*([f"{panel.subtitle}."] if panel.subtitle else []), *own]:
            rows.append(Row((f"{panel.label}. {' '.join(texts)}",)))
    return Table((Column("Panel and footnotes", "left"),), tuple(rows))


def _lone_plot(panel: Panel) -> Chart | None:
    """The panel's chart, if that is all that it has, and is one still plot over visits."""
    chart = panel.blocks[0] if len(panel.blocks) == 1 else None
    if not isinstance(chart, Chart) or chart.animation or chart.switch == "both":
        return None
    return chart if [isinstance(plot.x, SlotAxis) for plot in chart.plots] == [True] else None


def _is_short_table(panel: Panel) -> bool:
    table = panel.blocks[0] if len(panel.blocks) == 1 else None
    return isinstance(table, Table) and len(table.rows) <= _SHORT_TABLE


def _grid(charts: Sequence[tuple[Panel, Chart]]) -> Chart:
    params = list(dict.fromkeys(panel.param for panel, _ in charts))
    plots = []
    for panel, chart in charts:
        (plot,) = chart.plots
        label = "" if plot.y.label in panel.title else plot.y.label
        # Plots with equal axes share a range, which two parameters in one unit must not.
        y = replace(plot.y, label=label + " " * params.index(panel.param))
        looks = {
            n: replace(one, marker_size=0.7 * one.marker_size) for n, one in plot.looks.items()
        }
        plots.append(replace(plot, title=panel.title, y=y, looks=looks, table=(), table_heading=""))
    legend = tuple(dict.fromkeys(key for _, chart in charts for key in chart.legend))
    return replace(charts[0][1], plots=tuple(plots), legend=legend, columns=2, font_size=8)


def _statistics(chart: Chart) -> Table | None:
    """The rows under a plot's axis, for which a quarter of a page has no room."""
    (plot,) = chart.plots
    assert isinstance(plot.x, SlotAxis)
    slots = sorted(plot.x.slots, key=lambda slot: slot.position)
    rows = []
    for line in plot.table:
        texts: dict[Slot, list[str]] = defaultdict(list)
        ordered = line.data.sort_values("x", kind="stable")
        for x, label in zip(ordered["x"], ordered["label"], strict=True):
            texts[min(slots, key=lambda slot: abs(slot.position - x))].append(label)
        name = ", ".join(filter(None, (plot.table_heading, line.name)))
        rows.append(Row((name, *(" / ".join(texts[slot]) for slot in slots))))
    columns = (Column("", "left"), *(Column(slot.label, span=slot.band) for slot in slots))
    return Table(columns, tuple(rows)) if rows else None


def _joined(tables: Sequence[tuple[str, Table]]) -> tuple[Table, ...]:
    """Tables with the same columns as one, each under its name."""
    rows: dict[tuple[Column, ...], list[Row]] = defaultdict(list)
    for name, table in tables:
        heading = Row((": ".join(filter(None, (name, table.title))),), heading=True)
        rows[table.columns] += (heading, *(replace(r, indent=r.indent + 1) for r in table.rows))
    return tuple(
        Table(columns, tuple(own), stub=tables[0][1].stub) for columns, own in rows.items()
    )
