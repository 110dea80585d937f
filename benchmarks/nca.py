"""Time `pkreport.nca` on simulated profiles of 15 samples, slopes included.

Run from the project's root: python -m benchmarks.nca
"""

import time

import numpy as np
import pandas as pd

import pkreport

TIMES = np.array([0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 36, 48])
SIZES = (2_500, 10_000, 40_000)
KEYS = {"route": "extravascular", "dose": 100, "units": {"concentration": "ng/mL", "dose": "mg"}}


def simulate(profiles):
    random = np.random.default_rng(1)
    times = TIMES * random.uniform(0.98, 1.02, (profiles, len(TIMES)))
    rate = random.lognormal(np.log(0.12), 0.3, (profiles, 1))
    conc = 200 * (np.exp(-rate * times) - np.exp(-1.5 * times))
    conc *= random.lognormal(0, 0.15, conc.shape)
    subjects = np.char.mod("S%06d", np.arange(profiles)).repeat(len(TIMES))
    return pd.DataFrame({"USUBJID": subjects, "ARRLT": times.ravel(), "AVAL": conc.ravel()})


def seconds(samples):
    start = time.process_time()
    pkreport.nca(samples, **KEYS)
    return time.process_time() - start


def main():
    print(f"The first call, which loads the libraries: {seconds(simulate(10)):.2f} s")
    print("| profiles | processor time, best of 3 | for each profile |\n|-|-|-|")
    for size in SIZES:
        samples = simulate(size)
        best = min(seconds(samples) for _ in range(3))
        print(f"| {size:,} | {best:.2f} s | {1e6 * best / size:.0f} µs |")


if __name__ == "__main__":
    main()
