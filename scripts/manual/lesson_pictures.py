"""The tutorial's terminal output, and its pictures and the recipes'.

It needs Quarto, Chromium and poppler.
"""

from __future__ import annotations

import re
import subprocess
from contextlib import chdir
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from scripts.manual.examples import DOCS
from scripts.manual.lesson_data import write_lesson_data
from scripts.manual.lessons import follow_tutorial, run, save_recipes
from scripts.manual.pictures import drawn_page, shrunk
from tests.browser import Reader, launch

_OUT = Path("pkreport-out")
_WINDOW = {"width": 1200, "height": 760}
_TUTORIAL_PAGES = {
    "front": "index.html",
    "readings": "site/readings.html",
    "comparison": "site/figure-pk-comparison.html",
    "profiles": "site/figure-pk-profiles.html",
}
_SUMMARY = r"^\s*Summary\s*$"
_FOOTER = 48
_PRINTED_RECIPES = {
    # The figure to build, and a pattern that finds its page.
    "interaction": ("ratios", r"Source"),
    "renal": ("ratios", r"Source"),
    "extension": ("events", r"Drug 30 mg / (?s:.*)Source"),
}


def draw_lessons() -> None:
    write_lesson_data()
    with sync_playwright() as playwright:
        browser = launch(playwright)
        with TemporaryDirectory() as folder, chdir(folder):
            draw_tutorial(browser)
        with TemporaryDirectory() as folder, chdir(folder):
            save_recipes(Path())
            for name in _PRINTED_RECIPES:
                draw_printed_recipe(name)


def draw_tutorial(browser: Browser) -> None:
    def take_picture(name: str) -> None:
        target = DOCS / f"tutorial/{name}.png"
        if name == "pdf":
            _save_page(_OUT / "report.pdf", _SUMMARY, target)
        else:
            _save_screenshot(browser, _OUT / _TUTORIAL_PAGES[name], target)

    (DOCS / "tutorial.md").write_bytes(follow_tutorial(run, take_picture).encode())


def draw_printed_recipe(name: str) -> None:
    figure, pattern = _PRINTED_RECIPES[name]
    print(run(f"pkreport build {name}.yml --out {name} --to pdf --only {figure}"))
    _save_page(Path(name, "report.pdf"), pattern, DOCS / f"recipes/{name}.png")


def _save_screenshot(browser: Browser, file: Path, target: Path) -> None:
    with browser.new_page(viewport=_WINDOW) as page:
        page.set_default_timeout(300_000)
        Reader(page).open(file)
        picture = Image.open(BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(target, optimize=True)


def _save_page(pdf: Path, pattern: str, target: Path) -> None:
    """The first page whose text holds the pattern."""
    pages = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], encoding="utf-8")
    found = [bool(re.search(pattern, text, re.M)) for text in pages.split("\f")]
    with Image.open(drawn_page(pdf, found.index(True) + 1, Path())) as picture:
        _without_footer(shrunk(picture)).save(target, optimize=True)


def _without_footer(page: Image.Image) -> Image.Image:
    """A short table would otherwise stand over half a page of white."""
    return shrunk(page.crop((0, 0, page.width, page.height - _FOOTER)))
