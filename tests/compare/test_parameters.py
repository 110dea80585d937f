"""Each subject's PK parameters, held against a sponsor's or Phoenix WinNonlin's."""

import pytest

from pkreport.compare.comparison import compare
from pkreport.errors import InputError

OURS = """\
USUBJID,AVISIT,PPCAT,PARAMCD,AVAL,AVALU,PPSTINT,PPENINT
X-1001,Day 1,Drug,CMAX,12.5,ng/mL,,
X-1001,Day 1,Drug,AUCINT,40,h*ng/mL,PT0H,PT12H
X-1001,Day 1,Drug,AUCINT,55,h*ng/mL,PT0H,PT24H
X-1001,Day 1,Drug,CLFO,6,L/h,,
X-1001,Day 1,Drug,MRTEVLST,7,h,,
X-1001,Day 7,Drug,CMAX,15,ng/mL,,
X-1001,Day 7,Drug,CLFO,,L/h,,
"""


@pytest.fixture
def against(tmp_path):
    def run(text):
        (tmp_path / "out/derived").mkdir(parents=True)
        (tmp_path / "out/derived/adpp.csv").write_text(OURS)
        (tmp_path / "theirs.csv").write_text(text)
        return compare(tmp_path / "out", tmp_path / "theirs.csv", 1e-9)

    return run


def test_a_sponsors_adpp_is_converted_and_its_copies_count_once(against):
    found = against(
        "USUBJID,AVISIT,PPCAT,PARAMCD,AVAL,AVALU\n"
        "X-1001,DAY 1,DRUG CODE,CLFO,100,mL/min\n"
        "X-1001,DAY 1,DRUG CODE,CLFO,100,mL/min\n"
        "X-1001,DAY 1,DRUG CODE,CMAX,12.6,ng/mL\n"
    )
    assert found.compared == 2
    assert found.differing[["param", "a", "b"]].to_numpy().tolist() == [["CMAX", 12.5, 12.6]]
    assert found.missing["visit"].tolist() == ["Day 7"] and found.extra.empty


@pytest.mark.parametrize(
    "export",
    [
        "Subject,Day,Cmax (ug/mL),AUC0_12,AUC0_24,MRTlast\n"
        "1001,1,0.0125,40,55,7\n1001,7,0.015,,,\n",
        "Subject,Day,Parameter,Units,Estimate\n1001,1,Cmax,ng/mL,12.5\n1001,7,Cmax,ng/mL,15\n"
        "1001,1,AUC0_12,hr*ng/mL,40\n1001,1,AUC0_24,hr*ng/mL,55\n1001,1,MRTlast,hr,7\n",
    ],
)
def test_phoenix_exports(against, export):
    found = against(export)
    assert found.compared == 5
    assert found.differing.empty and found.missing.empty and found.extra.empty


def test_profiles_that_cannot_be_told_apart_stop_it(against):
    with pytest.raises(InputError, match="Give both sides the same visit"):
        against("Subject,Cmax\n1001,12.5\n")
