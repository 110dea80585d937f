import io
import json
import os
import subprocess
import sys

import psutil
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from pkreport.study import Study
from tests.pipeline.trial import BOX, MEAN, MOVING, Trial, checksums, run, wait_until

EVERY_FORMAT = "html,pdf,rtf,docx,gif,png,svg"


@pytest.fixture
def computed(monkeypatch, tmp_path):
    """The figures that were computed rather than found in a cache, which starts empty."""
    monkeypatch.setenv("PKREPORT_CACHE", str(tmp_path / "cache"))
    ids, output = [], Study.output
    monkeypatch.setattr(
        Study, "output", lambda study, id, *rest: ids.append(id) or output(study, id, *rest)
    )
    return ids


def test_data_alone_need_no_quarto(trial, out, monkeypatch):
    monkeypatch.setenv("QUARTO_PATH", str(out / "absent"))
    assert trial.build(out) == 0
    manifest = json.loads((out / "manifest.json").read_text())
    assert manifest["files"] == {k: v for k, v in checksums(out).items() if k != "manifest.json"}
    assert "results/box.points.csv" in manifest["files"]
    assert "pandas" in manifest["versions"]
    assert trial.build(out, "--to", "html") == 3


def test_the_folder_holds_only_this_runs_outputs(trial, out):
    trial.build(out, "--to", "svg")
    assert any(out.glob("figures/box*.svg"))
    trial.build(out, "--only", "mean")
    assert not (out / "figures").exists()
    assert not any(out.rglob("box*"))


def test_the_problems_of_all_figures_come_together_and_change_nothing(trial, out, capsys):
    trial.build(out)
    before = checksums(out)
    trial.settings["figures"] = [BOX | {"y": "AVL"}, MEAN | {"group": "ARMS"}]
    trial.save()
    assert trial.build(out) == 2
    message = capsys.readouterr().err
    assert "AVL" in message and "ARMS" in message and "Traceback" not in message
    assert checksums(out) == before


def test_a_build_does_not_replace_its_input(trial, out, capsys):
    trial.build(out)
    (trial.folder / "adam").rename(out / "adam")
    (trial.folder / "study.yml").write_text(json.dumps(trial.settings | {"data": "../out/adam"}))
    assert trial.build(out) == 2
    trial.save()
    assert trial.build(out, "--previous", out) == 2
    assert capsys.readouterr().err.count("which this build reads") == 2


def add_subjects(trial):
    """Without ADSL the subjects come from all datasets, so that every figure rests on each."""
    rows = (f"S{at:02},{('Placebo', 'Drug 10 mg')[at % 2]}\n" for at in range(12))
    (trial.folder / "adam/adsl.csv").write_text("USUBJID,TRT01A\n" + "".join(rows))


def test_only_what_changed_is_computed_again(trial, out, computed):
    add_subjects(trial)
    trial.build(out)
    trial.values["advs"][0] += 1
    trial.save()
    trial.build(out)
    trial.settings["figures"][0]["title"] = "Revised"
    trial.save()
    trial.build(out)
    assert computed == ["box", "mean", "mean", "box"]


def test_content_counts_and_file_times_do_not(trial, out, computed):
    add_subjects(trial)
    trial.build(out)
    file = trial.folder / "adam/adlb.csv"
    before = file.stat()
    file.write_text(file.read_text().replace(",20\n", ",21\n"))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    (trial.folder / "adam/advs.csv").touch()
    trial.build(out)
    assert computed == ["box", "mean", "box"]


def test_no_cache_neither_reads_nor_writes(trial, out, computed, tmp_path):
    trial.build(out, "--no-cache")
    assert not (tmp_path / "cache").exists()
    trial.build(out)
    trial.build(out, "--no-cache")
    assert computed == ["box", "mean"] * 3


def test_a_damaged_output_is_made_again(trial, out):
    trial.build(out)
    before = checksums(out)
    (out / "results/results.csv").write_text("edited")
    trial.build(out)
    assert (out / "results/results.edited.csv").read_text() == "edited"
    assert checksums(out).items() >= before.items()


def test_a_new_file_among_the_datasets_is_noticed(trial, out):
    trial.build(out)
    (trial.folder / "adam/adlb.tsv").write_text("USUBJID\tAVAL\nS1\t1\n")
    assert trial.build(out) == 2


def test_what_was_made_from_a_file_saved_meanwhile_is_not_kept(trial, out, computed, monkeypatch):
    trial.build(out.with_name("expected"), "--no-cache")
    output = Study.output

    def edit_then_compute(study, id, *rest):
        if trial.values["adlb"][0] != 99:
            trial.values["adlb"][0] = 99
            trial.save()
        return output(study, id, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(Study, "output", edit_then_compute)
        assert trial.build(out, "--strict") == 1
    Trial(trial.folder).build(out)
    assert checksums(out) == checksums(out.with_name("expected"))


def test_a_rebuild_with_no_change_imports_nothing_heavy(trial, out):
    trial.build(out, "--to", "svg")
    arguments = ["build", trial.folder, "--out", out, "--to", "svg"]
    command = [sys.executable, "-X", "importtime", "-m", "pkreport", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "Nothing has changed" in log
    assert not [name for name in ("pandas", "altair", "numpy", "pydantic") if f" {name}\n" in log]


EDITS = st.one_of(
    st.tuples(st.sampled_from(["adlb", "advs"]), st.integers(0, 35), st.integers(1, 60)),
    st.sampled_from(
        [
            (0, "title", "Revised"),
            (0, "whiskers", "minmax"),
            (0, "data", "advs"),
            (1, "where", 'USUBJID ne "S03"'),
            (1, "y_axis", {"scale": "log"}),
            ("study", "protocol", "P-2"),
            ("document", "paper", "a4"),
            ("document", "draft", True),
            ("values", "TRTA", {"Placebo": {"label": "Control"}}),
            ("visits", "Week 2", {"label": "W2"}),
            ("columns", "adlb", {"AVAL": "AVAL * 2"}),
            ("flags", "--no-subjects", None),
            ("flags", "--blind", None),
            ("flags", "--only=mean", None),
        ]
    ),
)


@settings(max_examples=8, phases=[Phase.generate])  # Shrinking would take minutes.
@given(edits=st.lists(EDITS, min_size=2, max_size=3))
def test_after_any_edits_a_cached_build_equals_a_cold_one(tmp_path_factory, edits):
    folder = tmp_path_factory.mktemp("edits")
    trial, flags = Trial(folder / "trial"), ["--to", "svg"]
    assert trial.build(folder / "cached", *flags) == 0
    for place, key, value in edits:
        if place == "flags":
            flags.append(key)
        elif place in trial.values:
            trial.values[place][key] = value
        elif isinstance(place, int):
            trial.settings["figures"][place][key] = value
        else:
            trial.settings.setdefault(place, {})[key] = value
        trial.save()
        assert trial.build(folder / "cached", *flags) == 0
    trial.build(folder / "cold", *flags, "--no-cache")
    assert checksums(folder / "cached") == checksums(folder / "cold")


def test_marks_for_new_points_follow_the_earlier_build(trial, out):
    earlier, flags = out.with_name("earlier"), ("--to", "html", "--only", "box", "--previous")
    trial.build(earlier)
    trial.values["adlb"][4] = 500
    trial.save()
    trial.build(out, *flags, earlier)
    marked = checksums(out / "site/data/figures")
    trial.build(earlier)
    trial.build(out, *flags, earlier)
    assert checksums(out / "site/data/figures") != marked


def test_cached_serial_and_parallel_builds_in_other_folders_are_equal(tmp_path):
    first, second = (Trial(tmp_path / name, [BOX, MEAN, MOVING]) for name in ("a", "b/c"))
    first.settings["figures"][0]["title"] = "Before the edit"
    first.save()
    assert first.build(tmp_path / "cached", "--to", EVERY_FORMAT) == 0
    assert (
        Trial(first.folder, [BOX, MEAN, MOVING]).build(tmp_path / "cached", "--to", EVERY_FORMAT)
        == 0
    )
    assert second.build(tmp_path / "cold", "--to", EVERY_FORMAT, "--jobs", "2", "--no-cache") == 0
    files = checksums(tmp_path / "cold")
    assert checksums(tmp_path / "cached") == files
    assert {name.split(".")[-1] for name in files} >= set(EVERY_FORMAT.split(","))
    for name in files:
        assert str(tmp_path).encode() not in (tmp_path / "cold" / name).read_bytes()


def test_a_killed_build_leaves_the_previous_one_whole_and_no_worker(trial, out):
    trial.build(out)
    before = checksums(out)
    arguments = ["build", trial.folder, "--out", out, "--to", "svg", "--jobs", "2", "--no-cache"]
    process = psutil.Popen([sys.executable, "-m", "pkreport", *arguments])
    wait_until((out.parent / ".out.pkreport/new/results").exists)
    workers = process.children()
    process.kill()
    process.wait()
    assert workers and checksums(out) == before
    wait_until(lambda: not any(map(is_running, workers)))
    assert run("build", trial.folder, "--out", out, "--to", "data") == 0
    assert sorted(path.name for path in out.parent.iterdir()) == ["out", "trial"]


def test_sigterm_leaves_no_temporary_file_even_in_a_folder_with_brackets(trial, out, tmp_path):
    (scratch := tmp_path / "tmp[1]").mkdir()
    arguments = ["build", trial.folder, "--out", out, "--to", "html", "--jobs", "1", "--no-cache"]
    process = subprocess.Popen(
        [sys.executable, "-m", "pkreport", *arguments], env=os.environ | {"TMPDIR": str(scratch)}
    )
    wait_until(lambda: any(scratch.glob("*/front.html")))
    process.terminate()
    assert process.wait() == 3
    assert sorted(path.name for path in tmp_path.rglob("*") if "trial" not in path.parts) == [
        "tmp[1]"
    ]


@pytest.mark.parametrize("place", ["cache", "temporary"])
def test_a_cache_or_temporary_folder_in_the_output_is_refused(
    trial, out, monkeypatch, capsys, place
):
    trial.build(out)
    if place == "cache":
        monkeypatch.setenv("PKREPORT_CACHE", str(out / "scratch"))
    else:
        monkeypatch.setattr("tempfile.tempdir", str(out / "scratch"))
    assert trial.build(out) == 2
    assert "where the cache or temporary files go" in capsys.readouterr().err


def test_a_path_that_the_console_cannot_spell_is_no_failure(trial, out, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    assert trial.build(out / "Łódź") == 0
    assert b"\\u0141\xf3d" in console.buffer.getvalue()


@pytest.mark.parametrize("path", [r"C:\Users\me\adam", r"D:\trials\adam"])
def test_double_quotes_around_a_windows_path_are_named_as_the_cause(trial, out, capsys, path):
    (trial.folder / "study.yml").write_text(f'version: 1\ndata: "{path}"\n')
    assert trial.build(out) == 2
    assert 'Between "double quotes" a backslash' in capsys.readouterr().err


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_bare_folder_is_another_study_once_it_gains_a_study_file(trial, out):
    folder = trial.folder / "adam"
    assert run("build", folder, "--out", out, "--to", "data") == 0
    assert not (out / "results/box.points.csv").exists()
    (folder / "study.yml").write_text(json.dumps(trial.settings | {"data": "."}))
    assert run("build", folder, "--out", out, "--to", "data") == 0
    assert (out / "results/box.points.csv").exists()


def test_an_edit_writes_again_only_the_records_that_changed_or_were_spoiled(trial, out):
    def written():
        return {path.name: path.stat().st_mtime_ns for path in out.glob("records/ad??.csv")}

    def edit(**keys):
        trial.settings["figures"][0].update(keys)
        (trial.folder / "study.yml").write_text(json.dumps(trial.settings))
        before = written()
        assert trial.build(out) == 0
        return [name for name, time in written().items() if time != before[name]]

    trial.build(out)
    assert edit(footnotes=["Revised."]) == []
    assert edit(where="AVISITN > 0") == ["adlb.csv"]
    (out / "records/advs.csv").write_text("spoiled")
    assert edit(footnotes=["Again."]) == ["advs.csv"]
    (out / "records/advs.edited.csv").unlink()
    trial.build(out.with_name("cold"), "--no-cache")
    assert checksums(out) == checksums(out.with_name("cold"))
