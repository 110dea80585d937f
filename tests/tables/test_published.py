"""Every published safety number, through a study file that states its publisher's rules."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pkreport.plan import load_plan
from pkreport.study import Study

YEAR = 365.25
QUARTILES = {"25": "q1", "50": "median", "75": "q3"}
ENDS = {"estimate": "", "ci_low": "_low", "ci_high": "_high"}


def joined(*parts):
    return " | ".join(filter(None, parts))


def qt_band(row):
    """Any band has the denominator."""
    lowest = {"AVAL": "<=450", "CHG": "<=30"}[row.key2]
    low = row.key3[1:].partition(",")[0]
    cut = lowest if low in ("", "-inf") else f">{low}"
    name = joined("AVAL", cut) if row.key2 == "AVAL" else f"CHG{cut}"
    return "V qt", {"visit": row.key1, "category": name}


def worst_grade(row):
    cut = f"{row.key3} to {row.key3}.5" if row.key3 else ">=1"
    return "V adlb", {"param": row.key1, "category": f"worst {row.key2 or 'HIGH'} | {cut}"}


def grade_shift(row):
    """The denominator of a baseline grade is that of the grades under it."""
    category = joined(f"shift {row.table.rpartition('_')[2]}", row.key2, row.key3 or "0")
    return "V adlb", {"param": row.key1, "category": category}


def duration(row):
    if row.stat in ("person_years", "sum"):
        scale = YEAR if row.stat == "sum" else 1
        return "V subjects", {"category": "exposure", "stat": "person_years", "scale": scale}
    return "V subjects", {"category": "duration"}


def at_time(row):
    stat = "se" if row.stat == "se" else "survival" + ENDS[row.stat]
    figure = "C reversed" if row.table == "km_reversed" else f"C {row.key1}"
    return figure, {"timepoint": row.key2, "stat": stat}


def rate(row):
    stats = {"n_events": ("n_events", 1), "time": ("person_years", YEAR)}
    stat, scale = stats.get(row.stat) or ("rate" + ENDS[row.stat], 1 / YEAR)
    return "C rate", {"stat": stat, "scale": scale}


def ten_subjects(row):
    if row.key1 == "time":
        return "T ten", {"timepoint": row.key2, "stat": "survival" + ENDS[row.stat]}
    return "T ten", {"stat": QUARTILES[row.key2] + ENDS[row.stat]}


def category(figure, *parts):
    """For tables whose row is a category made of the reference's keys."""
    return lambda row: (figure, {"category": joined(*(p.format(**row._asdict()) for p in parts))})


def by_param(figure, name):
    return lambda row: (figure, {"param": row.key1, "category": name.format(**row._asdict())})


PLACES = {
    "populations": category("C subjects", "{key1}", "{key2}"),
    "disposition": category("C subjects", "disposition", "{key1}", "{key2}"),
    "dose": category("C subjects", "{key1} {key2}"),
    "duration": duration,
    "duration_at_least": category("V subjects", "at least", ">={key1} months"),
    "deaths": lambda row: category(
        "V subjects" if row.key1 == "DTHFL" else "V actual", "{key1}", "{key2}"
    )(row),
    "serious_events": category("C events", "serious", "{key1}", "{key2}"),
    "related_overview": category("C events", "{key1}"),
    "serious_criteria": category("V actual", "{key1}"),
    "severity_any": category("V actual", "severity", "{key1}"),
    "severity_by_term": category("V actual", "worst", "{key1}", "{key2}", "{key3}"),
    "related_by_term": category("V planned", "related", "{key1}", "{key2}"),
    "special_interest": category("V actual", "vascular", "{key1}", "{key2}"),
    "subgroups": category("V planned", "{key1}", "{key2}"),
    "medications": category("V medications", "drug", "{key1}", "{key2}"),
    "lab_range": by_param("C adlbc adlbh", "range | {key2}"),
    "vitals_abnormal": by_param("V advs", "{key2}"),
    "ecg_abnormal": by_param("V adeg", "{key2}"),
    "ecg_abnormal_new": by_param("V adeg", "new {key2}"),
    "lab_abnormal_new": by_param("V adlb", "new {key2}"),
    "lab_worst_grade": worst_grade,
    "lab_grade_shift_high": grade_shift,
    "lab_grade_shift_low": grade_shift,
    "lab_grade_new": by_param("V new-grades", "{key2} {key3}"),
    "qt_by_visit": qt_band,
    "vitals_threshold": category("V pressure", "{key2}", "{key3}"),
    "km_at_risk": lambda row: ("C linear", {"timepoint": row.key1, "stat": "n_at_risk"}),
    "km_counts": lambda row: ("C log-by-sex" if row.key1 else "C log", {"panel": row.key1}),
    "km_quantiles": lambda row: (
        "C log-by-sex" if row.key3 else f"C {row.key1}",
        {"panel": row.key3, "stat": QUARTILES[row.key2] + ENDS[row.stat]},
    ),
    "km_landmark": at_time,
    "km_reversed": at_time,
    "km_logrank": lambda row: ("C log", {"stat": f"logrank_{row.stat}"}),
    "km_ten_subjects": ten_subjects,
    "rate": rate,
}


@pytest.fixture(scope="module")
def look_up(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    times = [54, 75, 77, 84, 87, 92, 103, 105, 112, 118]
    ten = {"TRTA": list("A" * 10 + "B" * 10), "AVAL": times * 2}
    ten["CNSR"] = [*[0] * 5, *[1] * 5, *[0] * 5, *[1] * 4, 0]
    pd.DataFrame(ten).rename_axis("USUBJID").to_csv(folder / "adtte.csv")
    here, data = Path(__file__).parent, shared / "data"
    texts = {
        "C": f"{(here / 'pilot.yml').read_text()}data: '{data / 'cdisc-pilot'}'",
        "V": f"{(here / 'pharmaverse.yml').read_text()}data: '{data / 'pharmaverse'}'",
        "T": "version: 1\ndata: .\nfigures:\n"
        "- {id: ten, kind: kaplan_meier, data: adtte, times: [80, 100, 120]}",
    }

    @cache
    def study(letter):
        (folder / f"{letter}.yml").write_text(texts[letter])
        return Study(load_plan(folder / f"{letter}.yml"))

    @cache
    def values(figures, keys):
        letter, *ids = figures.split()
        results = pd.concat(map(results_of, [letter] * len(ids), ids))
        return results.groupby(list(keys))["value"].agg(list).to_dict()

    @cache
    def results_of(letter, id):
        return study(letter).output(id).results

    def look_up(row):
        figures, keys = PLACES[row.table](row)
        keys = {"group": row.group, "stat": row.stat} | keys
        scale = keys.pop("scale", 1)
        (value,) = values(figures, tuple(keys)).get(tuple(keys.values()), [None])
        return None if value is None else scale * value

    return look_up


def agrees(ours, printed):
    if ours is None:
        return False
    if printed in ("NA", "NE"):
        return np.isnan(ours)
    if printed.startswith("<"):
        return ours < float(printed[1:])
    return abs(ours - float(printed)) <= 0.5 * 10 ** -len(printed.partition(".")[2]) + 1e-9


@pytest.mark.parametrize("topic", ["subjects", "events", "findings", "medications", "survival"])
def test_every_published_number(shared, look_up, topic):
    file = shared / "data" / "safety-reference" / f"safety_{topic}.csv"
    rows = list(pd.read_csv(file, dtype=str, keep_default_na=False).itertuples(index=False))
    wrong = [(*row, ours) for row in rows if not agrees(ours := look_up(row), row.value)]
    assert len(rows) > 100
    assert not wrong, "\n".join(map(str, wrong[:40]))
