"""What SDTM's other domains say of the subjects of DM.

DM's dates of dosing and of death are derived from EX and DS, and lag behind them in an early
delivery. ADSL is not held against those domains, since it may rest on a data cut or another rule.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.columns import each, is_number
from pkreport.errors import InputError, LeftOut
from pkreport.parse.doses import is_placebo
from pkreport.trial import dates, endings
from pkreport.trial.catalog import Store
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.evidence import name_subjects
from pkreport.trial.flags import is_no
from pkreport.trial.roles import Role, role_by_name
from pkreport.trial.schemes import is_untreated

_BEFORE_TREATMENT = re.compile(r"screen|(run|lead).?in", re.IGNORECASE)


def witnesses(store: Store, roles: tuple[Role, ...] = ("doses", "disposition")) -> list[str]:
    """The datasets that DM is held against."""
    if "ADSL" in store.names or "DM" not in store.names:
        return []
    return [name for name in store.names if role_by_name(name) in roles]


def standing_in(store: Store) -> dict[str, str]:
    """The domains that do the work of ADSL and ADAE, where the study lacks those."""
    pairs = (("ADSL", "DM"), ("ADAE", "AE"))
    return {adam: sdtm for adam, sdtm in pairs if adam not in store.known and sdtm in store.known}


def _domains(roster: Dataset, role: Role, column: str) -> Iterator[Dataset]:
    aside = roster.study.aside()
    opened = map(aside.dataset, witnesses(aside.store, (role,)))
    return (dataset for dataset in opened if dataset.shows(column))


def died_by_disposition(roster: Dataset) -> np.ndarray:
    dead = np.zeros(roster.rows, bool)
    for domain in _domains(roster, "disposition", "DSDECOD"):
        said = endings.says_dead(domain.categories("DSDECOD"))
        dead |= roster.subjects().isin(np.asarray(domain.subjects()[said]))
    return dead


def last_dosed(roster: Dataset) -> np.ndarray:
    """The latest date on which EX surely gives each subject a dose, or NaN."""
    last = np.full(roster.rows, np.nan)
    for domain in _domains(roster, "doses", "EXSTDTC"):
        days = np.fmax(dates.starts(domain).date, dates.ends(domain).date)
        given = pd.Series(days).where(_is_dose(domain))
        latest = given.groupby(np.asarray(domain.subjects())).max()
        last = np.fmax(last, latest.reindex(np.asarray(roster.subjects())).to_numpy())
    return last


def with_time_of_day(dataset: Dataset, first: dates.Moments) -> dates.Moments:
    """Each record's `first` dose, narrowed to the time that EX gives on that date."""
    with suppress(InputError, LeftOut):
        for domain in _domains(dataset, "doses", "EXSTDTC"):
            given = dates.starts(domain)
            doses = pd.DataFrame(
                {"start": given.start, "stop": given.stop}, np.asarray(domain.subjects())
            )
            doses = doses[_is_dose(domain)].sort_values("start")
            doses = doses[~doses.index.duplicated()].reindex(np.asarray(dataset.subjects()))
            start, stop = doses["start"].to_numpy(), doses["stop"].to_numpy()
            inside = (start >= first.start) & (stop <= first.stop)
            first = dates.Moments(
                np.where(inside, start, first.start), np.where(inside, stop, first.stop)
            )
    return first


def _is_dose(domain: Dataset) -> np.ndarray:
    """Not one of a run-in, nor one that was missed. Placebo is recorded as a dose of 0."""
    given = np.ones(domain.rows, bool)
    if domain.shows("EXOCCUR"):
        given &= ~is_no(domain.categories("EXOCCUR"))
    if domain.shows("EPOCH"):
        given &= ~each(domain.categories("EPOCH"), lambda one: bool(_BEFORE_TREATMENT.search(one)))
    if domain.shows("EXTRT") and domain.shows("EXDOSE") and is_number(domain.values("EXDOSE")):
        placebo = each(domain.categories("EXTRT"), is_placebo)
        given &= placebo | (domain.values("EXDOSE").to_numpy() != 0)
    return given


def doubt_undated_subjects(roster: Dataset, chosen: np.ndarray) -> None:
    """For a population that reads RFXSTDTC, and has `chosen` these rows of DM."""
    with suppress(InputError, LeftOut):
        seen = roster.aside()
        lost = ~chosen & np.asarray(seen.categories("RFXSTDTC") == "")
        if arm := next(filter(seen.shows, ("ARM", "ACTARM")), None):
            lost &= ~each(seen.categories(arm), is_untreated)
        if lost.any() and (lost := lost & ~np.isnan(last_dosed(seen))).any():
            who = name_subjects(seen.study.plan, seen.subjects()[lost])
            doubt(
                roster,
                "RFXSTDTC",
                "population",
                reading="A subject whose RFXSTDTC is blank is outside the population.",
                evidence=f"EX has doses for {who} of those.",
                otherwise="Correct the data, or define RFXSTDTC in `columns` as "
                "`{data: ex, value: EXSTDTC, take: min}`",
            )
