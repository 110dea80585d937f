import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from pkreport.errors import InputError
from tests.helpers import notes, stat, table

ADPC = table("""
    USUBJID,AVISIT,ATPTREF,NFRLT,NRRLT,AVAL,DTYPE
    a,Day 1,Day 1,2,2,8.124,
    b,Day 1,Day 1,2,2,9,
    a,Day 2,Day 1,24,24,2,
    a,Day 2,Day 2,24,0,2,COPY
    a,Day 10,Day 10,218,2,1234.5,
""")


def test_a_table_never_pools_visits_that_share_a_time(figure):
    output = figure("pk_table", {"adpc": ADPC}, time="NRRLT")
    assert stat(output, "n", "visit", timepoint="2") == ["Day 1", "Day 10"]
    rows = [row.values for row in output.panels[0].blocks[0].rows]
    assert rows[0] == (
        "Day 1",
        "2",
        "2",
        "0",
        "8.56",
        "0.619",
        "7.2",
        "8.55",
        "7.3",
        "8.56",
        "8.12",
        "9.00",
    )
    assert rows[-1][:6] == ("Day 10", "2", "1", "0", "1230", "NC")


def test_a_copy_belongs_once_on_each_time_scale(figure):
    with pytest.raises(InputError, match=r"missing\(DTYPE\)"):
        figure("pk_table", {"adpc": ADPC})
    assert sum(stat(figure("pk_table", {"adpc": ADPC}, interval="ATPTREF"), "n")) == 5


def test_intervals_that_share_a_visit_and_a_time_stay_apart(figure):
    data = table("USUBJID,AVISIT,ATPTREF,NRRLT,AVAL\na,Day 1,AM,2,1\nb,Day 1,PM,2,3")
    assert stat(figure("pk_table", {"adpc": data}, time="NRRLT"), "mean", "category") == [
        "AM",
        "PM",
    ]


def parallel():
    random, doses = np.random.default_rng(1), np.repeat([10, 30, 100], [5, 6, 4])
    rows = pd.DataFrame({"USUBJID": [f"s{n}" for n in range(15)], "DOSE": doses, "PARAMCD": "CMAX"})
    return rows.assign(
        TRTA=[f"{dose} mg" for dose in doses], AVAL=doses**0.9 * random.lognormal(0, 0.3, 15)
    )


def interval(fit, term):
    return [fit.params[term], *fit.conf_int(0.10).loc[term]]


def ours(output, name, **keys):
    return [stat(output, f"{name}{end}", **keys)[0] for end in ("", "_low", "_high")]


def test_slope_and_ratios_of_a_parallel_design_equal_statsmodels(figure):
    data = parallel()
    output = figure("pk_parameters", {"adpp": data}, dose="DOSE", reference="10 mg")
    power = smf.ols("np.log(AVAL) ~ np.log(DOSE)", data).fit()
    assert ours(output, "slope") == pytest.approx(interval(power, "np.log(DOSE)"), rel=1e-9)
    anova = smf.ols("np.log(AVAL) ~ C(DOSE)", data).fit()
    expected = np.exp(interval(anova, "C(DOSE)[T.100]"))
    assert ours(output, "ratio", group="100 mg") == pytest.approx(expected, rel=1e-9)
    assert output.points["x"].tolist() == data["DOSE"].tolist()


@pytest.mark.parametrize("dropped", [[], ["APERIOD"], ["AVISIT"]])
def test_ratios_of_an_unbalanced_crossover_equal_statsmodels(figure, dropped):
    random = np.random.default_rng(2)
    rows = [
        (f"s{subject}", period + 1, f"Period {period + 1}", sequence[period])
        for subject, sequence in enumerate(["RT"] * 7 + ["TR"] * 4 + ["T"])
        for period in range(len(sequence))
    ]
    data = pd.DataFrame(rows, columns=["USUBJID", "APERIOD", "AVISIT", "TRTA"])
    data = data.assign(PARAMCD="AUCLST", AVAL=random.lognormal(data["APERIOD"], 0.3))
    output = figure("pk_parameters", {"adpp": data.drop(columns=dropped)}, reference="R")
    anova = smf.ols("np.log(AVAL) ~ USUBJID + C(APERIOD) + TRTA", data).fit()
    assert ours(output, "ratio") == pytest.approx(np.exp(interval(anova, "TRTA[T.T]")), rel=1e-9)
    assert "subject, period and treatment" in notes(output, 1)
    assert stat(output, "n") == [11, 12]


def test_tmax_has_its_median_and_range_alone(figure):
    data = table("USUBJID,PARAMCD,AVAL\na,TMAX,1\nb,TMAX,2\nc,TMAX,6")
    output = figure("pk_parameters", {"adpp": data})
    assert dict(output.results[["stat", "value"]].values) == {
        "n": 3,
        "median": 2,
        "min": 1,
        "max": 6,
    }
    assert output.panels[0].blocks[0].rows[1].values[1:] == ("3", *[""] * 5, "2.00", "1.00", "6.00")


def test_an_unknown_reference_is_refused(figure):
    with pytest.raises(InputError, match="did you mean 10 mg"):
        figure("pk_parameters", {"adpp": parallel()}, reference="10mg")


def test_the_volume_of_urine_is_not_called_a_concentration(figure):
    adpc = {"USUBJID": ["A", "B"], "PARAMCD": "VOLUME", "NFRLT": 2, "AVAL": [1, 2], "AVALU": "L"}
    table = figure("pk_table", {"adpc": adpc}).panels[0].blocks[0]
    assert table.columns[-1].span == "Volume (L)"
