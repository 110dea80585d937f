"""The report pack on single doses and a crossover. The answers are worked out from the rows."""

import pytest

from pkreport.cli import main
from pkreport.config.document import DocumentSettings
from pkreport.documents.front import in_order
from pkreport.documents.notes import Wording
from pkreport.documents.pagination import paginate
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import stat, table

ADSL = table("""
    USUBJID,PART,TRT01P,TRT01A,TRT02A,TRTSEQP,SAFFL,TRTSDT,TRTEDT,TR02SDT,EOTSTT,EOSSTT
    a,Part A,Drug,Drug,,,Y,2025-01-10,2025-01-10,,COMPLETED,COMPLETED
    b,Part A,Placebo,Drug,,,Y,2025-01-10,2025-01-10,,COMPLETED,DISCONTINUED
    c,Part A,Placebo,Placebo,,,Y,2025-01-10,2025-01-10,,COMPLETED,COMPLETED
    d,Part A,Placebo,,,,N,,,,,DISCONTINUED
    e,Part B,Fasted,Fasted,Fed,Fasted/Fed,Y,2025-01-10,2025-01-17,2025-01-17,COMPLETED,COMPLETED
    f,Part B,Fed,Fed,Fasted,Fed/Fasted,Y,2025-01-10,2025-01-17,2025-01-17,COMPLETED,COMPLETED
    g,,Screen Failure,,,,N,,,,,DISCONTINUED
""").assign(RANDFL="Y", EOSDT="2025-01-25", DTHFL="", WEIGHTBL=81, HEIGHTBL=180, BMIBL=25)
ADSL["TR01EDT"] = ADSL["TRTSDT"]
ADCM = table("""
    USUBJID,CMDECOD,ASTDT,AENDT
    a,Ondansetron,2025-01-11,2025-01-12
    b,Morphine,2025-01-26,2025-01-27
    e,Paracetamol,2025-01-19,2025-01-19
""")
ADLB = table("""
    USUBJID,PARAMCD,AVISIT,ADY,ABLFL,AVAL,AVALC,ANRLO,ANRHI,ANRIND
    a,UPROT,Baseline,-1,Y,,NEGATIVE,,,NORMAL
    a,UPROT,Day 2,2,,,3+,,,ABNORMAL
    b,UPROT,Baseline,-1,Y,,TRACE,,,ABNORMAL
    b,UPROT,Day 2,2,,,TRACE,,,ABNORMAL
    a,BILI,Baseline,-1,Y,10,10,3,21,NORMAL
    a,BILI,Day 2,2,,,<3,3,21,LOW
    a,BILI,Day 3,3,,,ICTERIC,3,21,ABNORMAL
""")
ADLB["PARAM"] = ADLB["PARAMCD"]
ADAE = table("""
    USUBJID,AETERM,AEDECOD,ASTDT,TRTEMFL,AEREL
    a,FELT ODD,,2025-01-11,Y,POSSIBLE
    b,HEADACHE,Headache,2025-01-11,Y,UNLIKELY
""")
FINAL = DocumentSettings(notes="final")


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("phase1")
    for name, frame in {"adsl": ADSL, "adcm": ADCM, "adlb": ADLB, "adae": ADAE}.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    assert main(["init", str(folder), "--for", "report", "--out", str(folder / "s.yml")]) == 0
    return Study(load_plan(folder / "s.yml"))


@pytest.fixture
def alone(write_study):
    def make(figure, adsl=ADSL, **datasets):
        file = {"figures": [{"id": "one", **figure}]}
        return Study(load_plan(write_study(file, adsl=adsl, **datasets))).output("one")

    return make


def counted(output):
    """The counts that are not 0."""
    keys = zip(stat(output, "n", "category"), stat(output, "n", "group"), strict=True)
    return {key: n for key, n in zip(keys, stat(output, "n"), strict=True) if n}


def column(output, heading):
    listing = output.panels[0].blocks[0]
    place = [one.label for one in listing.columns].index(heading)
    return [row.values[place] for row in listing.rows]


def final_notes(output):
    return " ".join(Wording.of(output, FINAL)(output.panels[0].footnotes))


def test_whoever_left_the_study_is_a_withdrawal_but_no_screen_failure(report):
    assert column(report.output("withdrawal-listing"), "Subject") == ["b", "d"]


def test_medications_after_a_single_dose_count_until_the_study_ends(report):
    output = report.output("medications-part-a")
    assert {key for key in counted(output) if key[1] != "Total"} == {
        ("medication", "Drug"),
        ("medication | Ondansetron", "Drug"),
        ("subsequent", "Drug"),
    }
    assert "or began after the last. After a single dose" in final_notes(output)
    assert counted(report.output("medications-part-b"))["medication", "Fasted/Fed"] == 1
    assert column(report.output("medication-listing-part-a"), "Concomitant") == ["Yes", "No"]


def test_the_sponsors_flag_decides_what_began_after_the_last_dose(alone):
    output = alone({"standard": "medications"}, adcm=ADCM.assign(ONTRTFL=["", "Y", ""]))
    found = counted(output)
    assert (found["medication | Morphine", "Total"], found["subsequent", "Total"]) == (1, 2)
    assert "if the sponsor flags it" in final_notes(output)


def test_one_who_stopped_after_the_first_of_many_doses_had_no_single_dose(alone):
    adsl = ADSL[:3].assign(TRTEDT=["2025-01-10", "2025-01-20", "2025-01-20"])
    found = counted(alone({"standard": "medications"}, adsl, adcm=ADCM[:1]))
    assert found == {("subsequent", "Drug"): 1, ("subsequent", "Total"): 1}


def test_a_part_without_sequences_keeps_its_arms(report, alone):
    found = counted(report.output("populations-part-a"))
    assert (found["randomized", "Drug"], found["randomized", "Placebo"]) == (1, 3)
    assert counted(report.output("populations-part-b"))["safety", "Fed/Fasted"] == 1
    for name in ("populations", "medications"):
        whole = alone({"standard": name, "by": "PART"}, adcm=ADCM)
        assert "Missing" not in stat(whole, "n", "group")


def test_a_result_may_be_abnormal_in_no_direction(report):
    results = report.output("abnormal-values-adlb-part-a").results
    urine = results.query("param == 'UPROT' and group == 'Drug' and stat == 'n'")
    assert dict(zip(urine["category"], urine["value"], strict=True)) == {
        "abnormal": 2,
        "new-abnormal": 1,
    }
    listed = column(report.output("abnormal-listing-part-a"), "Value")
    assert sorted(listed) == ["3+ A", "<3 L", "ICTERIC A", "TRACE A", "TRACE A"]


@pytest.mark.parametrize(
    ("param", "shifts"),
    [
        ("UPROT", {"maximum: Normal to Abnormal", "maximum: Abnormal to Abnormal"}),
        ("BILI", {"maximum: Normal to Abnormal", "minimum: Normal to Low"}),
    ],
)
def test_a_shift_may_be_to_abnormal(alone, param, shifts):
    output = alone({"kind": "shift", "data": "adlb", "params": [param]}, ADSL[:3], adlb=ADLB)
    assert counted(output) == {(shift, "Drug"): 1 for shift in shifts}


def test_screening_is_one_table(report):
    assert stat(report.output("screening"), "n")[:2] == [7, 1]


def test_an_uncoded_event_is_named_and_related_is_defined(report):
    listing = report.output("event-listing-part-a")
    assert column(listing, "As reported") == ["FELT ODD", "HEADACHE"]
    assert listing.panels[0].blocks[0].stub > 4
    assert "at least possible" in final_notes(report.output("related-events-part-a"))


def test_size_has_words_and_units_and_a_single_dose_no_months(report):
    assert column(report.output("demographic-listing"), "Weight (kg)")[0] == "81"
    assert not {"exposure", "months"} & {
        name.partition(" | ")[0] for name in report.output("duration-part-a").results["category"]
    }
    assert report.output("deaths-part-a").number == "14.3.1.7.1"


def test_the_contents_name_the_part(report):
    printed = [paginate(report.output(f"medications-part-{part}"), FINAL) for part in "ab"]
    assert [pages.entry[-7:] for pages in in_order(printed)[1]] == ["Part A)", "Part B)"]
