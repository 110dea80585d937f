"""Rewrite the example datasets: `python -m scripts.simulate`."""

import argparse
from pathlib import Path

from scripts.simulate.files import DATA, simulate_tables, write_table
from scripts.simulate.phase1.urine import urine_sheet

parser = argparse.ArgumentParser(prog="python -m scripts.simulate", description=__doc__)
parser.add_argument("--out", type=Path, default=DATA, help="the folder to write (default: data/)")
out = parser.parse_args().out
tables = simulate_tables()
for name, table in tables.items():
    write_table(table, out / name)
    print(f"{name}: {table.num_rows} rows")
sheet = urine_sheet(tables["phase1/adam/adpc.parquet"].to_pandas())
sheet.to_csv(out / "phase1/adam/urine.csv", index=False, lineterminator="\n")
