from collections import Counter

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport.cli import main
from pkreport.compare.differences import compare_records
from pkreport.errors import InputError
from pkreport.model.plot import Points
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import marks, table

STUDY = "figures: [{id: f, kind: box_by_visit, data: adlb, scatter: true}]"
THEN = table("""
    USUBJID,LBSEQ,PARAMCD,AVISIT,AVAL
    a,1,ALT,Week 2,10
    a,2,ALT,Week 4,11
    b,1,ALT,Week 2,20.1
    b,2,ALT,Week 4,21
    a,3,AST,Week 2,5
    a,4,=CK,Week 2,-1
""")
NOW = table("""
    USUBJID,LBSEQ,PARAMCD,AVISIT,AVAL
    c,1,ALT,Week 2,30
    a,1,=CK,Week 2,-1
    b,7,ALT,Week 2,20.1
    a,2,AST,Week 2,5
    a,3,ALT,Week 4,11
    a,4,ALT,Week 2,12
""")


@pytest.fixture
def since(write_study, tmp_path):
    def report(*flags, **now):
        old = tmp_path / "old"
        arguments = [str(write_study(STUDY, adlb=THEN)), "--to", "data", "--no-cache", *flags]
        assert main(["build", *arguments, "--out", str(old)]) == 0
        study = Study(load_plan(write_study(STUDY, adlb=NOW), **now))
        return study.report([study.output("f")], previous=old)

    return report


def test_exactly_the_changes_are_listed_with_the_statistics_that_they_moved(since):
    report = since()
    subjects, records, moved = ([row.values for row in one.rows] for one in report.changes.tables)
    assert subjects == [("c", "New")]
    assert records == [
        ("a", "Changed", "ALT", "Week 2", "AVAL: 10 → 12"),
        ("b", "Removed", "ALT", "Week 4", "AVAL: 21"),
        ("c", "New", "ALT", "Week 2", "AVAL: 30"),
    ]
    assert {row[1] for row in moved} == {"ALT"}
    assert ("f", "ALT", "Week 2", "n", "2", "3") in moved
    assert not [row for row in moved if row[2:4] == ("Week 4", "min")]
    place = [panel.param for panel in report.outputs[0].panels].index("ALT")
    points = marks(report.outputs[0], Points, place)[0].data
    assert sorted(points["y"][points["new"]]) == [12, 30]


@pytest.mark.parametrize(("flags", "now"), [(["--no-subjects"], {}), ([], {"subjects": False})])
def test_without_records_on_either_side_only_statistics_are_compared(since, flags, now):
    changes = since(*flags, **now).changes
    assert [one.title for one in changes.tables] == ["Statistics"]
    assert "only statistics are compared" in changes.gaps[0]


@pytest.mark.parametrize(("flags", "now"), [(["--blind"], {}), ([], {"blind": True})])
def test_builds_that_differ_in_blinding_are_refused(since, flags, now):
    with pytest.raises(InputError, match="blinded"):
        since(*flags, **now)


ROWS = st.lists(st.tuples(st.sampled_from("ab"), st.sampled_from("123")), max_size=8)


@given(ROWS, ROWS)
def test_records_that_share_a_key_are_compared_as_multisets(old, new):
    frames = (pd.DataFrame(rows, columns=["key", "value"], dtype="str") for rows in (old, new))
    found = compare_records(*frames, ["key"])
    assert Counter(old[row] for row in [*found.removed, *found.before]) == Counter(old) - Counter(
        new
    )
    assert Counter(new[row] for row in [*found.added, *found.after]) == Counter(new) - Counter(old)
    assert [old[row][0] for row in found.before] == [new[row][0] for row in found.after]
    assert not {old[row][0] for row in found.removed} & {new[row][0] for row in found.added}
