from pypdf import PdfReader

from tests.pipeline.trial import run


def test_the_narrative_page_is_in_the_site_and_the_pdf(phase2_build):
    opening = "This page was written in Quarto"
    pages = [page.read_text("utf-8") for page in phase2_build.glob("site/*.html")]
    [page] = [page for page in pages if opening in page]
    assert "<svg" in page and "{python}" not in page
    first_pages = PdfReader(phase2_build / "report.pdf").pages[:8]
    assert any(opening in page.extract_text() for page in first_pages)


def test_the_example_that_is_left_builds_as_it_stands(phase2_build, out):
    assert (phase2_build / "example/phase2.qmd").exists()
    assert run("build", phase2_build / "example", "--out", out, "--to", "data") == 0
    results = "results/results.csv"
    assert (out / results).read_bytes() == (phase2_build / results).read_bytes()
