"""Visits: their order, and the one at which baselines are shown."""

from __future__ import annotations

from pkreport.columns import is_number, present
from pkreport.expr import literal
from pkreport.init.draft import Draft, cases, filled, flagged
from pkreport.init.text import Doubt, noted
from pkreport.parse.visits import order_key, parse_visit
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset

_DAYS = ("ADY", "LBDY", "VSDY", "EGDY", "PCDY", "ISDY", "NFRLT")


def visit_column(dataset: Dataset) -> str | None:
    return next(filter(dataset.holds, standard.VISIT), None)


def is_planned(visit: str) -> bool:
    return visit not in ("", ".") and parse_visit(visit).kind != "unscheduled"


def select_unplanned(dataset: Dataset, column: str) -> list[str]:
    """Conditions that together select the records at no planned visit."""
    names = present(dataset.categories(column))
    starts = sorted({name.split()[0] for name in names if name.strip(".") and not is_planned(name)})
    planned = list(filter(is_planned, names))
    starts = [start for start in starts if not any(name.startswith(start) for name in planned)]
    blank = [f"missing({column})"] * ("" in names)
    return [*blank, *(f"{column} =: {literal(start)}" for start in starts)]


def settle_visits(draft: Draft, name: str) -> None:
    """Defines what the dataset lacks for its visits to have names and an order."""
    dataset = draft.dataset(name)
    if dataset.holds("AVISIT") and filled(dataset, *standard.VISIT) == "VISIT":
        draft.define(name, AVISIT=noted("VISIT", "AVISIT is empty."))
    _number_visits(draft, name)


def _number_visits(draft: Draft, name: str) -> None:
    """Where neither numbers nor names give the order, the usual study day does."""
    dataset = draft.dataset(name)
    if (column := visit_column(dataset)) is None or is_number(dataset.values(column)):
        return
    visits = dataset.categories(column)
    names = [visit for visit in visits.unique() if is_planned(visit) and visit != "OVERALL"]
    for number in filter(dataset.holds, standard.companions(column)):
        if set(names) <= set(present(visits[dataset.categories(number) != ""])):
            return
    if len(names) < 2 or all(map(order_key, names)):
        return
    why: str = Doubt("Nothing numbers the visits, so they come in the order of the rows.")
    for day in filter(dataset.holds, _DAYS):
        if is_number(values := dataset.values(day)):
            usual = values.groupby(visits).median()[names]
            if usual.notna().all():
                names = list(usual.sort_values(kind="stable").index)
                why = f"Nothing numbers the visits, so they are ordered by their median {day}."
                break
    numbers = cases(column, ((visit, str(place)) for place, visit in enumerate(names, 1)))
    draft.define(name, **{standard.companions(column)[0]: noted(numbers, why)})


def gather_baselines(draft: Draft, name: str) -> None:
    """A baseline that was taken at an unscheduled visit belongs in the baseline's summary."""
    dataset = draft.dataset(name)
    if not (flag := flagged(dataset, "ABLFL")) or not dataset.holds("AVISIT"):
        return
    visits = present(dataset.categories("AVISIT")[dataset.matches(flag)])
    homes = [visit for visit in visits if is_planned(visit)]
    if len(homes) == 1 < len(visits) and parse_visit(homes[0]).baseline:
        moved = f"case when {flag} then {literal(homes[0])} else AVISIT end"
        why = "Some baselines were taken at no planned visit, and would be left out of summaries."
        draft.define(name, AVISIT=noted(moved, why))
