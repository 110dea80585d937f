"""What only Windows can show. Run it with Windows' Python, in an empty folder with an odd name."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from pkreport.disk import write_files
from pkreport.quarto import find_quarto
from pkreport.resources import shipped

HOME = Path.cwd()


def build(study, formats, out, *flags):
    """With its output redirected under cp1252, as a scheduled job's is."""
    command = [sys.executable, "-m", "pkreport", "build", HOME / "data" / study, "--to", formats]
    env = os.environ | {"PYTHONIOENCODING": "cp1252", "PKREPORT_CACHE": str(HOME / "cache")}
    # To a file, since Wine's own services would inherit a pipe and keep it open.
    with (HOME / "log").open("w") as log:
        status = subprocess.call([*command, "--out", out, *flags], env=env, stdout=log, stderr=log)
    said = (HOME / "log").read_text("cp1252")
    print(study, status, ascii(said), flush=True)
    return status, said


def the_bundled_studies_build():
    # Wine 8 lacks the call behind shutil.copy2.
    for name in ("data", "reports"):
        shutil.copytree(shipped(name), HOME / name, copy_function=shutil.copyfile)
    for study in sorted(path.parent.name for path in HOME.glob("data/*/study.yml")):
        assert build(study, "data", HOME / "out" / study)[0] == 0
    assert "Nothing has changed" in build(study, "data", HOME / "out" / study)[1]
    # Drawing is slow under Wine, so a few outputs have to do.
    some = [f"--only={id}" for id in ("profiles", "concentrations", "parameters")]
    assert build("phase1", "rtf,docx,png,svg", HOME / "documents", *some)[0] == 0
    endings = {path.suffix for path in HOME.glob("documents/**/*")}
    assert endings >= {".rtf", ".docx", ".png", ".svg"}


def an_open_output_is_named_and_an_edited_one_is_kept():
    out = HOME / "held"
    assert build("phase1", "data", out)[0] == 0
    with (out / "results/results.csv").open("a") as file:
        print("A comment", file=file, flush=True)
        assert "results.csv is open in another program" in build("phase1", "data", out)[1]
    build("phase1", "data", out)
    assert "A comment" in (out / "results/results.edited.csv").read_text("utf-8")


def quarto_starts_without_cmd():
    """conda-forge's layout, with Python standing in for deno: `deno run` runs the file `run`."""
    root = HOME / "quarto env"
    variables = {"DENO": "Library/bin/deno.exe", "SHARE_PATH": "Library/share/quarto"}
    script = "".join(f'SET "QUARTO_{name}={root / path}"\n' for name, path in variables.items())
    files = {
        "Library/bin/quarto.cmd": "@exit /b 9009",
        "Library/bin/quarto.js": "",
        "Library/share/quarto/version": "1.9.38",
        "etc/conda/activate.d/quarto.bat": script,
        "page/run": "import json, sys; json.dump(sys.argv, open('arguments', 'w'))",
    }
    write_files(root, {name: text.encode() for name, text in files.items()})
    shutil.copy(sys.executable, root / variables["DENO"])
    os.environ["QUARTO_PATH"] = str(root / "Library/bin/quarto")
    find_quarto().render(root / "page", "a & b.qmd", env={"PYTHONHOME": sys.prefix})
    arguments = json.loads((root / "page/arguments").read_text())
    assert arguments[-3:] == [str(root / "Library/bin/quarto.js"), "render", "a & b.qmd"]


if __name__ == "__main__":
    quarto_starts_without_cmd()
    the_bundled_studies_build()
    an_open_output_is_named_and_an_edited_one_is_kept()
