import threading
from pathlib import Path

import pytest

from pkreport.disk import write_files
from pkreport.errors import InputError
from pkreport.pipeline.folder import is_whole, staged, write_manifest


def build(out, **files):
    with staged(out) as folder:
        write_files(folder, {f"results/{name}": text.encode() for name, text in files.items()})
        write_manifest(folder, {})


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "manifest.json")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def out(tmp_path):
    build(tmp_path / "out", a="1", b="1")
    return tmp_path / "out"


def test_a_build_holds_exactly_its_own_outputs_and_leaves_nothing_beside(out):
    build(out, a="2")
    assert contents(out) == {"results/a": "2"}
    assert list(out.parent.iterdir()) == [out]


def test_files_that_a_person_added_are_carried_over_each_time(out):
    write_files(out, {"notes.txt": b"mine", "results/qc/check.txt": b"also"})
    (out / "results/qc").chmod(0o500)
    (out / "empty").mkdir()
    (out / "link").symlink_to("nowhere")
    build(out, a="2")
    build(out, a="3")
    assert contents(out) == {"results/a": "3", "notes.txt": "mine", "results/qc/check.txt": "also"}
    assert (out / "results/qc").stat().st_mode & 0o777 == 0o500
    assert (out / "empty").is_dir()
    assert (out / "link").readlink() == Path("nowhere")


def test_a_persons_file_is_never_overwritten(out):
    (out / "results/c").write_text("mine")
    with pytest.raises(InputError, match="was not written by pkreport"):
        build(out, c="2")
    assert contents(out) == {"results/a": "1", "results/b": "1", "results/c": "mine"}


@pytest.mark.parametrize("name", ["thesis.docx", "manifest.json"])
def test_a_foreign_folder_is_refused(tmp_path, name):
    write_files(tmp_path / "out", {name: b'{"files": {}}'})
    with pytest.raises(InputError, match="no earlier build"):
        build(tmp_path / "out", a="1")
    assert [path.name for path in tmp_path.rglob("*")] == ["out", name]


def test_the_current_folder_is_refused(out, monkeypatch):
    monkeypatch.chdir(out / "results")
    with pytest.raises(InputError, match="in which it runs"):
        build(out, a="2")


def test_a_file_is_no_place_for_a_build(out):
    with pytest.raises(InputError, match="is a file"):
        build(out / "results/a", a="2")
    with pytest.raises(InputError, match="Cannot write in"):
        build(out / "results/a/below", a="2")


def test_a_failure_keeps_the_previous_build(out):
    with pytest.raises(ZeroDivisionError), staged(out) as folder:
        write_files(folder, {"results/a": b"2"})
        raise ZeroDivisionError
    assert contents(out) == {"results/a": "1", "results/b": "1"}
    assert list(out.parent.iterdir()) == [out]


def test_the_next_run_finishes_a_swap_that_was_cut_between_its_renames(out):
    workshop = out.parent / ".out.pkreport"
    build(workshop / "new", a="2")
    out.rename(workshop / "old")
    with pytest.raises(ZeroDivisionError), staged(out):
        raise ZeroDivisionError
    assert contents(out) == {"results/a": "2"}
    assert not workshop.exists()


def test_builds_into_one_folder_take_turns(out):
    names = [f"file{number}" for number in range(30)]
    threads = [
        threading.Thread(target=build, args=[out], kwargs=dict.fromkeys(names, text))
        for text in "wxyz"
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(contents(out)) == 30
    assert len(set(contents(out).values())) == 1
    assert is_whole(out)


def test_a_changed_or_missing_file_is_noticed(out):
    assert is_whole(out)
    (out / "results/a").write_text("2")
    assert not is_whole(out)
    (out / "results/a").write_text("1")
    (out / "results/b").unlink()
    assert not is_whole(out)
