import pytest

from pkreport.exports.files import published
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import table

DATA = {
    "adsl": table("USUBJID,TRT01A,SEX,SAFFL\na,Drug,F,Y\nb,Placebo,M,N"),
    "adlb": table("""
        USUBJID,PARAMCD,AVISIT,ADY,AVAL,ANRHI
        a,ALT,Week 2,15,30,40
        a,ALT,Unscheduled 2.1,17,130,40
        a,HCG,Week 2,15,9,5
        b,ALT,Week 2,15,20,40
    """),
    "adex": table("USUBJID,EXTRT,EXDOSE,EXDOSU,ASTDY\na,Drug,50,mg,1\nb,Placebo,0,mg,1"),
    "adpc": table("USUBJID,PARAMCD,AFRLT,AVAL,PCSTRESC\na,X,0,,<BLQ\na,X,12,3.5,3.5"),
    "adae": table("USUBJID,AEDECOD,ASTDY,AENDY,AESEV,AESER\na,Rash,3,,SEVERE,Y"),
}
STUDY = """
    populations: {safety: {where: SAFFL = "Y"}}
    figures: [{id: f, kind: box_by_visit, data: adlb, params: ALT, population: safety}]
"""


def report(path, **flags):
    study = Study(load_plan(path, **flags))
    return study.report([study.output("f")], formats=["html"])


def test_a_profile_has_what_happened_to_a_subject_and_nothing_that_was_deselected(write_study):
    built = report(write_study(STUDY, **DATA))
    assert built.profiles.subjects.to_dict("index") == {"a": {"Arm": "Drug", "Sex": "F"}}
    lanes = {
        one.title: one.data[["lane", "day", "text", "flag"]].values.tolist()
        for one in built.profiles.lanes
    }
    assert lanes == {
        "Doses": [["Drug", 1, "50 mg", ""]],
        "Concentrations": [["X", 1, "<BLQ", ""], ["X", 1.5, "3.5", ""]],
        "Adverse events": [["Rash", 3, "Severe, serious", "Serious"]],
        "Laboratory": [["ALT", 15, "30", ""], ["ALT", 17, "130", "High"]],
    }
    rows = {
        one.dataset: (list(one.data.index), list(published(one).index)) for one in built.records
    }
    assert (rows["ADLB"], rows["ADSL"], rows["ADEX"]) == (([1, 2], [1]), ([1], [1]), ([1], []))


@pytest.mark.parametrize(
    ("keys", "flags", "datasets"),
    [("", {"blind": True}, ["ADAE", "ADLB"]), ("    profiles: [adlb]", {}, ["ADLB"])],
)
def test_blinding_and_the_study_file_limit_the_datasets(write_study, keys, flags, datasets):
    built = report(write_study(STUDY + keys, **DATA), **flags)
    assert [one.dataset for one in built.profiles.lanes] == datasets


def test_a_broken_dataset_that_no_figure_needs_is_named_and_stops_nothing(write_study, tmp_path):
    path = write_study(STUDY, **DATA)
    (tmp_path / "adam/adex.parquet").write_bytes(b"PAR1")
    assert "ADEX" in report(path).profiles.footnotes[0]


def test_a_dose_lasts_to_its_end_and_a_total_of_doses_does_not(write_study):
    adex = table("""
        USUBJID,EXTRT,PARAMCD,EXDOSE,AVAL,ASTDY,AENDY
        a,Drug,DOSE,50,700,1,14
        a,,AVDDSE,,33.333333333333336,1,21
    """)
    doses = report(write_study(STUDY, **DATA | {"adex": adex})).profiles.lanes[0].data
    assert doses[["text", "end", "summary"]].fillna({"end": 0}).values.tolist() == [
        ["50", 14, False],
        ["33.33333", 0, True],
    ]


def test_a_clock_that_starts_again_in_each_period_gives_only_the_time_of_day(write_study):
    adpc = table("USUBJID,PARAMCD,NFRLT,ADY,AVAL\na,X,6,1,3\na,X,6,15,4\na,X,36,16,1")
    samples = report(write_study(STUDY, **DATA | {"adpc": adpc})).profiles.lanes[1].data
    assert list(samples["day"]) == [1.25, 15.25, 16.5]
    assert list(samples["hours"].isna()) == [False, True, True]


@pytest.mark.parametrize(("number", "shown"), [("R901", "R901"), ("a", None)])
def test_a_subjects_number_is_shown_unless_their_identifier_ends_in_it(write_study, number, shown):
    adsl = DATA["adsl"].assign(SUBJID=[number, "b"])
    built = report(write_study(STUDY, **DATA | {"adsl": adsl}))
    assert built.profiles.subjects.loc["a"].get("Number") == shown


def test_a_table_of_totals_hides_no_dose_and_uncoded_medications_keep_their_names(write_study):
    study = """
        figures:
          - {id: f, kind: table, data: adex, where: PARAMCD = "TDOSE", rows: [{summary: AVAL}]}
    """
    adex = table("USUBJID,PARAMCD,EXTRT,EXDOSE,AVAL,ASTDY\na,DOSE,Drug,50,50,1\na,TDOSE,,,700,1")
    adcm = table("USUBJID,CMDECOD,CMTRT,ASTDY\na,UNCODED,Tums,2\na,ASPIRIN,Bayer,3\na,UNCODED,,4")
    built = report(write_study(study, adsl=DATA["adsl"], adex=adex, adcm=adcm))
    assert {one.title: list(one.data["lane"]) for one in built.profiles.lanes} == {
        "Doses": ["Drug", "TDOSE"],
        "Medications": ["Tums", "ASPIRIN", "UNCODED"],
    }
