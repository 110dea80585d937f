"""Which dose each sample follows, and by how long."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pkreport.columns import each, first_filled, present, reorder
from pkreport.expr import parse
from pkreport.parse.visits import parse_visit, split_period
from pkreport.parse.windows import (
    counts_from_end,
    hours_per,
    names_infusion_end,
    parse_timepoint,
    since_infusion_end,
)
from pkreport.trial import dates, roles, standard, units
from pkreport.trial.arms import own_column, texts
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.order import order_visits
from pkreport.trial.parameters import hours_in
from pkreport.trial.pk_doses import Doses, find_doses, match_doses, stated_durations
from pkreport.trial.results import read_numbers

ACTUAL, NOMINAL = ("ARRLT",), ("NRRLT",)
REFERENCE = (standard.DOSING_INTERVAL, "PCTPTREF", "OCC")
"""Columns that name the dose which a sample follows."""

NEAR = 2.0
"""In hours, how far from a dose the samples that were meant to surround it may lie."""
_SAME_DOSE = 1.0
"""In hours, how far apart two samples may put their dose."""


@dataclass(frozen=True)
class Timing:
    """`rows` has these columns, with times in `unit`, which is blank where the data state none.

    `actual` and `nominal` run from the sample's dose, and `predose` marks the sample that was meant
    to precede it. `occasion` numbers the doses in their order. `dosed` is when the dose was given,
    from any origin. A collection lasts from `start` until `end`, as planned.
    """

    rows: pd.DataFrame
    unit: str
    hour: float
    """One hour in that unit."""
    doses: Doses | None
    actual: str
    nominal: str
    """Where those times came from, in words."""
    from_first: bool = False
    """Whether nothing told the doses apart, so that time runs from the first."""


def dosing_visits(visits: pd.Categorical, hours: np.ndarray) -> pd.Categorical:
    """The visit of each sample's dose. `visits` are in order, and `hours` run from the dose.

    A sample of 24 h or later belongs to an earlier visit's dose, unless its own visit also has
    samples from the first day after a dose. A visit with only a predose sample has a dose if the
    day and the hours of a later sample count back to it.

    >>> visits = pd.Categorical(["Day 1", "Day 2", "Day 2", "Day 7", "Day 7"])
    >>> list(dosing_visits(visits, np.array([2, 24, 0, 2, 24])))
    ['Day 1', 'Day 1', 'Day 2', 'Day 7', 'Day 7']
    """
    places = np.arange(len(visits.categories))
    dosed = np.isin(places, visits.codes[(hours > 0) & (hours < 24)])
    days = np.array([day_of(visit) for visit in visits.categories], dtype=float)
    opened = np.isin(places, visits.codes[hours < 24])
    late = (hours >= 24) & ~opened[visits.codes]
    dosed |= opened & np.isin(days, days[visits.codes[late]] - hours[late] // 24)
    latest = np.maximum.accumulate(np.where(dosed, places, visits.codes.min(initial=len(places))))
    return pd.Categorical.from_codes(
        np.where(hours >= 24, latest[visits.codes], visits.codes), visits.categories
    )


def planned_hours(
    timepoints: pd.Categorical, infusion: float = np.nan
) -> tuple[np.ndarray, np.ndarray]:
    """The two ends of the time that each name states. `infusion` is the length of one, in hours."""

    def end(side: str) -> np.ndarray:
        found = each(timepoints, lambda text: getattr(parse_timepoint(text), side))
        later = each(timepoints, lambda text: getattr(since_infusion_end(text), side))
        from_end = each(timepoints, counts_from_end)
        return np.where(from_end, infusion + later.astype(float), found.astype(float))

    return end("low"), end("high")


def planned_length(hours: np.ndarray) -> float:
    """The length that infusions were meant to have, in hours. NaN unless most are near one.

    >>> planned_length(np.array([2.0, 2.05, 2.1])), planned_length(np.array([1.0, 1, 3, 3]))
    (2.0, nan)
    """
    hours = hours[hours > 0]
    if not len(hours):
        return np.nan
    usual = float(np.median(hours))
    step = 1 / 4 if usual > 0.4 else 1 / 12 if usual > 0.07 else 1 / 60
    alike = (np.abs(hours - usual) <= usual / 4).mean() >= 0.8
    return round(usual / step) * step if alike else np.nan


def _infusion_hours(dataset: Dataset, hour: float, doses: Doses | None) -> float:
    lengths = stated_durations(dataset, hour)
    if np.isnan(lengths).all() and doses is not None:
        lengths = doses.table["duration"].to_numpy(dtype=float)
    return planned_length(lengths / hour)


def _refers_to_end(dataset: Dataset) -> np.ndarray:
    """The records whose point of reference is the end of an infusion, and so is no dose."""
    return each(texts(dataset, own_column(dataset, REFERENCE)), names_infusion_end).astype(bool)


def hours_from_start(dataset: Dataset) -> np.ndarray | None:
    """Each sample's planned hours since its dose began, if some count from an infusion's end."""
    names = present(texts(dataset, own_column(dataset, standard.TIMEPOINT)))
    if not (_refers_to_end(dataset).any() or any(map(names_infusion_end, names))):
        return None
    clock = _Clock(dataset, None, "")
    since_first = clock.read(roles.TABLE_TIME), clock.read(roles.TABLE_NOMINAL)
    doses = find_doses(dataset, dataset.subjects(), clock.hour, since_first)
    return _planned(dataset, clock, doses)[0]["nominal"] / clock.hour


def time_samples(dataset: Dataset, rows: pd.DataFrame, time: str | None, unit: str) -> Timing:
    """`rows` has `subject`, `period`, `analyte`, and `apart`: what else parts a subject's doses.

    `time` is an expression for the time since the dose, and `unit` is for data that state none.
    """
    clock = _Clock(dataset, time, unit)
    since_first = clock.read(roles.TABLE_TIME), clock.read(roles.TABLE_NOMINAL)
    doses = find_doses(dataset, rows["subject"].array, clock.hour, since_first)
    planned, source = _planned(dataset, clock, doses)
    frame = rows.assign(**planned, first=since_first[0], first_planned=since_first[1])
    frame["actual"] = _evaluated(dataset, time) if time else clock.read(ACTUAL)
    timing = Timing(frame, clock.unit, clock.hour, doses, time or ACTUAL[0], source)
    if frame["actual"].isna().all():
        timing = _since_reference(dataset, timing)
    if timing.rows[["actual", "nominal"]].isna().all(axis=None):
        timing = _since_last_dose(dataset, timing)
    timing = replace(timing, rows=_number_occasions(dataset, timing))
    return _by_doses(dataset, timing) if timing.rows["actual"].isna().all() else timing


class _Clock:
    """Reads columns of times, all in the unit of the first that states one."""

    def __init__(self, dataset: Dataset, time: str | None, unit: str) -> None:
        names = [*(parse(time).columns if time else ()), *ACTUAL, *NOMINAL]
        names += [*roles.TABLE_TIME, *roles.TABLE_NOMINAL]
        if time and names[0] != time.upper():  # An expression may change the unit.
            names = [] if unit else names
        stated = (units.common_unit(dataset, name) for name in filter(dataset.holds, names))
        self._dataset, self.unit = dataset, next(filter(None, stated), unit)
        if (hours := hours_per(self.unit or "h")) is None:
            raise ColumnError(f"{self.unit} is no unit of time. Use h, min, day or week.")
        self.hour = 1 / hours

    def read(self, names: Iterable[str]) -> np.ndarray:
        if (name := own_column(self._dataset, names)) is None:
            return np.full(self._dataset.rows, np.nan)
        stated = units.column_units(self._dataset, name)
        return units.convert(read_numbers(self._dataset, name), stated, self.unit)


def _evaluated(dataset: Dataset, text: str) -> np.ndarray:
    if parse(text).columns == (text.upper(),):
        return read_numbers(dataset, text.upper())
    return pd.to_numeric(dataset.evaluate(text), errors="coerce").to_numpy(dtype=float)


def _planned(
    dataset: Dataset, clock: _Clock, doses: Doses | None
) -> tuple[dict[str, np.ndarray], str]:
    """By NRRLT, else PCELTM, else the timepoint's name, in which a window counts at its middle."""
    name = own_column(dataset, standard.TIMEPOINT)
    infusion = _infusion_hours(dataset, clock.hour, doses)
    origin = np.where(_refers_to_end(dataset), infusion, 0)
    shift = np.where(each(texts(dataset, name), counts_from_end), 0, origin)
    low, high = (
        clock.hour * (end + shift) for end in planned_hours(texts(dataset, name), infusion)
    )
    said = each(texts(dataset, name), lambda text: parse_timepoint(text).predose) & (high <= 0)
    nominal, source = np.where(said, 0, (low + high) / 2), f"the names in {name}"
    if own_column(dataset, NOMINAL):
        nominal, source = clock.read(NOMINAL), NOMINAL[0]
    elif own_column(dataset, ["PCELTM"]):
        elapsed = (each(dataset.categories("PCELTM"), _elapsed) + origin) * clock.hour
        nominal, source = np.where(np.isnan(elapsed), nominal, elapsed.clip(0)), "PCELTM"
        said |= elapsed < 0
    if own_column(dataset, ["NERRLT"]):
        low, high = nominal, clock.read(["NERRLT"])
    collected = {"start": np.where(low < high, low, np.nan), "end": high}
    return {"nominal": nominal, "predose": said, **collected}, source


def _elapsed(duration: str) -> float:
    return hours_in(duration) * (-1 if "-" in duration else 1)


def _since_reference(dataset: Dataset, timing: Timing) -> Timing:
    """From the date and time of the dose that each record names itself."""
    name = own_column(dataset, ("PCRFTDTM", "PCRFTDTC"))
    if name is None or _refers_to_end(dataset).any():
        return timing
    drawn, dosed = dates.starts(dataset), dates.read_moments(dataset, name)
    scale = timing.hour / 3600
    actual = np.where(drawn.timed & dosed.timed, (drawn.start - dosed.start) * scale, np.nan)
    rows = timing.rows.assign(actual=actual)
    if rows["first"].isna().all():
        origin = pd.Series(dosed.start).groupby(rows["subject"]).transform("min")
        rows["first"] = actual + (dosed.start - origin) * scale
    return replace(timing, rows=rows, actual=f"the samples' dates and times, less {name}")


def _since_last_dose(dataset: Dataset, timing: Timing) -> Timing:
    """For data whose only clock runs on through all the doses."""
    rows, doses = timing.rows, timing.doses
    columns = (
        own_column(dataset, names) or "" for names in (roles.TABLE_TIME, roles.TABLE_NOMINAL)
    )
    named = dict(zip(("actual", "nominal"), columns, strict=True))
    if doses is not None and doses.table["timed"].all():
        found = match_doses(doses, rows.assign(at=doses.clock), 1e-9)
        first = match_doses(doses, rows.assign(at=doses.clock), NEAR * timing.hour)
        found = found.mask(found["at"].isna(), first)
        if found["at"].notna().any():
            # At the time of a later dose, a sample is its trough.
            trough = (doses.clock == found["at"]) & (found["before"].notna() | found["steady"])
            rows = rows.assign(
                actual=doses.clock - found["at"],
                nominal=rows["first_planned"] - found["planned"],
                predose=rows["predose"] | trough | (doses.clock < found["at"]),
                first=doses.clock,
            )
            since = f"{named['actual'] or named['nominal'] or 'its date and time'}, less that of"
            return replace(timing, rows=rows, actual=f"{since} the last dose in {doses.source}")
    rows = rows.assign(actual=rows["first"], nominal=rows["first_planned"])
    if rows[["actual", "nominal"]].isna().all(axis=None):
        raise ColumnError(
            f"{dataset.name} has no time since the dose, such as ARRLT, AFRLT or NFRLT. "
            "Name its column here."
        )
    return replace(
        timing, rows=rows, actual=named["actual"], nominal=named["nominal"], from_first=True
    )


def _number_occasions(dataset: Dataset, timing: Timing) -> pd.DataFrame:
    """Doses are told apart by the times at which the samples put them, by name, or by visit."""
    rows, hour = timing.rows.copy(), timing.hour
    # Such a sample is timed from the dose before, and closes that one's interval.
    stale = (rows["nominal"] <= 0) & (rows["actual"] > NEAR * hour)
    rows["nominal"] = rows["nominal"].mask(stale)
    rows["predose"] = ~stale & (rows["predose"] | ((rows["nominal"] == 0) & (rows["actual"] < 0)))

    planned, given = rows["first_planned"] - rows["nominal"], rows["first"] - rows["actual"]
    dosed = given if planned.isna().all() else planned
    if dosed.isna().any() and given.notna().any():
        same = [rows["subject"], rows["period"], (given / hour).round(1)]
        dosed = dosed.fillna(dosed.groupby(same).transform("first")).fillna(given)
    names_doses = not _refers_to_end(dataset).any()
    named = texts(dataset, own_column(dataset, REFERENCE) if names_doses else None)
    visit = np.zeros(len(rows), int)
    if dosed.isna().all() and (column := own_column(dataset, standard.VISIT)):
        visits = dataset.categories(column)
        visits = reorder(visits, order_visits(dataset, column, present(visits)).names)
        since = rows["start"].fillna(rows["nominal"]).fillna(rows["actual"]) / hour
        visits = dosing_visits(visits, since.to_numpy())
        if len(set(present(named)) - {""}) < 2:
            visit = visits.codes
        days = each(first_filled([named, visits], len(rows)), day_of)
        dosed = pd.Series(np.where(np.isnan(days), each(visits, day_of), days) * 24 * hour)
    elif dosed.isna().all():
        dosed = pd.Series(each(named, day_of) * 24 * hour)

    keys = ["subject", "period", "apart", "named", "visit"]
    rows = rows.assign(named=named.codes, visit=visit, dosed=dosed)
    runs = rows.groupby(keys, dropna=False).ngroup()
    rows["dosed"] = dosed.fillna(dosed.groupby(runs).transform("min"))
    order = np.lexsort((rows["dosed"], runs))
    opens = np.ones(len(rows), bool)
    opens[1:] = (np.diff(runs.to_numpy()[order]) != 0) | (
        np.diff(rows["dosed"].to_numpy()[order]) > _SAME_DOSE * hour
    )
    rows.loc[order, "occasion"] = opens.cumsum()
    rows["dosed"] = rows.groupby("occasion")["dosed"].transform("median")
    ranked = ["subject", "period", "dosed", "visit", "named", "occasion"]
    return rows.assign(occasion=rows.groupby(ranked, dropna=False).ngroup())


def day_of(visit: str) -> float:
    """Days from the first, as a name such as `Day 7` states them."""
    days = parse_visit(split_period(visit)[1] or visit).days
    return np.nan if days is None else float(days - (days > 0))


def dose_moments(timing: Timing) -> pd.Series:
    """When each sample's dose was given, by the clock of the doses, as its first sample says."""
    rows = timing.rows
    since = rows["actual"].fillna(rows["nominal"])
    put = pd.Series(timing.doses.clock if timing.doses else np.nan, rows.index) - since
    earliest = since.where(put.notna() & (since > 0) & rows["start"].isna())
    leads = earliest == earliest.groupby(rows["occasion"]).transform("min")
    by_occasion = put.where(leads).groupby(rows["occasion"]).transform("min")
    return by_occasion.fillna(put.groupby(rows["occasion"]).transform("min"))


def _by_doses(dataset: Dataset, timing: Timing) -> Timing:
    """Actual times where only the nominal ones run from each dose."""
    rows, doses, near = timing.rows, timing.doses, NEAR * timing.hour
    if doses is not None:
        put = dose_moments(timing)
        found = match_doses(doses, rows.assign(at=put), near)
        closes = (found["last"] - put).abs() <= near
        found["at"] = found["at"].mask(closes, found["last"])
        exact = found["timed"] & ((found["at"] - put).abs() <= near)
        if doses.table["planned"].isna().all():
            exact &= dates.starts(dataset).timed
        if exact.any():
            rows = rows.assign(actual=(doses.clock - found["at"]).where(exact))
            return replace(timing, rows=rows, actual=f"the times of samples and of {doses.source}")
    # The clock from the first dose serves for that dose.
    early = (rows["first"] - rows["nominal"]).groupby(rows["occasion"]).transform("median")
    rows = rows.assign(actual=rows["first"].where(early.abs() <= near))
    return replace(timing, rows=rows, actual=own_column(dataset, roles.TABLE_TIME) or "")
