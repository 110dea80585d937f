"""The worked examples, built from the page's own text."""

import re
from pathlib import Path

import pytest

from pkreport.plan import open_study
from tests.helpers import stat

PAGE = Path(__file__).parents[2] / "docs" / "your-own-data.md"


@pytest.mark.parametrize(
    ("heading", "means"),
    [("SDTM PC with DM", [0, 15, 6]), ("A pharmacometrician's table", [1, 0.1, 31, 4])],
)
def test_a_worked_example(tmp_path, heading, means):
    section = PAGE.read_text(encoding="utf-8").split(f"### {heading}")[1].split("\n### ")[0]
    for name, text in re.findall(r"```(?:csv (\S+)|yaml)\n(.*?)```", section, re.DOTALL):
        (tmp_path / (name or "study.yml")).write_text(text, encoding="utf-8")
    study = open_study(tmp_path)
    outputs = [study.output(figure.id) for figure in study.plan.figures]
    assert stat(outputs[0], "mean") == pytest.approx(means)
    assert not [finding for output in outputs for finding in output.findings if finding.warning]
