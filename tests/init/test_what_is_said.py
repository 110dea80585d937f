"""What a bare folder says of what it could not make, and what it has no cause to say."""

import pandas as pd

from tests.helpers import warnings
from tests.init.folders import adsl, bare, by_visit


def test_a_dataset_with_no_changes_says_so(tmp_path):
    rows = by_visit().drop(columns=["BASE", "CHG"], errors="ignore")
    study = bare(tmp_path, adsl=adsl(), advs=rows)
    assert "ADVS has no CHG" in dict(study.plan.unused)["vitals-change"]


def test_screening_is_not_divided_by_the_periods_of_an_extension(tmp_path):
    subjects = pd.DataFrame(
        {
            "USUBJID": list("abcdefg"),
            "ARM": ["Placebo", "Drug"] * 3 + ["Screen Failure"],
            "TRT01A": ["Placebo", "Drug"] * 3 + [""],
            "TRT02A": ["Drug"] * 6 + [""],
            "DCSREAS": [""] * 6 + ["Ineligible"],
        }
    )
    output = bare(tmp_path, ["screening"], adsl=subjects).output("screening")
    assert len(output.panels) == 1
    assert not warnings(output)
