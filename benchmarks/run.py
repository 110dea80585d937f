"""Time pkreport beside the same report in R and Quarto: `python -m benchmarks.run`.

The workload and the baseline are in `../shared/peer`. Each scale repeats every subject that many
times. Run it on an idle machine, and compare only figures from one run.
"""

import argparse
import compileall
import re
import sys
import tempfile
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from playwright.sync_api import sync_playwright

import pkreport
from benchmarks.measure import measure
from benchmarks.slider import first_chart
from tests.browser import LAPTOP, launch

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATASETS = ("cdisc-pilot/adlbc.parquet", "cdisc-pilot/advs.parquet", "pharmaverse/adpc.parquet")
LARGEST_BASELINE = 10
# The figure to edit, and the baseline's page that holds it.
EDITS = {"w1": "labs", "w3": "pk"}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scales", default="1,10,100", help="default: %(default)s")
    parser.add_argument("--shared", type=Path, default=SHARED, help="holds peer/ and data/")
    parser.add_argument("--no-baseline", action="store_true", help="time pkreport alone")
    flags = parser.parse_args()
    # As pip does on installing; a checkout may be set never to write bytecode.
    compileall.compile_dir(Path(pkreport.__file__).parent, quiet=1)
    warm_up(flags.shared)
    for scale in map(int, flags.scales.split(",")):
        with tempfile.TemporaryDirectory(prefix="pkreport-benchmark-") as name:
            folder = Path(name)
            print(f"\n{scale} times the subjects", flush=True)
            compared = not flags.no_baseline and scale <= LARGEST_BASELINE
            baseline = run_baseline(flags.shared, folder, scale) if compared else {}
            run_pkreport(scaled_study(flags.shared, folder, scale), folder, baseline)


def warm_up(shared):
    """What happens once on a machine, such as installing Quarto, is not timed."""
    with tempfile.TemporaryDirectory(prefix="pkreport-benchmark-") as out:
        command = [sys.executable, "-m", "pkreport", "build", shared / "peer/study.yml"]
        measure([*command, "--out", out, "--only", "w3", "--no-cache"])


def scaled_study(shared, folder, scale):
    for name in DATASETS:
        table = pq.read_table(shared / "data" / name)
        place = table.schema.get_field_index("USUBJID")
        field = table.schema.field(place)
        target = folder / "data" / name
        target.parent.mkdir(parents=True, exist_ok=True)
        with pq.ParquetWriter(target, table.schema) as writer:
            for copy in range(1, scale + 1):
                suffix, glue = (pa.scalar(text, field.type) for text in (f"-{copy}", ""))
                renamed = pc.binary_join_element_wise(table[place], suffix, glue)
                writer.write_table(table.set_column(place, field, renamed) if scale > 1 else table)
    study = folder / "peer/study.yml"
    study.parent.mkdir()
    study.write_bytes((shared / "peer/study.yml").read_bytes())
    return study


def run_baseline(shared, folder, scale):
    """The baseline times itself, and prints `name=value` pairs."""
    command = ["bash", shared / "peer/run", folder / "baseline", str(scale)]
    log = measure(command, PKREPORT_PEER_REBUILD="1").log
    found = {name: float(value) for name, value in re.findall(r"(\w+)=([\d.]+)", log)}
    print(
        "Baseline: site {html_s} s, PDF {pdf_s} s, GIF {gif_s} s, total {total_s} s; "
        "largest process {peak_rss_mb:.0f} MB".format(**found)
    )
    for figure, page in EDITS.items():
        found[figure] = found[f"rebuild_{page}_html_s"] + found["rebuild_pdf_s"]
    return found


def run_pkreport(study, folder, baseline):
    def build(*flags, formats="html,pdf,gif"):
        command = [sys.executable, "-m", "pkreport", "build", study, "--out", folder / "out"]
        return measure([*command, "--to", formats, *flags], PKREPORT_CACHE=str(folder / "cache"))

    print(f"{'':24}{'seconds':>9}{'CPU':>8}{'baseline':>10}{'ratio':>7}{'largest':>11}{'all':>11}")
    total = baseline.get("total_s")
    cold = build("--no-cache", "--timings")
    show("cold", cold, total)
    show("cold, --jobs 1", build("--no-cache", "--jobs", "1"), total)
    show("cold, filling the cache", build(), total)
    show("nothing changed", build(), total)
    for figure in EDITS:
        line = f"  - id: {figure}\n"
        text = study.read_text("utf-8").replace(line, f"{line}    footnotes: [Revised.]\n")
        study.write_text(text, "utf-8")
        show(f"{figure} edited; HTML, PDF", build(formats="html,pdf"), baseline.get(figure))
    stages = re.findall(r"^ *([\d.]+ s)  (.+)$", cold.log, re.MULTILINE)
    print("Stages of the cold build:", ", ".join(f"{name} {time}" for time, name in stages))
    print("First chart from file://:", ", ".join(first_charts(folder / "out")))


def first_charts(out):
    """Each figure's page in a new browser context, so that no script is cached."""
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for path in sorted(out.glob("site/figure-*.html")):
            page = browser.new_page(viewport=LAPTOP)
            yield f"{path.stem.removeprefix('figure-')} {first_chart(page, path):.0f} ms"
            page.close()
        browser.close()


def show(label, run, baseline):
    against = f"{baseline:10.1f}{baseline / run.seconds:7.1f}" if baseline else " " * 17
    memory = f"{run.largest_mb:8.0f} MB{run.total_mb:8.0f} MB"
    print(f"{label:24}{run.seconds:9.2f}{run.cpu_seconds:8.1f}{against}{memory}", flush=True)


if __name__ == "__main__":
    main()
