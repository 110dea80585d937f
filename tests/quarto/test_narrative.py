import io
import re
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path

import docx
import pytest
from PIL import Image
from pypdf import PdfReader

from pkreport import documents
from pkreport.disk import write_files
from pkreport.errors import InputError
from pkreport.plan import load_plan
from pkreport.quarto import find_quarto
from pkreport.quarto.narrative import page_files, page_keys, run_page
from pkreport.site.links import navigation
from tests.documents import samples

ORDER = ["Front", "Table A", "First", "Second", "Table B"]
HOSTILE = "<script>*x*</script> {{< env HOME >}} #strong[y] $z$"
PAGE = """---
title: Doses & *exposure*
format: pdf
---

# Findings

```{python}
#| label: fig-box
#| fig-cap: Troughs
import os
from pathlib import Path
from IPython.display import SVG

text = Path("quote.txt").read_text()
study = Path(os.environ["PKREPORT_STUDY"]).name
SVG('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 20"><text y="9">drawn</text></svg>')
```

See @fig-box, [the site](index.html) and [nothing](#absent) of `{python} study`: `{python} text`

![](<../shared images/logo.png>)

3. Third[^note], as [agreed](https://example.org/a?b=1&c=2)
4. Fourth, $x^2$

[^note]: A *footnote*.

| Dose | n |
|-|-|
| 10 mg | 6 |

---

{{< include _closing.qmd >}}
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("narrative") / "pages"
    files = {"My page.qmd": PAGE, "_closing.qmd": "The end.\n", "quote.txt": HOSTILE, "b.txt": ""}
    write_files(folder, {name: text.encode() for name, text in files.items()})
    (folder.parent / "shared images").mkdir()
    Image.new("RGB", (8, 8)).save(folder.parent / "shared images/logo.png")
    return folder / "My page.qmd"


@pytest.fixture(scope="module")
def page(source):
    return run_page("mine", source, source.parent / "trial.yml", find_quarto(), place=1)


def test_a_kernel_runs_the_page_and_leaves_its_folder_alone(page, source):
    assert page.title == "Doses & exposure"
    assert "of trial.yml" in page.html
    assert "import os" not in page.html
    assert len(list(source.parent.iterdir())) == 4


def test_the_html_needs_no_other_file(page):
    for part in (
        "<h2",
        "Figure\xa0B1: Troughs",
        ">drawn</text>",
        'src="data:image/png',
        "The end.",
    ):
        assert part in page.html
    assert page.html.count("Figure\xa0B1") == 2, "The reference has the caption's number."
    assert "&lt;script&gt;*x*&lt;/script&gt; {{&lt; env HOME &gt;}} #strong[y] $z$" in page.html


def test_the_typst_compiles_alone(page, tmp_path):
    write_files(tmp_path, {"page.typ": page.typst.encode(), **page.assets})
    quarto = find_quarto()
    command = [quarto.program, "typst", "compile", "page.typ"]
    subprocess.run(command, cwd=tmp_path, env=quarto.environment(), check=True)
    text = " ".join(PdfReader(tmp_path / "page.pdf").pages[0].extract_text().split())
    for part in ("Troughs", "drawn", HOSTILE, "The end."):
        assert part in text


@pytest.fixture(scope="module")
def placed(page):
    """Two outputs, with the page before both, after the first and before the second."""
    panel = samples.panel(samples.wide_table(1, 2))
    report = samples.report(*(samples.output(panel, id=id, number=id, noun="Table") for id in "AB"))
    places = {"Second": {"before": "B"}, "First": {"after": "A"}, "Front": {"after": "left-out"}}
    pages = [replace(page, key=name.lower(), title=name, **at) for name, at in places.items()]
    # Each page has its key in its labels.
    pages = [replace(one, typst=one.typst.replace("<mine-", f"<{one.key}-")) for one in pages]
    return report, [documents.paginate(output, report.document) for output in report.outputs], pages


def test_pages_stand_where_they_are_told_in_the_site_and_the_pdf(placed):
    report, printed, pages = placed
    labels = [link.path for _, links in navigation(report, pages)[1:-1] for link in links]
    assert [Path(path).stem.partition("-")[2] for path in labels] == [
        "front",
        "A",
        "first",
        "second",
        "B",
    ]
    files = documents.render_pdf(documents.pdf_sources(report, printed, pages), find_quarto())
    text = " ".join(
        page.extract_text() for page in PdfReader(io.BytesIO(files["report.pdf"])).pages[2:]
    )
    assert re.findall("Front|First|Second|Table [AB]", text) == ORDER


def test_word_gets_each_page_with_its_images_lists_and_footnotes(placed):
    content = documents.word_files(*placed)["report.docx"]
    word, parts = docx.Document(io.BytesIO(content)), zipfile.ZipFile(io.BytesIO(content))
    headings = (p.text for p in word.paragraphs if p.style.name == "Heading 1")
    assert re.findall("Front|First|Second|Table [AB]", " ".join(headings)) == ORDER
    assert sum(HOSTILE in paragraph.text for paragraph in word.paragraphs) == 3
    assert len(word.inline_shapes) == 6 and "10 mg" in word.tables[1].cell(1, 0).text
    links = {link.address for paragraph in word.paragraphs for link in paragraph.hyperlinks}
    assert "https://example.org/a?b=1&c=2" in links
    body = parts.read("word/document.xml").decode()
    for used, part, defined in (
        ('<w:footnoteReference w:id="', "footnotes", '<w:footnote w:id="'),
        ('<w:numId w:val="', "numbering", '<w:num w:numId="'),
    ):
        ids = set(re.findall(used + r"(\d+)", body))
        assert len(ids) == 3
        assert all(
            parts.read(f"word/{part}.xml").decode().count(f'{defined}{id}"') == 1 for id in ids
        )


def test_a_page_beside_an_unknown_output_is_a_mistake(write_study, source):
    figures = [{"id": "ages", "kind": "demographics", "data": "adsl"}]
    keys = {"pages": [{"file": str(source), "after": "age"}], "figures": figures}
    with pytest.raises(InputError, match="stands by age, no figure's id; did you mean ages"):
        load_plan(write_study(keys, adsl={"USUBJID": ["a"], "AGE": [30]}))


def test_the_files_that_a_page_names_are_its_inputs(source):
    names = [file.name for file in page_files(source)]
    assert names == ["My page.qmd", "logo.png", "_closing.qmd", "quote.txt"]


def test_a_fault_in_a_page_is_the_users_to_mend(tmp_path):
    (tmp_path / "bad.qmd").write_text("![](absent.png)\n")
    with pytest.raises(InputError, match=r"(?s)bad\.qmd: the page did not run.*absent\.png is no"):
        run_page("bad", tmp_path / "bad.qmd", None, find_quarto())


def test_keys_are_safe_and_unique():
    sources = map(Path, ["a/Read me.qmd", "b/read_me.qmd", "概要.qmd"])
    assert list(page_keys(sources)) == ["read-me", "read-me-2", "page"]
