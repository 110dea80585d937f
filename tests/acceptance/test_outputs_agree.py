"""Every output prints the numbers of results.csv, and shows markup in users' text as text."""

import csv
import re

import pytest
from lxml import etree
from playwright.sync_api import expect

from tests.acceptance.made_up import KINDS, build, datasets, read_csv, save
from tests.documents.reading import convert, read_pdf

HTML = "</script><script>window.broken=1</script>"
TEMPLATES = "{{< env HOME >}} {{ 7*7 }}"
TYPESETTING = r"""#emph[a] $b$ *c* \par} {\b "d" 'e' &amp;"""
MARKUP = f"=1+1 {HTML} {TEMPLATES} {TYPESETTING}"
ARMS = (f"=1+1 {TEMPLATES}", f"{HTML} {TYPESETTING}")
VISIT = "@{} </script> {{{{ 7*7 }}}} \\b"
SUBJECT = "=1+{}<script>\"'\\{{{{7*7}}}}"
CODE = "../<b>:*?"
SHOWN = ["n", "mean", "sd", "median"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("markup")
    data = datasets(ARMS, 8, 2, subject=SUBJECT, visit=VISIT)
    data["adlb"] = data["adlb"].replace({"PARAMCD": {"BILI": CODE}}).assign(PARAM=MARKUP)
    data["adae"] = data["adae"].replace({"AEDECOD": {"Nausea": MARKUP}})
    own = {"title": MARKUP, "footnotes": f"Note {MARKUP}"}
    figures = [
        {**KINDS["sparse_pk"], "stats": SHOWN, "table": True, **own},
        {**KINDS["pk_table"], "stats": SHOWN, **own},
        {**KINDS["box_by_visit"], "params": [CODE, "ALT"], "scatter": True},
        {**KINDS["listing"], "columns": ["USUBJID", "AEDECOD"]},
    ]
    study = save(folder / "study", data, figures, study={"title": MARKUP})
    return build(study, folder / "out", "html,pdf,rtf,docx,svg")


@pytest.fixture(scope="module")
def printed(out, tmp_path_factory):
    """The pages of each document, those of Word and RTF as LibreOffice lays them out."""
    files = sorted(out.glob("figures/*.rtf"))
    folder = convert([out / "report.docx", *files], tmp_path_factory.mktemp("converted"))
    return {
        "pdf": read_pdf(out / "report.pdf"),
        "docx": read_pdf(folder / "report.pdf"),
        "rtf": [page for file in files for page in read_pdf(folder / f"{file.stem}.pdf")],
    }


def cells(out, id):
    """The text of each statistic shown, with a row for each cell."""
    rows = read_csv(out).query("figure == @id")
    columns = [rows["text"][rows["stat"] == stat].tolist() for stat in SHOWN]
    assert len(columns[0]) >= 4
    return [list(row) for row in zip(*columns, strict=True)]


def in_order(parts, text):
    return re.search(".*".join(rf"(?<!\S){re.escape(part)}(?!\S)" for part in parts), text)


@pytest.mark.parametrize("document", ["pdf", "docx", "rtf"])
def test_documents_print_markup_as_text(printed, document):
    text = "".join(page.text for page in printed[document]).replace(" ", "")
    for expected in (f"Note {MARKUP}", *ARMS, VISIT.format(1), SUBJECT.format(1)):
        assert expected.replace(" ", "") in text
    assert text.count(MARKUP.replace(" ", "")) >= 7


@pytest.mark.parametrize("document", ["pdf", "docx", "rtf"])
def test_documents_print_the_numbers_of_the_results(out, printed, document):
    text = " ".join(page.text for page in printed[document])
    assert in_order(map(" ".join, cells(out, "pk_table")), text)
    assert in_order((f"{n} {mean} {sd}" for n, mean, sd, _ in unhidden(out)), text)


def unhidden(out):
    """The figure's own table has n BLQ after n."""
    below = read_csv(out).query("figure == 'sparse_pk' and stat == 'n_blq'")["text"]
    return [
        [f"{n} {blq}", *rest]
        for (n, *rest), blq in zip(cells(out, "sparse_pk"), below, strict=True)
    ]


def test_pictures_print_them_under_the_axis(out, printed):
    svg = etree.parse(out / "figures/sparse_pk.svg")
    drawn = " ".join(" ".join(svg.getroot().xpath("//*[local-name()='text']//text()")).split())
    for text in (drawn, " ".join(page.text for page in printed["pdf"])):
        assert in_order(map(" ".join, zip(*cells(out, "sparse_pk"), strict=True)), text)
    assert f"Note{MARKUP}".replace(" ", "") in drawn.replace(" ", "")
    assert list(svg.iter("{*}script")) == []


def test_the_site_shows_the_numbers_of_the_results(out, reader):
    page = reader.open(out / "site/figure-sparse_pk.html")
    drawn = " ".join(page.locator(".view svg text").all_text_contents())
    assert in_order(map(" ".join, zip(*cells(out, "sparse_pk"), strict=True)), drawn)
    page = reader.open(out / "site/figure-pk_table.html")
    rows = page.locator("main tbody tr").evaluate_all(
        "rows => rows.map((row) => [...row.cells].slice(-4).map((cell) => cell.textContent))"
    )
    assert [row for row in rows if row[0].isdecimal()] == cells(out, "pk_table")


def test_the_site_shows_markup_as_text(out, reader):
    for name in ("index.html", *(f"site/figure-{id}.html" for id in ("pk_table", "listing"))):
        page = reader.open(out / name)
        expect(page.locator("main")).to_contain_text(MARKUP)
        assert page.evaluate("window.broken") is None

    page = reader.open(out / "site/figure-box_by_visit.html")
    drawn = "".join(page.locator(".view svg text").all_text_contents()).replace(" ", "")
    assert all(text.replace(" ", "") in drawn for text in (*ARMS, VISIT.format(1)))
    mark = next(mark for mark in reader.marks() if mark.get("subject"))
    page.mouse.click(*mark["at"])
    expect(page.locator("h1")).to_have_text(re.compile(r"Subject =1\+\d<script>"))
    expect(page.locator("main")).to_contain_text(MARKUP)
    assert page.evaluate("window.broken") is None


def test_no_cell_starts_a_formula_and_no_file_name_holds_markup(out):
    for path in out.rglob("*"):
        assert re.fullmatch(r"\w[\w.-]*", path.name, re.ASCII), path
    found = set()
    for path in out.rglob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            found |= {cell for row in csv.reader(file) for cell in row}
    assert {f"'{text}" for text in (ARMS[0], VISIT.format(1), SUBJECT.format(1), MARKUP)} < found
    assert [cell for cell in found if re.match(r"[=+@]|-\D", cell)] == []
