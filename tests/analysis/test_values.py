import math

import pandas as pd
import pytest

from pkreport.errors import InputError
from tests.helpers import notes, reasons, stat, table

ADPC = table("""
    USUBJID,NFRLT,AVAL,PCSTRESC,ALLOQ
    a,0,,<BLQ,0.2
    b,0,,bql,0.2
    a,1,3,3,0.2
    b,1,,<0.4,0.2
    c,1,,LTR,0.2
    d,1,,NS,0.2
""")


@pytest.mark.parametrize(
    ("options", "n", "means"),
    [
        ({}, [0, 1], [math.nan, 3]),
        ({"blq": "zero"}, [2, 3], [0, 1]),
        ({"blq": "half_lloq"}, [2, 3], [0, 1.1]),
        ({"blq": "lloq"}, [2, 3], [0, 1.2]),
        ({"blq": "lloq", "blq_predose": "half_lloq"}, [2, 3], [0.1, 1.2]),
        ({"blq": "exclude"}, [0, 1], [math.nan, 3]),
    ],
)
def test_each_blq_rule(figure, options, n, means):
    output = figure("pk_profile", {"adpc": ADPC}, **options)
    assert (stat(output, "n"), stat(output, "n_blq")) == (n, [2, 2])
    assert stat(output, "mean") == pytest.approx(means, nan_ok=True)
    assert reasons(output)["no value"] == [6]
    assert reasons(output)["used"] == ([3] if options.get("blq") == "exclude" else [1, 2, 3, 4, 5])
    assert "BLQ: 4 results" in notes(output)


def test_blq_and_alq_may_stand_in_the_value_column_itself(figure):
    data = {"USUBJID": list("abcd"), "NFRLT": 1.0, "CONC": ["2", "<0.5", ">500", "NOT DONE"]}
    study = {"columns": {"adpc": {"AVAL": "CONC"}}}
    output = figure("pk_profile", {"adpc": data}, study, blq="lloq")
    assert [stat(output, name)[0] for name in ("n", "n_blq", "n_alq", "mean")] == [2, 1, 1, 1.25]
    assert "ALQ: 1 result" in notes(output)


def test_a_rule_that_needs_the_limit_says_where_to_give_it(figure):
    data = {"adpc": ADPC.drop(columns="ALLOQ")}
    with pytest.raises(InputError, match="Set `lloq`"):
        figure("pk_profile", data, blq="lloq")
    assert stat(figure("pk_profile", data, blq="lloq", lloq=0.5), "mean") == pytest.approx([0, 1.3])


def test_classes_of_values_are_not_limits(figure):
    data = table("USUBJID,AVISIT,AVAL,AVALCAT1\na,Week 2,400,<=450\nb,Week 2,460,>450")
    output = figure("box_by_visit", {"adeg": data}, blq="zero")
    assert (stat(output, "mean"), stat(output, "n_blq")) == ([430], [])


def test_what_follows_two_blqs_after_the_peak_may_be_dropped(figure):
    texts = ["BLQ", "BLQ", "9", "BLQ", "2", "BLQ", "BLQ", "1", "BLQ"]
    data = pd.DataFrame({"USUBJID": "a", "NFRLT": range(9), "PCSTRESC": texts})
    data["AVAL"] = pd.to_numeric(data["PCSTRESC"], errors="coerce")
    output = figure("pk_profile", {"adpc": data}, drop_after_blq=True)
    assert reasons(output)["following two BLQ results"] == [8, 9]


def test_a_logged_value_changes_the_statistics_and_a_log_axis_does_not(figure):
    data = {
        "adlb": {
            "USUBJID": list("abcdefghij"),
            "AVISIT": "Week 2",
            "AVAL": [0, *(2**n for n in range(9))],
        }
    }
    logged = figure("box_by_visit", data, y="log AVAL")
    assert stat(logged, "mean") == pytest.approx([4 * math.log(2)])
    assert (stat(logged, "n_outliers"), reasons(logged)["used"]) == ([0], list(range(2, 11)))
    assert stat(figure("box_by_visit", data, y_axis={"scale": "log"}), "mean") == [51.1]


def test_text_that_is_no_number_is_an_error_with_rows(figure):
    data = table("USUBJID,AVISIT,RESULT\na,Week 2,1\nb,Week 2,clotted")
    with pytest.raises(InputError, match=r"(?s)RESULT.*clotted"):
        figure("box_by_visit", {"adlb": data}, y="RESULT")
