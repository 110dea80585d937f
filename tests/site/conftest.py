import pytest

from pkreport import site
from pkreport.quarto import find_quarto
from tests.site import reports

FILES = {
    "": ["report.pdf", "results/results.csv", "results/readings.csv"],
    "moving": [f"figures/moving.frame{frame:04}.png" for frame in range(5)],
    "chemistry": [
        "results/chemistry.points.csv",
        "figures/chemistry.ALT.svg",
        "figures/chemistry.ALB.svg",
    ],
}


@pytest.fixture(scope="session")
def layouts():
    return site.render_layouts(site.page_sources(), find_quarto())


@pytest.fixture(scope="session")
def library():
    return site.library_files()


@pytest.fixture(scope="session")
def made(tmp_path_factory, layouts, library):
    """The folder of the small report's site."""
    folder = tmp_path_factory.mktemp("site") / "a study #1"
    pages = [reports.NARRATIVE]
    return reports.write(reports.report(), folder, layouts, library, files=FILES, pages=pages)
