"""A study file as a blinded build takes it: without its prose, and with its arms pooled."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from pkreport.analysis.scope import Scope
from pkreport.config.library import standard_texts
from pkreport.config.plan import Plan
from pkreport.config.prose import renamed, reworded
from pkreport.errors import InputError, LeftOut
from pkreport.layout.sheet import Kind
from pkreport.model.note import Note
from pkreport.model.output import Output
from pkreport.model.reading import Reading
from pkreport.parse.visits import parse_visit
from pkreport.trial import blinding, standard
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.wording import count, listed

_SET_WORDS = re.compile(
    r"((safety|full|analysis|set|population|subjects|participants|patients|all|as|treated|modified"
    r"|enrolled|screened|randomi[sz]ed|intent(ion)?|to|treat|m?itt|fas|saf)\b\W*)+",
    re.IGNORECASE,
)
_ARM_WORDS = re.compile(r"(?<![a-z])active|(high|mid|low)\W?dose|\d\W?mg")
_PLAIN_WORDS = frozenset({"all", "and", "any", "the", "with", "plus"})
_SETTINGS = {
    "number_panels",
    "id",
    "kind",
    "standard",
    "if_none",
    "data",
    "where",
    "params",
    "by",
    "y",
    "stats",
    "whiskers",
    "repeats",
}
_SPLITS = ("group", "by")
_COLUMN_LISTS = ("columns", "disposition", "sort")


def blinded_plan(
    plan: Plan, find_kind: Callable[[str], Kind], stops: Callable[[str], bool]
) -> Plan:
    """Free text may name an arm in words of its own, so it goes even where `stops` finds none."""
    words = {word for text in plan.arms for word in re.findall(r"[a-z]{3,}", text.lower())}
    words -= _PLAIN_WORDS

    def names_arm(id: str) -> bool:
        id = id.lower()
        return bool(
            stops(id)
            or blinding.names_placebo(id)
            or _ARM_WORDS.search(id)
            or any(
                word in id if len(word) > 4 else word in re.split(r"[^a-z]", id) for word in words
            )
        )

    vouched = plan.file.blinding.safe_titles
    populations = {}
    for key, population in plan.file.populations.items():
        plain = filter(_SET_WORDS.fullmatch, (population.label or key, key, "Analysis set"))
        label = (population.label or key) if vouched else next(plain)
        populations[key] = population.model_copy(update={"label": label})
    ours = standard_texts(figure.standard for figure in plan.figures if figure.standard)
    shown = reworded(plan, lambda text: text if vouched or text in ours else None)
    readings = (*plan.readings, *_removed_prose(plan, shown))
    plan = renamed(replace(shown, readings=readings), names_arm)
    lines = set() if vouched else {"header", "footer", "footnotes"}
    kept = {key: value for key, value in plan.file.document if key not in lines}
    document = type(plan.file.document).model_construct(**kept)
    withheld = {figure.data for figure in plan.figures if find_kind(figure.kind).reveals_arm}
    withheld = {name for name in withheld if not blinding.is_safety_dataset(name)} | {
        name
        for name, path in plan.datasets.items()
        if blinding.name_reveals_arm(name) or blinding.name_reveals_arm(path.stem.upper())
    }
    return replace(
        plan,
        file=plan.file.model_copy(
            update={
                "populations": populations,
                "document": document,
                "design": plan.file.design and plan.file.design.blinded(),
            }
        ),
        datasets={name: path for name, path in plan.datasets.items() if name not in withheld},
        withheld=frozenset(withheld),
    )


def _removed_prose(plan: Plan, shown: Plan) -> list[Reading]:
    """Names the figures that lost words of the study file's own."""
    pairs = zip(plan.figures, shown.figures, strict=True)
    changed = count(sum(before != after for before, after in pairs), "figure")
    own = plan.file.model_dump(include={"study", "document"}, exclude_defaults=True)
    whole, kept = (one.file.model_dump(include=set(own)) for one in (plan, shown))
    parts = (
        [] if plan.figures == shown.figures else [f"the titles, labels or footnotes of {changed}"]
    )
    if any(kept[part][key] != whole[part][key] for part in own for key in own[part]):
        parts.append("the study's title, description, header or footer")
    text = f"Blinding removes the study file's own words: {' and '.join(parts)}."
    setting = "blinding: {safe_titles: true}"
    return [Reading("", "blinding", text, "They might name an arm.", setting)] if parts else []


def without_free_settings(output: Output) -> Output:
    return replace(output, settings={k: v for k, v in output.settings.items() if k in _SETTINGS})


def pool_arms(scope: Scope) -> None:
    """Takes out of the figure's options each column that only parts or lists what is hidden."""
    dataset, options, changes = scope.dataset(), scope.options, dict[str, Any]()
    for key in (*_SPLITS, *_COLUMN_LISTS):
        if isinstance(names := getattr(options, key, None), tuple):
            kept = tuple(name for name in names if not _is_hidden(dataset, name))
            changes[key] = kept if kept or key != "columns" else names
            _name_removed(scope, [name for name in names if name not in changes[key]])
    if (step := getattr(options, "animate", None)) and step.isupper() and _is_hidden(dataset, step):
        changes["animate"] = "group"
    visits = filter(None, (getattr(options, "visit", None), dataset.first(standard.VISIT)))
    if "repeats" in type(options).model_fields and any(_recurs(dataset, one) for one in visits):
        changes["by"] = tuple(dict.fromkeys([*changes["by"], "APERIOD"]))
    scope.options = options.model_copy(update=changes)


def _name_removed(scope: Scope, columns: list[str]) -> None:
    """That arms are pooled goes without saying."""
    if others := [name for name in columns if not blinding.holds_arms(name) and "." not in name]:
        text = f"Blinding removes {listed(others)}, which might reveal treatment."
        scope.notes.append(Note(text, "Columns that might reveal treatment are not shown."))
        setting = f"blinding: {{safe_columns: [{', '.join(others)}]}}"
        scope.data.note(Reading(scope.options.data, "blinding", text, setting=setting))


def _is_hidden(dataset: Dataset, name: str) -> bool:
    try:
        dataset.column(name)
    except LeftOut:
        return True
    except InputError:  # The check of the figure's columns will name it.
        return bool(standard.TREATMENT.match(name))
    return False


def _recurs(dataset: Dataset, visit: str) -> bool:
    """In a crossover it may be the arm alone that tells Day 1 of one period from the next."""
    if not dataset.holds("APERIOD"):
        return False
    try:
        visits = dataset.categories(visit)
    except ColumnError:  # The check of the figure's columns will name it.
        return False
    periods = dataset.values("APERIOD").groupby([pd.Series(dataset.subjects()), pd.Series(visits)])
    recurring = periods.nunique().loc[lambda counts: counts > 1].index.get_level_values(1)
    return any(name and parse_visit(name).kind == "scheduled" for name in recurring.unique())
