"""Rewrite the example datasets: `python -m scripts.simulate`."""

import argparse
from pathlib import Path

from scripts.simulate.files import DATA, simulate_tables, write_table

parser = argparse.ArgumentParser(prog="python -m scripts.simulate", description=__doc__)
parser.add_argument("--out", type=Path, default=DATA, help="the folder to write (default: data/)")
out = parser.parse_args().out
for name, table in simulate_tables().items():
    write_table(table, out / name)
    print(f"{name}: {table.num_rows} rows")
