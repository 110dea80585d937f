from dataclasses import replace

import numpy as np
import pytest

from pkreport.config.document import DocumentSettings
from pkreport.documents.pagination import paginate
from pkreport.errors import InputError
from pkreport.model.plot import Lines, Points, Ribbon
from tests.helpers import marks, notes, plot, stat, table, warnings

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


ASSIGNED = table("""
    USUBJID,ITTFL,SAFFL,TRT01P,TRT01A,DAYS,DTHFL
    a,Y,Y,A,B,1,Y
    b,Y,Y,A,A,2,
    c,Y,Y,B,B,2,Y
    d,Y,Y,B,B,5,
""")
TIMES = {"adtte": ADTTE[:4].assign(TRTP=list("AABB")), "adsl": ASSIGNED}
ITT = {"populations": {"itt": {"where": 'ITTFL = "Y"'}}}


@pytest.mark.parametrize("keys", [{}, {"population": "itt"}])
def test_a_table_of_times_has_the_arms_of_their_curves(figure, keys):
    output = figure("table", TIMES, ITT, rows=[{"rate": "CNSR = 0", "time": "AVAL"}], **keys)
    assert (stat(output, "n"), stat(output, "denominator")) == ([1, 1], [2, 2])
    assert "as planned (TRTP); 1 subject" in notes(output)
    assert "ends at the event or at censoring" in notes(output)
    assert warnings(output) == ""
    treated = figure("table", TIMES, rows=[{"count": "CNSR = 0"}], safety=True)
    assert (stat(treated, "n"), stat(treated, "denominator")) == ([0, 2], [1, 3])


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("table", {"rows": [{"count": "DTHFL"}]}),
        ("kaplan_meier", {"time": "DAYS", "event": 'DTHFL = "Y"'}),
    ],
)
def test_intention_to_treat_by_actual_arms_draws_a_warning(figure, kind, keys):
    def warned(**more):
        return warnings(figure(kind, {"adsl": ASSIGNED}, ITT, **keys, **more))

    assert "not as planned for 1 subject" in warned(population="itt")
    assert warned() == warned(population="itt", group="TRTP") == ""
    assert warned(population="itt", group="TRTA") == ""


def test_a_summary_of_censored_times_draws_a_warning(figure):
    def warned(**block):
        return warnings(figure("table", TIMES, rows=[{"summary": "AVAL", **block}]))

    assert "CNSR censors 2 records" in warned()
    assert warned(where="CNSR = 0") == warned(where="CNSR > 0") == ""


def test_subjects_without_a_record_are_counted(figure):
    fewer = {**TIMES, "adtte": TIMES["adtte"][:3]}
    assert "no record in ADTTE: 1 subject" in notes(
        figure("kaplan_meier", fewer, ITT, population="itt")
    )
    assert "no record" not in notes(figure("kaplan_meier", TIMES, ITT, population="itt"))


@pytest.mark.parametrize(("day", "late"), [(2, False), (3, True)])
def test_a_first_event_after_follow_up_draws_a_warning(figure, day, late):
    data = {"adae": table(f"USUBJID,TRTEMFL,ASTDY\nb,Y,{day}\nb,Y,9"), "adsl": ASSIGNED}
    output = figure("kaplan_meier", data, time="DAYS")
    for said in (notes(output), warnings(output)):
        assert ("after the end of follow-up: 1 first event" in said) == late


FOLLOWED = table("""
    USUBJID,SAFFL,TRTSDT,EOSDT,DTHDT
    a,Y,2021-01-01,2021-01-30,2021-01-30
    b,Y,2021-01-01,2021-02-20,2021-06-01
    c,Y,2021-01-01,2021-03-10,
""")


def test_a_death_after_the_end_of_follow_up_draws_a_warning(figure):
    keys = {"time": "trial.follow_up", "event": "trial.died"}
    assert "later for 1 subject" in warnings(figure("kaplan_meier", {"adsl": FOLLOWED}, **keys))
    assert not warnings(figure("kaplan_meier", {"adsl": FOLLOWED.iloc[[0, 2]]}, **keys))


def test_events_of_some_days_need_a_time_within_them(figure):
    data = {"adae": table("USUBJID,TRTEMFL,ASTDY\na,Y,9\nb,Y,40"), "adsl": FOLLOWED.assign(D=28)}
    assert "events of some days" in warnings(figure("kaplan_meier", data, where="ASTDY <= 28"))
    assert not warnings(figure("kaplan_meier", data, where="ASTDY <= 28", time="D"))


def test_censoring_that_may_be_the_wrong_way_round_draws_a_warning(figure):
    adtte = table("USUBJID,PARAMCD,AVAL,CNSR,EVNTDESC\na,T,1,1,Death\nb,T,2,0,Censored at cut")
    assert "describes a censored time" in warnings(figure("kaplan_meier", {"adtte": adtte}))
    assert not warnings(figure("kaplan_meier", {"adtte": adtte}, event="CNSR = 1"))
    assert not warnings(figure("kaplan_meier", {"adtte": adtte.assign(CNSR=[0, 1])}))
    assert "Remove `event`" in warnings(figure("kaplan_meier", {"adtte": adtte}, event="CNSR"))
