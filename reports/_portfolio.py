"""The last step of `quarto render`: build the studies, with the page that Quarto has rendered."""

import html
import os
import re
import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

ENVIRONMENT = Path(".venv").absolute()


def main():
    # Quarto starts whichever Python is on PATH, which need not be the one that `make` set up.
    python = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if python.exists() and Path(sys.prefix).resolve() != ENVIRONMENT.resolve():
        return subprocess.call([python, __file__])
    out = Path(os.environ["QUARTO_PROJECT_OUTPUT_DIR"])
    page = (out / "reports/index.html").read_text("utf-8")
    title, body = re.search(r'(?s)<p id="title">(.*?)</p>(.*)</body>', page).groups()
    shutil.rmtree(out / "reports")
    if not find_spec("pkreport") or not find_spec("vl_convert"):
        return "pkreport is not installed. Run `make demo` or `pip install .` first."
    return build(out, html.unescape(title), body)


def build(out, title, body):
    from pkreport.cli.commands import report, show_paths
    from pkreport.cli.terminal import say, status_of
    from pkreport.pipeline.cache import Cache, cache_folder
    from pkreport.pipeline.options import Options
    from pkreport.pipeline.portfolio import Front
    from pkreport.pipeline.run import Builder
    from pkreport.pipeline.workers import Workers

    start = time.perf_counter()
    try:
        with Workers() as workers:
            builder = Builder(workers, Cache(cache_folder()), say)
            summary = builder.build(Path("data"), out, Options(), Front(title, body))
    except Exception as error:
        return status_of(error)
    status = report(summary, start)
    show_paths(out)
    return status


if __name__ == "__main__":
    sys.exit(main())
