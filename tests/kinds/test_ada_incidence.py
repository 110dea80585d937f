import pandas as pd
import pytest

from pkreport.errors import InputError, LeftOut
from tests.antibodies import accounting
from tests.charts.measure import chart_faults
from tests.helpers import notes, plot, stat

DAYS = {"Baseline": 1, "Week 4": 29, "Week 16": 113, "Week 20": 141, "Week 24": 169}
# A titer at each visit, 0 for a negative sample and None for no sample.
HISTORIES = {
    "never": (0, 0, 0, 0, 0),
    "transient": (0, 20, 20, 0, 0),
    "sixteen weeks": (0, 20, 0, 40, 0),
    "at the end": (0, 0, 0, 0, 80),
    "no baseline": (None, 160, 0, None, None),
    "boosted": (20, 40, 80, 0, 0),
    "unaffected": (40, 80, 80, 80, 80),
    "baseline only": (20, None, None, None, None),
}


def samples(histories=HISTORIES):
    rows = [
        (subject, "Drug", visit, float(day), titer or None, "POSITIVE" if titer else "NEGATIVE")
        for subject, titers in histories.items()
        for (visit, day), titer in zip(DAYS.items(), titers, strict=False)
        if titer is not None
    ]
    return pd.DataFrame(rows, columns=["USUBJID", "TRTA", "AVISIT", "ADY", "TITERN", "AVALC"])


@pytest.fixture
def incidence(figure):
    def make(rows=None, **options):
        return figure("ada_incidence", {"ada": samples() if rows is None else rows}, **options)

    return make


def share(output, category):
    return (*stat(output, "n", category=category), *stat(output, "denominator", category=category))


@pytest.mark.parametrize("without", [[], ["ADY"]])
def test_each_status_and_its_denominator(incidence, without):
    output = incidence(samples().drop(columns=without).sample(frac=1, random_state=1))
    expected = {
        "baseline_positive": (3, 7),
        "evaluable": (7, 8),
        "emergent": (5, 7),
        "induced": (4, 5),
        "boosted": (1, 2),
        "persistent": (2, 4),
        "transient": (2, 4),
        "neutralizing": (),
    }
    assert {name: share(output, name) for name in expected} == expected
    assert output.panels[0].blocks[0].rows[2].values[1] == "5/7 (71.4%)"


def test_onset_and_highest_titer(incidence):
    output = incidence()
    names = ("n", "median", "min", "max")
    assert [stat(output, name, category="onset")[0] for name in names] == [5, 29, 29, 169]
    assert [stat(output, name, category="peak")[0] for name in names] == [5, 80, 20, 160]


def test_thresholds_are_configurable_and_printed(incidence):
    output = incidence(boost_fold=2, persistent_weeks=12)
    assert (share(output, "boosted"), share(output, "persistent")) == ((2, 2), (3, 4))
    assert "2-fold" in notes(output) and "12 weeks" in notes(output)


def test_a_rise_of_exactly_six_tenths_in_log10_is_a_boost(incidence):
    rows = samples({"on it": (1.7, 2.3), "under it": (1.7, 2.29)})
    assert share(incidence(rows, titer_scale="log10"), "boosted") == (1, 2)


def test_a_weak_baseline_is_boosted_from_its_limit(incidence):
    rows = samples({"boosted": (1, 80), "not": (1, 40)})
    rows["TITER"] = ["<20", "80", "<20", "40"]
    assert share(incidence(rows.drop(columns="TITERN")), "boosted") == (1, 2)


def test_the_flagged_sample_is_baseline_and_unscheduled_ones_count(incidence):
    rows = samples({"1": (40, 0, 20)}).assign(
        AVISIT=["Visit 1", "Visit 2", "Unscheduled"], ADY=[-20.0, 1, 30], ABLFL=["", "Y", ""]
    )
    output = incidence(rows)
    assert (share(output, "baseline_positive"), share(output, "induced")) == ((0, 1), (1, 1))


def test_a_nominal_time_that_is_a_code_is_no_time(incidence):
    rows = samples({"1": (0, 20, 20, 0)}).drop(columns="ADY")
    rows = rows.assign(NFRLT=[0.0, 28, 99997, 200], FRLTU="DAYS")
    assert share(incidence(rows), "persistent") == (0, 1)


def test_neutralizing_results_on_the_same_record(incidence):
    rows = samples()
    rows["NABRES"] = rows["TITERN"].map({160: "POSITIVE", 20: "NEGATIVE"})
    assert share(incidence(rows), "neutralizing") == (1, 7)


def with_flags():
    flags = {"USUBJID": ["never", "transient"], "TRTA": "Drug", "AVALC": ["Y", "Y"]}
    flags = pd.DataFrame(flags).assign(PARAMCD="INDUCD1", AVISIT="OVERALL")
    return pd.concat([samples().assign(PARAMCD="TITER"), flags])


def test_the_sponsors_status_is_used_and_compared(incidence):
    output = incidence(with_flags())
    assert (share(output, "induced"), share(output, "emergent")) == ((5, 5), (6, 7))
    assert "induced (INDUCD1)" in notes(output) and "For 1 subject" in notes(output)
    assert [row.values for row in output.panels[0].details[0].rows] == [
        ("never", "induced", "yes", "no")
    ]
    assert share(incidence(with_flags(), derive=True), "induced") == (4, 5)


def test_flags_may_read_subject_level_columns(figure):
    adsl = {"USUBJID": list(HISTORIES), "TEADAFL": list("NYYNNNNN")}
    flags = {"emergent": 'TEADAFL = "Y"'}
    output = figure("ada_incidence", {"ada": samples(), "adsl": adsl}, flags=flags)
    assert share(output, "emergent") == (2, 7)


def test_emergent_antibodies_are_a_finding(incidence):
    (finding,) = incidence().findings
    assert (finding.topic, finding.warning, len(finding.evidence.rows)) == ("ADA", False, 5)
    assert "5 of 7" in finding.text
    assert incidence(subjects=False).findings[0].evidence is None
    assert incidence(samples({"1": (0, 0)})).findings == ()


def test_a_status_does_not_depend_on_the_panels(incidence):
    rows = samples({"unaffected": (40, 40)}).assign(APHASE=["Before", "During"])
    assert stat(incidence(rows, by="APHASE"), "n", category="induced") == [0, 0]


def test_arms_and_pools(incidence):
    rows = samples()
    rows.loc[rows["USUBJID"] == "never", "TRTA"] = "Placebo"
    output = incidence(rows, pools={"All": ["Placebo", "Drug"]})
    assert share(output, "emergent") == (0, 5, 5, 1, 6, 7)


@pytest.mark.parametrize("kind", ["pk_profile", "sparse_pk"])
def test_concentrations_grouped_by_the_derived_status(figure, kind):
    subjects = ["never", "unaffected", "boosted", "baseline only", "not tested"]
    adpc = {"USUBJID": subjects, "AVISIT": "Week 4", "NFRLT": 672.0, "AVAL": [10.0, 20, 3, 5, 7]}
    study = {"columns": {"adpc": {"ADA": {"ada_status": "emergent", "data": "ada"}}}}
    output = figure(kind, {"adpc": adpc, "ada": samples()}, study, group="ADA")
    assert stat(output, "mean", "group") == ["NEGATIVE", "POSITIVE", "(missing)"]
    assert stat(output, "mean") == [15, 3, 6]
    assert "4-fold" in notes(output) and "ADA" in output.sources
    with pytest.raises(InputError, match=r"columns.adpc.ADA: .*titer_scale"):
        figure(kind, {"adpc": adpc, "ada": samples({"1": (1.7, 2.3)})}, study, group="ADA")


def test_timeline_has_a_row_for_each_subject_ever_positive(figure):
    output = figure("ada_timeline", {"ada": samples()})
    assert [slot.label for slot in plot(output).y.slots] == [
        "baseline only",
        "boosted, boosted",
        "unaffected",
        "no baseline, transient",
        "sixteen weeks, persistent",
        "transient, transient",
        "at the end, persistent",
    ]
    assert output.points.query("subject == 'no baseline'")["x"].tolist() == [29, 113]
    assert accounting(output) == {"of a subject who was never positive": 5, "used": 28}
    chart = output.panels[0].blocks[0]
    assert [key.label for key in chart.legend][:2] == ["Negative", "Titer 20"]
    assert chart_faults(chart) == []


def test_timeline_without_days_goes_by_visit(figure):
    rows = samples({"1": (0, 20, 40)}).drop(columns="ADY").assign(AVISIT=["C1", "C2", "C10"])
    output = figure("ada_timeline", {"ada": rows})
    assert [slot.label for slot in plot(output).x.slots] == ["C1", "C2", "C10"]
    assert output.points["x"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("kind", ["ada_incidence", "ada_timeline"])
def test_an_empty_selection_says_so(figure, kind):
    assert "No records were" in notes(figure(kind, {"ada": samples()}, where="ADY > 999"))


def test_privacy(figure, incidence):
    with pytest.raises(LeftOut):
        incidence(blind=True)
    with pytest.raises(LeftOut):
        figure("ada_timeline", {"ada": samples()}, subjects=False)
