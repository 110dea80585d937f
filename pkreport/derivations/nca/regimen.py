"""How each dose was given: its amount, route, length and interval, and whether at steady state.

Each comes from the study file, else from the samples' own columns, else from the records of doses,
else from the treatment's name. What was taken is noted as a reading.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pkreport.columns import each, recode
from pkreport.config.nca import NcaOptions
from pkreport.derivations.deriving import SettingError, at
from pkreport.derivations.nca.samples import Samples, evaluate_numbers, stated_units
from pkreport.errors import suggest
from pkreport.expr import parse
from pkreport.parse.regimens import parse_duration, parse_interval, parse_route
from pkreport.trial import pk_doses
from pkreport.trial.doses_taken import amounts_by_day
from pkreport.trial.doubts import doubt
from pkreport.trial.pk_times import NEAR, dose_moments
from pkreport.trial.schemes import is_dose_unclear, part_for, stated_dose, stated_unit
from pkreport.trial.supplied import dose_column
from pkreport.trial.units import spelling
from pkreport.wording import count, listed

_ROUTES = ("extravascular", "bolus", "infusion")
_NAMES = "the treatments' names"
_PER_DAY = r"\s*/\s*d(?:ay)?$"


def describe_regimens(
    samples: Samples, rows: pd.DataFrame, doses: pd.DataFrame, options: NcaOptions
) -> pd.DataFrame:
    """`doses` has the first sample after each. Adds what the analysis needs to know of them."""
    timing = samples.timing
    given = None
    if timing.doses is not None:
        wanted = doses.assign(at=dose_moments(timing).to_numpy()[doses["row"]])
        given = pk_doses.match_doses(timing.doses, wanted, NEAR * timing.hour)
        if given["amount"].isna().any():
            by_day = amounts_by_day(samples.dataset, timing).to_numpy()[doses["row"]]
            given["amount"] = given["amount"].fillna(pd.Series(by_day, given.index))
    regimen = _Regimen(samples, rows, doses, given, options)
    duration = regimen.duration()
    route = regimen.route(duration)
    tau, steady = regimen.interval()
    regimen.doubt_further_doses(tau)
    amounts = regimen.amount(tau)
    doses = doses.assign(next_dose=regimen.next_dose(tau))
    return doses.assign(**amounts, route=route, duration=duration, tau=tau, steady=steady)


class _Regimen:
    def __init__(
        self,
        samples: Samples,
        rows: pd.DataFrame,
        doses: pd.DataFrame,
        given: pd.DataFrame | None,
        options: NcaOptions,
    ) -> None:
        self.samples, self.rows, self.doses, self.options = samples, rows, doses, options
        self.dataset, self.hour, self.given = samples.dataset, samples.timing.hour, given
        self.recorded = samples.timing.doses.source if samples.timing.doses else ""
        self.sampled = doses["later"] & ~doses["urine"]

    def of_lead(self, values: np.ndarray | pd.Categorical) -> pd.Series:
        return pd.Series(np.asarray(values[self.doses["row"].to_numpy()]), self.doses.index)

    def of_samples(self, values: np.ndarray) -> pd.Series:
        """The value of each dose's first sample that has one, those after the dose first."""
        rows = self.rows[["row", "dose_id"]].iloc[np.argsort(~self.rows["later"], kind="stable")]
        return pd.Series(values[rows["row"]]).groupby(rows["dose_id"].to_numpy()).first()

    def setting(self, key: str) -> pd.Series:
        return self.of_samples(evaluate_numbers(self.dataset, getattr(self.options, key), key))

    def amount(self, tau: pd.Series) -> dict[str, pd.Series]:
        text, unit = self.options.dose, self.options.units.dose
        if text and text.lower() == "none":
            return {
                "dose": self.doses["time"] * np.nan,
                "dose_unit": self.doses["conc_unit"].str[:0],
            }
        if text:
            stated = stated_units(self.dataset, text, unit)
            if not parse(text).columns and not unit:
                stated = pk_doses.dose_units(self.dataset)
            source, dose, units = "", self.setting("dose"), self.of_lead(stated)
        else:
            found = (one for one in self._amounts() if one[1].notna().any())
            nothing = "", self.doses["time"] * np.nan, self.doses["conc_unit"].str[:0]
            source, dose, units = next(found, nothing)
            self._doubt_amounts(source)
            reading = f"NCA takes the dose from {source}."
            if not source:
                reading = "NCA has no dose, so it gives no clearance or volume."
            self.samples.note("NCA dose", reading, setting="`dose` in its entry of `derive`.")
        units = units.astype("str").mask(units == "", unit).where(dose > 0, "")
        if ((dose > 0) & (units == "") & (self.doses["conc_unit"] != "")).any():
            self.samples.doubt(
                "NCA dose",
                "Clearances and volumes are not converted to litres.",
                "The dose has no unit.",
                "give it one, as with `units: {dose: mg}`",
            )
        each_time = units.str.replace(_PER_DAY, "", case=False, regex=True)
        if ((each_time != units) & self.sampled & ~np.isclose(tau, 24 * self.hour)).any():
            self.samples.doubt(
                "NCA dose",
                "NCA takes a day's dose to be given all at once.",
                "The dose is stated per day, and nothing says that it is given once a day.",
                "give each administration's amount in `dose`, or a `tau` of one day",
            )
        return {"dose": dose, "dose_unit": each_time}

    def _amounts(self) -> Iterator[tuple[str, pd.Series, pd.Series]]:
        column = dose_column(self.dataset)
        own_rows = self.given is not None and self.dataset.holds("AMT")
        if self.given is not None and (own_rows or not (column and self.dataset.holds(column))):
            yield self.recorded, self.given["amount"], self.given["unit"]
        if column:
            dose = self.of_samples(self.dataset.values(column).to_numpy())
            yield column, dose, self.of_lead(stated_units(self.dataset, column, ""))
        names = self._own_names()
        dose = pd.Series(each(names, stated_dose), names.index, dtype=float)
        yield (
            _NAMES,
            dose.where((dose > 0).any() | dose.isna()),
            pd.Series(each(names, stated_unit), names.index),
        )

    def _own_names(self) -> pd.Series:
        """Each treatment's name, or of a combination the part that is the analyte's."""
        pairs = self.doses[["treatment", "analyte"]].astype("str")
        distinct = pairs.drop_duplicates()
        own = distinct.assign(own=[part_for(*pair) for pair in distinct.to_numpy()])
        return pairs.merge(own, how="left")["own"].set_axis(pairs.index)

    def _doubt_amounts(self, source: str) -> None:
        def unsure(reading: str, evidence: str) -> None:
            otherwise = "give `dose` in its entry of `derive`"
            words = {"reading": reading, "evidence": evidence, "otherwise": otherwise}
            doubt(self.dataset, "DOSEA", "NCA dose", **words)

        if source == _NAMES:
            for name in filter(is_dose_unclear, self._own_names().unique()):
                amount = f"{stated_dose(name):g} {stated_unit(name)}"
                unsure(
                    f"NCA takes the dose of {name} to be {amount}.",
                    "That may be another drug's, or the strength of one of several tablets.",
                )
        if self.given is None or source not in (self.recorded, ""):
            return
        given = self.given[self.sampled]
        if split := int((given["parts"] > 1).sum()):
            unsure(
                f"NCA adds up the records of one drug at one time in {self.recorded}.",
                f"That gives the dose of {count(split, 'profile')}. But one may repeat another.",
            )
        if given["rival"].any():
            analytes = listed(self.doses["analyte"][given.index[given["rival"]]].unique())
            unsure(
                f"For {analytes}, NCA takes the last dose of any drug, and none if two coincide.",
                f"{self.recorded} gives several drugs together, and none by the analyte's name.",
            )

    def doubt_further_doses(self, tau: pd.Series) -> None:
        """A profile is analysed as if all of its dose went in at once, or at one rate."""
        if self.given is None or self.samples.timing.doses is None:
            return
        given = self.given

        def unsure(concerned: pd.Series, reading: str, evidence: str) -> None:
            if subjects := list(self.doses["subject"][concerned & self.sampled].unique()):
                doubt(
                    self.dataset,
                    "DOSEA",
                    "NCA dose",
                    reading=reading,
                    evidence=f"{evidence} That concerns {listed(subjects, 5)}.",
                    otherwise="leave those profiles out with `where` in its entry of `derive`",
                )

        unsure(
            given["resumed"],
            "NCA takes an infusion in several stretches as one, of their total dose.",
            "Its MRT and Vss assume one rate from the first start to the last end.",
        )
        one_drug = (given["drug"] != "") | (self.samples.timing.doses.table["drug"].nunique() == 1)
        covered = self.rows["time"].groupby(self.rows["dose_id"]).max()
        during = (given["after"] < covered / 2) & tau.isna()
        unsure(
            one_drug & given["timed"] & ((given["before"] <= NEAR * self.hour) | during),
            "NCA counts one dose for each profile.",
            f"But by {self.recorded}, another was given just before it or during the profile.",
        )

    def duration(self) -> pd.Series:
        if self.options.duration:
            return self.setting("duration")
        length = self.of_samples(pk_doses.stated_durations(self.dataset, self.hour))
        length = length if self.given is None else length.fillna(self.given["duration"])
        named = pd.Series(each(self.doses["treatment"], parse_duration), length.index, float)
        if not (length.isna() & named.notna()).any() or not self.samples.timing.unit:
            return length
        reading = f"NCA takes the length of an infusion from {_NAMES}."
        self.samples.note("NCA route", reading, "", "`duration` in its entry of `derive`.")
        return length.fillna(named * self.hour)

    def next_dose(self, tau: pd.Series) -> pd.Series:
        """The time until the next dose, where each dose of a course has a record of its own."""
        if self.given is None:
            return pd.Series(np.nan, self.doses.index)
        complete = (
            (self.given["before"] <= 1.5 * tau).groupby(self.doses["subject"]).transform("any")
        )
        return self.given["after"].where(complete & self.given["tau"].isna())

    def route(self, duration: pd.Series) -> pd.Series:
        text = self.options.route
        route, source = self._stated_route(text) if text else self._found_route()
        if self.options.duration and not text:
            route, source = (
                route.mask((route == "") & (duration > 0), "infusion"),
                source or "`duration`",
            )
        by_vein = route == "intravenous"
        route = route.mask(by_vein, np.where(duration > 0, "infusion", "bolus"))
        unsure = self.sampled & ((route == "") | (by_vein & (route == "bolus")))
        route = route.mask(route == "", "extravascular")
        names = listed(sorted(route[self.doses["later"]].unique()))
        reading = f"NCA takes the route to be {names}."
        setting = "set `route` to extravascular, bolus or infusion"
        falls = self._peaks_first()[unsure].dropna()
        if (by_vein & unsure).any():
            evidence = f"By {source} it is into a vein, and no length of infusion is given."
            self.samples.doubt("NCA route", reading, evidence, setting)
        elif len(falls) and falls.mean() > 0.5:
            evidence = (
                "The data name no route, but most profiles are highest at their first sample."
            )
            self.samples.doubt("NCA route", reading, evidence, setting)
        elif text not in _ROUTES:
            evidence = f"That is by {source}." if source else "The data name no route."
            self.samples.note("NCA route", reading, evidence, "`route` in its entry of `derive`.")
        return route

    def _stated_route(self, text: str) -> tuple[pd.Series, str]:
        word = text.strip("\"'")
        if word.isalpha() and not self.dataset.has(word.upper()):
            if not parse_route(word):
                raise SettingError("route", f"{word} is no route or column{suggest(word, _ROUTES)}")
            return pd.Series(parse_route(word), self.doses.index), "the study file"
        with at("route"):
            words = self.of_lead(self.dataset.evaluate(text).astype("str").to_numpy())
        route = pd.Series(each(words, parse_route), words.index)
        if (unknown := (route == "") & self.sampled).any():
            message = f'"{words[unknown].iloc[0]}" is no route; choose from {", ".join(_ROUTES)}.'
            raise SettingError("route", message, self.samples.show(self.doses["row"][unknown]))
        return route, text

    def _found_route(self) -> tuple[pd.Series, str]:
        route, sources = pd.Series("", self.doses.index), []
        found = {_NAMES: pd.Series(recode(self.doses["treatment"], parse_route), route.index)}
        if self.given is not None:
            found = {self.recorded: self.given["route"], **found}
        if column := self.dataset.first(pk_doses.ROUTE):
            found = {
                column: self.of_lead(recode(self.dataset.categories(column), parse_route)),
                **found,
            }
        for source, routes in found.items():
            says_more = (route == "intravenous") & routes.isin(["bolus", "infusion"])
            if (new := ((route == "") & (routes != "")) | says_more).any():
                route = route.mask(new, routes.astype("str"))
                sources.append(source)
        return route, listed(sources)

    def _peaks_first(self) -> pd.Series:
        """For each dose with three results or more, whether the first after it is the highest."""
        rows = self.rows[self.rows["later"] & (self.rows["conc"] > 0) & ~self.rows["blq"]]
        results = rows.groupby("dose_id")["conc"]
        first = (results.first() == results.max()).astype(float).where(results.size() >= 3)
        return first.reindex(self.doses.index)

    def interval(self) -> tuple[pd.Series, pd.Series]:
        """The dosing interval, and whether each dose was at steady state."""
        doses, options = self.doses, self.options
        course = doses.groupby(["subject", "period", "treatment"], dropna=False)
        later = doses["occasion"] > course["occasion"].transform("min")
        if self.given is not None:
            later |= self.given["steady"] | (self.given["before"] <= 1.5 * self.given["tau"])
            later |= (doses["dosed"] > 0) & self.given["before"].notna() & ~(doses["period"] > 1)
        opening = self.rows[self.rows["time"] <= 0].drop_duplicates("dose_id", keep="last")
        left = ((opening["conc"] > 0) & ~opening["blq"]).set_axis(opening["dose_id"])
        carried = left.reindex(doses.index, fill_value=False)
        later |= carried & (doses["dosed"] >= 12 * self.hour) & ~(doses["period"] > 1)
        washed_out = ~left.reindex(doses.index, fill_value=True)

        tau, source = (self.setting("tau"), "") if options.tau else self._stated_interval()
        if options.steady_state:
            steady = doses["steady"]
        elif options.tau and not later.any():
            steady = tau.notna()
        else:
            steady = later & (tau.notna() | ~washed_out)
        if not options.tau and steady.any() and tau.isna().all():
            tau, source = self._observed_interval(), "the times between doses"
        tau = tau.where(tau > 0)
        self._note_interval(tau, steady, source, carried)
        return tau, steady

    def _stated_interval(self) -> tuple[pd.Series, str]:
        found = {
            name: self.of_samples(values)
            for name, values in pk_doses.stated_intervals(self.dataset, self.hour).items()
        }
        if self.given is not None:
            found[self.recorded] = self.given["tau"]
        named = each(self.doses["treatment"], parse_interval) * self.hour
        found[_NAMES] = pd.Series(named, self.doses.index, dtype=float)
        source = next((name for name, tau in found.items() if tau.notna().any()), _NAMES)
        return found[source], source

    def _observed_interval(self) -> pd.Series:
        """The usual time between recorded doses; else the least between those that have samples,
        provided that some profile covers half of it."""
        doses = self.doses
        if self.given is not None and self.given["before"].notna().any():
            gaps = self.given["before"].fillna(self.given["after"])
            gaps = gaps.groupby([doses["subject"], doses["period"]], dropna=False).transform("min")
        else:
            distinct = doses.drop_duplicates("occasion").sort_values("occasion")
            steps = distinct.groupby(["subject", "period"], dropna=False)["dosed"].diff()
            least = steps[steps > 0].groupby(distinct["treatment"]).min()
            gaps = doses["treatment"].astype("str").map(least).astype(float)
            first_day = self.rows["time"].groupby(self.rows["dose_id"]).max()
            gaps = gaps.where(
                (first_day >= gaps / 2).groupby(doses["treatment"]).transform("all")
                | (gaps <= 24 * self.hour)
            )
        return (gaps / self.hour).round() * self.hour

    def _note_interval(
        self, tau: pd.Series, steady: pd.Series, source: str, carried: pd.Series
    ) -> None:
        samples, sampled, unit = (
            self.samples,
            self.sampled,
            spelling(self.samples.timing.unit or "h"),
        )
        if source and tau[sampled].notna().any():
            lengths = listed(f"{length:g} {unit}" for length in np.unique(tau[sampled].dropna()))
            reading = f"NCA takes the dosing interval to be {lengths}."
            samples.note("NCA dose", reading, f"That is by {source}.", "`tau` in `derive`.")
        with_drug = (
            ((self.rows["conc"] > 0) & ~self.rows["blq"]).groupby(self.rows["dose_id"]).any()
        )
        if (steady & sampled & with_drug & tau.isna()).any():
            evidence = "Nothing gives the dosing interval."
            reading = "Profiles after repeated doses have no AUCTAU or clearance."
            samples.doubt("NCA dose", reading, evidence, "give `tau`, or set `steady_state: false`")
        if self.options.steady_state:
            return
        setting = 'set `steady_state` to true, false or a condition such as `ATPTREF = "Day 7"`'
        stated = steady & (False if self.given is None else self.given["steady"])
        if number := int((stated & sampled).sum()):
            reading = f"NCA takes {count(number, 'profile')} to be at steady state, as SS says."
            samples.note("NCA steady state", reading, "", "`steady_state` in `derive`.")
        if number := int((steady & ~stated & sampled).sum()):
            reading = f"NCA takes {count(number, 'profile')} to be at steady state."
            evidence = "They follow repeated doses, which may not have been enough."
            samples.doubt("NCA steady state", reading, evidence, setting)
        elif not stated.any() and sampled.any() and carried[sampled].mean() > 0.5:
            evidence = "But most have a quantified result before the dose."
            reading = "NCA takes every profile to follow a single dose."
            samples.doubt("NCA steady state", reading, evidence, setting)
