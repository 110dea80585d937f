import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.model.plot import Points
from tests.charts.measure import chart_faults
from tests.helpers import marks, notes, plot, stat, table, warnings

ADSL = table("""
    USUBJID,TRT01A,SAFFL,SEX,TRTSDT,EOSDT,RFENDT
    S-a,Placebo,Y,F,100,,
    S-b,Placebo,Y,M,100,106,300
    S-c,Drug,Y,F,100,,107
    S-d,Drug,Y,M,100,,
    S-e,Drug,N,M,,,
""")
ADAE = table("""
    USUBJID,TRTEMFL,ASTDY
    S-a,Y,1
    S-a,Y,7
    S-a,Y,8
    S-a,N,-3
    S-c,Y,
    S-d,Y,99
    S-e,Y,99
""")
ADLB = table("""
    USUBJID,PARAMCD,AVALU,ABLFL,AVAL
    S-a,CREAT,umol/L,Y,70
    S-a,CREAT,umol/L,,99
    S-a,ALT,U/L,Y,20
    S-b,CREAT,umol/L,Y,70
    S-c,CREAT,umol/L,Y,90
    S-d,CREAT,umol/L,Y,
""")


@pytest.fixture
def grass(figure):
    def make(adae=ADAE, adsl=ADSL, adlb=ADLB, baseline=(), **options):
        baseline = {"data": "adlb", "param": "CREAT", **dict(baseline)}
        datasets = {"adae": adae, "adsl": adsl, "adlb": adlb}
        return figure("grass", datasets, baseline=baseline, **{"between": 1, **options})

    return make


def heights(output):
    return output.points.groupby("subject")["y"].agg(list).to_dict()


def test_subjects_climb_by_week_and_those_without_events_stay_at_zero(grass):
    output = grass()
    assert heights(output) == {"S-a": [0, 1, 2, 2.5, 3], "S-b": [0] * 5, "S-c": [0] * 5}
    chart = output.panels[0].blocks[0]
    assert [own.title for own in chart.plots] == ["Placebo (n = 2)", "Drug (n = 1)"]
    assert plot(output).x.label == "Baseline CREAT (umol/L)"
    assert stat(output, "n_events", group="Placebo") == [0, 2, 3]
    assert stat(output, "n_with_events", visit="Week 2") == [1, 0]
    assert output.panels[0].cells[2].rows.tolist() == [1, 2]
    assert chart_faults(chart) == []


def test_every_row_of_the_three_datasets_is_accounted_for(grass):
    output = grass()
    found = {use.dataset: {k: v.tolist() for k, v in use.reasons.items()} for use in output.usage}
    assert found == {
        "ADSL": {"outside the population": [5], "no baseline value": [4], "used": [1, 2, 3]},
        "ADAE": {
            "outside the population": [7],
            "not treatment-emergent": [4],
            "of a subject with no baseline value": [6],
            "no start day": [5],
            "used": [1, 2, 3],
        },
        "ADLB": {
            "another parameter": [3],
            "not the baseline": [2],
            "no value": [6],
            "used": [1, 4, 5],
        },
    }
    assert "1 subject without a baseline value" in notes(output)
    assert "1 event, no start day" in notes(output)


@pytest.mark.parametrize("as_text", [False, True])
def test_a_subject_is_a_cross_from_the_week_of_leaving(grass, as_text):
    def dates(days):
        return (pd.Timestamp("1960-01-01") + pd.to_timedelta(days, "D")).dt.strftime("%Y-%m-%d")

    output = grass(adsl=ADSL.assign(EOSDT=dates(ADSL["EOSDT"])) if as_text else ADSL)
    assert stat(output, "n_left", group="Placebo") == [0, 1, 1]
    assert stat(output, "n_left", group="Drug") == [0, 0, 1]
    own = marks(output, Points)[0].data.query("subject == 'S-b'")
    shapes = [plot(output).looks[series].marker for series in own["series"]]
    assert shapes == ["circle", "circle", "x", "x", "x"]


def test_without_dates_the_footnote_says_that_leaving_is_not_marked(grass):
    assert "are not marked" in notes(grass(adsl=ADSL.drop(columns=["EOSDT", "RFENDT"])))


def test_a_point_between_two_counts_is_open_and_ties_stand_apart(grass):
    solid, hollow = marks(grass(), Points)
    assert hollow.hollow
    assert hollow.data["y"].tolist() == [1, 2.5]
    places = pd.concat([solid.data, hollow.data])[["subject", "x"]].drop_duplicates()
    assert len(places) == places["x"].nunique() == 2


def test_steps_hold_the_last_count(grass):
    assert heights(grass(interpolate="step"))["S-a"] == [0, 0, 2, 2, 3]


def test_an_event_before_day_1_counts_from_week_0(grass):
    output = grass(adae=ADAE.replace({"ASTDY": {-3: -30}}), emergent=False)
    assert heights(output)["S-a"] == [1, 2, 3, 3.5, 4]
    assert "Week 0 holds 1 event" in notes(output)


def test_with_no_event_there_is_one_frame(grass):
    assert heights(grass(where="ASTDY > 500")) == {"S-a": [0], "S-b": [0], "S-c": [0]}


def test_with_no_baseline_the_page_is_empty(grass):
    output = grass(baseline={"param": "CRAET"})
    assert "No records were selected" in notes(output)
    assert "did you mean CREAT" in warnings(output)


def test_panels_and_pools_share_the_frames(grass):
    output = grass(by="SEX", pools={"All": ["Placebo", "Drug"]})
    assert stat(output, "n_events", panel="F", group="All") == [0, 2, 3]
    assert stat(output, "n_events", panel="M", group="All") == [0, 0, 0]
    assert ["1 subject without" in notes(output, panel) for panel in (0, 1)] == [False, True]


def test_a_where_on_subjects_draws_a_warning(grass):
    assert "Move that condition to a population" in warnings(grass(where='SEX = "F"'))


def test_several_baselines_are_refused_until_they_are_settled(grass):
    twice = ADLB.assign(ABLFL="Y")
    with pytest.raises(InputError, match=r"baseline\.repeats"):
        grass(adlb=twice)
    output = grass(adlb=twice, baseline={"repeats": "mean"})
    assert set(output.points.query("subject == 'S-a'")["x"]) == {84.5}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"adlb": ADLB.drop(columns="ABLFL")}, r"baseline\.where.*no ABLFL"),
        ({"adlb": ADLB.assign(AVALU=["mg/dL", *["umol/L"] * 5])}, "never pooled"),
        ({"baseline": {"data": "adxx"}}, r"baseline\.data"),
        ({"adae": ADAE.drop(columns="ASTDY")}, "no column ASTDY"),
        ({"adae": ADAE.assign(ASTDY=7e6)}, "2,000,001 frames"),
        ({"by": "TRTEMFL"}, "ADSL has no TRTEMFL"),
    ],
)
def test_mistakes_are_named(grass, changes, message):
    with pytest.raises(InputError, match=message):
        grass(**changes)


def test_blinding_pools_the_arms_and_identifiers_can_be_withheld(grass):
    output = grass(blind=True, subjects=False)
    (own,) = output.panels[0].blocks[0].plots
    assert own.title == "All subjects (n = 3)"
    assert stat(output, "n_events") == [0, 2, 3]
    drawn = output.points.to_csv() + "".join(mark.data.to_csv() for mark in own.marks)
    assert not any(word in drawn for word in ("S-a", "Placebo", "Drug"))
