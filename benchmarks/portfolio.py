"""Time eight studies on one Dask worker and on two: `python -m benchmarks.portfolio`.

Each is the bundled, simulated phase 2 study, cut to its first figures, and is built to a site and
a PDF with no cache. The scheduler and the workers run on this machine, which should be idle and
have two cores or more.
"""

import argparse
import compileall
import os
import shutil
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psutil
import yaml
from distributed import Client, LocalCluster

import pkreport
from benchmarks.measure import measure
from pkreport.resources import shipped

STUDIES = 8
TARGET_RATIO = 1.6
TARGET_SHARE = 0.1


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figures", type=int, default=3, help="in a study; default: %(default)s")
    parser.add_argument("--local", action="store_true", help="also time --jobs 1 and --jobs 2")
    flags = parser.parse_args()
    compileall.compile_dir(Path(pkreport.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory(prefix="pkreport-benchmark-") as name:
        folder = Path(name)
        write_studies(folder / "studies", flags.figures)
        print(f"{'':16}{'seconds':>9}{'CPU':>8}{'coordinator':>13}")
        one, _ = on_cluster(folder, 1)
        two, share = on_cluster(folder, 2)
        for jobs in "12" if flags.local else ():
            run = build(folder, f"jobs-{jobs}", "--jobs", jobs)
            print(f"{'--jobs ' + jobs:16}{run.seconds:9.1f}", flush=True)
        manifests = {path.read_bytes() for path in folder.glob("*/manifest.json")}
    print(f"Two workers are {one / two:.2f} times as fast as one; the target is {TARGET_RATIO}.")
    print(f"The coordinator took {share:.1%} of the CPU; the target is under {TARGET_SHARE:.0%}.")
    if len(manifests) != 1:
        raise SystemExit("The builds differ.")
    print("The builds are equal, byte for byte.")


def write_studies(folder, figures):
    example = shipped("data") / "phase2"
    study = yaml.safe_load((example / "study.yml").read_text("utf-8"))
    study |= {"figures": study["figures"][:figures], "pages": []}
    for number in range(1, STUDIES + 1):
        home = folder / f"study{number}"
        shutil.copytree(example / "adam", home / "adam")
        study["study"]["id"] = f"SIM-{number}"
        (home / "study.yml").write_text(yaml.safe_dump(study, sort_keys=False), "utf-8")


def build(folder, out, *flags):
    command = [sys.executable, "-m", "pkreport", "build", folder / "studies"]
    return measure([*command, "--out", folder / out, "--no-cache", *flags])


def on_cluster(folder, count):
    """The seconds, and the share of the command, with the Quarto that it starts, in all CPU."""
    with cluster(count) as (address, workers):
        before = sum(map(cpu_seconds, workers))
        run = build(folder, f"dask-{count}", "--scheduler", address)
        total = run.cpu_seconds + sum(map(cpu_seconds, workers)) - before
    share = run.cpu_seconds / total
    print(f"{f'workers: {count}':16}{run.seconds:9.1f}{total:8.1f}{share:13.1%}", flush=True)
    return run.seconds, share


@contextmanager
def cluster(count):
    """New workers, which have imported nothing of pkreport."""
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:
        address = local.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads", "1"]
        command += ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard"]
        quiet = os.environ | {"DASK_LOGGING__DISTRIBUTED": "error"}
        workers = [psutil.Popen(command, env=quiet) for _ in range(count)]
        try:
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(count, timeout=120)
            yield address, workers
        finally:
            for worker in workers:
                worker.terminate()
                worker.wait()


def cpu_seconds(process):
    times = process.cpu_times()
    return times.user + times.system + times.children_user + times.children_system


if __name__ == "__main__":
    main()
