"""Two subjects take both treatments, in opposite orders, unless a test says otherwise."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols

from pkreport.errors import InputError
from tests.helpers import notes, stat, table, warnings
from tests.init.folders import bare

ADSL = table("""
    USUBJID,SAFFL,TRT01A,TRT02A,TRT01P,TRT02P,TR02SDT
    a,Y,Placebo,Drug,Placebo,Drug,2023-02-01
    b,Y,Drug,Placebo,Drug,Placebo,2023-02-01
""")
ADAE = table("""
    USUBJID,AEDECOD,TRTEMFL,TRTP,APERIOD,ASTDT
    a,Rash,Y,Drug,2,2023-02-01
    b,Rash,Y,Drug,1,2023-01-31
""")
PLACING = {"TRTP", "APERIOD", "ASTDT"}


def shares(output):
    counts = (stat(output, name, category="any") for name in ("n", "denominator"))
    return dict(
        zip(stat(output, "n", "group", category="any"), zip(*counts, strict=True), strict=True)
    )


@pytest.mark.parametrize("column", sorted(PLACING))
@pytest.mark.parametrize("subjects", [ADSL, ADSL.drop(columns=["TRT01A", "TRT02A"])])
def test_an_event_counts_under_the_treatment_of_its_period(figure, column, subjects):
    events = ADAE.drop(columns=list(PLACING - {column}))
    output = figure("ae_overview", {"adae": events, "adsl": subjects})
    assert shares(output) == {"Placebo": (0, 2), "Drug": (2, 2)}
    assert not warnings(output)


@pytest.mark.parametrize(
    "events", [ADAE.drop(columns=list(PLACING)), ADAE.assign(**dict.fromkeys(PLACING))]
)
def test_events_of_no_known_period_stop_the_figure(figure, events):
    with pytest.raises(InputError, match="Define APERIOD or TRTA"):
        figure("ae_overview", {"adae": events, "adsl": ADSL})
    unchanged = ADSL.assign(TRT02A=ADSL["TRT01A"])
    assert not warnings(figure("ae_overview", {"adae": events, "adsl": unchanged}))


def test_planned_treatments_have_denominators_in_every_period(figure):
    output = figure("ae_overview", {"adae": ADAE, "adsl": ADSL}, group="TRTP")
    assert shares(output) == {"Placebo": (0, 2), "Drug": (2, 2)}


def parameters(sequences, days=("Day 1",)):
    random, names = np.random.default_rng(4), {"T": "Test", "R": "Reference"}
    return pd.DataFrame(
        {"USUBJID": f"s{subject}", "PARAMCD": "CMAX", "APERIOD": period, "TRTA": names[letter]}
        | {"DAY": day, "AVISIT": f"Period {period} {day}", "AVAL": random.lognormal(subject, 0.2)}
        for subject, sequence in enumerate(sequences)
        for period, letter in enumerate(sequence, 1)
        for day in days
    )


def fitted(rows):
    fit = ols("np.log(AVAL) ~ C(USUBJID) + C(APERIOD) + C(TRTA)", rows).fit()
    term = "C(TRTA)[T.Test]"
    return pytest.approx(list(np.exp([fit.params[term], *fit.conf_int(0.1).loc[term]])))


def ratio(output, **keys):
    return [v for name in ("ratio", "ratio_low", "ratio_high") for v in stat(output, name, **keys)]


@pytest.mark.parametrize("absent", [[], ["APERIOD"]])
def test_each_day_of_a_period_has_one_ratio_within_subjects(figure, absent):
    rows = parameters(["TR", "RT", "TR", "RT", "TR"], ("Day 1", "Day 7"))
    output = figure("pk_parameters", {"adpp": rows.drop(columns=absent)}, reference="Reference")
    for day, mine in rows.groupby("DAY"):
        assert ratio(output, visit=day) == fitted(mine)


@pytest.mark.parametrize("visit", ["Period {} Day 1", "Day 1", "Day {}1"])
def test_every_period_of_a_replicate_design_enters_one_model(tmp_path, visit):
    rows = parameters(["TRTR", "RTRT", "TRTR", "RTR"])
    rows["AVISIT"] = rows["APERIOD"].map(visit.format)
    study = bare(tmp_path, adpp=rows)
    assert ratio(study.output("pk-comparison")) == fitted(rows)
    assert "n counts records" in notes(study.output("pk-parameters"))


def test_ratios_that_cannot_be_within_subjects_draw_a_warning(figure):
    rows = parameters(["TR", "RT", "TR", "RT"], ("1", "7"))
    rows["AVISIT"] = "Day " + rows["APERIOD"].astype(str) + rows["DAY"]
    output = figure("pk_parameters", {"adpp": rows}, reference="Reference")
    assert "compare different subjects" in warnings(output)


def test_a_bare_table_of_concentrations_pools_the_periods(tmp_path):
    once = parameters(["TR", "RT", "TR"])
    rows = pd.concat(once.assign(NRRLT=hour, AVAL=hour + 1.0) for hour in (0, 1, 2, 4, 8))
    output = bare(tmp_path, ["pk-table"], adpc=rows).output("pk-table")
    assert stat(output, "n", timepoint="4") == [3, 3]
