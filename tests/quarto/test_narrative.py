import subprocess
from pathlib import Path

import pytest
from PIL import Image
from pypdf import PdfReader

from pkreport.disk import write_files
from pkreport.errors import InputError
from pkreport.quarto import find_quarto
from pkreport.quarto.narrative import page_files, page_keys, run_page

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
    return run_page("mine", source, source.parent / "trial.yml", find_quarto())


def test_a_kernel_runs_the_page_and_leaves_its_folder_alone(page, source):
    assert page.title == "Doses & exposure"
    assert "of trial.yml" in page.html
    assert "import os" not in page.html
    assert len(list(source.parent.iterdir())) == 4


def test_the_html_needs_no_other_file(page):
    for part in ("<h2", "Figure\xa01: Troughs", ">drawn</text>", 'src="data:image/png', "The end."):
        assert part in page.html
    assert "&lt;script&gt;*x*&lt;/script&gt; {{&lt; env HOME &gt;}} #strong[y] $z$" in page.html


def test_the_typst_compiles_alone(page, tmp_path):
    write_files(tmp_path, {"page.typ": page.typst.encode(), **page.assets})
    quarto = find_quarto()
    command = [quarto.program, "typst", "compile", "page.typ"]
    subprocess.run(command, cwd=tmp_path, env=quarto.environment(), check=True)
    text = " ".join(PdfReader(tmp_path / "page.pdf").pages[0].extract_text().split())
    for part in ("Troughs", "drawn", HOSTILE, "The end."):
        assert part in text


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
