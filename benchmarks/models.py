"""Times the mixed model beside R's lmerTest with pbkrtest, on the public reference data.

    python benchmarks/models.py REFERENCE_FOLDER [RSCRIPT]

Each figure is the least processor time of three runs, after one that loads the libraries.
"""

import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

from pkreport.stats.comparisons import compare_treatments
from pkreport.stats.qtc import fit_qtc

IN_R = """
suppressMessages(library(lmerTest))
ecgs <- read.csv(commandArgs(TRUE)[1])
fit_all <- function() for (rows in split(ecgs, ecgs$data)) {
  rows$scaled <- rows$conc / sd(rows$conc)
  fit <- lmer(qtcf - qtcf_baseline ~ active + scaled + baseline_centred + factor(time) +
                (scaled | subject), rows)
  contrast <- c(0, 1, 1, rep(0, length(fixef(fit)) - 3))
  contest1D(fit, contrast, ddf = "Kenward-Roger")
}
run <- function() sum(system.time(suppressMessages(suppressWarnings(fit_all())))[1:2])
cat(min(replicate(4, run())[-1]))
"""


def least_time(work):
    seconds = []
    for _ in range(4):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds[1:])


def main(folder, rscript="Rscript"):
    ecgs = pd.read_csv(Path(folder, "qtc/ecg.csv"))
    ecgs = ecgs.assign(change=ecgs.qtcf - ecgs.qtcf_baseline, baseline=ecgs.baseline_centred)
    ours = least_time(lambda: [fit_qtc(rows).predict(100) for _, rows in ecgs.groupby("data")])
    command = [rscript, "-e", IN_R, str(Path(folder, "qtc/ecg.csv"))]
    theirs = float(subprocess.run(command, capture_output=True, check=True, text=True).stdout)
    print(f"QTc fits: {ours:.2f} s; in R: {theirs:.2f} s ({theirs / ours:.1f} times as long)")

    values = pd.read_csv(Path(folder, "be/values.csv"))
    crossovers = values.dropna(subset="period")
    name = crossovers["data"].value_counts().idxmax()
    rows = crossovers[crossovers["data"] == name]
    for keys in ({"model": "fixed"}, {"model": "mixed", "df": "kenward_roger"}):
        seconds = least_time(lambda keys=keys: compare_treatments(rows, "T", "R", **keys))
        print(f"{name}, {len(rows):,} values, {keys['model']}: {seconds:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
