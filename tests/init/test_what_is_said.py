"""What a bare folder says of what it could not make, and what it has no cause to say."""

import pandas as pd
import pytest

from tests.helpers import warnings
from tests.init.folders import adsl, bare, by_visit, ids, samples


def test_a_dataset_with_no_changes_says_so(tmp_path):
    rows = by_visit().drop(columns=["BASE", "CHG"], errors="ignore")
    study = bare(tmp_path, adsl=adsl(), advs=rows)
    assert "ADVS has no CHG" in dict(study.plan.unused)["vitals-change"]


@pytest.mark.parametrize(("only", "doubted"), [("pk-table", True), ("demographics", False)])
def test_only_the_chosen_figures_have_their_doubts_told(tmp_path, only, doubted):
    rows = samples()
    rows = rows.assign(AVAL=rows["AVAL"].mask(rows["NFRLT"] == 0))
    rows["AVALC"] = rows["AVAL"].astype("str").mask(rows["AVAL"].isna(), "BLQ")
    study = bare(tmp_path, [only], adsl=adsl(AGE=40), adpc=rows)
    assert any(one.doubt and one.topic == "BLQ" for one in study.plan.readings) == doubted


@pytest.mark.parametrize("period", [1, 2])
def test_an_extension_has_a_table_of_antibodies_only_if_it_has_samples(tmp_path, period):
    subjects = pd.DataFrame(
        {"USUBJID": list("abcdef"), "TRT01A": ["Placebo", "Drug"] * 3, "TRT02A": "Drug"}
    )
    visits = [("Baseline", 1, "Y", "NEGATIVE"), ("Week 12", period, "", "POSITIVE")]
    adab = pd.DataFrame(
        [(name, "ADA", *visit) for name in subjects["USUBJID"] for visit in visits],
        columns=["USUBJID", "PARAMCD", "AVISIT", "APERIOD", "ABLFL", "AVALC"],
    )
    made = ids(bare(tmp_path, adsl=subjects, adab=adab))
    assert "ada-incidence" in made
    assert ("ada-incidence-period-2" in made) == (period == 2)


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
