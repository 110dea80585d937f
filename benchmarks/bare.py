"""A bare folder to a site and a PDF, beside the first release: `python -m benchmarks.bare DIR`.

It takes that release from this clone's history, and runs it with the same libraries.
"""

import argparse
import compileall
import io
import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.measure import measure

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "93c0de9"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="datasets with no study file")
    data = parser.parse_args().folder
    with tempfile.TemporaryDirectory(prefix="pkreport-benchmark-") as name:
        released, out = Path(name) / "released", Path(name) / "out"
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(released, filter="data")

        def build(source, *flags):
            command = [sys.executable, "-P", "-m", "pkreport", "build", data, "--no-cache", *flags]
            run = measure([*command, "--out", out / source.name], PYTHONPATH=str(source))
            return run, list(
                json.loads((out / source.name / "manifest.json").read_text())["figures"]
            )

        for source in (released, ROOT):  # What happens once on a machine is not timed.
            compileall.compile_dir(source / "pkreport", quiet=1)
            build(source, "--only", "demographics")
        first, ids = build(released)
        runs = {
            "the first release": (first, ids),
            "the same outputs": build(ROOT, "--only", ",".join(ids)),
            "all outputs": build(ROOT),
        }
    print(f"{'':20}{'outputs':>8}{'seconds':>9}{'CPU':>7}{'share':>7}")
    for label, (run, made) in runs.items():
        share = run.seconds / first.seconds
        print(f"{label:20}{len(made):8}{run.seconds:9.1f}{run.cpu_seconds:7.1f}{share:7.2f}")


if __name__ == "__main__":
    main()
