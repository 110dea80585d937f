import numpy as np
import pandas as pd
import pytest

from pkreport.expr import parse

FRAME = pd.DataFrame(
    {
        "PARAMCD": ["ALT", "AST", "CREAT"],
        "ABLFL": ["", "N", ""],
        "DTYPE": [np.nan] * 3,
        "NFRLT": [0, 1 / 12, 2],
        "RESULT": ["1.5", "<BLQ", ""],
    }
)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("paramcd = 'alt'", 'PARAMCD is never "alt"; did you mean "ALT"?'),
        ("'Creat' ne paramcd", 'PARAMCD is never "Creat"; did you mean "CREAT"?'),
        ("paramcd not in ('ALT', 'CRAET')", 'PARAMCD is never "CRAET"; did you mean "CREAT"?'),
        ("paramcd in ('K', 'K')", 'PARAMCD is never "K"; it holds "ALT", "AST", "CREAT".'),
        ("ablfl ne 'No'", 'ABLFL is never "No"; did you mean "N"?'),
        ("dtype = 'COPY'", 'DTYPE is never "COPY"; it has no values.'),
        ("nfrlt = 0.083", "NFRLT is never 0.083; did you mean 0.08333333333333333?"),
        ("case ablfl when 'Y' then 1 end", 'ABLFL is never "Y"; it holds "N".'),
        (
            "input(result, best.)",
            'input cannot read "<BLQ", and gives a missing value; '
            "if that is meant, write ?? before the format.",
        ),
    ],
)
def test_warnings(text, warning):
    assert parse(text).unmatched(FRAME) == [warning]


@pytest.mark.parametrize(
    "text",
    [
        "paramcd = 'ALT ' and nfrlt = 2",
        "ablfl ne 'Y' and not (dtype = 'COPY') and nfrlt not in (99)",
        "paramcd = '' or nfrlt = .",
        "paramcd =: 'A' or nfrlt > 7 or nfrlt in (5:9) or lowcase(paramcd) = 'k'",
        "input(result, ?? best.)",
    ],
)
def test_no_warning(text):
    assert parse(text).unmatched(FRAME) == []


def test_an_empty_frame_says_nothing_of_values():
    assert parse("paramcd = 'K'").unmatched(FRAME.iloc[:0]) == []
