import pytest

from pkreport.model.plot import Points
from tests.helpers import marks, notes, plot, stat, table

ADLB = table("""
    USUBJID,AVISIT,AVAL,CHG,ANRLO,ANRHI,ANRIND,LBNRIND,SEVERE
    a,Week 2,0.5,5,1,3,LOW,Normal,N
    b,Week 2,3,5,1,3,N,,N
    c,Week 2,3.1,0,1,3,HIGH,HIGH,Y
    d,Week 2,9,5,,,HIGH,NORMAL,N
""")
ADLB.loc[1, "AVAL"] = 0.1 * 3 * 10  # 3.0000000000000004, which is on the limit.


def ringed(output):
    return [name for mark in marks(output, Points) if mark.hollow for name in mark.data["subject"]]


@pytest.mark.parametrize(
    ("without", "options", "subjects", "words"),
    [
        ([], {}, "c", "LBNRIND is present"),
        ([], {}, "c", "(ANRLO, ANRHI) in 1 record."),
        (["LBNRIND"], {}, "acd", "No record disagrees"),
        (["LBNRIND", "ANRIND"], {}, "ac", "Without limits, and so not abnormal: 1 record."),
        (["LBNRIND", "ANRIND"], {"y": "CHG"}, "ac", "outside its record's limits"),
        ([], {"abnormal": 'SEVERE = "N" and AVAL > 2'}, "bd", 'SEVERE = "N" and AVAL > 2.'),
        ([], {"abnormal": "AVAL > 99"}, "", "in 2 records"),
    ],
)
def test_the_rule_for_abnormal(figure, without, options, subjects, words):
    output = figure("animated_scatter", {"adlb": ADLB.drop(columns=without)}, **options)
    assert ringed(output) == list(subjects)
    assert stat(output, "n_abnormal", "text") == [str(len(subjects))]
    assert words in notes(output)


def test_an_indicator_that_is_blank_throughout_gives_way_to_the_next(figure):
    assert ringed(figure("animated_scatter", {"adlb": ADLB.assign(LBNRIND="")})) == list("acd")


def test_with_no_rule_the_count_is_not_calculable(figure):
    output = figure("animated_scatter", {"advs": ADLB[["USUBJID", "AVISIT", "AVAL"]]})
    assert plot(output).table[0].data["label"].tolist() == ["NC"]
    assert "`abnormal` can give a rule" in notes(output)


@pytest.mark.parametrize(("repeats", "expected"), [("all", 1), ("mean", 1), ("first", 0)])
def test_a_subject_with_repeats_counts_once(figure, repeats, expected):
    rows = ADLB.assign(USUBJID="a", LBNRIND=["N", "H", "H", "N"])
    output = figure("animated_scatter", {"adlb": rows}, repeats=repeats)
    assert [row.data["label"].item() for row in plot(output).table] == [str(expected), "1"]
