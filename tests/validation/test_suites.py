"""Every reference value, through the code with which an installation checks itself."""

from dataclasses import replace

import pandas as pd
import pytest
from pypdf import PdfReader

from pkreport.cli import main
from pkreport.validation import closed_forms, comparisons, nca, qtc, safety, summaries


def assert_agree(checks, at_least):
    checks = list(checks)
    wrong = [check for check in checks if check.outcome != "agrees"]
    assert not wrong, "\n".join(map(str, wrong[:40]))
    assert len(checks) >= at_least


def rows_in(*files):
    return sum(len(pd.read_csv(file)) for file in files)


def test_published_laboratory_table(shared):
    data = shared / "data"
    assert_agree(summaries.laboratory(data), 3 * rows_in(data / "reference/lab_by_visit.csv"))


def test_published_vital_signs_table(shared):
    data = shared / "data"
    assert_agree(summaries.vital_signs(data), 5 * rows_in(data / "reference/vitals_by_visit.csv"))


def test_published_concentration_table(shared):
    data = shared / "data"
    assert_agree(summaries.concentrations(data), 5 * rows_in(data / "reference/pk_by_time.csv"))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_reference_values(shared):
    checks = list(nca.checks(shared / "data"))
    other = [check for check in checks if check.convention]
    assert {check.outcome for check in other} == {"other convention"}
    expected = rows_in(shared / "data/pk-reference/nca/expected.csv")
    assert_agree((check for check in checks if not check.convention), expected - len(other))


def test_every_ratio_limit_and_shift(shared):
    assert_agree(comparisons.checks(shared / "data"), 340)


def test_every_qtc_model(shared):
    assert_agree(qtc.checks(shared / "data"), 300)


def test_every_published_number(shared):
    files = (shared / "data/safety-reference").glob("*.csv")
    assert_agree(safety.checks(shared / "data"), rows_in(*files))


def test_without_data_the_closed_forms_run_and_a_difference_is_told(tmp_path, monkeypatch):
    first, *others = closed_forms.checks()
    assert_agree([first, *others], 20)
    monkeypatch.setattr(closed_forms, "checks", lambda: [replace(first, got=7), *others])
    assert main(["validate", "--out", str(tmp_path / "evidence.pdf")]) == 1
    outcomes = pd.read_csv(tmp_path / "evidence.csv")["outcome"]
    assert list(outcomes) == ["differs", *["agrees"] * len(others)]
    cover, *pages = (page.extract_text() for page in PdfReader(tmp_path / "evidence.pdf").pages)
    assert cover.count("Not run") == 5
    assert "Worked out from the formula" in "".join(pages)


def test_a_folder_without_the_reference_data_is_refused(tmp_path, capsys):
    assert main(["validate", str(tmp_path)]) == 2
    assert "holds none of the reference data" in capsys.readouterr().err
