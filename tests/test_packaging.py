import re
import subprocess
import sys
import tomllib
import zipfile

from packaging.requirements import Requirement

from tests.builds import ROOT


def test_the_wheel_holds_all_that_an_installed_demo_reads(tmp_path):
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True)
    names = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    files = [
        *ROOT.glob("templates/**/*"),
        *ROOT.glob("data/phase*/**/*"),
        *ROOT.glob("reports/*.qmd"),
    ]
    expected = {f"pkreport/{file.relative_to(ROOT).as_posix()}" for file in files if file.is_file()}
    assert expected | {"pkreport/quarto/fragments.lua", "pkreport/py.typed"} <= names
    assert {name.split("/")[0].split("-")[0] for name in names} == {"pkreport"}


def test_the_lock_file_pins_every_dependency_and_names_no_address():
    text = (ROOT / "requirements.lock").read_text("utf-8")
    pinned = dict(re.findall(r"^([\w-]+)==([\w.]+)", text, re.MULTILINE))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for need in map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]):
        assert pinned[need.name.replace(".", "-")] in need.specifier
    assert "://" not in text
