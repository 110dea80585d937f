"""Time `pkreport preview` from saving an edit to the new chart: `python -m benchmarks.preview`.

The study is that of `benchmarks.run`, and the browser is headless Chromium. Each edit gives the
figure in view a new label for its axis, so that the figure is computed and drawn again.
"""

import argparse
import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

import pkreport
from benchmarks.run import SHARED, scaled_study
from tests.browser import LAPTOP, Reader, launch

FIGURES = {"w1": "18 boxes", "w2": "3 means", "w3": "concentrations", "w4": "animation"}
EDITS = 3
TARGET_SECONDS = 1
PATIENCE_MS = 300_000

# The time of the first frame in which Vega holds the label, and the page has finished drawing.
DRAWN = """(label) => {
  const holds = (item) => item.text === label || item.items?.some(holds);
  const views = [...document.querySelectorAll(".view")].map(({ view }) => view);
  const drawn = views.some((view) => view && holds(view.scenegraph().root));
  return drawn && !document.querySelector("[aria-busy]") && Date.now() / 1000;
}"""
BUILD = "document.querySelector('script[data-build]')?.dataset.build"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=int, default=1, help="times the subjects")
    parser.add_argument("--shared", type=Path, default=SHARED, help="holds peer/ and data/")
    flags = parser.parse_args()
    compileall.compile_dir(Path(pkreport.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory(prefix="pkreport-benchmark-") as name:
        study = scaled_study(flags.shared, Path(name), flags.scale)
        with preview(study, Path(name, "cache")) as address, sync_playwright() as playwright:
            page = launch(playwright).new_page(viewport=LAPTOP)
            page.set_default_timeout(PATIENCE_MS)
            page.goto(address)
            page.wait_for_function(f"() => {BUILD}")
            print(f"Seconds from saving, over {EDITS} edits. The target is {TARGET_SECONDS}.")
            print(f"{'':16}{'chart, median':>15}{'slowest':>9}{'whole site':>12}")
            for figure, words in FIGURES.items():
                page.goto(f"{address}site/figure-{figure}.html")
                times = [edit(page, study, figure, f"Edit {n}") for n in range(EDITS)]
                charts, sites = zip(*times, strict=True)
                chart, site = statistics.median(charts), statistics.median(sites)
                print(f"{words:16}{chart:15.2f}{max(charts):9.2f}{site:12.2f}", flush=True)


@contextmanager
def preview(study, cache):
    command = [sys.executable, "-m", "pkreport", "preview", study, "--no-browser"]
    environment = os.environ | {"PKREPORT_CACHE": str(cache)}
    process = psutil.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment, text=True
    )
    try:
        yield process.stdout.readline().strip()
    finally:
        process.terminate()
        process.wait()


def edit(page, study, figure, label):
    """Seconds until the chart shows the label, and until the page is that of the new build."""
    Reader(page).settle()
    page.wait_for_timeout(2000)  # A person types the edit.
    build = page.evaluate(BUILD)
    start = f"  - id: {figure}\n"
    head, tail = study.read_text("utf-8").split(start)
    if tail.startswith("    y_axis:"):
        tail = tail.partition("\n")[2]
    saved = time.time()
    study.write_text(f"{head}{start}    y_axis: {{label: {label}}}\n{tail}", "utf-8")
    drawn = page.wait_for_function(DRAWN, arg=label).json_value()
    page.wait_for_function(f"(earlier) => ({BUILD} ?? earlier) !== earlier", arg=build)
    return drawn - saved, page.wait_for_function(DRAWN, arg=label).json_value() - saved


if __name__ == "__main__":
    main()
