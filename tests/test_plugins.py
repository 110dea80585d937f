"""The manual's plug-in, installed; and plug-ins that fail or do not say what they reveal."""

import os
import re
import subprocess
import sys
import zipfile
from importlib.metadata import EntryPoint

import pandas as pd
import pytest
from pypdf import PdfReader

from pkreport import installed, plugin
from pkreport.config.plugins import load_plugin
from pkreport.disk import write_files
from pkreport.errors import InputError, LeftOut
from pkreport.layout.own.plugged import plugged_kind
from pkreport.plan import load_plan
from pkreport.study import Study
from scripts.manual.examples import DOCS, code_blocks
from tests.builds import ROOT
from tests.helpers import table

ADLB = table("""
    USUBJID,TRTA,PARAMCD,AVAL,PCHG
    S-1,Drug,CRP,1,-10
    S-1,Drug,CRP,2,-60
    S-2,Drug,CRP,4,-40
    S-3,Placebo,CRP,5,5
""")


def unpack_wheel(source, target):
    """As pip installs a pure wheel."""
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", target / "wheels"]
    subprocess.run(command, cwd=source, check=True, capture_output=True)
    for wheel in (target / "wheels").glob("*.whl"):
        zipfile.ZipFile(wheel).extractall(target)
        wheel.unlink()


def inside(archive):
    with zipfile.ZipFile(archive) as file:
        parts = (file.read(name).decode() for name in file.namelist() if name.endswith(".xml"))
        return re.sub("<[^>]*>", "", " ".join(parts))


def test_the_manuals_plugin_beside_the_wheel_reaches_every_format(write_study, tmp_path):
    (project,), (code,) = (
        code_blocks(DOCS / "extending.md", kind)[:1] for kind in ("toml", "python")
    )
    assert len((project + code).splitlines()) < 40
    assert re.findall(".*import.*pkreport.*|from pkreport.*", code) == [
        "from pkreport import plugin"
    ]
    files = {"pyproject.toml": project, "pkreport_waterfall/__init__.py": code}
    write_files(tmp_path / "package", {name: text.encode() for name, text in files.items()})
    site, out = tmp_path / "site-packages", tmp_path / "out"
    for source in (ROOT, tmp_path / "package"):
        unpack_wheel(source, site)
    entry = {"id": "crp", "kind": "waterfall", "data": "adlb", "limit": -50, "number": "14.9"}
    study = write_study({"figures": [entry], "document": {"summary": False}}, adlb=ADLB)

    def build(formats):
        command = [sys.executable, "-m", "pkreport", "build", study, "--out", out, "--jobs", "1"]
        env = os.environ | {"PYTHONPATH": str(site)}
        done = subprocess.run(
            [*command, "--to", formats], cwd=tmp_path, env=env, capture_output=True
        )
        assert done.returncode == 0, done.stderr.decode()
        results = pd.read_csv(out / "results/results.csv")
        return results.query("stat == 'At or below the line'").set_index("group")["value"].to_dict()

    assert build("html,pdf,rtf,docx,pptx") == {"Placebo": 0, "Drug": 1}
    texts = {
        "site": (out / "site/figure-crp.html").read_text("utf-8"),
        "pdf": " ".join(page.extract_text() for page in PdfReader(out / "report.pdf").pages),
        "rtf": (out / "figures/crp.rtf").read_text("ascii"),
        "docx": inside(out / "report.docx"),
        "pptx": inside(out / "report.pptx"),
    }
    for name, text in texts.items():
        assert "Figure 14.9" in text and "Lowest value of each subject" in text, name
    assert "PCHG" in texts["pdf"] and "pngblip" in texts["rtf"]

    module = site / "pkreport_waterfall/__init__.py"
    module.write_text(code.replace("<= limit", "<= limit + 20"), "utf-8")
    assert build("data") == {"Placebo": 0, "Drug": 2}


@plugin.kind(title="Means", columns="aval")
def silent(records):
    return records.groupby("group")["AVAL"].mean().to_frame("Mean")


@plugin.kind(title="Means", columns="AVAL", reveals=[])
def harmless(records):
    return silent(records)


@plugin.kind(title="Means", reveals="arm")
def telling(records, *, times: int = 1):
    return records["absent"] * times


@plugin.kind(title="Nothing")
def empty(records):
    return None


@plugin.derivation()
def stranger(records):
    return pd.DataFrame({"subject": ["nobody"]})


def manuals_derivation():
    names = {}
    exec(code_blocks(DOCS / "extending.md", "python")[1], names)
    return names["peak"]


peak = manuals_derivation()


@pytest.fixture(autouse=True)
def plugged(monkeypatch):
    """The functions above, as if they were installed."""
    names = {name: f"{__name__}:{name}" for name in ("silent", "harmless", "telling", "empty")}
    names |= {"broken": "no_such_package:kind", "bare": f"{__name__}:inside"}
    points = [EntryPoint(name, value, "pkreport.kinds") for name, value in names.items()]
    points += [
        EntryPoint(name, f"{__name__}:{name}", "pkreport.derivations")
        for name in ("peak", "stranger")
    ]
    monkeypatch.setattr(installed, "_entry_points", lambda: points)
    yield
    load_plugin.cache_clear()
    plugged_kind.cache_clear()


def test_a_frame_is_a_table_with_results_at_full_precision(figure):
    output = figure("silent", {"adlb": ADLB})
    (printed,) = output.panels[0].blocks
    assert [row.values for row in printed.rows] == [("Placebo", "5.00"), ("Drug", "2.33")]
    assert output.results["value"].tolist() == [5, 7 / 3]


@pytest.mark.parametrize("build", [{"blind": True}, {"subjects": False}])
def test_only_a_plugin_that_says_what_it_reveals_is_in_a_guarded_build(figure, build):
    with pytest.raises(LeftOut, match="does not say what it reveals"):
        figure("silent", {"adlb": ADLB}, **build)
    groups = figure("harmless", {"adlb": ADLB}, **build).results["group"].tolist()
    assert groups == (["All subjects"] if "blind" in build else ["Placebo", "Drug"])


def test_one_that_reveals_the_arm_is_left_out_of_a_blinded_build(figure):
    with pytest.raises(LeftOut, match="reveal the arm"):
        figure("telling", {"adlb": ADLB}, blind=True)


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        (
            "telling",
            {},
            r"(?s)plug-in telling of .* failed.*KeyError: 'absent' \(test_plugins.py, line",
        ),
        ("telling", {"times": "many"}, r"figures\[f\].times"),
        ("empty", {}, "returned a NoneType, not a chart or a DataFrame"),
        ("broken", {}, "(?s)plug-in broken .* does not load.*No module named 'no_such_package'"),
        ("bare", {}, "Decorate .*:inside with pkreport.plugin.kind"),
    ],
)
def test_a_fault_in_a_plugin_is_the_users_and_is_named(figure, kind, keys, message):
    with pytest.raises(InputError, match=message):
        figure(kind, {"adlb": ADLB}, **keys)


def derived_study(write_study, build=None, **entry):
    figures = [{"id": "f", "kind": "harmless", "data": "peaks", "group": "none"}]
    keys = {"derive": {"peaks": {"data": "adlb", **entry}}, "figures": figures}
    return Study(load_plan(write_study(keys, adlb=ADLB), **(build or {})))


def test_the_manuals_derivation_gives_a_dataset_that_leads_back_to_its_records(write_study):
    study = derived_study(write_study, kind="peak", where="AVAL < 5", factor=10)
    output = study.output("f")
    assert output.results["value"].tolist() == [(20 + 40) / 2]
    (derived,) = study.report([output]).derived
    found = derived.rows[["USUBJID", "PARAMCD", "AVAL", "SRCROWS"]].to_numpy().tolist()
    assert found == [["S-1", "CRP", 20, "1-2"], ["S-2", "CRP", 40, "3"]]
    assert "ADLB" in output.sources
    other = derived_study(write_study, kind="peak", where="AVAL < 5", factor=2)
    assert other.plan.settings_of("f") != study.plan.settings_of("f")


@pytest.mark.parametrize("build", [{"blind": True}, {"subjects": False}])
def test_a_derivation_too_must_say_what_it_reveals(write_study, build):
    study = derived_study(write_study, build, kind="stranger")
    with pytest.raises(LeftOut, match="does not say what it reveals"):
        study.output("f")
    assert not study.report([]).derived
    assert len(derived_study(write_study, build, kind="peak").output("f").results) == 1


def test_a_fault_in_a_derivation_is_named(write_study):
    with pytest.raises(InputError, match=r"(?s)derive.peaks.kind.*stranger.*needs a `subject`"):
        derived_study(write_study, kind="stranger").output("f")
