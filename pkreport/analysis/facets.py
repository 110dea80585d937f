"""A slice cut into panels: one for each parameter, `by` value, specimen and split timepoint."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from pkreport import limits
from pkreport.analysis.schedule import timepoint_label
from pkreport.analysis.slice import Slice
from pkreport.analysis.slots import Group
from pkreport.columns import constant, distinct_rows, group_places, present
from pkreport.config.figure import LoggedColumn
from pkreport.model.note import Note
from pkreport.trial import standard
from pkreport.trial.results import result_column
from pkreport.trial.units import is_in_result_unit, spelling, unit_in
from pkreport.wording import count, listed

_CHANGES = {
    standard.CHANGE: "change from baseline",
    standard.PERCENT_CHANGE: "percent change from baseline",
}


@dataclass(frozen=True)
class Facet:
    """The rows of one panel. `param`, `panel` and `timepoint` are spelled as in the results."""

    records: Slice
    frame: pd.DataFrame
    param: str
    panel: str
    timepoint: str
    name: str
    """The parameter in words."""
    detail: str
    """What sets this panel apart from the parameter's others."""
    unit: str
    groups: dict[str, Group]
    """Those with rows here, in order."""
    notes: tuple[str, ...]
    by: Mapping[str, str]
    """Its value in each `by` column."""
    subjects: pd.DataFrame | None = None
    """Where events are counted, a row for each subject and series in the denominators."""

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.name, self.detail)))

    @property
    def key(self) -> str:
        """Safe in a file name and an address."""
        text = " ".join((self.param, self.panel, self.timepoint))
        return "-".join(re.findall(r"[A-Za-z0-9_]+", text))[:60].rstrip("-")

    def noting_only(self, rows: pd.DataFrame) -> Facet:
        """For a page that shows only these of its rows, whose footnotes then count no others."""
        if rows.empty:
            return self
        split = bool(self.timepoint) or self.panel != rows["panel"].iloc[0]
        visits = set(self.frame["visit"][self.frame["param"].isin(present(rows["param"]))])
        wider = split or visits != set(rows["visit"])
        return replace(self, notes=describe_rows(self.records, rows, wider))

    def title(self, what: str, plain: str = "values") -> str:
        """`mean {} by visit` gives `Albumin: mean change from baseline by visit, Female`."""
        words = what.replace("{}", _CHANGES.get(_analysed(self.records), plain))
        named = f"{self.name}: {words}" if self.name else words[0].upper() + words[1:]
        return ", ".join(filter(None, (named, self.detail)))

    def unit_of(self, column: str = "", unit: str | None = None) -> str:
        """That of the analysed value, or of `column`. A derived value has not its source's."""
        column = column or _analysed(self.records)
        if column == standard.PERCENT_CHANGE:
            return "%"
        return (self.unit if unit is None else unit) if is_in_result_unit(column) else ""

    def names_with_units(self) -> dict[str, str]:
        """For a table of several parameters: each in words, with what is analysed and its unit."""
        names, column = param_names(self.records), _analysed(self.records)
        stated = self.frame[self.frame["unit"] != ""].drop_duplicates("param")
        units = dict(zip(stated["param"], stated["unit"], strict=True))
        for param, name in names.items():
            unit = self.unit_of(unit=units.get(param, ""))
            if column != result_column(self.records.dataset) and not column.endswith("STRESN"):
                name = _without_unit(name, units.get(param, ""))
                name = f"{name}: {replace(self, unit='').quantity()}"
            stated_already = not unit or name.casefold().endswith(f"({unit})".casefold())
            names[param] = name if stated_already else f"{name} ({unit})"
        return names

    def quantity(self, name: str = "", column: str = "") -> str:
        """What an axis of the analysed value, or of `column`, measures, with its unit."""
        column, unit = column or _analysed(self.records), self.unit_of(column)
        if column in _CHANGES:
            name = "Change from baseline"
        elif column == standard.BASELINE_VALUE:
            name = "Baseline value"
        elif not is_in_result_unit(column):
            name = self.records.dataset.column(column).label or str(column)
        name = name or ("Value" if self.records.overlaid else self.name) or "Value"
        text = (
            name
            if not unit or name.casefold().endswith(f"({unit})".casefold())
            else f"{name} ({unit})"
        )
        return f"Natural log of {text}" if isinstance(column, LoggedColumn) else text


def _analysed(records: Slice) -> str:
    return getattr(records.options, "y", None) or result_column(records.dataset)


def _without_unit(name: str, unit: str) -> str:
    found = unit_in(name)
    return name.removesuffix(f"({found})").rstrip() if spelling(found) == spelling(unit) else name


def split_facets(
    records: Slice, by_timepoint: bool = True, by_param: bool = True
) -> Iterator[Facet]:
    """In order. `by_timepoint` is false for kinds that have timepoints on an axis.

    This ends the query, and enters it in the accounting.
    """
    records.account()
    frame, blank = records.frame, constant("", len(records.frame))
    by_param = by_param and not records.overlaid
    keys = [
        frame["param"] if by_param else blank,
        frame["panel"],
        frame.get("unlike", blank),
        frame["timepoint"] if by_timepoint else blank,
    ]
    pieces = group_places(keys)
    if len(pieces) > limits.PANELS:
        message = (
            f"would give {len(pieces):,} panels, and the limit is {limits.PANELS:,}. "
            "Name fewer `params`, or split by a column with fewer values."
        )
        raise records.scope.error("by", message)
    names = param_names(records)
    _note_absent(records, by_param)
    for (param, panel, unlike, timepoint), places in pieces.items():
        rows = frame.take(places)
        details = (
            records.panel_labels.get(panel, panel),
            unlike,
            timepoint_label(records, timepoint),
        )
        yield Facet(
            records,
            rows,
            param,
            ", ".join(filter(None, (panel, unlike))),
            timepoint,
            listed(filter(None, map(names.get, present(rows["param"]))), 3)
            if by_param or records.overlaid
            else "",
            ", ".join(dict.fromkeys(filter(None, details))),
            next(filter(None, present(rows["unit"])), "") if "unit" in rows else "",
            {series: records.groups[series] for series in present(rows["series"])}
            if records.groups
            else {},
            describe_rows(records, rows, wider=bool(unlike or timepoint)),
            by=records.panel_values.get(panel, {}),
        )


def describe_rows(records: Slice, rows: pd.DataFrame, wider: bool = False) -> tuple[str, ...]:
    """The footnotes of one page's rows. It is `wider` if their parameter has further pages."""
    notes = (*(describe(rows) for describe in records.notes), _left_out(records, rows, wider))
    return tuple(filter(None, notes))


def param_names(records: Slice) -> dict[str, str]:
    """Each PARAMCD in words: its label in the study file, else PARAM."""
    codes = records.frame["param"]
    names = {code: code for code in present(codes)}
    if column := next(filter(records.dataset.holds, standard.PARAM_NAME), None):
        pairs = pd.DataFrame({"code": codes.array, "name": records.categories(column)})
        pairs = distinct_rows(pairs).sort_values("name", ascending=False)
        names |= {code: name for code, name in pairs.itertuples(index=False) if name}
    styles = records.scope.plan.file.values.get("PARAMCD", {})
    return names | {code: style.label for code, style in styles.items() if style.label}


def _left_out(records: Slice, rows: pd.DataFrame, wider: bool) -> str:
    """Rows are dropped before specimens and timepoints are split, so their count may be `wider`."""
    panel = rows["panel"].iloc[0]
    params, totals = {"", *present(rows["param"])}, dict[str, int]()
    for (param, place, reason), size in records.ledger.left_out.items():
        if param in params and place in ("", panel):
            totals[reason] = totals.get(reason, 0) + size
            wider |= place != panel
    if not totals:
        return ""
    reasons = "; ".join(f"{count(size)}, {reason}" for reason, size in totals.items())
    text = f"Not used{', over all panels of this parameter' if wider else ''}: {reasons}."
    final = re.sub(r"excluded by [A-Z\d]{4,}\b", "flagged for exclusion", text)
    final = re.sub(r"no value of [^;.]+", "no value for the horizontal axis", final)
    return text if final == text else Note(text, final)


def _note_absent(records: Slice, by_param: bool) -> None:
    """Parameters and panels whose every row was dropped have no page on which to say so."""
    shown = set(distinct_rows(records.frame[["param", "panel"]]).itertuples(False, None))
    shown |= {(param, "") for param, _ in shown}  # Rows that were dropped before they had a panel.
    absent: dict[str, int] = {}
    for (param, panel, _), size in records.ledger.left_out.items():
        if (param or panel) and (param, panel) not in shown and (by_param or param):
            name = ", ".join(filter(None, (param, panel)))
            absent[name] = absent.get(name, 0) + size
    if absent and shown:
        text = f"{listed(absent)} ({count(sum(absent.values()))})"
        records.scope.notes.append(Note(f"No record could be used for {text}."))
