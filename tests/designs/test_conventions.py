"""Sponsors' conventions that decide who is in N, and which records are events."""

from pkreport.plan import load_plan
from pkreport.study import Study
from pkreport.trial.dataset import StudyData
from pkreport.trial.design import study_design
from pkreport.trial.periods import subject_periods
from tests.helpers import stat, table, warnings

FILLED_FROM_THE_SEQUENCE = table("""
    USUBJID,TRT01A,TRT02A,TR01SDT,TR02SDT,TRTEDT
    a,Test,Reference,2024-01-01,2024-01-15,2024-01-15
    b,Reference,Test,2024-01-01,2024-01-15,2024-01-15
    c,Reference,Test,2024-01-01,2024-01-15,2024-01-15
    d,Test,Reference,2024-01-01,,2024-01-01
""")
LATE_EVENT = table("USUBJID,AEDECOD,TRTEMFL,ASTDT\nd,Rash,Y,2024-01-17")
DOSED = table("USUBJID,ACTARM,RFXSTDTC\na,Drug,2024-01-01\nb,Drug,2024-01-01\nc,Drug,2024-01-01")


def any_event(output, name, group):
    (value,) = stat(output, name, category="any", group=group)
    return value


def test_a_subject_who_left_before_a_period_is_not_in_its_n(figure):
    output = figure("ae_overview", {"adae": LATE_EVENT, "adsl": FILLED_FROM_THE_SEQUENCE})
    assert any_event(output, "denominator", "Reference") == 3
    assert any_event(output, "denominator", "Test") == 4
    assert any_event(output, "n", "Test") == 1
    assert not warnings(output)


def test_a_period_with_no_start_is_a_doubt_where_no_last_dose_tells(figure):
    adsl = FILLED_FROM_THE_SEQUENCE.drop(columns="TRTEDT")
    output = figure("ae_overview", {"adae": LATE_EVENT.assign(USUBJID="a"), "adsl": adsl})
    assert "no start for 1 subject" in warnings(output)


def test_an_undated_period_is_a_doubt_where_a_subjects_records_end_before_it(figure):
    adsl = FILLED_FROM_THE_SEQUENCE[["USUBJID", "TRT01A", "TRT02A"]]
    adae = LATE_EVENT.assign(APERIOD=1)
    rows = "".join(f"\n{subject},{period},ALT,20" for subject in "abcd" for period in (1, 2))
    adlb = table("USUBJID,APERIOD,PARAMCD,AVAL" + rows)
    assert not warnings(figure("ae_overview", {"adae": adae, "adsl": adsl, "adlb": adlb}))
    output = figure("ae_overview", {"adae": adae, "adsl": adsl, "adlb": adlb[:-1]})
    assert "the records of 1 subject end before it" in warnings(output)


def test_na_from_r_is_no_treatment(write_study):
    path = write_study("")
    (path.parent / "adam" / "adsl.csv").write_text("USUBJID,TRT01A\na,Placebo\nb,Drug\nc,NA\n")
    table = subject_periods(StudyData(Study(load_plan(path)).store))
    assert table["treatment"].tolist() == ["Placebo", "Drug", ""]


def test_emergence_is_read_from_the_supplemental_qualifiers(figure):
    ae = table("""
        USUBJID,AESEQ,AEDECOD,AESTDTC
        a,1,Rash,2024-01-01
        a,2,Rash,2024-01-05
        b,1,Rash,2024-01-01
    """)
    suppae = table("""
        USUBJID,IDVAR,IDVARVAL,QNAM,QVAL
        b,AESEQ,1,AETRTEM,N
        b,AESEQ,1,AESOSP,Y
        a,AESEQ,02,AETRTEM,Y
        a,AESEQ,1,AETRTEM,N
    """)
    output = figure("ae_overview", {"ae": ae, "suppae": suppae, "dm": DOSED})
    assert (any_event(output, "n", "Drug"), any_event(output, "n_events", "Drug")) == (1, 1)


def test_a_record_that_says_there_was_no_event_is_none(figure):
    ae = table("""
        USUBJID,AETERM,AEOCCUR,AESTDTC
        a,Rash,Y,2024-01-05
        b,Rash,N,
        c,No adverse events,,
    """)
    assert any_event(figure("ae_overview", {"ae": ae, "dm": DOSED}), "n", "Drug") == 1


def test_an_empty_record_counts_as_an_event_only_with_a_warning(figure):
    ae = table("USUBJID,AETERM,AESTDTC\na,Rash,2024-01-05\nb,,2024-01-06\nc,,")
    output = figure("ae_overview", {"ae": ae, "dm": DOSED})
    assert any_event(output, "n", "Drug") == 3
    assert "onset or severity counts as an event. That adds 1 record," in str(warnings(output))


def test_parts_are_found_in_a_column_of_another_name(write_study):
    adsl = table("""
        USUBJID,PARTNER,STUDYPRT,TRT01A
        a,Y,Part 1,Placebo
        b,N,Part 1,10 mg
        c,Y,Part 2,Placebo
        d,N,Part 2,10 mg QD
    """)
    data = StudyData(Study(load_plan(write_study("", adsl=adsl))).store)
    assert study_design(data).parts == "STUDYPRT"


def test_a_lower_dose_in_one_impaired_group_leaves_the_groups_apart(write_study):
    adsl = table("""
        USUBJID,RENALGR,HEPATGR,TRT01A
        a,Normal,Normal,Drug 50 mg
        b,Mild,Mild,Drug 50 mg
        c,Normal,Severe,Drug 25 mg
    """)
    data = StudyData(Study(load_plan(write_study("", adsl=adsl))).store)
    design = study_design(data)
    assert (design.groups, design.compare) == ("HEPATGR", "Normal")
    assert any(one.doubt and "doses differ" in one.reading for one in data.readings)
