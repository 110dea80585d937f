"""What the model assumes: a steady heart rate, no delay, and a straight line."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.ecgs import SITTING
from pkreport.kinds.concentration_qtc.clouds import (
    LINE,
    SMOOTH,
    cloud,
    curve,
    group_keys,
    group_looks,
)
from pkreport.kinds.concentration_qtc.effect import Effect
from pkreport.layout.estimates import fixed
from pkreport.layout.sheet import Sheet
from pkreport.model.plot import (
    Chart,
    Key,
    Lines,
    Mark,
    NumberAxis,
    Plot,
    Points,
    Reference,
    Slot,
    SlotAxis,
)
from pkreport.stats.models import fit_line
from pkreport.stats.smoothing import smooth
from pkreport.trial.pk_times import dosing_visits
from pkreport.wording import listed

_LARGEST_RATE_CHANGE = 10
_NOTABLE_EFFECT, _NOTABLE_TIMES, _LEAST_DELAY = 5, 3, 1


def assumption_checks(effect: Effect, rates: pd.DataFrame | None) -> Sheet:
    facet = effect.facet
    rows = facet.frame.assign(rate=np.nan, change=np.nan)
    if rates is not None:
        sittings = rows[SITTING].astype({"subject": "str", "time": "str"})
        rows = rows.assign(**sittings.join(rates, on=SITTING)[["rate", "change"]])
    means, looks = _means(rows), group_looks(facet)
    delta = "ΔΔ" if effect.fit.placebo else "Δ"
    names = [name for name in rows["time"].cat.categories if name in set(means["time"])]
    times = SlotAxis(tuple(Slot(place, name) for place, name in enumerate(names, 1)))
    means["slot"] = (
        means["time"].astype("str").map({slot.label: slot.position for slot in times.slots})
    )
    qtc, conc = (
        NumberAxis(f"Mean {effect.name} (ms)"),
        NumberAxis(f"Mean c{effect.concentration[1:]}"),
    )
    plots = [
        Plot(times, conc, _course(means, "slot", "conc"), looks, title="Concentration over time"),
        Plot(
            times,
            qtc,
            (Reference(0), *_course(means, "slot", "y")),
            looks,
            title="Effect over time",
        ),
        Plot(conc, qtc, _course(means, "conc", "y"), looks, title="Loop, in order of time"),
        _straightness(effect, rows),
    ]
    notes = [_describe_delay(effect, means)]
    if rows["rate"].notna().any():
        band = Reference(-_LARGEST_RATE_CHANGE, _LARGEST_RATE_CHANGE)
        y = NumberAxis(f"Mean {delta}HR (beats/min)")
        plots.append(
            Plot(times, y, (band, *_course(means, "slot", "change")), looks, title="Heart rate")
        )
        plots.append(_correction(effect, rows.dropna(subset="rate")))
        notes.append(_describe_rate(effect, means, delta))
    else:
        notes.append("Heart rate and the correction of QT were not checked: the data give no rate.")
    keys = (
        *group_keys(facet),
        Key("Least-squares line", looks[LINE], ("line",)),
        Key("Smoother", looks[SMOOTH], ("line",)),
    )
    return Sheet(
        facet.title("checks before the model is fitted"),
        [Chart(tuple(plots), keys, columns=3 if len(plots) > 4 else 2, switch="none")],
        notes=notes,
        facet=facet,
        label="Checks of the assumptions",
    )


def _means(rows: pd.DataFrame) -> pd.DataFrame:
    """For each group on the drug and each time. Changes are less those on placebo, if any."""
    active, placebo = rows[rows["active"]], rows[~rows["active"]]
    means = (
        active.groupby(["series", "time"])[["conc", "y", "change", "hours"]].mean().reset_index()
    )
    if len(placebo):
        usual = placebo.groupby("time")[["y", "change"]].mean()
        means[["y", "change"]] -= usual.reindex(means["time"]).to_numpy()
    times = active.drop_duplicates("time").sort_values("time")
    visits = pd.Categorical(times["visit"].astype("str"), times["visit"].astype("str").unique())
    days = pd.Series(dosing_visits(visits, times["hours"].to_numpy()), times["time"]).astype("str")
    return means.assign(day=days.reindex(means["time"]).to_numpy())


def _course(means: pd.DataFrame, x: str, y: str) -> tuple[Mark, ...]:
    rows = pd.DataFrame({"x": means[x], "y": means[y], "series": means["series"].astype("str")})
    rows = rows.assign(line=means["day"], about=means["time"].astype("str")).dropna()
    points = rows.drop(columns="line").assign(
        text=[f"Mean: {text}" for text in map(fixed(1), rows["y"])]
    )
    return Lines(rows.drop(columns="about")), Points(points, "summary")


def _straightness(effect: Effect, rows: pd.DataFrame) -> Plot:
    x, y = rows["conc"], rows["y"]
    marks = (cloud(rows, x, y), _line(x, y), curve(*smooth(x, y), SMOOTH))
    axes = NumberAxis(effect.concentration), NumberAxis("ΔQTc (ms)")
    return Plot(*axes, marks, group_looks(effect.facet), title="Straightness")


def _correction(effect: Effect, rows: pd.DataFrame) -> Plot:
    x, y = 60_000 / rows["rate"], rows["y"] + rows["baseline"]
    axes = NumberAxis("RR (ms)"), NumberAxis("QTc (ms)")
    looks = group_looks(effect.facet)
    return Plot(*axes, (cloud(rows, x, y), _line(x, y)), looks, title="Correction for heart rate")


def _line(x: pd.Series, y: pd.Series) -> Lines:
    line, ends = fit_line(x, y), np.array([x.min(), x.max()])
    return curve(ends, line.intercept + line.slope * ends, LINE)


def _describe_rate(effect: Effect, means: pd.DataFrame, delta: str) -> str:
    largest = means["change"].abs().max()
    text = f"The mean {delta}HR is at most {fixed(1)(largest)} beats/min in size."
    if largest > _LARGEST_RATE_CHANGE:
        text += f" Over {_LARGEST_RATE_CHANGE}, the correction of QT for heart rate may not hold."
        effect.facet.records.scope.find("Safety", text)
    return text


def _describe_delay(effect: Effect, means: pd.DataFrame) -> str:
    """A notable effect that peaks well after the concentration does."""
    late = []
    for (series, _), course in means.dropna(subset=["y", "hours"]).groupby(["series", "day"]):
        delay = course["hours"][course["y"].idxmax()] - course["hours"][course["conc"].idxmax()]
        if delay >= _LEAST_DELAY and (course["y"] > _NOTABLE_EFFECT).sum() > _NOTABLE_TIMES:
            late.append(effect.facet.groups[series].label)
    rule = (
        f"the mean {effect.name} peaks {_LEAST_DELAY} h or more after the concentration, and is "
        f"over {_NOTABLE_EFFECT} ms at more than {_NOTABLE_TIMES} times"
    )
    if not late:
        return f"No delay is suspected. It would be if {rule}."
    text = f"The effect may be delayed on {listed(dict.fromkeys(late))}: {rule}."
    effect.facet.records.scope.find("Safety", text)
    return text
