"""The gallery's pictures and its animation. Tables need poppler's `pdftoppm`."""

from __future__ import annotations

import re
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml
from PIL import Image, ImageOps

import pkreport
from pkreport.cli import main
from scripts.manual.examples import DOCS, ROOT, code_blocks, study_keys, write_example

_WIDTH = 1100
_COLORS = 64
_AFTER_COVER_AND_CONTENTS = 3


def draw_pictures() -> None:
    for example in code_blocks(DOCS / "gallery.md", "yaml"):
        (entry,) = study_keys(example)["figures"]
        with TemporaryDirectory() as folder:
            figure = pkreport.load_study(write_example(example, Path(folder)))[entry["id"]]
            with Image.open(_first_page(figure.panel(0), Path(folder))) as picture:
                shrunk(picture).save(DOCS / f"gallery/{entry['kind']}.png", optimize=True)
    draw_standards()
    animated = pkreport.load_study(ROOT / "data/phase2")["laboratory-animated"]
    animated.panel("ALT").save(DOCS / "gallery/alt.gif")


def draw_standards() -> None:
    """The first page of each standard output, from one PDF of them all."""
    keys = yaml.safe_load((DOCS / "gallery/standard.yml").read_text("utf-8"))
    names = [entry["standard"] for entry in keys["figures"]]
    own = [{"id": name, "number": f"S{at}"} for at, name in enumerate(names, 1)]
    (DOCS / "gallery/standard").mkdir(exist_ok=True)
    with TemporaryDirectory() as name:
        folder, data = Path(name), str(ROOT / "data/phase2/adam")
        study = {"extends": str(DOCS / "gallery/standard.yml"), "data": data, "figures": own}
        (folder / "study.yml").write_text(yaml.safe_dump(study), encoding="utf-8")
        main(["build", name, "--out", str(folder / "out"), "--to", "pdf", "--jobs", "1"])
        pdf = folder / "out/report.pdf"
        text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], encoding="utf-8")
        titles = [re.findall(r"^ {10,}\w+ S(\d+) ", page, re.M) for page in text.split("\f")]
        for at, standard in enumerate(names, 1):
            with Image.open(drawn_page(pdf, titles.index([str(at)]) + 1, folder)) as picture:
                shrunk(picture).save(DOCS / f"gallery/standard/{standard}.png", optimize=True)


def drawn_page(pdf: Path, number: int, folder: Path) -> Path:
    options = ["-png", "-singlefile", "-r", "200", "-f", str(number)]
    subprocess.run(["pdftoppm", *options, pdf, folder / "page"], check=True)
    return folder / "page.png"


def _first_page(figure: pkreport.Figure, folder: Path) -> Path:
    try:
        return figure.save(folder / "figure.png")[0]
    except pkreport.InputError:  # A table has no picture of its own.
        (pdf,) = figure.save(folder / "table.pdf")
    return drawn_page(pdf, _AFTER_COVER_AND_CONTENTS, folder)


def shrunk(picture: Image.Image) -> Image.Image:
    """Without wide margins, and in few colours, which keeps the repository small."""
    picture = picture.convert("RGB")
    inked = picture.crop(ImageOps.invert(picture).getbbox())
    inked = ImageOps.contain(inked, (_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
    return ImageOps.expand(inked, 12, "white").quantize(_COLORS, Image.Quantize.MAXCOVERAGE)
