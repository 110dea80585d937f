from pathlib import Path

import pandas as pd
import pytest

from pkreport.cli import main
from pkreport.plan import load_plan, open_study
from tests.helpers import stat
from tests.init.folders import SUBJECTS, adsl, bare, by_visit, ids, samples, save


@pytest.fixture
def folder(tmp_path):
    events = pd.DataFrame({"USUBJID": ["A1", "B1"], "AEDECOD": "Rash", "AESER": "Y"})
    return save(
        tmp_path / "sponsor's data",
        adsl=adsl(),
        advs=by_visit(),
        adpc=samples(),
        adae=events.assign(TRTEMFL="Y"),
        notes=pd.DataFrame({"Topic": ["a"], "Owner": ["b"]}),
    )


def build(source, out, *flags):
    return main(["build", str(source), "--out", str(out), "--to", "data", "--jobs", "1", *flags])


def files(out):
    return {p.relative_to(out): p.read_bytes() for p in sorted(out.rglob("*")) if p.is_file()}


def test_the_written_file_builds_to_what_the_bare_folder_does(folder, tmp_path, capsys):
    before, file = files(folder), tmp_path / "plans" / "first.yml"
    assert main(["init", str(folder), "--out", str(file)]) == 0
    assert "notes.csv is left out: It has neither USUBJID" in capsys.readouterr().err
    text = file.read_text(encoding="utf-8")
    assert "data: ../sponsor's data\n" in text
    assert "# notes.csv: It has neither USUBJID" in text
    assert build(file, tmp_path / "a") == build(folder, tmp_path / "b") == 0
    written, found = (files(tmp_path / name / "results") for name in "ab")
    assert b"notes.csv" in found.pop(Path("readings.csv"))
    assert found == {name: written[name] for name in found} != {}
    assert files(folder) == before
    assert not any(tmp_path.name.encode() in content for content in files(tmp_path / "b").values())


def test_init_writes_study_yml_here_and_never_replaces_it(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    assert main(["init", "."]) == 0
    assert load_plan(folder).path == folder / "study.yml"
    (folder / "study.yml").write_text("mine", encoding="utf-8")
    assert main(["init", "."]) == 2
    assert "exists already" in capsys.readouterr().err
    assert (folder / "study.yml").read_text(encoding="utf-8") == "mine"


def test_subjects_under_another_name_become_adsl(tmp_path):
    folder = save(tmp_path / "data", adsl_v2=adsl(), advs=by_visit())
    assert main(["init", str(folder), "--out", str(tmp_path / "study.yml")]) == 0
    assert "Placebo" in set(open_study(tmp_path).output("vitals").results["group"])


def test_a_truncated_dataset_stops_the_build_though_no_figure_needs_it(folder, tmp_path, capsys):
    content = adsl().to_parquet()
    (folder / "adtte.parquet").write_bytes(content[: len(content) // 2])
    assert build(folder, tmp_path / "out") == 2
    assert "adtte.parquet" in capsys.readouterr().err


def test_text_among_numbers_stops_the_build(folder, tmp_path, capsys):
    save(folder, advs=by_visit(AVAL=["1O5", *range(23)]))
    assert build(folder, tmp_path / "out") == 2
    assert "1O5" in capsys.readouterr().err


def test_two_files_for_one_dataset_are_a_question(folder, tmp_path, capsys):
    adsl().to_parquet(folder / "ADSL.parquet")
    assert build(folder, tmp_path / "out") == 2
    assert "adsl.csv and ADSL.parquet each hold ADSL" in capsys.readouterr().err


def test_an_ambiguous_file_is_settled_as_the_message_says(tmp_path, capsys):
    folder = save(tmp_path / "data", advs=by_visit(AVAL="1,234"))
    assert build(folder, tmp_path / "out") == 2
    assert "reading.yml" in capsys.readouterr().err
    (folder / "reading.yml").write_text('reading: {advs: {decimal: ","}}', encoding="utf-8")
    results = open_study(folder).output("vitals").results
    assert set(results["value"][results["stat"] == "max"]) == {1.234}


@pytest.mark.parametrize("name", ["", "adsl.zip"])
def test_a_folder_with_nothing_usable_is_an_error(tmp_path, capsys, name):
    folder = save(tmp_path / "data")
    (folder / (name or "readme.md")).write_bytes(b"x")
    assert build(folder, tmp_path / "out") == 2
    message = capsys.readouterr().err
    assert "no dataset that a figure can be made from" in message
    assert ("unpack it first" in message) == bool(name)


def test_a_figure_that_fails_is_dropped_with_its_reason(tmp_path):
    rows = samples(FRLTU=lambda rows: rows["NFRLT"].map({8: "cycles"}).fillna("h"))
    study = bare(tmp_path, adsl=adsl(), adpc=rows)
    assert "pk-profiles" not in ids(study)
    assert "FRLTU" in dict(study.plan.unused)["pk-profiles"]


def test_a_blinded_build_is_the_same_whoever_got_what(folder, tmp_path):
    (folder / "adex.xpt").write_bytes(b"never opened")
    save(folder, adpc_final_v2=by_visit(params=["DRUG"]), marker=by_visit(params=["X"]))
    assert build(folder, tmp_path / "a", "--blind") == 0
    save(folder, adsl=adsl(TRT01A=["Drug 10 mg", "Placebo"] * 3), adpc=samples(AVAL=0))
    assert build(folder, tmp_path / "b", "--blind") == 0
    assert files(tmp_path / "a") == files(tmp_path / "b")
    assert not any(b"Placebo" in content for content in files(tmp_path / "a").values())
    assert set(load_plan(folder, blind=True).datasets) == {"ADSL", "ADVS", "ADAE", "NOTES"}


def test_without_subjects_their_figures_are_left_out(folder):
    study = open_study(folder, subjects=False)
    assert {"pk-individuals", "serious-events"} <= dict(study.plan.unused).keys()
    assert not any(subject in str(study.plan.unused) for subject in SUBJECTS)
    assert study.output("vitals").points["subject"].eq("").all()


def test_only(folder, tmp_path, capsys):
    assert ids(open_study(folder, only=["vitals"])) == ["vitals"]
    assert build(folder, tmp_path / "out", "--only", "vital") == 2
    assert "did you mean vitals?" in capsys.readouterr().err


def test_events_without_adsl_are_listed_and_not_counted(tmp_path):
    study = bare(tmp_path, adae=pd.DataFrame({"USUBJID": ["A1"], "AEDECOD": "Rash"}))
    assert ids(study) == ["events"]
    assert "need all subjects" in dict(study.plan.unused)["ae-incidence"]


def test_a_listing_names_an_uncoded_event_and_its_partial_date(tmp_path):
    events = pd.DataFrame(
        {"USUBJID": ["A1", "B1"], "AETERM": ["ARREST", "RASH"], "AEDECOD": ["", "Rash"]}
        | {"ASTDT": ["", "2023-01-05"], "AESTDTC": ["2023-02", "2023-01-05"], "AESER": "Y"}
    )
    output = bare(tmp_path, adsl=adsl(), adae=events).output("serious-events")
    assert {"ARREST", "2023-02"} <= set(output.panels[0].blocks[0].rows[0].values)


def test_dose_limiting_events_have_a_row_and_the_listing_says_which_are_emergent(tmp_path):
    events = pd.DataFrame(
        {"USUBJID": ["A1", "B1", "B1", "B2"], "AEDECOD": "Rash", "AESER": ["Y", "N", "N", "N"]}
        | {"TRTEMFL": ["N", "Y", "Y", "Y"], "DLTFL": ["", "Yes", "Yes", "No"]}
    )
    study = bare(tmp_path, ["ae-overview", "serious-events"], adsl=adsl(), adae=events)
    counts = stat(study.output("ae-overview"), "n", category="Dose-limiting", group="Drug 10 mg")
    assert list(counts) == [1]
    listing = study.output("serious-events").panels[0].blocks[0]
    assert (listing.columns[-1].label, listing.rows[0].values[-1]) == ("Treatment-emergent", "N")


@pytest.mark.parametrize(("last", "drawn"), [("COMPLETED", False), ("DISCONTINUED", True)])
def test_time_to_stopping_needs_a_subject_who_stopped(tmp_path, last, drawn):
    study = bare(tmp_path, adsl=adsl(TRTDURD=28, EOSSTT=["COMPLETED"] * 5 + [last]))
    assert ("time-to-stopping" in ids(study)) is drawn
