"""Subjects who never took the dose of the group that their PK is summarised in."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.errors import InputError
from pkreport.trial import standard, units
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.evidence import name_subjects
from pkreport.trial.once import once
from pkreport.trial.pk_doses import AMOUNTS, Doses, find_doses
from pkreport.trial.schemes import stated_dose, stated_unit
from pkreport.trial.supplied import SAME_DOSE, dose_column, mixes_doses


def doubt_wrong_doses(dataset: Dataset, members: pd.DataFrame, are_arms: bool) -> None:
    """`members` has each `subject` with their `group`, and its index gives their records.

    A group's dose is the one in its name, or failing that the one that most of an arm took.
    Either holds only if most subjects took exactly that, which doses by weight do not.
    """
    if members.empty or (are_arms and mixes_doses(dataset)):  # That has a doubt of its own.
        return
    distinct = members.drop_duplicates().astype("str")
    for source, column, taken in _records_of_doses(dataset, members):
        taken = taken.astype({"subject": "str"}).merge(distinct, on="subject")
        pairs = zip(taken["unit"], taken["group"].map(stated_unit), strict=True)
        taken["amount"] *= [units.factor(own, named) or 1.0 for own, named in pairs]
        expected = [taken["group"].map(stated_dose).astype(float)]
        if are_arms:
            given = taken[taken["amount"] > 0].groupby("group")["amount"]
            usual = given.agg(lambda amounts: amounts.mode().min())
            expected.append(taken["group"].map(usual).astype(float))
        found = (_never_took(taken, dose) for dose in expected)
        if subjects := next((one for one in found if one is not None), None):
            doubt(
                source,
                column,
                "doses",
                reading="A subject's PK is summarised with their group, whatever dose they took. "
                "Models and predictions go by the dose of each profile.",
                evidence=f"By the records of dosing, {name_subjects(dataset.study.plan, subjects)} "
                "never took their group's dose.",
                otherwise="Correct their treatment, or leave them out with `exclude`",
            )
            return


def _records_of_doses(
    dataset: Dataset, members: pd.DataFrame
) -> Iterator[tuple[Dataset, str, pd.DataFrame]]:
    """Each source with its column, and each `subject`, `amount` and `unit` that it gives."""
    if doses := _recorded(dataset):
        apart = doses.source in dataset.study.store.names
        source = dataset.study.dataset(doses.source) if apart else dataset
        amounts = doses.table[["subject", "amount", "unit"]].dropna().drop_duplicates()
        yield source, source.first(("AMT", *AMOUNTS)) or standard.VALUE, amounts
    if column := dose_column(dataset):
        own = members[["subject"]].assign(amount=dataset.values(column).to_numpy()[members.index])
        own["unit"] = np.asarray(units.column_units(dataset, column)[members.index])
        yield dataset, column, own.dropna().drop_duplicates()


@once
def _recorded(dataset: Dataset) -> Doses | None:
    unknown = np.full(dataset.rows, np.nan)
    with suppress(InputError):  # The figures that need those doses will say why.
        return find_doses(dataset, dataset.subjects(), 1.0, (unknown, unknown))
    return None


def _never_took(taken: pd.DataFrame, dose: pd.Series) -> list[str] | None:
    """None unless most subjects took exactly their `dose`."""
    ratio = (taken["amount"] / dose)[dose > 0]
    member = [taken["subject"], taken["group"]]
    if not ratio.between(0.99, 1.01).groupby(member).any().mean() > 0.5:
        return None
    took = ratio.between(1 / SAME_DOSE, SAME_DOSE).groupby(member).any()
    return [subject for subject, _ in took.index[~took]]
