"""`summary`: descriptive statistics of a column."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.columns import present
from pkreport.config.shell import stats_in
from pkreport.config.statistics import LABELS, percentile_of
from pkreport.kinds.table.counts import without_change, without_number
from pkreport.kinds.table.source import Lacking, Source
from pkreport.kinds.table.tally import Batch, Counter, Line, Roster, Tally, Unused, split_records
from pkreport.layout.fields import each_stat
from pkreport.stats.intervals import compute_t_interval
from pkreport.stats.summary import summarize
from pkreport.trial import meanings, standard, units
from pkreport.trial.characteristics import NAMES
from pkreport.trial.dataset import ColumnError
from pkreport.trial.magnitudes import doubt_impossible, doubt_unstated_units
from pkreport.trial.meanings.changes import CHANGES
from pkreport.trial.results import read_results, result_column
from pkreport.wording import count

_SHOWN = ("n", "mean", "sd", "median", "min", "max")
DIFFERENCE_LIMITS = "({difference_low}, {difference_high})"


def prepare_summary(source: Source, selected: np.ndarray) -> Counter:
    block, options, column = source.block, source.options, str(source.block.summary)
    value, heading = _read_values(source, column, selected)
    shown = _SHOWN if block.stats is None else block.stats
    named = [s for s in stats_in(block.cells or options.cells) if s in LABELS or percentile_of(s)]
    stats = list(dict.fromkeys([*shown, *named]))
    beyond = _beyond_limits(source, column)
    hides_n = "n" not in (named or shown) and not (options.by_visit or options.visit)

    def tally(batch: Batch) -> Tally:
        roster, one = batch.roster, batch.distinct()
        groups, nowhere = len(roster.pooled), np.zeros_like(batch.rows)
        table = summarize(
            one.value,
            one.group,
            groups,
            definition=options.percentile_definition,
            confidence=options.confidence / 100 if any("ci_" in stat for stat in stats) else None,
            percentiles=[percent for stat in stats if (percent := percentile_of(stat)) is not None],
        ).table
        values = dict(zip(table.columns, table.to_numpy().T, strict=True))
        values["n_subjects"] = roster.count(nowhere, batch.member, 1)[0].sum(axis=1)
        values |= {
            name: np.bincount(one.group, mask[one.rows], groups) for name, mask in beyond.items()
        }
        notes = []
        if hides_n and (lacking := _subjects_without(batch)):
            notes.append(f"{heading}: no value for {count(lacking, 'subject')}.")
        if (values["n"] > values["n_subjects"]).any():
            notes.append("Every record counts, so n counts records and not subjects.")
            _warn_of_repeats(source)
        return Tally(
            [Line((), "")],
            {stat: values[stat][np.newaxis] for stat in stats},
            split_records(roster, nowhere, batch, 1),
            _mean_differences(roster, values, options.confidence),
            notes=notes,
        )

    limits = {f"ci_{end}": f"{word} {options.confidence:g}% CI" for end, word in _ENDS}
    form = replace(
        each_stat(shown, [*LABELS, *stats], **limits),
        difference=f"{{mean_difference}} {DIFFERENCE_LIMITS}",
    )
    bounded = selected & (beyond["n_blq"] | beyond["n_alq"])
    numbered = Unused(
        bounded & ~np.isnan(value),
        lambda rows: f"Beyond a limit, and taken at the number in the data: {count(len(rows))}.",
    )
    unused = [without_number(source, selected), numbered] if bounded.any() else []
    if column in CHANGES and source.dataset.has(result_column(source.dataset)):
        unused.append(without_change(source, selected & np.isnan(value)))
    return Counter(tally, form, value, column, heading, needs_value=True, unused=unused)


def _subjects_without(batch: Batch) -> int:
    """Those under the heading's N on whom the statistics do not rest."""
    roster = batch.roster
    return len(np.unique(roster.rows[batch.among & ~roster.having(batch.member)]))


_ENDS = (("low", "Lower"), ("high", "Upper"))


def _read_values(source: Source, column: str, selected: np.ndarray) -> tuple[np.ndarray, str]:
    """In one unit, which joins the heading. A result's units are parted before it comes here."""
    value, label = source.numbers(column, "summary"), source.block.label
    heading = source.label(column) if label is None else label
    heading = NAMES.get(column, heading) if label is None and heading == column else heading
    frame = source.records.frame
    doubt_impossible(source.dataset, column, pd.Series(value)[selected])
    if source.has_result_unit(column) and "scale" in frame:
        doubt_unstated_units(source.dataset)
        scales = np.ones(len(value))
        scales[frame.index] = frame["scale"]
        return units.scaled(value, scales), heading
    if column.startswith(meanings.PREFIX):
        return value, heading
    stated = source.units(column)
    if len(set(present(stated[selected])) - {""}) > 1:
        try:
            unit = units.common_unit(source.dataset, column, np.flatnonzero(selected))
        except ColumnError as error:
            message, _, detail = str(error).partition("\n")
            if source.is_optional:  # The data have the column, so its row must not just vanish.
                source.records.scope.warn(f"{heading} is left out: {message}")
            raise source.error("summary", message, detail, Lacking) from None
        return units.convert(value, stated, unit), f"{heading} ({unit})"
    unit = next(filter(None, present(stated[selected])), "")
    shown = unit.lower() if unit.isupper() and len(unit) > 3 else unit
    return (
        value,
        f"{heading} ({shown})" if unit and label is None and "(" not in heading else heading,
    )


def _beyond_limits(source: Source, column: str) -> dict[str, np.ndarray]:
    result, none = result_column(source.dataset), np.zeros(source.dataset.rows, dtype=bool)
    if column not in (result, meanings.VALUE):
        return {"n_blq": none, "n_alq": none}
    results = read_results(source.dataset, result)
    return {"n_blq": results.below, "n_alq": results.above}


def _warn_of_repeats(source: Source) -> None:
    if source.block.take != "all":
        name = source.block.summary
        name = result_column(source.dataset) if name == meanings.VALUE else name
        options, remedies = source.options, ["Narrow `where`"]
        if not (options.by_visit or options.visit):
            remedies.append("set `by_visit: true`")
        elif source.dataset.holds(standard.FOR_ANALYSIS):
            remedies = ["Keep the flagged ones with `where: trial.analysed`"]
        if not options.timepoint and (column := source.dataset.first(standard.TIMEPOINT)):
            remedies.append(f"set `timepoint: {column}`")
        source.records.scope.warn(
            f"Block {source.block.id} has several values of {name} for a subject, "
            f"and summarises them all. {', '.join(remedies)}, or set `take` to "
            "max, min, first, last, mean or all."
        )


def _mean_differences(
    roster: Roster, values: dict[str, np.ndarray], confidence: float
) -> dict[str, np.ndarray]:
    """With Welch's interval. Strata would call for a model, so there are none then."""
    if roster.reference is None or roster.strata > 1:
        return {}
    mine, theirs = roster.compared, roster.reference
    variance, mean = values["se"] ** 2, values["mean"]
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = variance**2 / (values["n"] - 1)
        total = variance[mine] + variance[theirs]
        freedom = np.nan_to_num(total**2 / (spread[mine] + spread[theirs]))
    difference = mean[mine] - mean[theirs]
    low, high = compute_t_interval(difference, np.sqrt(total), freedom, confidence / 100)
    found = {"mean_difference": difference, "difference_low": low, "difference_high": high}
    return {name: one[np.newaxis] for name, one in found.items()}
