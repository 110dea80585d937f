"""The parameters of concentration-time profiles, in the units of the input."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.noncompartmental.acceptance import flag_extrapolation, flag_partial_area, flag_slopes
from pkreport.noncompartmental.areas import Areas, Reach
from pkreport.noncompartmental.curves import last_of, lay_out, pick, spread
from pkreport.noncompartmental.rules import Rules
from pkreport.noncompartmental.samples import SAME_TIME
from pkreport.noncompartmental.slope import Slopes, fit_slopes
from pkreport.noncompartmental.values import Basis, Values, either

NO_SAMPLES = "no sample has a result and a time"
ALL_BLQ = "every result is below the limit of quantification, or zero"
NOTHING_AFTER_DOSE = "no quantified sample after the dose"
NO_DOSE = "no dose"
NO_DURATION = "no length of infusion"
NO_TAU = "no dosing interval"
NOTHING_IN_INTERVAL = "no sample in the dosing interval"
NO_TROUGH = "no sample at the end of the dosing interval"
ZERO_MINIMUM = "the lowest concentration is zero"

_RESIDENCE = {"extravascular": "MRTEV", "bolus": "MRTIB", "infusion": "MRTIC"}


def compute_parameters(
    samples: pd.DataFrame, profiles: pd.DataFrame, rules: Rules
) -> tuple[pd.DataFrame, np.ndarray]:
    """The values of `profiles`, and which of their prepared `samples` are in a terminal slope."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        batch = _Batch(samples, profiles, rules)
        batch.add_observed()
        batch.add_slope()
        batch.add_areas()
        batch.add_dosing_interval()
        batch.add_to_infinity("O", pick(batch.curves.conc, batch.last))
        batch.add_to_infinity("P", batch.slopes.at(batch.tlast))
        batch.add_partial_areas()
    in_fit = np.zeros(len(samples), bool)
    in_fit[batch.curves.sample[batch.slopes.points]] = True
    return batch.values.frame(), in_fit


class _Batch:
    """What the parameters of some profiles share. Every array has one value for each profile."""

    def __init__(self, samples: pd.DataFrame, profiles: pd.DataFrame, rules: Rules) -> None:
        self.profiles, self.rules, self.values = profiles, rules, Values(profiles.index)
        self.curves = curves = lay_out(samples, profiles)
        self.routes = {route: (profiles["route"] == route).to_numpy() for route in _RESIDENCE}
        self.steady, self.tau = profiles["steady"].to_numpy(), profiles["tau"].to_numpy()
        self.dose = profiles["dose"].where(profiles["dose"] > 0).to_numpy()
        self.duration = np.where(self.routes["infusion"], profiles["duration"], 0.0)
        # The dose was not of a metabolite, so it gives that no clearance or volume.
        self.dosed = ~profiles["metabolite"].to_numpy()
        self.zero = np.zeros(len(profiles))

        self.last = last_of(curves.observed & (curves.conc > 0))
        self.tlast = pick(curves.time, self.last)
        self.auclast_basis = self.span(self.zero, self.tlast).unless(
            self.tlast == 0, NOTHING_AFTER_DOSE
        )
        self.slopes = self._fit(samples)
        whole = self.span(self.zero * np.nan, self.zero * np.nan)
        self.slope_basis = replace(
            whole,
            fitted=~np.isnan(self.slopes.rate),
            reason=either(whole.reason, self.slopes.reason),
            flag=flag_slopes(self.slopes, rules.limits),
        )
        self.areas = Areas(curves, self.slopes, rules.auc)
        self.to_tau = self.areas.reach(self.tau)
        self.tau_basis = self.reach_basis(self.to_tau, self.zero).unless(np.isnan(self.tau), NO_TAU)

    def _fit(self, samples: pd.DataFrame) -> Slopes:
        curves, rules, by_hand = self.curves, self.rules, self.profiles["by_hand"].to_numpy()
        with_peak = self.routes["bolus"] if rules.fit_cmax is None else np.array(rules.fit_cmax)
        after_peak = np.arange(curves.time.shape[1]) >= (curves.peak + ~with_peak)[:, None]
        terminal = after_peak & ~(curves.time < self.duration[:, None] - SAME_TIME)
        positive = curves.observed & (curves.conc > 0) if rules.fit_blq else curves.quantified
        eligible = positive & spread(curves, samples["may_fit"]) & (terminal | by_hand[:, None])
        return fit_slopes(curves.time, curves.conc, eligible, by_hand)

    def span(self, first: np.ndarray, last: np.ndarray) -> Basis:
        """The samples between two times; every sample, where none is quantified."""
        empty = ~self.curves.quantified.any(axis=1)
        basis = Basis.of(np.where(empty, 0, first), np.where(empty, np.inf, last))
        return basis.unless(~self.curves.observed.any(axis=1), NO_SAMPLES).unless(empty, ALL_BLQ)

    def reach_basis(self, reach: Reach, first: np.ndarray) -> Basis:
        basis = self.span(first, reach.after).unless(self.tlast == 0, NOTHING_AFTER_DOSE)
        return replace(
            basis,
            fitted=reach.beyond,
            reason=either(basis.reason, np.where(reach.beyond, self.slopes.reason, "")),
            flag=flag_partial_area(reach, self.slope_basis.flag, self.rules.limits),
        )

    def with_dose(self, basis: Basis) -> Basis:
        return basis.unless(np.isnan(self.dose), NO_DOSE)

    def add_with_per_dose(
        self, code: str, value: np.ndarray, basis: Basis, **span: np.ndarray
    ) -> None:
        self.values.add(code, value, basis, **span)
        self.values.add(f"{code}D", value / self.dose, self.with_dose(basis), **span)

    def add_observed(self) -> None:
        curves, add = self.curves, self.values.add
        tmax = pick(curves.time, curves.peak)
        peak = self.span(tmax, tmax).unless(~curves.window.any(axis=1), NOTHING_IN_INTERVAL)
        self.add_with_per_dose("CMAX", pick(curves.conc, curves.peak), peak)
        add("TMAX", tmax, peak)

        rise = curves.quantified.argmax(axis=1)
        lag = pick(curves.time, np.maximum(rise - 1, 0))
        add(
            "TLAG", lag, self.span(lag, pick(curves.time, rise)), where=self.routes["extravascular"]
        )
        start = self.span(self.zero, np.where(curves.observed[:, 0], 0, _second_time(curves.time)))
        add("C0", curves.conc[:, 0], start, where=self.routes["bolus"])

        last = self.span(self.tlast, self.tlast)
        add("CLST", pick(curves.conc, self.last), last)
        add("TLST", self.tlast, last)
        add("NSAMPLES", curves.observed.sum(axis=1), Basis.of(self.zero, self.zero + np.inf))

    def add_slope(self) -> None:
        slopes, half_life = self.slopes, np.log(2) / self.slopes.rate
        for code, value in {
            "LAMZ": slopes.rate,
            "LAMZHL": half_life,
            "LAMZNPT": slopes.count,
            "LAMZLL": slopes.first,
            "LAMZUL": slopes.last,
            "LAMZSPN": (slopes.last - slopes.first) / half_life,
            "LAMZICPT": slopes.intercept,
            "R2": slopes.correlation**2,
            "R2ADJ": slopes.r2adj,
            "CORRXY": slopes.correlation,
            "CLSTP": slopes.at(self.tlast),
        }.items():
            self.values.add(code, value, self.slope_basis)

    def add_areas(self) -> None:
        auc, aumc = pick(self.areas.auc, self.last), pick(self.areas.aumc, self.last)
        basis, end = self.auclast_basis, self.curves.end
        self.add_with_per_dose("AUCLST", auc, basis)
        whole = basis & self.span(self.zero, pick(self.curves.time, end))
        self.values.add("AUCALL", pick(self.areas.auc, end), whole)
        self.values.add("AUMCLST", aumc, basis, where=~self.steady)
        self.add_residence("LST", aumc / auc, basis, ~self.steady)

    def add_residence(self, end: str, mean: np.ndarray, basis: Basis, where: np.ndarray) -> None:
        """The mean residence time: the curve's `mean` time, less half the length of an infusion."""
        basis = basis.unless(np.isnan(self.duration), NO_DURATION)
        for route, code in _RESIDENCE.items():
            rows = where & self.routes[route]
            self.values.add(code + end, mean - self.duration / 2, basis, where=rows)

    def add_clearance(self, end: str, auc: np.ndarray, basis: Basis, where: np.ndarray) -> None:
        clearance, basis = self.dose / auc, self.with_dose(basis)
        oral, with_slope = self.routes["extravascular"], basis & self.slope_basis
        for by_f, rows in (("F", where & oral & self.dosed), ("", where & ~oral & self.dosed)):
            self.values.add(f"CL{by_f}{end}", clearance, basis, where=rows)
            self.values.add(f"VZ{by_f}{end}", clearance / self.slopes.rate, with_slope, where=rows)

    def add_to_infinity(self, end: str, clast: np.ndarray) -> None:
        """`end` is O with the observed last concentration, and P with the predicted one."""
        add, rate, single = self.values.add, self.slopes.rate, ~self.steady
        tail = clast / rate
        tail_moment = tail * (self.tlast + 1 / rate)
        auc = pick(self.areas.auc, self.last) + tail
        aumc = pick(self.areas.aumc, self.last) + tail_moment
        percent = 100 * tail / auc
        flag = flag_extrapolation(np.where(single, percent, 0), self.rules.limits)
        basis = (self.auclast_basis & self.slope_basis).flagged(flag)

        self.add_with_per_dose(f"AUCIF{end}", auc, basis)
        add(f"AUCPE{end}", percent, basis)
        back = np.where(self.curves.observed[:, 0], 0, self.areas.auc[:, 1])
        add(f"AUCPBE{end}", 100 * back / auc, basis, where=self.routes["bolus"])
        add(f"AUMCIF{end}", aumc, basis, where=single)
        add(f"AUMCPE{end}", 100 * tail_moment / aumc, basis, where=single)
        self.add_clearance(end, auc, basis, single)

        to_tau = self.to_tau
        steady_mean = (to_tau.aumc + self.tau * (auc - to_tau.auc)) / to_tau.auc
        mean = np.where(single, aumc / auc, steady_mean)
        basis = basis.unless(self.steady & np.isnan(self.tau), NO_TAU)
        self.add_residence(f"IF{end}", mean, basis, np.array(True))
        volume = (mean - self.duration / 2) * self.dose / np.where(single, auc, to_tau.auc)
        basis = self.with_dose(basis).unless(np.isnan(self.duration), NO_DURATION)
        add(f"VSS{end}", volume, basis, where=~self.routes["extravascular"] & self.dosed)

    def add_dosing_interval(self) -> None:
        """A first dose has the area and the trough too, for accumulation to be measured against."""
        curves, add, steady = self.curves, self.values.add, self.steady
        to_tau, basis, has_tau = self.to_tau, self.tau_basis, steady | ~np.isnan(self.tau)
        self.add_with_per_dose("AUCTAU", to_tau.auc, basis, where=has_tau)
        add("AUCTAUPE", 100 * to_tau.extrapolated / to_tau.auc, basis, where=has_tau)
        add("AUMCTAU", to_tau.aumc, basis, where=steady)
        add("CTAU", to_tau.conc, basis, where=has_tau)
        column = curves.trough.argmax(axis=1)
        when = np.where(curves.trough.any(axis=1), pick(curves.time, column), np.nan)
        trough = self.span(when, when).unless(np.isnan(self.tau), NO_TAU)
        trough = trough.unless(np.isnan(when), NO_TROUGH)
        add("CTROUGH", pick(curves.conc, column), trough, where=has_tau)

        column = np.where(curves.window, curves.conc, np.inf).argmin(axis=1)
        cmin, tmin = pick(curves.conc, column), pick(curves.time, column)
        lowest = self.span(tmin, tmin).unless(~curves.window.any(axis=1), NOTHING_IN_INTERVAL)
        add("CMIN", cmin, lowest, where=steady)
        add("TMIN", tmin, lowest, where=steady)
        cmax, tmax = pick(curves.conc, curves.peak), pick(curves.time, curves.peak)
        cavg, extremes = to_tau.auc / self.tau, lowest & self.span(tmax, tmax)
        add("CAVG", cavg, basis, where=steady)
        for end, low, ends in (("", cmin, extremes), ("TAU", to_tau.conc, basis)):
            add(f"FLUCP{end}", 100 * (cmax - low) / cavg, basis & ends, where=steady)
            add(
                f"SWING{end}", (cmax - low) / low, ends.unless(low <= 0, ZERO_MINIMUM), where=steady
            )
        self.add_clearance("TAU", to_tau.auc, basis, steady)
        index = -1 / np.expm1(-self.slopes.rate * self.tau)
        add("AILAMZ", index, self.slope_basis.unless(np.isnan(self.tau), NO_TAU), where=steady)

    def add_partial_areas(self) -> None:
        """The areas that were asked for, and the one that a profile's urine is held against."""
        spans = [(self.zero + start, self.zero + end) for start, end in self.rules.intervals]
        collected = self.profiles["collected_to"]
        asked = [end for start, end in self.rules.intervals if start == 0]
        spans.append((self.zero, collected.mask(collected.isin(asked)).to_numpy()))
        for start, end in spans:
            reach = self.areas.between(start, end)
            basis = self.reach_basis(reach, reach.before)
            self.add_with_per_dose(
                "AUCINT", reach.auc, basis, where=~np.isnan(end), start=start, end=end
            )


def _second_time(time: np.ndarray) -> np.ndarray:
    """The time of the second sample after the dose, or of the only one."""
    return np.fmax(time[:, 1], time[:, 2])
