import pandas as pd
import pytest

from pkreport.errors import InputError
from tests.antibodies import accounting
from tests.helpers import notes, stat, table, warnings

# Each layout holds titers of 40 and 160, a weak positive, a negative and a sample not done.
LAYOUTS = {
    "a record for each sample": """
        USUBJID,AVISIT,ADARES,TITERN,AVAL
        1,Week 4,POSITIVE,40,3.5
        2,Week 4,POSITIVE,160,4.5
        3,Week 4,POSITIVE,,5.5
        4,Week 4,NEGATIVE,0,6.5
        5,Week 4,NOT DONE,,7.5
    """,
    "ADAB with titers for positives only": """
        USUBJID,PARAMCD,PARAM,AVISIT,AVALC,AVAL
        1,ADAT,ADA Titer,Week 4,1:40,
        2,ADAT,ADA Titer,Week 4,1:160,160
        3,ADAT,ADA Titer,Week 4,<1:20,
        1,ADAR,ADA Result,Week 4,POSITIVE,1
        2,ADAR,ADA Result,Week 4,POSITIVE,1
        3,ADAR,ADA Result,Week 4,POSITIVE,1
        4,ADAR,ADA Result,Week 4,NEGATIVE,0
        5,ADAR,ADA Result,Week 4,,
        1,NABR,Neutralizing Result,Week 4,NEGATIVE,0
        1,ONSET,Time to onset,OVERALL,,4
    """,
    "ADAB with coded results, and negatives below the limit": """
        USUBJID,PARAMCD,AVISIT,AVALC,AVAL
        1,TITER,Week 4,40,40
        2,TITER,Week 4,160,160
        3,TITER,Week 4,<20,
        4,TITER,Week 4,<20,
        5,TITER,Week 4,,
        3,RESULT,Week 4,,1
        4,RESULT,Week 4,,0
    """,
    "SDTM IS with tiers": """
        USUBJID,ISTESTCD,ISTSTOPO,VISIT,ISSTRESC,ISSTRESN,ISSTAT
        1,ADA_BAB,SCREEN,Week 4,POSITIVE,,
        1,ADA_BAB,CONFIRM,Week 4,POSITIVE,,
        1,ADA_BAB,QUANTIFY,Week 4,40,40,
        2,ADA_BAB,SCREEN,Week 4,POSITIVE,,
        2,ADA_BAB,QUANTIFY,Week 4,160,160,
        3,ADA_BAB,QUANTIFY,Week 4,NEGATIVE TITER,,
        4,ADA_BAB,SCREEN,Week 4,POSITIVE,,
        4,ADA_BAB,CONFIRM,Week 4,NEGATIVE,,
        5,ADA_BAB,SCREEN,Week 4,,,NOT DONE
    """,
    "titers alone": """
        USUBJID,AVISIT,TITER
        1,Week 4,1:40
        2,Week 4,1:160
        3,Week 4,<1:20
        4,Week 4,
        5,Week 4,NOT DONE
    """,
}
ADAB = table(LAYOUTS["ADAB with titers for positives only"])


def counts(output, **keys):
    return [stat(output, name, **keys) for name in ("n_positive", "denominator", "n", "mean")]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_numbers(figure, layout):
    output = figure("ada_titer", {"ada": table(LAYOUTS[layout])})
    assert counts(output) == [[3], [4], [2], [100]]
    assert accounting(output)["used"] == 4
    assert warnings(output) == ""


def test_a_titer_parameter_is_completed_with_its_results(figure):
    output = figure("ada_titer", {"adab": ADAB}, params="ADAT")
    assert counts(output, param="ADAT") == [[3], [4], [2], [100]]
    assert "titers from AVAL of ADAT; results from AVALC of ADAR." in notes(output)
    filtered = figure("ada_titer", {"adab": ADAB}, where='PARAMCD = "ADAT"')
    assert "removes the negative samples" in warnings(filtered)


def test_neutralizing_titers_have_their_own_panel(figure):
    extra = ADAB[1:2].assign(PARAMCD="NABT", PARAM="Neutralizing Titer", AVAL=640)
    output = figure("ada_titer", {"adab": pd.concat([ADAB, extra])})
    assert counts(output, param="ADAT") == [[3], [4], [2], [100]]
    assert counts(output, param="NABT") == [[1], [2], [1], [640]]


def test_antibodies_to_two_drugs_are_kept_apart(figure):
    other = ADAB.assign(PARCAT1="Anti-BETA Antibody", PARAMCD=ADAB["PARAMCD"] + "2")
    rows = pd.concat([ADAB.assign(PARCAT1="Anti-ALFA Antibody"), other[other["USUBJID"] != "4"]])
    assert stat(figure("ada_titer", {"adab": rows}), "denominator") == [4, 3]


def test_a_layout_that_cannot_be_told_names_the_key(figure):
    rows = pd.concat([ADAB, ADAB[:3].assign(PARAMCD="ADAT2")])
    with pytest.raises(InputError, match=r"params: .*ADAT, ADAT2 and ADAR"):
        figure("ada_titer", {"adab": rows})
    assert stat(figure("ada_titer", {"adab": rows}, params="ADAT2"), "denominator") == [4]
    with pytest.raises(InputError, match="`y` and `result`"):
        figure("ada_titer", {"adab": {"USUBJID": ["1"], "AVISIT": "Week 4", "DIL": 20.0}})


def test_text_that_is_neither_titer_nor_result_draws_a_warning(figure):
    rows = table(LAYOUTS["titers alone"]).replace("1:40", "see note")
    assert "neither positive nor negative" in warnings(figure("ada_titer", {"ada": rows}))


TIERS = table("""
    USUBJID,PARAMCD,PARAM,AVISIT,ADY,AVALC
    1,SCR,ADA Screening,Week 4,29,NEGATIVE
    1,TIT,ADA Titer,Week 4,29,<20
    2,SCR,ADA Screening,Week 4,29,POSITIVE
    2,CON,ADA Confirmatory,Week 4,29,NOT DONE
    3,SCR,ADA Screening,Week 4,29,POSITIVE
    3,CON,ADA Confirmatory,Week 4,29,POSITIVE
    3,TIT,ADA Titer,Week 4,29,1:160
    4,SCR,ADA Screening,Week 4,29,POSITIVE
    4,CON,ADA Confirmatory,Week 4,29,POSITIVE
    4,TIT,ADA Titer,Week 4,29,<20
""")


def test_only_confirmed_samples_are_positive_and_avalc_alone_may_hold_titers(figure):
    output = figure("ada_incidence", {"adab": TIERS})
    assert stat(output, "n", category="emergent") == [2]
    assert stat(output, "denominator", category="emergent") == [4]
    assert "1 sample whose result is neither" in warnings(output)
    assert stat(figure("ada_titer", {"adab": TIERS}), "median") == [160]


@pytest.mark.parametrize(
    "rows",
    [
        """
        USUBJID,AVISIT,ADY,ADARES,TITER
        1,Week 4,29,Confirmed positive,<20
        2,Week 4,29,Not confirmed positive,<20
        """,
        """
        USUBJID,PARAMCD,AVISIT,ADY,AVALC
        1,RESULT,Week 4,29,POSITIVE
        1,TITER,Week 4,29,<20
        2,RESULT,Week 4,29,INCONCLUSIVE
        2,TITER,Week 4,29,<20
        """,
    ],
)
def test_a_titer_below_the_limit_does_not_settle_an_unclear_result(figure, rows):
    output = figure("ada_incidence", {"adab": table(rows)})
    assert stat(output, "n", category="emergent") == [1]
    assert "1 sample whose result is neither" in warnings(output)
