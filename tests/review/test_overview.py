"""The table of subjects on the front page and the cover."""

import pytest

from tests.documents.reading import read_pdf
from tests.init.folders import adsl, save

NOTE = "A subject counts under each treatment received, and once in the total."


@pytest.mark.parametrize(
    ("later", "counts", "noted"),
    [
        ([*["Drug 10 mg"] * 3, "Placebo", "Placebo", ""], "5 6 6", True),
        (["Placebo", "", "", "Drug 10 mg", "", ""], "3 3 6", False),
    ],
)
def test_arms_that_add_up_to_more_than_the_total_are_footnoted(
    build_once, tmp_path, later, counts, noted
):
    folder = save(tmp_path / "study", adsl=adsl(TRT02A=later))
    out = build_once(f"switched-{noted}", "build", folder)
    cover = read_pdf(out / "report.pdf")[0]
    assert cover.holds(f"All subjects {counts}")
    assert cover.holds(NOTE) == noted
    assert (NOTE in (out / "index.html").read_text("utf-8")) == noted
