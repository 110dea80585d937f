"""What a reviewer is told of each profile."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.scope import Scope
from pkreport.columns import as_text
from pkreport.derivations.nca import Working
from pkreport.derivations.nca.selecting import profile_conditions
from pkreport.model.output import Column, Row, Table
from pkreport.stats.rounding import format_fixed, format_significant
from pkreport.trial import standard
from pkreport.trial.parameters import NAMING

_SHOWN = {
    "LAMZ": "rate",
    "LAMZICPT": "intercept",
    "LAMZLL": "first",
    "LAMZUL": "last",
    "LAMZHL": "half_life",
    "LAMZNPT": "points",
    "R2ADJ": "r2adj",
    "AUCPEO": "extrapolated",
    "AURCPEO": "extrapolated",
}


def describe_profiles(scope: Scope, working: Working) -> pd.DataFrame:
    """The analysis's profiles, with their slope's numbers, `name`, `problem` and `condition`."""
    profiles, values = working.profiles, working.values
    shown = values[values["code"].isin(list(_SHOWN))]
    numbers = shown.assign(code=shown["code"].map(_SHOWN)).pivot(
        index="profile", columns="code", values="value"
    )
    flags = values.loc[(values["flag"] != "") & ~values["code"].str.endswith(("P", "PD"))]
    flags = flags[flags["numerator"] < 0]
    flags = flags.assign(flag=flags["flag"].str.split("; ")).explode("flag")
    flagged = flags.drop_duplicates(["profile", "flag"]).groupby("profile")["flag"].agg("; ".join)
    lacking = shown[shown["code"] == "LAMZ"].set_index("profile")["reason"]
    problem = (
        ("no slope: " + lacking).where(lacking != "", flagged.reindex(profiles.index)).fillna("")
    )

    points = working.analysis.points
    drawn = (
        ((points["conc"] > 0) & ~points["blq"] & (points["unused"] == ""))
        .groupby(points["profile"])
        .any()
    )
    return (
        profiles.drop(columns=list(numbers), errors="ignore")
        .join(numbers)
        .assign(
            **_names(scope, working),
            problem=problem,
            rank=np.select([lacking != "", problem != ""], [1, 0], 2),
            attention=(problem != "") | profiles["chosen"],
            drawn=drawn.reindex(profiles.index, fill_value=False),
            curve=(
                profiles["analyte"].replace("Concentration", "")
                + ", "
                + profiles["specimen"].str.lower()
            ).str.strip(", "),
            condition=profile_conditions(scope.dataset(working.options.data), working),
        )
    )


def _names(scope: Scope, working: Working) -> dict[str, pd.Series]:
    """The subject, with whatever tells that subject's profiles apart."""
    dataset, profiles = scope.dataset(), working.profiles
    rows = np.unique(working.values["profile"], return_index=True)[1]

    def text(name: str) -> pd.Series:
        return pd.Series(np.asarray(dataset.categories(name)[rows]), profiles.index, dtype="str")

    name = subject = text(dataset.subject_column())
    curve = [profiles["analyte"], profiles["specimen"]]
    telling = (NAMING["treatment"][0], standard.PERIOD, standard.DOSING_INTERVAL, *standard.VISIT)
    for column in filter(dataset.holds, (*telling, *working.options.by)):
        if (text(column).groupby([name, *curve]).nunique() > 1).any():
            words = "period " + text(column) if column == standard.PERIOD else text(column)
            name = (name + ", " + words).str.strip(", ")
    turn = name.groupby([name, *curve]).cumcount() + 1.0
    return {"subject": subject, "name": name.mask(turn > 1, name + " (" + as_text(turn) + ")")}


def tabulate_profiles(profiles: pd.DataFrame) -> Table:
    """The site's script takes each profile's `where` from the last column."""
    unit = profiles["time_unit"].iloc[0]
    timed = f" ({unit})" if unit else ""
    columns = {
        Column("Profile", "left"): profiles["name"],
        Column("Treatment", "left"): profiles["treatment"],
        Column(f"Half-life{timed}"): format_significant(profiles["half_life"], 3),
        Column("Points"): format_fixed(profiles["points"], 0),
        Column(f"From{timed}"): format_fixed(profiles["first"], 2),
        Column(f"To{timed}"): format_fixed(profiles["last"], 2),
        Column("Adjusted R²"): format_fixed(profiles["r2adj"], 4),
        Column("Extrapolated (%)"): format_fixed(
            profiles["extrapolated"].mask(profiles["steady"]), 1
        ),
        Column("Flags", "left"): profiles["problem"],
        Column("Selected by", "left"): profiles["condition"],
    }
    cells = zip(*columns.values(), strict=True)
    rows = (Row(row, subject=name) for row, name in zip(cells, profiles["subject"], strict=True))
    return Table(tuple(columns), tuple(rows), "Slopes")
