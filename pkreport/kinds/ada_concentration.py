"""Predose concentration by visit, and by the ADA result of the same sample."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd
from pydantic import ValidationInfo, field_validator

from pkreport.analysis.cells import CONCENTRATION
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.formats import Formats
from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.repeats import settle_repeats, times_taken
from pkreport.analysis.schedule import keep_scheduled
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.values import add_values
from pkreport.columns import each, present
from pkreport.config.base import Column, ColumnName, Name, Settings, Where
from pkreport.config.figure import Analysed
from pkreport.derivations import ada_exposure as exposure
from pkreport.derivations.ada_records import RESULT_COLUMNS, has_results, holds_tests_alone
from pkreport.derivations.ada_samples import select_samples
from pkreport.layout.ada_boxes import (
    AdaBoxOptions,
    box_sheet,
    check_slots,
    fill_slots,
    match_statuses,
    summarize_slots,
)
from pkreport.layout.marks import number_axis
from pkreport.layout.notes import describe_geomean
from pkreport.layout.sheet import Kind, Sheet
from pkreport.parse.titers import parse_result
from pkreport.stats.rounding import above
from pkreport.trial import standard
from pkreport.trial.flags import is_yes
from pkreport.wording import listed

_SHOWN = ("n", "n_blq", "mean", "median", "sd")


class Concentrations(Settings):
    data: Name = standard.CONCENTRATIONS
    """The dataset of concentrations."""
    where: Where | None = None
    """Selects its records."""
    y: Analysed | None = None
    """The concentration: by default AVAL."""
    visit: Column | None = None
    """The column whose visits are named as those of the ADA results."""


class Options(AdaBoxOptions):
    status: Column | None = None
    """The sample's ADA result: by default AVALC, else ISSTRESC, where they hold results."""
    concentrations: Concentrations | None = None
    """Where the concentrations are, if not on the records of the results."""
    blq_flag: Name | None = None
    """A column beside the concentration that holds 1 or Y where it is BLQ."""
    blq_threshold: float | None = None
    """Without `blq_flag`, a value at or below this is BLQ too."""

    @field_validator("blq_flag")
    @classmethod
    def _own_column(cls, name: str | None, info: ValidationInfo) -> str | None:
        return ColumnName(name) if name and not info.data.get("concentrations") else name


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    source = options.concentrations or _usual_source(scope, options)
    for records in _matched(scope, options, source) if source else [_shared(scope, options)]:
        for facet in split_facets(records):
            yield _sheet(facet, options)


def _usual_source(scope: Scope, options: Options) -> Concentrations | None:
    dataset = scope.dataset()
    if options.y or options.blq_flag or options.status not in (None, *RESULT_COLUMNS[:2]):
        return None
    if not holds_tests_alone(dataset):
        return None
    if standard.CONCENTRATIONS not in scope.data.store.names:
        message = (
            f"{dataset.name} holds antibody tests, and there is no ADPC. Name the dataset of "
            "concentrations here, as in {data: adpk}, or their column in `y`."
        )
        raise scope.error("concentrations", message)
    return Concentrations()


def _shared(scope: Scope, options: Options) -> Slice:
    """Records that hold both the result and the concentration."""
    records = select_records(scope)
    records = keep_scheduled(records)
    records = exposure.drop_postdose(records)
    records = _add_concentrations(records, options)
    records = _add_statuses(records, options)
    records = fill_slots(records, options)
    records = add_groups(records)
    records = split_unlike(records)
    return _settle(records, options)


def _matched(scope: Scope, options: Options, source: Concentrations) -> list[Slice]:
    """For each assay, the concentrations, with the slot, status, arm and panel of their result."""
    results = _select_results(scope, options)
    assays = [rows for _, rows in results.frame.groupby(["param", "unlike"])]
    found = [_select_concentrations(scope, options, source) for _ in assays]
    found, results = exposure.match_results(found, results, assays)
    partners = [records.frame["partner"] for records in found]
    results = fill_slots(results, options)
    results = add_groups(results)
    found = [
        _settle(exposure.take_from_results(records, results, named=len(assays) > 1), options)
        for records in found
    ]
    exposure.account_for_results(results, found, partners)
    return found


def _select_results(scope: Scope, options: Options) -> Slice:
    """The most recent result of each subject, assay and visit."""
    changes: dict[str, Any] = {"repeats": "last", "pools": {}}
    changes |= dict.fromkeys(("y", "result", "titer_scale"))
    if options.status:
        results = select_records(scope, **changes)
        results = keep_scheduled(results)
        results = _add_statuses(results, options)
        results = results.assign(unlike=results.frame["timepoint"])
    else:
        results = select_samples(scope, **changes)
        results = keep_scheduled(results)
        stated = pd.Categorical(results.frame["result"].str.upper())
        results = results.assign(status=match_statuses(stated, options.statuses))
    results = results.assign(when=times_taken(results))
    return settle_repeats(results, ["visit"], sample=["when"])


def _select_concentrations(scope: Scope, options: Options, source: Concentrations) -> Slice:
    dataset = scope.dataset(source.data, "concentrations.data")
    own = {
        key: name if name and dataset.holds(name) else None
        for key, name in (("subject", options.subject), ("timepoint", options.timepoint))
    }
    records = select_records(scope, "concentrations", **dict(source), **own, params=(), by=())
    records = keep_scheduled(records)
    records = exposure.keep_predose(records)
    records = _add_concentrations(records, options)
    return split_unlike(records)


def _add_concentrations(records: Slice, options: Options) -> Slice:
    records = add_values(records, partial(_is_blq, records, options))
    records = drop_excluded(records)
    return records.assign(when=times_taken(records))


def _is_blq(records: Slice, options: Options, frame: pd.DataFrame) -> pd.Series:
    if options.blq_flag:
        records.scope.notes.append(f"A result is BLQ where {options.blq_flag} is 1 or Y.")
        with records.scope.at("blq_flag"):
            flags = records.dataset.categories(options.blq_flag)[frame.index]
        return pd.Series(is_yes(flags), frame.index)
    below, rules = frame["blq"], ["its text says so"]
    if records.dataset.holds(standard.DERIVATION):
        imputed = each(records.categories(standard.DERIVATION), lambda kind: kind.upper() == "LLOQ")
        below, rules = below | imputed, rules + ["DTYPE is LLOQ"] * bool(imputed.any())
    if options.blq_threshold is not None:
        below = below | (frame["y"].notna() & ~above(frame["y"], options.blq_threshold))
        rules.append(f"it is at or below {options.blq_threshold:g}")
    if len(rules) > 1:
        records.scope.notes.append(f"A result is BLQ where {', or '.join(rules)}.")
    return below


def _add_statuses(records: Slice, options: Options) -> Slice:
    held = filter(records.dataset.holds, RESULT_COLUMNS)
    column = options.status or next((n for n in held if has_results(records.categories(n))), None)
    if column is None and len(records.frame):
        message = f"{records.dataset.name} shows no ADA results. Name their column here."
        raise records.scope.error("status", message)
    values = records.categories(column) if column else records.frame["timepoint"].array
    statuses = match_statuses(values, options.statuses)
    records = records.assign(status=statuses)
    if len(values) and (statuses == "").all():
        held_values = listed(filter(None, present(values))) or "nothing"
        records.scope.warn(f"{column} holds none of `statuses`, but {held_values}.")
    records = records.drop((statuses == "") & (each(values, parse_result) == ""), "no result")
    records.scope.notes.append(f"ADA status is that of the same sample ({column}).")
    return records


def _settle(records: Slice, options: Options) -> Slice:
    """The most recent record counts whatever its status; a mean is of one status."""
    cell = ["visit", "status"] if options.repeats == "mean" else ["visit"]
    records = settle_repeats(records, cell, "last", sample=["sampled", "when"])
    return records.drop(records.frame["status"] == "", "another status")


def _sheet(facet: Facet, options: Options) -> Sheet:
    shown = _SHOWN if options.stats is None else options.stats
    cells = summarize_slots(facet, [*CONCENTRATION, *shown], Formats(own=options.stat_formats))
    plain = "values" if "concentration" in facet.name.lower() else "concentration"
    return box_sheet(
        cells,
        facet.title(f"predose {{}} by {options.x} and ADA status", plain),
        number_axis(options.y_axis, facet.quantity("Concentration")),
        [cells.stat_row(stat) for stat in shown],
        ["Means are arithmetic.", describe_geomean(cells, shown)],
    )


KIND = Kind(
    Options,
    build,
    "Concentration by ADA status",
    "Immunogenicity",
    reveals_arm=True,
    check=check_slots,
)
