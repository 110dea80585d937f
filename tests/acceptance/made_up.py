"""A small made-up study that every kind can draw, in any shape that a test asks for."""

import json

import numpy as np
import pandas as pd

from pkreport.cli import main
from pkreport.kinds import OPTIONS
from pkreport.model.output import RESULT_KEYS
from pkreport.plan import load_plan
from pkreport.study import Study

ARMS = ("Placebo", "Zorbamab 30 mg", "Zorbamab 90 mg")
TESTS = {"ALT": ("Alanine Aminotransferase (U/L)", 40), "BILI": ("Bilirubin (umol/L)", 20)}
HOURS = {"Predose": 0, "1 - 4 hrs postdose": 2.5}
FIRST_DOSE = pd.Timestamp("2024-01-01")

_ON_DATA = {
    "adpc": ("sparse_pk", "pk_profile", "pk_table"),
    "adpp": ("pk_parameters",),
    "adab": ("ada_titer", "ada_incidence", "ada_timeline", "ada_concentration"),
    "adlb": (
        *("box_by_visit", "mean_by_visit", "animated_box", "animated_scatter"),
        *("shift", "edish", "scatter", "vega_lite", "lab_overview"),
    ),
    "adae": ("ae_overview", "ae_incidence", "grass", "listing", "table", "kaplan_meier", "swimmer"),
    "adsl": ("demographics",),
}
_NEEDED = {
    "table": {
        "rows": [
            {"levels": ["AEBODSYS", "AEDECOD"], "worst": "AESEV"},
            {"summary": "AGE", "data": "adsl"},
        ]
    },
    "kaplan_meier": {"time": "AGE"},  # Any number will do for the days of follow-up.
    "vega_lite": {
        "spec": {
            "mark": "point",
            "encoding": {
                "y": {"field": "AVAL", "type": "quantitative"},
                "color": {"field": "group"},
            },
        }
    },
    "ada_concentration": {"concentrations": {"data": "adpc"}},
    "grass": {"baseline": {"data": "adlb", "param": "ALT"}},
}
KINDS = {
    kind: {"id": kind, "kind": kind, "data": data, **_NEEDED.get(kind, {})}
    for data, kinds in _ON_DATA.items()
    for kind in kinds
}
"""The least entry of a study file for each kind."""

KINDS_WITH_OWN_DATA = (
    *("nca_review", "pk_escalation", "urine_recovery", "pk_comparison", "concentration_qtc"),
)
"""These need a richer study, which test_pharmacology_kinds.py makes."""


def entries(**keys):
    """Every kind, with those of these keys that it takes, and of the laboratory tests ALT alone."""
    return [
        entry
        | ({"params": "ALT"} if entry["data"] == "adlb" and kind != "edish" else {})
        | {key: value for key, value in keys.items() if _takes(kind, key)}
        for kind, entry in KINDS.items()
    ]


def _takes(kind, key):
    return key in OPTIONS[kind].model_fields and key not in OPTIONS[kind].unused


def datasets(arms=ARMS, size=12, visits=3, allocation=0, subject="S-77-{:04}", visit="Week {}"):
    """`allocation` decides who got which arm, and changes only what follows the arm."""
    drawn = np.random.default_rng(allocation).permutation(size) % len(arms)
    fixed = np.random.default_rng(1)
    adsl = pd.DataFrame(
        {
            "STUDYID": "MU-1",
            "USUBJID": [subject.format(n) for n in range(1, size + 1)],
            "SUBJID": [str(864_200 + n) for n in range(1, size + 1)],
            "AGE": fixed.integers(20, 80, size),
            "SEX": np.resize(["F", "M"], size),
            "SAFFL": "Y",
            "TRTSDT": FIRST_DOSE.date(),
            "TRT01A": np.array(arms)[drawn],
            "TRT01AN": drawn,
            "CUMDOSE": drawn * 90,
            "PKFL": np.where((drawn > 0) | (len(arms) == 1), "Y", "N"),
        }
    )
    weeks = pd.DataFrame({"AVISITN": range(visits)})
    weeks = weeks.assign(AVISIT=weeks["AVISITN"].map(visit.format), ADY=weeks["AVISITN"] * 7 + 1)
    people = adsl[["USUBJID", "TRT01A", "CUMDOSE"]].rename(columns={"TRT01A": "TRTA"})
    seen = people.merge(weeks, how="cross")
    following = np.random.default_rng(allocation + 2)
    return {
        "adsl": adsl,
        "adlb": _laboratory(seen, fixed),
        "adae": _events(people, fixed),
        "adpc": _concentrations(seen, following),
        "adab": _antibodies(seen, following),
        "adpp": _parameters(people, following),
        "adex": seen.assign(EXTRT=seen["TRTA"], EXDOSE=seen["CUMDOSE"] / 3, ASTDY=seen["ADY"]),
    }


def _laboratory(seen, random):
    tests = [(code, name, high / 4, high) for code, (name, high) in TESTS.items()]
    tests = pd.DataFrame(tests, columns=["PARAMCD", "PARAM", "ANRLO", "ANRHI"])
    rows = seen.merge(tests, how="cross")
    rows["AVAL"] = (rows["ANRHI"] * random.lognormal(-0.3, 0.8, len(rows))).round(1)
    rows["ABLFL"] = np.where(rows["AVISITN"] == 0, "Y", "")
    rows["BASE"] = rows.groupby(["USUBJID", "PARAMCD"])["AVAL"].transform("first")
    return rows.assign(CHG=(rows["AVAL"] - rows["BASE"]).round(1))


def _events(people, random):
    rows = people.loc[people.index.repeat((people.index + 2) % 4)].reset_index(drop=True)
    terms = random.choice(["Headache", "Dizziness", "Nausea"], len(rows))
    return rows.assign(
        TRTEMFL="Y",
        AEDECOD=terms,
        AEBODSYS=np.where(terms == "Nausea", "Gastrointestinal", "Nervous system"),
        AESEV=random.choice(["MILD", "SEVERE"], len(rows)),
        AESER=np.resize(["Y", "N", "N", "N"], len(rows)),
        ASTDY=random.integers(1, 15, len(rows)),
        AEACN=np.where(rows["CUMDOSE"] > 0, "DRUG WITHDRAWN", "NOT APPLICABLE"),
    )


def _concentrations(seen, random):
    rows = seen.merge(pd.DataFrame(HOURS.items(), columns=["ATPT", "NRRLT"]), how="cross")
    late = random.uniform(-1, 1, len(rows)).round(2) * (rows["NRRLT"] > 0)
    nominal = rows["AVISITN"] * 168 + rows["NRRLT"]
    level = ((10 + rows["CUMDOSE"]) * random.lognormal(0, 0.4, len(rows))).round(2)
    return rows.assign(
        PARAMCD="DRUG",
        PARAM="Concentration (ng/mL)",
        NFRLT=nominal,
        AFRLT=nominal + late,
        ARRLT=rows["NRRLT"] + late,
        AVAL=level.where(nominal > 0),
        PCSTRESC=level.astype("str").where(nominal > 0, "BLQ"),
        ALLOQ=0.5,
    )


def _antibodies(seen, random):
    positive = random.random(len(seen)) < np.where(seen["AVISITN"] > 0, 0.6, 0.2)
    titers = np.where(positive, 20.0 * 2 ** random.integers(0, 6, len(seen)), np.nan)
    return seen.assign(
        PARAMCD="TITER",
        PARAM="ADA titer",
        AVAL=titers,
        AVALC=np.where(positive, "POSITIVE", "NEGATIVE"),
        ABLFL=np.where(seen["AVISITN"] == 0, "Y", ""),
    )


def _parameters(people, random):
    rows = people.merge(pd.DataFrame({"PARAMCD": ["CMAX", "TMAX"]}), how="cross")
    values = (10 + rows["CUMDOSE"]) * random.lognormal(0, 0.3, len(rows))
    return rows.assign(PARAM=rows["PARAMCD"].str.title(), AVAL=values.round(2))


def crossed_over(data):
    """The same subjects in a second period, each on the next arm, at visits of the same names."""
    arms = data["adsl"].sort_values("TRT01AN")["TRT01A"].unique()
    following = dict(zip(arms, np.roll(arms, 1), strict=True))
    crossed = {"adsl": data["adsl"].assign(TRT02A=data["adsl"]["TRT01A"].map(following))}
    for name in data.keys() - {"adsl"}:
        first = data[name].assign(APERIOD=1)
        second = first.assign(APERIOD=2, TRTA=first["TRTA"].map(following))
        for column in {"ADY", "ASTDY"} & set(second):
            second[column] += 28
        crossed[name] = pd.concat([first, second], ignore_index=True)
    return crossed


def save(folder, data, figures, **keys):
    """Writes the datasets and the study file, and returns their folder."""
    (folder / "adam").mkdir(parents=True, exist_ok=True)
    for name, rows in data.items():
        rows.to_parquet(folder / "adam" / f"{name}.parquet", index=False)
    study = {"version": 1, "data": "adam", **keys, "figures": list(figures)}
    (folder / "study.yml").write_text(json.dumps(study, indent=1), encoding="utf-8")
    return folder


def outputs(folder, data, figures):
    """Each figure's output, once its results' keys are seen to be unique and its rows to add up."""
    study = Study(load_plan(save(folder, data, figures)))
    made = {figure.id: study.output(figure.id) for figure in study.plan.figures}
    for id, output in made.items():
        assert not output.results.duplicated(list(RESULT_KEYS)).any(), id
        for usage in output.usage:
            rows = np.sort(np.concatenate(list(usage.reasons.values())))
            assert np.array_equal(rows, np.arange(len(data[usage.dataset.lower()])) + 1), id
    return made


def build(study, out, formats="data", *flags):
    """Runs the command in this process, and returns the folder."""
    arguments = ["build", study, "--out", out, "--to", formats, "--jobs", "1", *flags]
    assert main(list(map(str, arguments))) == 0
    return out


def read_csv(out, name="results"):
    return pd.read_csv(out / f"results/{name}.csv", dtype=str, keep_default_na=False)
