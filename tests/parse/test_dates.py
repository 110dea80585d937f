from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport.parse.dates import dates_as_iso, iso_seconds, iso_text, time_seconds
from pkreport.parse.numbers import AmbiguousError

NEW_YEAR = 22281 * 86400  # 2021-01-01


def texts(*values):
    return pd.Series(values, dtype="str")


@pytest.mark.parametrize(
    ("kind", "values", "expected"),
    [
        ("date", [22281, 0, -1, np.nan], ["2021-01-01", "1960-01-01", "1959-12-31", ""]),
        ("date", [1e9], ["1000000000"]),
        ("datetime", [NEW_YEAR, -0.5], ["2021-01-01T00:00:00", "1959-12-31T23:59:59.5"]),
        ("time", [90000, 61.25, -1800], ["25:00:00", "00:01:01.25", "-00:30:00"]),
        ("time", [], []),
    ],
)
def test_iso_text(kind, values, expected):
    assert iso_text(np.array(values, dtype=float), kind).tolist() == expected


def test_partial_dates_count_as_their_earliest_moment():
    whole = ["2021", "2021-01", "2021-01-01", "2021---15", "2021-01-01T-:30", "2021-01-01/2021-02"]
    assert (iso_seconds(texts(*whole)) == NEW_YEAR).all()
    timed = ["2021-01-01T08", "2021-01-01 08:00", "2021-01-01T08:00Z", "2021-01-01T08:00:00+02:00"]
    assert (iso_seconds(texts(*timed)) == NEW_YEAR + 8 * 3600).all()


def test_unreadable_iso_text_has_no_moment():
    written = texts("", "UNK", "2021-02-30", "2021-13", "--01-15", "2021-1-5", "20210", "now")
    assert np.isnan(iso_seconds(written)).all()


def test_dates_as_people_write_them():
    days = ["03JAN2021", "3-jan-21", "3 January 2021", "Jan 3, 2021", "3.1.2021", "2021/1/3"]
    assert set(dates_as_iso(texts(*days, "20210103", "2021-01-03"))) == {"2021-01-03"}
    moments = ["03JAN2021:13:05:00", "2021-01-03 13:05:00", "3 Jan 2021 1:05:00 PM"]
    assert set(dates_as_iso(texts(*moments))) == {"2021-01-03T13:05:00"}
    assert dates_as_iso(texts("01JAN40", "01JAN39")).tolist() == ["1940-01-01", "2039-01-01"]
    assert set(dates_as_iso(texts("30FEB2021", "2021-01", "1 Foo 2021", "2021-01-03T25:00"))) == {
        ""
    }


def test_the_rest_of_the_column_shows_the_order_of_day_and_month():
    assert dates_as_iso(texts("03/04/2021", "13/04/2021"))[0] == "2021-04-03"
    assert dates_as_iso(texts("03/04/2021", "04/13/2021"))[0] == "2021-03-04"
    assert dates_as_iso(texts("04/04/2021"))[0] == "2021-04-04"
    assert dates_as_iso(texts("03/04/2021"), "mdy")[0] == "2021-03-04"
    with pytest.raises(AmbiguousError, match="03/04/2021"):
        dates_as_iso(texts("04/04/2021", "03/04/2021"))


def test_times():
    written = texts("8:30", "25:00:00", "12:00 AM", "12:00:01.5 pm", "-0:30", "8:60", "13:00 PM")
    np.testing.assert_equal(
        time_seconds(written), [30600, 90000, 0, 43201.5, -1800, np.nan, np.nan]
    )


@given(
    st.lists(st.dates(date(1900, 1, 1), date(2099, 12, 31))),
    st.sampled_from(["%Y-%m-%d", "%d%b%Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%B %d, %Y"]),
)
def test_any_date_reads_back_from_any_form(days, form):
    days = [*days, date(2021, 1, 31)]
    written = texts(*(day.strftime(form) for day in days))
    assert dates_as_iso(written).tolist() == [day.isoformat() for day in days]


@given(st.lists(st.datetimes().map(lambda moment: moment.replace(microsecond=0))))
def test_iso_text_and_sas_seconds_agree_with_pythons_calendar(moments):
    seconds = [(moment - datetime(1960, 1, 1)).total_seconds() for moment in moments]
    written = [moment.isoformat() for moment in moments]
    assert iso_text(np.array(seconds), "datetime").tolist() == written
    assert iso_seconds(texts(*written)).tolist() == seconds
