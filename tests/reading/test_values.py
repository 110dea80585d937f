"""What kind each column is, and how its values are read."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.missing import missing_rank
from pkreport.reading.source import from_frame
from tests.reading.readings import doubts, readings


def column(name, *values):
    return "\n".join([f"ROW\t{name}", *(f"{n}\t{v}" for n, v in enumerate(values, 1))])


@pytest.mark.parametrize(
    ("name", "written", "kind", "expected"),
    [
        ("SUBJID", ["007", "7"], "text", ["007", "7"]),
        ("ID", ["1001.0", "1002.0"], "text", ["1001", "1002"]),
        ("ID", ["1.10", "1.0"], "text", ["1.10", "1.0"]),
        ("EVID", ["0", "1"], "number", [0, 1]),
        ("KIT", ["007", "12"], "text", ["007", "12"]),
        ("AVALC", ["1.50", "2"], "text", ["1.50", "2"]),
        ("CONC", ["1.50", "NA", "."], "number", [1.5, None, None]),
        ("REGION", ["NA", "NA"], "text", ["NA", "NA"]),
        ("COHORT", ["1", "2", "Expansion"], "text", ["1", "2", "Expansion"]),
        ("TITER", ["1:10", "1:20"], "text", ["1:10", "1:20"]),
        ("DTYPE", ["NA", ".", "COPY"], "text", ["", "", "COPY"]),
        ("SAFFL", ["NA", "TRUE", "N"], "text", ["", "Y", "N"]),
        ("RACE", ["<Missing>", "ASIAN"], "text", ["", "ASIAN"]),
        ("AVAL", ["<Missing>", "1"], "number", [None, 1]),
        ("ADT", ["<Missing>", "2021-01-01"], "date", [None, 22281]),
        ("AVISITN", [""], "number", [None]),
        ("AEACN", [""], "text", [""]),
        ("DTHDT", [""], "date", [None]),
        ("ADT", ["2021-01-01", "01JAN2021", "NA"], "date", [22281, 22281, None]),
        ("ADT", ["22281", "-1"], "date", [22281, -1]),
        ("ADT", ["44197"], "date", [22281]),
        ("ADT", ["20210101"], "date", [22281]),
        ("ADT", ["2021-01-01 00:00:00"], "date", [22281]),
        ("ADTM", ["44197.3333333333"], "datetime", [22281 * 86400 + 28800]),
        ("ADTM", ["2021-01-01"], "datetime", [22281 * 86400]),
        ("ATM", ["0.5", "0.25"], "time", [43200, 21600]),
        ("DRAWN", ["13/01/2021 08:00"], "datetime", [22293 * 86400 + 28800]),
        ("ONSET", ["2021-01-01", "2021-01"], "text", ["2021-01-01", "2021-01"]),
        (
            "PCDTC",
            ["1/13/2021 8:05", "2021", "44197"],
            "text",
            ["2021-01-13T08:05", "2021", "2021-01-01"],
        ),
    ],
)
def test_the_name_and_then_the_content_decide(opened, read, name, written, kind, expected):
    assert opened(column(name, *written)).columns[name].kind == kind
    assert read(column(name, *written))[name] == expected


def test_known_tokens_are_kept_beside_the_numbers(opened):
    source = opened(column("AVAL", "1,5", "BLQ", "<0,05", ">1.500", "NS", "1:160", "Negative", "."))
    np.testing.assert_equal(source.read(["aval"])["AVAL"].to_numpy(), [1.5, *[np.nan] * 7])
    expected = ["", "BLQ", "<0.05", ">1500", "NS", "1:160", "Negative", ""]
    assert source.tokens("AVAL").tolist() == expected
    assert source.tokens("ROW") is None


def test_special_missing_values_keep_their_letter(opened):
    values = opened(column("AVAL", ".a", ".", "._", "1")).read(["AVAL"])["AVAL"].to_numpy()
    assert missing_rank(values).tolist() == [2, 1, 0, 28]


@pytest.mark.parametrize(
    ("name", "written", "message"),
    [
        (
            "AVAL",
            ["1", "1O", "2", "1O"],
            '(?s)adpc.csv, AVAL: text that is not a number in rows 2, 4.*Found: "1O"',
        ),
        ("LEVEL", [*map(str, range(20)), "high"], "not a number in row 21"),
        ("AVAL", ["1.5", "2.5", "3,5"], "not a number in row 3"),
        ("ADT", ["2021-01-01", "2021-02-30", "2021"], "not a date in rows 2, 3"),
    ],
)
def test_other_text_is_an_error_only_when_the_column_is_read(opened, name, written, message):
    source = opened(column(name, *written))
    assert len(source.read(["ROW"])) == len(written)
    with pytest.raises(InputError, match=message):
        source.read([name])


@pytest.mark.parametrize(
    ("name", "value", "key", "answers"),
    [
        ("AVAL", "1,234", "decimal", {",": 1.234, ".": 1234}),
        ("ADT", "03/04/2021", "date_order", {"dmy": 22373, "mdy": 22343}),
        ("BRTHDT", "21916", "date_numbers", {"sas": 21916, "spreadsheet": 0}),
    ],
)
def test_ambiguity_stops_and_names_the_setting_that_settles_it(read, name, value, key, answers):
    with pytest.raises(InputError, match=f"(?s){name}: .* ambiguous.*{value}") as caught:
        read(column(name, value))
    assert f'reading: {{adpc: {{{key}: "{next(iter(answers))}"}}}}' in str(caught.value)
    for answer, expected in answers.items():
        assert read(column(name, value), **{key: answer})[name] == [expected]


@pytest.mark.parametrize(
    ("name", "written", "setting"),
    [
        ("AVAL", ["1,5", "1,234"], {"decimal": ","}),
        ("AVAL", ["1.5", "1,234"], {"decimal": "."}),
        ("ADT", ["13/04/2021", "03/04/2021"], {"date_order": "dmy"}),
        ("ADT", ["04/13/2021", "03/04/2021"], {"date_order": "mdy"}),
        ("ADT", ["44197"], {"date_numbers": "spreadsheet"}),
        ("ADT", ["22281"], {"date_numbers": "sas"}),
    ],
)
def test_what_the_values_settle_is_a_reading_with_its_setting(opened, read, name, written, setting):
    content = column(name, *written)
    ((key, value),) = setting.items()
    (found,) = readings(opened(content))
    assert (found.setting, found.doubt) == (f'reading: {{adpc: {{{key}: "{value}"}}}}', False)
    assert read(content, **setting) == read(content)
    assert readings(opened(content, **setting)) == []


def test_a_point_is_doubted_only_beside_decimal_commas(read):
    assert read("ID;NFRLT;AVAL\n1;0.5;1.234")["AVAL"] == [1.234]
    with pytest.raises(InputError, match=r"AVAL: .* ambiguous"):
        read("ID;NFRLT;AVAL\n1;0,5;1.234")


def test_settings_force_a_kind_and_name_missing_values(read):
    columns = read(
        "ID,AVAL,DV\n07,1.50,-99\n8,x,lost", text="aval", number="ID", missing=[-99, "lost"]
    )
    assert columns == {"ID": [7, 8], "AVAL": ["1.50", "x"], "DV": [None, None]}
    with pytest.raises(InputError, match="no column AVL, which `reading` names; did you mean AVAL"):
        read("ID,AVAL\n1,2", text="avl")


def test_infinite_values_are_missing_with_a_warning(opened):
    frame = pd.DataFrame({"PCHG": [1, np.inf]})
    for source in (opened(column("PCHG", 1, "Inf")), from_frame(frame, "adlb")):
        assert source.read(["PCHG"])["PCHG"].isna().tolist() == [False, True]
        assert "in PCHG are read as missing. They are in row 2" in doubts(source)[0]
    assert doubts(opened(column("PCHG", 1, "Inf"), missing="Inf")) == []


def test_the_problems_of_all_columns_are_reported_together(read):
    with pytest.raises(InputError) as caught:
        read("ID,AVAL,CHG\n1,x,y\n")
    assert [problem.key for problem in caught.value.problems] == ["AVAL", "CHG"]


def test_any_plain_frame_is_a_dataset():
    frame = pd.DataFrame(
        {
            "usubjid": [2**60 + 1, 2],
            "trta": pd.Categorical([" Low", None], ["High", " Low"]),
            "arm": ["Mare\u0301", "Maré"],
            "age": pd.array([61, None], "Int64"),
            "saffl": [True, False],
            "dead": pd.array([True, None], "boolean"),
            "adt": pd.to_datetime(["2021-01-01", None]),
            "adtm": pd.to_datetime(["2021-01-01 08:00", None]).tz_localize("Asia/Tokyo"),
            "gap": pd.to_timedelta(["25h", None]),
            "aval": [1.234, "BLQ"],
            "base": np.array([2.4, 1], np.float32),
            "chg": [Decimal("162.9"), None],
        }
    )
    source = from_frame(frame.set_index("usubjid"), "adpc")
    expected = {
        "USUBJID": ["1152921504606846977", "2"],
        "TRTA": ["Low", ""],
        "ARM": ["Maré", "Maré"],
        "AGE": [61, np.nan],
        "SAFFL": ["Y", "N"],
        "DEAD": [1, np.nan],
        "ADT": [22281, np.nan],
        "ADTM": [22281 * 86400 + 28800, np.nan],
        "GAP": [90000, np.nan],
        "AVAL": [1.234, np.nan],
        "BASE": [2.4, 1],
        "CHG": [162.9, np.nan],
    }
    pd.testing.assert_frame_equal(
        source.read(source.columns), pd.DataFrame(expected), check_exact=True
    )
    assert source.tokens("AVAL").tolist() == ["", "BLQ"]


def test_partial_dates_of_a_case_report_form_keep_what_is_known(opened, read):
    written = ["UN-MAR-2021", "UNMAR2021", "03/UNK/2021", "UN UNK 2021", "2021-03-UK", "ONGOING"]
    content = column("AESTDTC", *written, "--03-15", "03-MAR-2021")
    months = ["2021-03"] * 3
    assert read(content)["AESTDTC"] == [
        *months,
        "2021",
        "2021-03",
        "ONGOING",
        "--03-15",
        "2021-03-03",
    ]
    assert doubts(opened(content)) == []
    typed = from_frame(pd.DataFrame({"AESTDTC": written[:3]}), "adae")
    assert typed.read(["AESTDTC"])["AESTDTC"].tolist() == months


def test_a_date_that_cannot_be_read_is_a_doubt(opened):
    source = opened(column("AESTDTC", "2021-03-01", "spring 2021"))
    source.read(["AESTDTC"])
    assert "spring 2021" in doubts(source)[0]


def test_a_point_from_sas_is_no_treatment(read):
    assert read(column("TRT01A", "Placebo", "."))["TRT01A"] == ["Placebo", ""]
