import pytest

from pkreport.documents import paginate, pdf_sources, render_pdf, rtf_files, word_files
from pkreport.quarto import find_quarto
from pkreport.quarto.narrative import Page
from tests.documents import reading, samples

PICTURE = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle r="4"/></svg>'
NARRATIVE = Page(
    "summary", "Summary #1", "", '== Exposure\nIt *rose*.\n#image("a.svg")', {"a.svg": PICTURE}
)


class Built:
    """A report written as PDF, RTF and Word, and LibreOffice's PDFs of the last two."""

    def __init__(self, report, folder, narratives=()):
        self.report, self.folder = report, folder
        self.pages = {out.id: paginate(out, report.document) for out in report.outputs}
        outputs = list(self.pages.values())
        self.sources = pdf_sources(report, outputs, narratives)
        self.files = render_pdf(self.sources, find_quarto()) | word_files(report, outputs)
        for pages in outputs:
            self.files |= rtf_files(report, pages)
        for name, content in self.files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)
        editable = [folder / name for name in self.files if name != "report.pdf"]
        converted = reading.convert(editable, folder / "converted")
        self.pdf = reading.read_pdf(folder / "report.pdf")
        self.word = reading.read_pdf(converted / "report.pdf")
        self.rtf = {id: reading.read_pdf(converted / f"{id}.pdf") for id in self.pages}

    def printed(self, format, id):
        """The pages of one output, in one format."""
        if format == "rtf":
            return self.rtf[id]
        counts = [len(pages.pages) for pages in self.pages.values()]
        at = list(self.pages).index(id)
        return getattr(self, format)[-sum(counts[at:]) :][: counts[at]]


@pytest.fixture(scope="session")
def plain(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOURCE_DATE_EPOCH", "1700000000")
        return Built(samples.everything(), tmp_path_factory.mktemp("plain"), [NARRATIVE])


@pytest.fixture(scope="session")
def styled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("styled")
    (folder / "logo.svg").write_bytes(PICTURE)
    report = samples.everything(
        paper="A4",
        margins={"top": "2cm", "bottom": "15mm", "left": "1.2in", "right": 1},
        font="Times New Roman",
        font_size=10,
        title_size=14,
        figure_font_size=8,
        logo=str(folder / "logo.svg"),
        draft=True,
        header=[{"left": "Sponsor {<x>} \\b", "right": "{page}/{pages}"}, "{study}: {title}"],
        footer=["Source: {source}.", {"center": "Confidential", "right": "{id}"}],
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("SOURCE_DATE_EPOCH", raising=False)
        return Built(report, folder)


@pytest.fixture(params=["plain", "styled"])
def built(request):
    return request.getfixturevalue(request.param)
