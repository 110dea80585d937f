"""The values of a column of levels or of grades, in order and with their labels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import blank_unless, each, is_number, present, recode, reorder
from pkreport.errors import suggest
from pkreport.kinds.table.source import Source
from pkreport.parse.categories import is_grade, ranks_by_meaning
from pkreport.trial import events, standard
from pkreport.trial.flags import NO, flagged, fold, says_yes
from pkreport.trial.grades import ungraded_values
from pkreport.trial.levels import MISSING, levels_of
from pkreport.wording import listed


@dataclass(frozen=True)
class Level:
    """A column's values in order. The last is always MISSING."""

    values: list[str]
    labels: list[str]
    codes: np.ndarray
    declared: int
    """So many of the first values keep their rows when no subject has them."""
    overlapping: np.ndarray | None = None
    """Where several columns make the level, the codes of each. A record counts under all."""

    @property
    def blank(self) -> int:
        return len(self.values) - 1

    @property
    def ranks(self) -> np.ndarray:
        return np.where(self.codes == self.blank, np.nan, self.codes)


def read_level(source: Source, column: str, key: str, order: Sequence[str] | None = None) -> Level:
    if "*" in column:
        return _read_overlapping(source, column, key)
    block, text = source.block, source.text(column, key)
    known, declared = levels_of(source.dataset, [column]), block.declared.get(column, ())
    values = [v for v in dict.fromkeys([*declared, *(order or known)]) if v not in ("", MISSING)]
    labels = [known[value].label if value in known else value for value in values]
    codes = reorder(recode(text, lambda value: value or MISSING), [*values, MISSING]).codes
    blank = block.missing if key == "levels" and block.missing != "none" else "Missing"
    return Level([*values, MISSING], [*labels, blank], codes.astype(np.int64), len(declared))


def read_levels(source: Source, selected: np.ndarray) -> list[Level]:
    """A block's own. To take the highest or lowest, the last of them must have an order."""
    block = source.block
    ordered = block.take in ("max", "min") and not block.worst
    return [
        read_grades(source, name, "levels", selected)
        if ordered and name == block.levels[-1]
        else read_level(source, name, "levels")
        for name in block.levels
    ]


def _read_overlapping(source: Source, pattern: str, key: str) -> Level:
    if source.block.levels[:1] != (pattern,) or key != "levels":
        raise source.error(
            key, f"only the first of `levels` may be several columns, as {pattern} is."
        )
    texts = [text for name in source.columns_like(pattern, key) for text in _queries(source, name)]
    values = [*sorted({value for text in texts for value in present(text)} - {""}), MISSING]
    codes = np.array([reorder(recode(one, lambda v: v or MISSING), values).codes for one in texts])
    codes = np.sort(codes.astype(np.int64), axis=0)
    codes[1:][codes[1:] == codes[:-1]] = len(values) - 1
    return Level(values, values, codes[0], 0, codes)


def _queries(source: Source, column: str) -> Iterator[pd.Categorical]:
    """Each record's query. One that has broad terms gets a further row for its narrow ones."""
    names = recode(source.text(column, "levels"), partial(_query_name, source.label(column)))
    stem = column.removesuffix("NAM")
    if stem != column and (flag := source.dataset.first([f"{stem}FL"])):
        names = blank_unless(flagged(source.dataset, flag), names)  # Every record may name it.
    yield names
    if stem == column or not (scope := source.dataset.first((f"{stem}SC", f"{stem}SCN"))):
        return
    scopes = source.dataset.categories(scope)
    broad = each(scopes, lambda text: fold(text) in ("broad", "1"))
    if broad.any():
        source.records.scope.notes.append(
            "A query counts broad and narrow terms unless it says so."
        )
        narrow = each(scopes, lambda text: fold(text) in ("narrow", "2"))
        labels = np.asarray(recode(names, lambda name: name and f"{name}, narrow terms"))
        yield pd.Categorical(np.where(narrow, labels, ""))


def _query_name(label: str, text: str) -> str:
    """ADaM gives the name or a blank. A column of yes and no is a query that its label names."""
    if says_yes(text):
        return label
    return "" if fold(text) in (*NO, "na", "n/a") else text


def read_grades(source: Source, column: str, key: str, selected: np.ndarray) -> Level:
    """A grade such as UNKNOWN is no grade, whatever its number, unless `declared` places it."""
    placed = source.block.declared.get(column, ())
    found = list(filter(None, present(source.text(column, key))))
    blanks = [value for value in ungraded_values(source.dataset, column) if value not in placed]
    if blanks:
        source.records.scope.notes.append(f"A grade of {listed(blanks)} counts as missing.")
    if not any(one.startswith("-") for one in present(source.text(column, key)[selected])):
        # The negative grades of other parameters have no place in this block's order.
        blanks += [one for one in found if one.startswith("-") and one not in (*placed, *blanks)]
    level = _read_in_order(source, column, key, [one for one in found if one not in blanks], blanks)
    if key == "worst" and is_grade(column):
        worded = [f"Grade {label}" if label.isdigit() else label for label in level.labels]
        level = replace(level, labels=worded)
    if not blanks:
        return level
    kept = [at for at, value in enumerate(level.values) if value not in blanks]
    codes = np.full(len(level.values), len(kept) - 1)
    codes[kept] = np.arange(len(kept))
    values, labels = ([texts[at] for at in kept] for texts in (level.values, level.labels))
    return replace(level, values=values, labels=labels, codes=codes[level.codes])


def _tell_numbered_order(source: Source, column: str, order: list[str]) -> None:
    """A code such as AEACNN may only be the order in which a table prints its values."""
    if len(order) < 2 or is_number(source.dataset.column(column).stored):
        return
    text = f"From least to worst, by their codes: {', '.join(order)}."
    source.records.scope.notes.append(text)
    if column in (*events.ACTION, *events.OUTCOME):
        source.records.scope.warn(
            f"Block {source.block.id}: {text} List the values of {column} in `declared`."
        )


def _read_in_order(
    source: Source, column: str, key: str, found: list[str], blanks: list[str]
) -> Level:
    """Refuses grades whose order nothing tells: the alphabet is no guide to it."""
    dataset, declared = source.dataset, source.block.declared.get(column)
    if declared:
        used = present(dataset.categories(column)[source.records.frame.index])
        if strange := [value for value in used if value in found and value not in declared]:
            message = f"{column} holds {strange[0]}, which `declared` does not place"
            raise source.error("declared", message + suggest(strange[0], declared))
        return read_level(source, column, key, [*declared, *found, *blanks])
    if any(value.startswith("-") for value in found) and all(len(value) < 3 for value in found):
        message = (
            f"{column} is signed, so its highest is not its worst. Name trial.high_grade or "
            "trial.low_grade, or give the order in `declared`."
        )
        raise source.error(key, message)
    styles = dataset.study.plan.file.values.get(column, {})
    if all(value in styles and styles[value].order is not None for value in found):
        return read_level(source, column, key)
    if key == "worst" and {"low", "normal"} <= {value.casefold() for value in found}:
        text = "The highest category counts as the worst, so normal outranks low."
        source.records.scope.notes.append(text)
        source.records.scope.warn(
            f"Block {source.block.id}: {text} List the values from least to worst in `declared`."
        )
    if ranks := ranks_by_meaning(found):
        return read_level(source, column, key, [*sorted(found, key=ranks.__getitem__), *blanks])
    numbered = [column, *filter(dataset.has, standard.companions(column))]
    if len(found) < 2 or any(is_number(dataset.column(name).stored) for name in numbered):
        level = read_level(source, column, key)
        _tell_numbered_order(source, column, [one for one in level.values if one in found])
        return level
    message = (
        f"nothing tells the order of the grades in {column} ({listed(found)}). List them in "
        f"`declared: {{{column}: [{', '.join(found[:8])}]}}`, rearranged from least to worst."
    )
    raise source.error(key, message)
