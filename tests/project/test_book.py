"""The Quarto project: a writer's text outlives a data cut, and renders without Python."""

import html
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import pandas as pd
import yaml
from pypdf import PdfReader

from pkreport.cli import main
from pkreport.plan import load_plan
from pkreport.project import book_files
from pkreport.quarto import find_quarto
from pkreport.quarto.narrative import Page
from pkreport.study import Study

HOSTILE = "{{< env HOME >}} *x* <b>y</b> #z @fig-a $q$"
PARAGRAPH = (
    'A writer saw {{< result alt mean group="Placebo" visit="Week 2" >}} units in @fig-alt and '
    "@tbl-alt."
)
COMMENTS = [f"NOTE{number}" for number in range(8)]
ALT = {"id": "alt", "kind": "mean_by_visit", "data": "adlb", "table": True, "section": HOSTILE}


def build(folder, values, figures):
    rows = {"USUBJID": list("abc"), "TRTA": ["Placebo", "Placebo", HOSTILE], "AVAL": values}
    (folder / "adam").mkdir(exist_ok=True)
    rows |= dict.fromkeys(COMMENTS, "Unremarkable")
    pd.DataFrame(rows).assign(AVISIT="Week 2").to_csv(folder / "adam/adlb.csv", index=False)
    study = {"version": 1, "data": "adam", "study": {"title": HOSTILE}, "figures": figures}
    (folder / "study.yml").write_text(yaml.safe_dump(study), encoding="utf-8")
    flags = ["--to", "quarto", "--out", str(folder / "out"), "--jobs", "1"]
    assert main(["build", str(folder / "study.yml"), *flags]) == 0
    return folder / "out/quarto"


def write_in(book):
    (chapter,) = (file for file in book.glob("*.qmd") if file.name != "index.qmd")
    chapter.write_text(f"{chapter.read_text('utf-8')}\n{PARAGRAPH}\n", "utf-8")
    return chapter


def without_python(folder):
    """A folder with every program of the PATH but Python's."""
    folder.mkdir()
    for place in map(Path, os.get_exec_path()[::-1]):
        for program in place.glob("*") if place.is_dir() else ():
            if not re.match("i?python|jupyter|pkreport", program.name):
                (folder / program.name).unlink(missing_ok=True)
                (folder / program.name).symlink_to(program)
    assert not shutil.which("python3", path=folder)
    return str(folder)


def words(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup))


def test_a_paragraph_outlives_a_data_cut_and_reaches_all_three_formats(tmp_path):
    chapter = write_in(build(tmp_path, [210, 223, 5], [ALT]))
    added = {"id": "rows", "kind": "listing", "data": "adlb", "section": HOSTILE}
    added |= {"columns": ["USUBJID", "TRTA"], "title": f"New {HOSTILE}"}
    wide = added | {"title": "Wide", "columns": ["USUBJID", "TRTA", *COMMENTS]}
    turned = [wide | {"id": id, "section": id[0]} for id in ("a1", "a2", "b1")]
    book = build(tmp_path, [700, 765, 5], [ALT, added, *turned])

    quarto = find_quarto()
    env = {**quarto.variables, "HOME": str(tmp_path), "PATH": without_python(tmp_path / "bin")}
    done = subprocess.run([quarto.program, "render"], cwd=book, env=env, capture_output=True)
    assert done.returncode == 0 and b"WARN" not in done.stderr, done.stderr.decode()

    out = book / "_book"
    texts = {
        "html": words((out / f"{chapter.stem}.html").read_text("utf-8")),
        "pdf": " ".join(page.extract_text() for page in PdfReader(out / "report.pdf").pages),
        "docx": words(zipfile.ZipFile(out / "report.docx").read("word/document.xml").decode()),
    }
    for name, text in texts.items():
        text = " ".join(text.split())
        assert "A writer saw 732.5 units in Figure 1.1 and Table 1.1." in text, name
        assert text.count("732.5") >= 2 and "216.5" not in text, name
        assert f"New {HOSTILE}" in text and text.count(HOSTILE) >= 3, name
        assert str(tmp_path) not in text, name
    word = zipfile.ZipFile(out / "report.docx").read("word/document.xml").decode()
    # One turned section holds the table of ALT, and one all the wide listings. All are US Letter.
    widths = re.findall(r'<w:pgSz [^>]*w:w="(\d+)"', word)
    assert widths == ["12240", "15840", "12240", "15840", "12240"]


def test_an_edited_chapter_stays_in_the_book_when_its_section_goes(tmp_path):
    chapter = write_in(build(tmp_path, [210, 223, 5], [ALT]))
    for cut in range(2):
        book = build(tmp_path, [10, 20, cut], [ALT | {"section": f"Cut {cut}"}])
        listed = yaml.safe_load((book / "_generated/book.yml").read_text("utf-8"))["book"]
        assert listed["chapters"] == ["index.qmd", f"cut-{cut}.qmd", chapter.name]
        assert sorted(file.name for file in book.glob("*.qmd")) == sorted(listed["chapters"])
        assert PARAGRAPH in chapter.read_text("utf-8")


def test_a_blinded_build_refuses_a_folder_with_text_from_an_open_one(tmp_path, capsys):
    chapter = write_in(build(tmp_path, [210, 223, 5], [ALT]))
    flags = ["--to", "data", "--blind", "--out", str(tmp_path / "out"), "--jobs", "1"]
    assert main(["build", str(tmp_path / "study.yml"), *flags]) != 0
    assert "made from an open build" in capsys.readouterr().err
    assert PARAGRAPH in chapter.read_text("utf-8")


def test_a_written_page_s_drawing_has_a_picture_for_word(tmp_path):
    build(tmp_path, [210, 223, 5], [ALT])
    report = Study(load_plan(tmp_path / "study.yml")).report([])
    drawing = b'<svg xmlns="http://www.w3.org/2000/svg" width="20" height="20"></svg>'
    page = Page("own", "Own", "", "", assets={"own-1.svg": drawing})
    files = book_files(report, [page], [])
    assert files["quarto/_generated/pages/own-1.svg.png"].startswith(b"\x89PNG")
