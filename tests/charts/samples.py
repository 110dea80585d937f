"""Charts of every sort, from seeded random numbers, for the tests of anything that draws."""

import numpy as np
import pandas as pd

from pkreport.model.plot import (
    Animation,
    Bars,
    Boxes,
    Chart,
    Corner,
    Frame,
    Intervals,
    Key,
    Labels,
    Lines,
    Look,
    NumberAxis,
    Plot,
    Points,
    Reference,
    Ribbon,
    Slot,
    SlotAxis,
    StatRow,
)

LOOKS = (
    Look("#686d72", "circle", (4, 3)),
    Look("#2195db", "square", (), "#cee8f7"),
    Look("#8f2800", "triangle-up", (8, 2, 2, 2), "#d7b2a3"),
    Look("#1b2f8a", "diamond", (1.5, 2.5), "#cdd1e5"),
    Look("#c78400", "triangle-down", (10, 4), "#f3e4c7"),
    Look("#006041", "cross", (8, 2, 2, 2, 2, 2), "#c7dcd5"),
    Look("#af88a2", "triangle-right", (14, 3, 4, 3), "#ede5eb"),
    Look("#4a1230", "triangle-left", (2, 6), "#d7cbd1"),
)
ARMS = ("Placebo", "Low dose", "High dose", *(f"Cohort {n}" for n in range(4, 9)))
WORDS = " with a name that goes on and on until it is fully eighty characters in length, or more"
PROFILE = pd.DataFrame(
    {
        "x": [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 8, 10, 12, 16],
        "y": [0, 5, 15, 25, 36, 42, 47, 49, 50, 49, 47, 40, 25, 13, 7, 0],
    },
    dtype=float,
)


def named(text, long):
    return (text + WORDS)[:80] if long else text


def arms_of(count, long=False):
    return {named(arm, long): look for arm, look in zip(ARMS[:count], LOOKS, strict=False)}


def visits_of(count, long=False):
    names = ["Baseline", *(f"Week {2 * n}" for n in range(1, count - 1)), "End of Treatment"][
        :count
    ]
    slots = (Slot(n, named(name, long), apart="End" in name) for n, name in enumerate(names, 1))
    return SlotAxis(tuple(slots))


def values_of(looks, visits, subjects=40):
    """A row for each arm, visit and subject, with the arms side by side in `x`."""
    index = pd.MultiIndex.from_product(
        [range(len(looks)), range(1, visits + 1), range(subjects)], names=["arm", "slot", "number"]
    )
    data = index.to_frame(index=False)
    return data.assign(
        series=np.array(list(looks))[data.arm],
        subject=[f"{arm}-{number:03}" for arm, number in zip(data.arm, data.number, strict=True)],
        x=data.slot + (data.arm - (len(looks) - 1) / 2) * 0.8 / len(looks),
        y=np.random.default_rng(1).lognormal(2.8 + 0.05 * data.arm, 0.45).round(1),
    )


def boxes_of(data, width, *keys):
    groups = data.groupby([*keys, "x"], sort=False).y
    shares = {"low": 0.05, "q1": 0.25, "median": 0.5, "q3": 0.75, "high": 0.95}
    boxes = pd.DataFrame({name: groups.quantile(share) for name, share in shares.items()})
    boxes = boxes.assign(mean=groups.mean(), sd=groups.std(), n=groups.size(), width=width)
    return boxes.reset_index().assign(about="A box", text="Median", cell=0)


def box_chart(arms=3, visits=11, long=False, scale="log", subjects=40, factor=1.0):
    looks = arms_of(arms, long)
    data = values_of(looks, visits, subjects)
    data["y"] *= factor
    boxes = boxes_of(data, 0.66 / arms, "series", "slot")
    joined = data.merge(boxes, on=["series", "x"])
    outliers = joined[joined.y > joined.high * 1.1][["x", "y", "series", "subject"]]
    marks = (
        Reference(32, 43, "ULN"),
        Reference(6, label="LLN"),
        Boxes(boxes),
        Lines(boxes.assign(y=boxes["median"], line=boxes.slot == visits)),
        Points(boxes[["x"]].assign(y=boxes["mean"], series="mean"), "summary"),
        Points(outliers.assign(about="Week 2", text="An outlier"), "flag"),
    )
    counts = boxes.assign(x=boxes.slot, label=boxes.n.astype(str))
    plot = Plot(
        visits_of(visits, long),
        NumberAxis(named("ALT (U/L)", long), scale),
        marks,
        {**looks, "mean": Look(marker="plus")},
        tuple(StatRow(arm, counts[counts.series == arm], arm) for arm in looks),
        "Subjects",
    )
    keys = (Key(arm, look, ("box", "line", "marker")) for arm, look in looks.items())
    return Chart((plot,), (*keys, Key("Mean", Look(marker="plus"))))


def mean_chart(arms=3, visits=9, long=False):
    looks = arms_of(arms, long)
    means = boxes_of(values_of(looks, visits), 0, "series")
    means = means.assign(y=means["mean"] - 19, line="", label=means.n.astype(str))
    bars = means.assign(low=means.y - means.sd / 6, high=means.y + means.sd / 6)
    marks = (Intervals(bars), Lines(means), Points(means, "summary"), Labels(means))
    plot = Plot(visits_of(visits, long), NumberAxis(named("Change (mmHg)", long)), marks, looks)
    keys = tuple(Key(arm, look, ("line", "marker")) for arm, look in looks.items())
    return Chart((plot,), keys, switch="none")


def sparse_chart(visits=4, long=False):
    slots, position = [], 1
    for visit in range(visits):
        for label in ("Predose", "1–4 h", "6–9 h")[
            visit == 0 : 2 + (visit % 4 == 1) - (visit % 4 == 3)
        ]:
            slots.append(Slot(position, label, named(f"Cycle {visit + 1} Day 1", long)))
            position += 1
        position += 1
    random = np.random.default_rng(2)
    data = pd.DataFrame({"x": np.repeat([float(slot.position) for slot in slots], 50)})
    predose = np.repeat([slot.label == "Predose" for slot in slots], 50)
    data["y"] = random.lognormal(np.where(predose, 3.3, 4.7), 0.6)
    data.loc[predose & (random.random(len(data)) < 0.06), "y"] = 0
    boxes = boxes_of(data, 0.56)
    rows = {"N": ("n", 0), "Mean": ("mean", 1), "SD": ("sd", 2), "Median": ("median", 1)}
    table = tuple(
        StatRow(name, boxes[["x"]].assign(label=[f"{v:.{places}f}" for v in boxes[column]]))
        for name, (column, places) in rows.items()
    )
    dots = data.assign(
        x=data.x + random.uniform(-0.28, 0.28, len(data)), series="dot", subject="1001"
    )
    y = NumberAxis("Plasma concentration (ng/mL)", "log", zero_label="0 (BLQ)")
    marks = (Boxes(boxes), Points(dots))
    return Chart((Plot(SlotAxis(tuple(slots)), y, marks, {"dot": Look("#1f6fb5")}, table),))


def profile_chart(switch="both", **axis):
    """One subject's concentrations, two of them zero."""
    data = PROFILE.assign(line="", subject="1001")
    y = NumberAxis("Concentration (ng/mL)", **axis)
    plot = Plot(NumberAxis("Time (h)", unit="hours"), y, (Lines(data), Points(data, "summary")))
    return Chart((plot,), switch=switch)


def mean_profile_chart():
    looks = arms_of(3)
    data = pd.concat(PROFILE.assign(series=arm, y=PROFILE.y * 3**n) for n, arm in enumerate(looks))
    spread = data.y * np.where(data.x > 9, 1.2, 0.3)
    data = data.assign(line="", low=data.y - spread, high=data.y + spread)
    marks = (Reference(2, label="LLOQ 2"), Intervals(data), Lines(data), Points(data, "summary"))
    plot = Plot(NumberAxis("Time (h)", unit="hours"), NumberAxis("Mean (ng/mL)"), marks, looks)
    keys = tuple(Key(arm, look, ("line", "marker")) for arm, look in looks.items())
    return Chart((plot,), keys, switch="both")


def subjects_chart(subjects=14):
    (plot,) = profile_chart(scale="log").plots
    plots = []
    for number in range(1, subjects + 1):
        data = PROFILE.assign(y=PROFILE.y * number, line="")
        plots.append(
            Plot(plot.x, plot.y, (Lines(data), Points(data)), title=f"Subject {1000 + number}")
        )
    return Chart(tuple(plots))


def scatter_chart(points=250):
    random, looks = np.random.default_rng(3), arms_of(3)
    data = pd.DataFrame(
        {"x": random.lognormal(-0.4, 0.5, points), "y": random.lognormal(-0.6, 0.4, points)}
    )
    data = data.assign(
        series=np.resize(list(looks), points), subject=data.index.astype(str), new=data.index < 4
    )
    case = pd.DataFrame({"x": [3.6], "y": [6.0], "series": "Placebo", "label": "01-705-1186"})
    marks = (
        *(Reference(3, label="3 × ULN", axis="x"), Reference(2, label="2 × ULN")),
        *(Points(data), Points(case, "flag"), Labels(case)),
        *(Corner("Possible Hy's law: 1", "top right"), Corner("Cholestasis: 0")),
    )
    x, y = (NumberAxis(f"Peak {test} (× ULN)", "log", max=10) for test in ("ALT", "bilirubin"))
    keys = tuple(Key(arm, look) for arm, look in looks.items())
    return Chart((Plot(x, y, marks, looks),), keys, switch="none")


def forest_chart(terms=14, long=False):
    random, looks = np.random.default_rng(4), arms_of(3)
    rows = SlotAxis(
        tuple(
            Slot(n, named(f"Term {n}", long), named(f"Organ class {n // 5}", long))
            for n in range(1, terms + 1)
        )
    )
    data = values_of(looks, terms, 1).assign(y=lambda d: d.x, x=random.uniform(0, 30, 3 * terms))
    risks = data[data.arm > 0].assign(
        x=lambda d: d.x - 12, low=lambda d: d.x - 8, high=lambda d: d.x + 8
    )
    marks = (Reference(0, axis="x"), Intervals(risks, "x"), Points(risks, "summary"))
    plots = (
        Plot(
            NumberAxis("Subjects (%)"), rows, (Points(data.assign(y=data.slot), "summary"),), looks
        ),
        Plot(NumberAxis("Risk difference (95% CI)"), rows, marks, looks),
    )
    return Chart(plots, tuple(Key(arm, look) for arm, look in looks.items()), 2, "none")


def survival_chart(**axis):
    looks, parts = arms_of(2), []
    for number, arm in enumerate(looks):
        y = (0.88 - 0.12 * number) ** np.arange(7)
        reach = 0.04 * np.sqrt(np.arange(7))
        times = np.array([0, 9, 20, 44, 60, 91, 120]) * (1 - 0.1 * number)
        parts.append(pd.DataFrame({"x": times, "y": y, "low": y - reach, "high": y + reach}))
        parts[-1] = parts[-1].assign(series=arm, line="")
    data = pd.concat(parts, ignore_index=True)
    marks = (Ribbon(data, step=True), Lines(data, step=True))
    x, y = NumberAxis("Days", ticks=(0, 1, 2, 30, 60, 90)), NumberAxis("Event-free", **axis)
    keys = tuple(Key(arm, look, ("band", "line")) for arm, look in looks.items())
    return Chart((Plot(x, y, marks, looks),), keys, legend_place="right")


def swimmer_chart(**axis):
    looks = arms_of(3)
    data = pd.DataFrame({"y": np.arange(1.0, 13), "series": np.repeat(list(looks), 4)})
    data = data.assign(low=0.0, high=10 * data.y, width=0.6, subject=[f"S{n}" for n in data.index])
    rows = SlotAxis(tuple(Slot(*row) for row in data[["y", "subject", "series"]].to_numpy()))
    marks = (Bars(data), Points(data.assign(x=data.high / 2), "flag"))
    keys = tuple(Key(arm, look, ("box",)) for arm, look in looks.items())
    plot = Plot(NumberAxis("Study day", unit="days", **axis), rows, marks, looks)
    return Chart((plot,), keys, switch="none", legend_place="bottom")


def animated_chart(arms=3, visits=10, between=4, subjects=36, long=False, trail=False):
    looks, random = arms_of(arms, long), np.random.default_rng(5)
    steps = np.arange((visits - 1) * (between + 1) + 1) / (between + 1)
    frames = tuple(Frame(f"Week {2 + 2 * step:g}", step % 1 == 0) for step in steps)
    people = values_of(looks, 1, subjects)[["arm", "series", "subject"]]
    people["x"] = people.arm + 1 + random.uniform(-0.3, 0.3, len(people))
    seen = random.normal(110, 15, (len(people), 1)) + random.normal(0, 8, (len(people), visits))
    data = people.loc[people.index.repeat(len(steps))].assign(
        frame=np.tile(np.arange(len(steps)), len(people)),
        y=np.concatenate([np.interp(steps, range(visits), row) for row in seen]).round(2),
    )
    observed = data.frame % (between + 1) == 0
    counts = data[observed].groupby(["frame", "arm"]).y.agg(lambda y: str((y > 141).sum()))
    counts = counts.reset_index(name="label").assign(x=lambda d: d.arm + 1)
    marks = (
        *(Reference(71, label="LLN 71"), Reference(141, label="ULN 141")),
        *(Points(data[observed]), Points(data[~observed], hollow=True)),
    )
    x = SlotAxis(tuple(Slot(n, arm) for n, arm in enumerate(looks, 1)))
    plot = Plot(x, NumberAxis("Creatinine (µmol/L)"), marks, looks, (StatRow("Abnormal", counts),))
    keys = (Key("Observed"), Key("Interpolated", shows=("hollow",), moving=True))
    return Chart((plot,), keys, animation=Animation(frames, 0.2, trail=trail))


SAMPLES = {
    "box": box_chart(),
    "mean": mean_chart(),
    "survival": survival_chart(),
    "swimmer": swimmer_chart(),
    "sparse": sparse_chart(),
    "profile": mean_profile_chart(),
    "subjects": subjects_chart(),
    "scatter": scatter_chart(),
    "forest": forest_chart(),
    "animated": animated_chart(),
}
