"""The gallery's pictures and the README's animation. Tables need poppler's `pdftoppm`."""

from __future__ import annotations

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageOps

import pkreport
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
                _shrunk(picture).save(DOCS / f"gallery/{entry['kind']}.png", optimize=True)
    animated = pkreport.load_study(ROOT / "data/phase2")["laboratory-animated"]
    animated.panel("ALT").save(DOCS / "gallery/alt.gif")


def _first_page(figure: pkreport.Figure, folder: Path) -> Path:
    try:
        return figure.save(folder / "figure.png")[0]
    except pkreport.InputError:  # A table has no picture of its own.
        (pdf,) = figure.save(folder / "table.pdf")
    options = ["-png", "-singlefile", "-r", "200", "-f", str(_AFTER_COVER_AND_CONTENTS)]
    subprocess.run(["pdftoppm", *options, pdf, folder / "table"], check=True)
    return folder / "table.png"


def _shrunk(picture: Image.Image) -> Image.Image:
    """Without wide margins, and in few colours, which keeps the repository small."""
    picture = picture.convert("RGB")
    inked = picture.crop(ImageOps.invert(picture).getbbox())
    inked = ImageOps.contain(inked, (_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
    return ImageOps.expand(inked, 12, "white").quantize(_COLORS, Image.Quantize.MAXCOVERAGE)
