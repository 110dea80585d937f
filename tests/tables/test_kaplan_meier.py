from dataclasses import replace

import numpy as np
import pytest

from pkreport.config.document import DocumentSettings
from pkreport.documents.pagination import paginate
from pkreport.errors import InputError
from pkreport.model.plot import Lines, Points, Ribbon
from tests.helpers import marks, notes, plot, stat, table

ADTTE = table("""
    USUBJID,PARAMCD,AVAL,CNSR
    a,T,1,0
    b,T,2,2
    c,T,2,0
    d,T,5,1
    e,T,,0
""")


def test_steps_censoring_and_numbers_at_risk(figure):
    output = figure("kaplan_meier", {"adtte": ADTTE}, times=[0, 2, 6], bands=True)
    (line,), (censored,) = marks(output, Lines), marks(output, Points)
    assert line.data[["x", "y"]].values.tolist() == [[0, 1], [1, 0.75], [2, 0.5], [5, 0.5]]
    assert censored.data[["subject", "x", "y"]].values.tolist() == [["b", 2, 0.5], ["d", 5, 0.5]]
    assert plot(output).table[0].data["label"].tolist() == ["4", "3", "0"]
    assert stat(output, "survival", "text") == ["1.000", "0.500", "NE"]
    assert len(marks(output, Ribbon)) == 1
    assert "1 record, a missing or negative time" in notes(output)


def test_times_come_from_a_first_event_and_the_end_of_follow_up(figure):
    adsl = table("""
        USUBJID,SAFFL,TRTSDT,EOSDT
        a,Y,2021-01-01,2021-01-30
        b,Y,2021-01-01,2021-01-20
        c,Y,2021-01-01,2021-01-10
        d,N,2021-01-01,2021-01-10
    """)
    adae = table("USUBJID,TRTEMFL,ASTDY\na,Y,9\na,Y,4\nb,N,-2\nd,Y,1")
    output = figure("kaplan_meier", {"adae": adae, "adsl": adsl}, cumulative=True, times=[4])
    assert output.points[["subject", "x"]].values.tolist() == [["a", 4], ["b", 20], ["c", 10]]
    assert stat(output, "survival") + stat(output, "cumulative") == pytest.approx([2 / 3, 1 / 3])
    assert np.allclose(output.points["y"], 1 / 3)


def test_two_records_of_one_subject_are_refused(figure):
    with pytest.raises(InputError, match=r"several records of one time to event .* `where`"):
        figure("kaplan_meier", {"adtte": ADTTE.assign(USUBJID=list("aabcd"))})


def test_a_page_with_its_table_alone_is_headed_as_a_table(figure):
    output = replace(figure("kaplan_meier", {"adtte": ADTTE}, times=list(range(1, 12))), number="3")
    pages = paginate(output, DocumentSettings(), exported=False).pages
    assert [page.titles[0].text.split()[0] for page in pages][:2] == ["Figure", "Table"]
