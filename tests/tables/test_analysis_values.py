"""The value that a table takes where the data hold an average, a flag, a scope or only a limit."""

import pandas as pd
import pytest

from tests.helpers import notes, stat, table, warnings

ADSL = pd.DataFrame({"USUBJID": list("abcd"), "TRT01A": "Simulor", "SAFFL": "Y"})


def standard(figure, name, datasets, **keys):
    return figure("table", datasets | {"adsl": ADSL}, standard=name, **keys)


def test_a_visit_has_the_datasets_own_average_of_its_replicates(figure):
    """The first reading runs high, so the sponsor averages the other two."""
    advs = table("""
        AVISIT,ADY,AVAL,DTYPE,ABLFL,ANL01FL,BASE
        Day 1,1,150,,,,
        Day 1,1,130,,,,
        Day 1,1,134,,,,
        Day 1,1,132,AVERAGE,Y,Y,132
        Week 4,29,146,,,,
        Week 4,29,128,,,,
        Week 4,29,126,,,,
        Week 4,29,127,AVERAGE,,Y,132
    """).assign(USUBJID="a", PARAMCD="SYSBP")
    output = standard(figure, "by-visit", {"advs": advs})
    assert stat(output, "mean", category="value") == [132, 127]
    assert stat(output, "mean", category="change") == [-5]


def test_a_rise_of_exactly_30_is_not_above_30_because_the_baseline_was_rounded(figure):
    adeg = pd.DataFrame(
        {
            "ADY": [1] * 4 + [29] * 4,
            "AVAL": [410, 407, 381, 399.3, 426, 439, 423, 429.3],
            "DTYPE": ["", "", "", "AVERAGE"] * 2,
            "ABLFL": ["", "", "", "Y"] + [""] * 4,
        }
    ).assign(USUBJID="a", PARAMCD="QTCF", AVALU="ms", BASE=399.3)
    output = standard(figure, "qtcf", {"adeg": adeg})
    assert stat(output, "n", category="rise | >30") == [0]
    assert stat(output, "denominator", category="rise | >30") == [1]


@pytest.mark.parametrize(("flags", "mean"), [("YYY ", 2), ("Y   ", 4), ("    ", 4)])
def test_a_flag_that_most_subjects_have_leaves_out_the_others(figure, flags, mean):
    adlb = pd.DataFrame({"USUBJID": list("abcd"), "AVAL": [1, 2, 3, 10]})
    adlb = adlb.assign(ANL01FL=[flag.strip() for flag in flags], PARAMCD="HBA1C", AVISIT="Week 26")
    assert stat(standard(figure, "by-visit", {"adlb": adlb}), "mean", category="value") == [mean]


def test_a_query_with_broad_terms_has_a_row_for_its_narrow_ones(figure):
    adae = table("""
        USUBJID,AEDECOD,SMQ01NAM,SMQ01SC
        a,Pancreatitis,Pancreas,NARROW
        a,Nausea,Pancreas,BROAD
        b,Nausea,Pancreas,BROAD
        c,Cough,,
    """).assign(TRTEMFL="Y")
    output = standard(figure, "special-interest", {"adae": adae})
    assert stat(output, "n", category="terms | Pancreas") == [2]
    assert stat(output, "n", category="terms | Pancreas, narrow terms") == [1]
    assert "broad and narrow" in notes(output)


LIPASE = table("""
    USUBJID,AVAL,AVALC
    a,,>200
    b,100,100
    c,,<5
""").assign(PARAMCD="LIPASE", ANRHI=60)
CUTS = {"thresholds": "AVAL", "cuts": [">1 x ULN", ">3 x ULN", ">5 x ULN"]}


@pytest.mark.parametrize(
    ("block", "warning"),
    [
        (
            CUTS | {"bands": True},
            "In no band, since their result is only known to be beyond a limit: 1",
        ),
        ({"count": "AVAL > 3 * ANRHI"}, "its condition holds for 1 result"),
        ({"count": "AVAL < 10", "of": "with_value"}, "its condition holds for 1 result"),
        ({"count": "AVAL > 5 * ANRHI"}, ""),
        (CUTS, ""),
    ],
)
def test_a_result_beyond_a_limit_is_never_missed_in_silence(figure, block, warning):
    said = warnings(figure("table", {"adlb": LIPASE, "adsl": ADSL}, rows=[{"id": "b"} | block]))
    assert warning in said
    assert bool(said) == bool(warning)


def test_a_blank_duration_is_filled_from_the_dates(figure):
    adsl = ADSL.assign(TRTSDT="2025-01-01", TRTEDT="2025-01-10", TRTDURD=[10, 10, 10, None])
    adsl = adsl.assign(EOTSTT="ONGOING", DCUTDT="2025-06-01")
    output = figure("table", {"adsl": adsl}, rows=[{"id": "d", "summary": "trial.duration"}])
    assert (stat(output, "n"), stat(output, "max"), warnings(output)) == ([4], [10], "")
