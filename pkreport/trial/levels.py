"""A column's values in their order, each with its label and look, alike in every figure."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

import pandas as pd

from pkreport.columns import is_number
from pkreport.config.study_file import ValueStyle
from pkreport.errors import InputError
from pkreport.model.plot import Look
from pkreport.parse.categories import ranks_by_meaning
from pkreport.parse.doses import arm_key, is_placebo, short_labels
from pkreport.trial import looks, meanings, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.design import study_design
from pkreport.trial.order import place_ordered
from pkreport.trial.schemes import part_key, stated_dose, stated_unit

MISSING = "(missing)"
_NO_LEVEL = re.compile(
    r"\(missing\)|missing|unknown|screen(ing)? fail\w*|not (assigned|treated|evaluable)", re.I
)


@dataclass(frozen=True)
class Level:
    label: str
    short: str
    look: Look
    placebo: bool = False


def levels_of(
    dataset: Dataset,
    columns: Sequence[str],
    missing: str = MISSING,
    further: Mapping[str, float | None] | None = None,
) -> dict[str, Level]:
    """Of all the values in the dataset, so that a filter changes no arm's colour.

    Arms take their looks from their order in ADSL, which holds them all. `further` values come
    from the design, each with a number that orders it, and the dataset need not have their column.
    """
    arms = bool(standard.TREATMENT.fullmatch(columns[0]))
    styles = _styles(dataset, columns, arms)
    numbers = _numbers(dataset, columns if further is None else filter(dataset.has, columns))
    known: dict[str, float | None] = {}
    if roster := dataset.study.subject_level():
        shared = _treatment_columns(roster, columns) if arms else filter(roster.holds, columns)
        known = _numbers(roster, shared)
    unlisted = {v: n for v, n in (further or {}).items() if v and v not in numbers}
    numbers |= {value: known.get(value, number) for value, number in unlisted.items()}
    ranks = known if all(map(pd.isna, numbers.values())) else numbers
    if arms and (in_turn := _fixed_order(dataset)) and all(map(pd.isna, ranks.values())):
        ranks = known = known | in_turn
    order = _arrange({value: ranks.get(value) for value in numbers}, styles)
    everyone = list(dict.fromkeys([*_arrange(known, styles), *order]))
    levels = _dress(everyone, styles, arms)
    if roster and (arms or columns[0] == "DOSEGR") and not dataset.study.plan.blind:
        levels |= _as_their_arms({value: levels[value] for value in order}, styles, roster)
    _refuse_shared_labels(dataset, columns[0], {value: levels[value].label for value in order})
    unknown = Level("No arm" if arms else "Missing", "No arm" if arms else "Missing", looks.UNKNOWN)
    return {value: levels[value] for value in order} | {missing: unknown}


def _as_their_arms(
    levels: dict[str, Level], styles: Mapping[str, ValueStyle], roster: Dataset
) -> dict[str, Level]:
    """Groups that are named only by dose, such as `10 mg`, look like the arms with those doses."""
    columns = _treatment_columns(roster, ())
    doses = [name for name in levels if stated_dose(name) > 0 and name[0].isdigit()]
    if not columns or not doses or any(name in _numbers(roster, columns) for name in doses):
        return levels
    arms = levels_of(roster, columns)
    named = {(stated_dose(arm), stated_unit(arm)): one.look for arm, one in reversed(arms.items())}
    spare = (looks.tinted(looks.arm(place), place + 1) for place in count(len(arms) - 1))
    found = {name: named.get((stated_dose(name), stated_unit(name))) for name in doses}
    if not any(found.values()):
        return levels
    return levels | {
        name: replace(levels[name], look=look or next(spare))
        for name, look in found.items()
        if not (name in styles and (styles[name].color or styles[name].marker))
    }


def _treatment_columns(roster: Dataset, columns: Sequence[str]) -> list[str]:
    periods = [f"TRT{period:02}A" for period in range(1, 21)]
    found = [*filter(roster.holds, periods), *filter(roster.holds, columns)]
    return found or list(filter(roster.holds, ("ACTARM", "TRT01P", "ARM")))[:1]


def _styles(dataset: Dataset, columns: Sequence[str], arms: bool) -> dict[str, ValueStyle]:
    given = dataset.study.plan.file.values
    names = [*(filter(standard.TREATMENT.fullmatch, given) if arms else ()), *reversed(columns)]
    styles = {value: style for name in names for value, style in given.get(name, {}).items()}
    styles = {
        re.sub(r"^(-?\d+)\.0+$", r"\1", value): style for value, style in styles.items()
    } | styles
    if meanings.is_condition(dataset, columns[0]):
        for value, word in meanings.ANSWERS.items():
            style = styles.get(value, ValueStyle())
            styles[value] = style.model_copy(update={"label": style.label or word})
    return styles


def _numbers(dataset: Dataset, columns: Iterable[str]) -> dict[str, float | None]:
    """Each value, with the number that orders it where there is one."""
    found: dict[str, float | None] = {}
    for column in columns:
        values = dataset.categories(column)
        ranks = [column, *filter(dataset.has, standard.companions(column))]
        rank = next((name for name in ranks if is_number(dataset.column(name).stored)), None)
        least = dataset.values(rank).groupby(values).min().dropna().to_dict() if rank else {}
        for value in filter(None, values.categories):
            if found.get(value) is None:
                found[value] = least.get(value)
    return found


def _arrange(numbers: Mapping[str, float | None], styles: Mapping[str, ValueStyle]) -> list[str]:
    real = [value for value in numbers if not _NO_LEVEL.fullmatch(value)]
    ranks = ranks_by_meaning(real)
    if {"SAD", "MAD"} <= {value.upper() for value in real}:
        ranks = {value: at for at, value in enumerate(sorted(real, key=part_key))}

    def key(value: str) -> tuple[object, ...]:
        number, last = numbers[value], bool(_NO_LEVEL.fullmatch(value))
        return (last, number is None, number or 0, ranks.get(value, 0), arm_key(value))

    places = {
        value: style.order
        for value, style in styles.items()
        if value in numbers and style.order is not None
    }
    return place_ordered(sorted(numbers, key=key), places)


def _dress(values: list[str], styles: Mapping[str, ValueStyle], arms: bool) -> dict[str, Level]:
    chosen = {value: styles.get(value, ValueStyle()) for value in values}
    labels = {value: style.label or value for value, style in chosen.items()}
    controls = [
        v
        for v, style in chosen.items()
        if (is_placebo(v) if style.placebo is None else style.placebo)
    ]
    real = [v for v in values if not _NO_LEVEL.fullmatch(v) and v not in controls]
    shorts = dict(zip(real, short_labels([labels[value] for value in real]), strict=True))
    levels, others = {}, 0
    for value, style in chosen.items():
        if placebo := value in controls:
            look = looks.control(controls.index(value))
        elif _NO_LEVEL.fullmatch(value):
            look = looks.UNKNOWN
        else:
            look, others = (looks.arm if arms else looks.category)(others), others + 1
        look = replace(look, color=style.color or look.color, marker=style.marker or look.marker)
        short = style.short or (shorts.get(value) if arms else None) or labels[value]
        levels[value] = Level(
            labels[value], short, looks.tinted(look, 0 if placebo else others), placebo
        )
    return levels


def _refuse_shared_labels(dataset: Dataset, column: str, labels: Mapping[str, str]) -> None:
    owners: dict[str, str] = {}
    for value, label in labels.items():
        if (other := owners.setdefault(label, value)) != value:
            message = (
                f"{other} and {value} would both be labelled {label}. Give each its own label, "
                "or join them with `pools` or `columns`."
            )
            raise InputError(dataset.study.plan.problem(["values", column], message))


def _fixed_order(dataset: Dataset) -> dict[str, float | None]:
    """Where everyone takes the treatments in one order, that is their order in every table."""
    design = study_design(dataset.study)
    in_turn = design.treatments if design.scheme == "fixed" else ()
    return {name: float(place) for place, name in enumerate(in_turn)}
