"""Time the first chart, a step of an animation's slider and a zoom, in Chromium from file://.

Run from the project's root: python -m benchmarks.slider
"""

from __future__ import annotations

import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Page, sync_playwright

from pkreport import site
from pkreport.model.output import Panel
from pkreport.model.plot import (
    Animation,
    Chart,
    Frame,
    Look,
    NumberAxis,
    Plot,
    Points,
    Slot,
    SlotAxis,
)
from pkreport.model.report import Overview, Report
from pkreport.quarto import find_quarto
from tests.browser import LAPTOP, Reader, launch
from tests.site.reports import output, write

FRAMES = 50
SIZES = (250, 2500)
TARGET_MS = 33

# Each act is timed from its event until Vega has painted the canvas. Reading a pixel ends that.
TIMED = """async (number) => {
  const holder = document.querySelector(".view");
  const { view } = holder;
  const { act, isDone } = (PREPARE)(number, holder);
  await new Promise(requestAnimationFrame);
  const start = performance.now();
  act();
  await new Promise((resolve) => scheduler.postTask(resolve, { priority: "user-blocking" }));
  if (!isDone(view)) throw new Error("It was not drawn.");
  holder.querySelector("canvas").getContext("2d").getImageData(0, 0, 1, 1);
  return performance.now() - start;
}"""
STEP = """(frame, holder) => ({
  act() {
    const slider = document.querySelector("input[type=range]");
    slider.value = frame;
    slider.dispatchEvent(new Event("input"));
  },
  isDone: (view) => view.scenegraph().root.items[0].items.some(
    ({ items }) => items[0]?.datum.frame === frame),
})"""
# A drag over nearly all of the axis, which leaves the most points to draw, and then back.
ZOOM = """(number, holder) => {
  const { left, top, height } = holder.getBoundingClientRect();
  const before = String(holder.view.scale("y").domain());
  const pointer = (type, y) => holder.dispatchEvent(
    new PointerEvent(type, { clientX: left + 200, clientY: top + y, buttons: 1, pointerId: 1 }));
  if (number % 2) {
    pointer("pointerdown", 20);
    pointer("pointermove", height - 50);
  }
  return {
    act: () => number % 2
      ? pointer("pointerup", height - 50)
      : document.querySelector(".shown button").click(),
    isDone: (view) => String(view.scale("y").domain()) !== before,
  };
}"""


def animated(subjects: int) -> Chart:
    """A random walk for each subject, in three arms."""
    random = np.random.default_rng(1)
    looks = {"A": Look("#686d72"), "B": Look("#2195db", "square"), "C": Look("#8f2800", "diamond")}
    who, frame = np.divmod(np.arange(subjects * FRAMES), FRAMES)
    y = (100 + random.normal(0, 2, (subjects, FRAMES)).cumsum(axis=1)).round(2).ravel()
    points = pd.DataFrame(
        {
            "subject": [f"S-{number:04}" for number in who],
            "series": np.array(list(looks))[who % 3],
            "frame": frame,
            "x": 1 + who % 3 + random.uniform(-0.35, 0.35, subjects)[who],
            "y": y,
            "text": [f"{value} U/L" for value in y],
        }
    )
    x = SlotAxis(tuple(Slot(place, arm) for place, arm in enumerate(looks, 1)))
    frames = tuple(Frame(f"Week {week}") for week in range(FRAMES))
    plot = Plot(x, NumberAxis("Value"), (Points(points),), looks)
    return Chart((plot,), animation=Animation(frames, 0.1))


def first_chart(page: Page, path: Path) -> float:
    """Milliseconds from asking for a page until its chart is drawn."""
    page.goto(path.as_uri())
    Reader(page).settle()
    return page.evaluate("performance.getEntriesByName('ready')[0].startTime")


def measure(page: Page, path: Path) -> list[float]:
    """Milliseconds for the first chart, a step and a zoom, by the clock and on the processor."""
    page.goto(path.with_name("about.html").as_uri())
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return 1000 * next(m["value"] for m in metrics if m["name"] == "TaskDuration")

    times = [first_chart(page, path), busy()]
    for prepare in (STEP, ZOOM):
        script, before = TIMED.replace("PREPARE", prepare), busy()
        acts = [page.evaluate(script, number) for number in range(1, FRAMES)]
        times += [statistics.median(acts), (busy() - before) / len(acts)]
    return times


def main() -> None:
    figures = (output(f"n{size}", [Panel("", "", "Value", (animated(size),))]) for size in SIZES)
    report = Report(Overview("BENCH", "Slider"), tuple(figures))
    layouts = site.render_layouts(site.page_sources(), find_quarto())
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = write(report, Path(name), layouts, site.library_files())
        browser = launch(playwright)
        heads = ("first chart", "median step", "median zoom")
        print(f"{'subjects':>14}", *(f"{head:>14} {'its processor':>14}" for head in heads))
        for size in SIZES:
            page = browser.new_page(viewport=LAPTOP)
            times = measure(page, folder / f"site/figure-n{size}.html")
            print(f"{size:14}", *(f"{time:11.0f} ms" for time in times))
            page.close()
        print(f"The target for a step and for a zoom is {TARGET_MS} ms.")
        browser.close()


if __name__ == "__main__":
    main()
