"""The documents of a bundled study print the numbers of its results.csv."""

import csv
import re

import pytest

from pkreport.cli import main
from pkreport.resources import shipped
from tests.documents import reading

STUDY = """
version: 1
data: {data}
figures:
  - {{id: table, kind: pk_table, data: adpc, params: SIMULA, where: NFRLT <= 12,
      stats: [n, mean, sd, median]}}
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    study = folder / "study.yml"
    study.write_text(STUDY.format(data=(shipped("data") / "phase1/adam").as_posix()), "utf-8")
    arguments = ["--out", str(folder / "out"), "--to", "pdf,rtf,docx", "--no-cache", "--jobs", "1"]
    assert main(["build", str(study), *arguments]) == 0
    out = folder / "out"
    reading.convert([out / "report.docx", out / "figures/table.rtf"], out / "converted")
    return out


@pytest.mark.parametrize("name", ["report.pdf", "converted/report.pdf", "converted/table.pdf"])
def test_rows_of_the_table_are_those_of_the_results(out, name):
    cells = {}
    with (out / "results/results.csv").open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            cells.setdefault((row["group"], row["timepoint"]), {})[row["stat"]] = row["text"]
    expected = [
        (time, stats["n"], stats["mean"], stats["sd"], stats["median"])
        for (_, time), stats in cells.items()
    ]
    text = reading.run("pdftotext", "-layout", out / name, "-").decode("utf-8")
    printed = re.findall(r" +([\d.]+|NC)" * 5 + "$", text, re.MULTILINE)
    assert len(expected) > 40
    # The cover's counts of subjects are rows of numbers too.
    assert printed[-len(expected) :] == expected
