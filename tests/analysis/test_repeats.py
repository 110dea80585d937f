import pytest
import yaml

from pkreport.errors import InputError
from tests.helpers import notes, reasons, stat, table

TWICE = table("""
    USUBJID,AVISIT,LBDTC,AVAL
    a,Week 2,2021-01-09,1
    a,Week 2,2021-01-02,2
    a,Week 2,,6
    b,Week 2,2021-01-02,11
""")
POSITIONS = table("""
    USUBJID,PARAMCD,AVISIT,ATPT,ATPTN,AVAL,DTYPE
    a,BP,Week 2,Standing,2,120,
    a,BP,Week 2,Supine,1,110,
    a,TEMP,Week 2,,,37,
    a,BP,Week 2,,,115,AVERAGE
    a,BP,Week 4,Supine,1,110,LOCF
""")


def test_repeats_stop_the_figure_with_sample_rows_and_the_choices(figure):
    with pytest.raises(
        InputError, match=r"(?s)all, first, last or mean.*Row +USUBJID.*1 +a +Week 2"
    ):
        figure("box_by_visit", {"adlb": TWICE})


@pytest.mark.parametrize(
    ("rule", "n", "mean", "used"),
    [
        ("all", 4, 5, [1, 2, 3, 4]),
        ("first", 2, 6.5, [2, 4]),
        ("last", 2, 6, [1, 4]),
        ("mean", 2, 7, [1, 2, 3, 4]),
    ],
)
def test_each_rule_for_repeats(figure, rule, n, mean, used):
    output = figure("box_by_visit", {"adlb": TWICE}, repeats=rule)
    assert (stat(output, "n"), stat(output, "mean"), reasons(output)["used"]) == ([n], [mean], used)
    assert output.panels[0].cells[0].rows.tolist() == used


def test_with_all_records_the_row_under_the_axis_still_counts_subjects(figure):
    output = figure("box_by_visit", {"adlb": TWICE}, repeats="all")
    assert output.panels[0].blocks[0].plots[0].table[0].data["label"].tolist() == ["2"]
    assert "4 records from 2 subjects" in notes(output)


def test_a_copy_beside_its_original_prints_a_where_that_keeps_other_derived_rows(figure):
    with pytest.raises(InputError, match="DTYPE AVERAGE") as error:
        figure("box_by_visit", {"advs": POSITIONS}, repeats="all", where="AVAL > 0 or AVAL < 0")
    mended = yaml.safe_load(error.value.problems[0].detail.splitlines()[0])
    output = figure("box_by_visit", {"advs": POSITIONS}, **mended)
    assert reasons(output)["used"] == [1, 2, 3, 5]
    assert "1 derived record (DTYPE LOCF)" in notes(output)


def test_timepoints_that_explain_the_repeats_get_a_panel_each(figure):
    output = figure("box_by_visit", {"advs": POSITIONS[:3]})
    assert stat(output, "mean", "timepoint") == ["Supine", "Standing", ""]
    assert stat(output, "mean") == [110, 120, 37]
    assert len(output.panels) == 3
