import errno
import shutil
import threading
from pathlib import Path

import pytest

from pkreport import disk
from pkreport.disk import write_files, write_whole
from pkreport.errors import InputError, ToolError
from pkreport.pipeline.folder import staged
from pkreport.pipeline.manifest import is_whole, write_manifest


def build(out, manifest=None, **files):
    with staged(out) as folder:
        write_files(folder, {f"results/{name}": text.encode() for name, text in files.items()})
        write_manifest(folder, manifest or {})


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


def test_an_edited_output_is_kept_under_another_name(out, caplog):
    (out / "results/b").write_text("first comment")
    build(out, a="2", b="2")
    (out / "results/b").write_text("second comment")
    build(out, a="3")
    build(out, a="4")
    kept = {"results/b.edited": "first comment", "results/b.edited-2": "second comment"}
    assert contents(out) == {"results/a": "4"} | kept
    assert [str(out / name) in caplog.text for name in kept] == [True, True]
    assert len(caplog.records) == 2


@pytest.mark.parametrize("manifest", [{"blind": True}, {"subjects": False}])
def test_an_open_builds_edited_output_stays_out_of_a_guarded_one(out, manifest):
    (out / "results/b").write_text("arms")
    build(out, manifest, a="2")
    assert contents(out) == {"results/a": "2"}
    assert contents(out.with_name("out-edited")) == {"results/b.edited": "arms"}


def test_copies_kept_by_open_builds_leave_too_and_added_files_are_named(out, caplog):
    for comment in ("first", "second"):
        (out / "results/b").write_text(comment)
        build(out, b="2")
    (out / "Copy of b.csv").write_text("arms")
    build(out, {"blind": True}, a="2")
    assert contents(out) == {"results/a": "2", "Copy of b.csv": "arms"}
    moved = contents(out.with_name("out-edited"))
    assert moved == {"results/b.edited": "first", "results/b.edited-2": "second"}
    assert "may show what this build hides: Copy of b.csv." in caplog.text


def test_a_file_that_is_meant_to_be_edited_stays_in_place(out, caplog):
    editable = {"editable": ["results/a", "results/b"]}
    build(out, editable, a="1", b="1")
    (out / "results/b").write_text("mine")
    assert is_whole(out)
    build(out, c="1")
    build(out, editable, a="2", b="2")
    build(out, editable, a="3", b="3")
    assert contents(out) == {"results/a": "3", "results/b": "mine"}
    assert not caplog.records


def held(monkeypatch, path, times):
    """As on Windows, where neither an open file nor a folder around it can be renamed."""
    replace, left = Path.replace, [times]

    def refuse(source, target):
        if path.is_relative_to(source) and left[0]:
            left[0] -= 1
            error = PermissionError(errno.EACCES, "in use")
            error.winerror = 32
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(disk, "PAUSES", (0, 0, 0))


def test_a_file_that_is_open_elsewhere_is_named_before_any_work(out, monkeypatch):
    held(monkeypatch, out / "results/b", 100)
    with pytest.raises(ToolError, match="results/b is open in another program"), staged(out):
        pytest.fail("the work began")


def test_a_virus_scanner_is_waited_for(out, monkeypatch):
    held(monkeypatch, out / "results/b", 2)
    with staged(out) as folder:
        held(monkeypatch, folder / "manifest.json", 2)
        write_manifest(folder, {})
    assert contents(out) == {}


def test_an_old_copy_that_cannot_be_deleted_is_a_warning(out, monkeypatch, caplog):
    def refuse(folder, ignore_errors=False):
        if not ignore_errors:
            raise PermissionError(errno.EACCES, "in use")

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "rmtree", refuse)
        build(out, a="2")
        build(out, a="3")
    assert contents(out) == {"results/a": "3"}
    assert "An old copy is left in" in caplog.text
    build(out, a="4")
    assert list(out.parent.iterdir()) == [out]


def test_a_full_disk_is_named_and_leaves_no_half_file(out, monkeypatch):
    write = Path.write_bytes

    def fill_up(path, content):
        write(path, content[:1])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(ToolError, match=r"The disk that holds .* is full"):
        build(out, a="22")
    with pytest.raises(OSError, match="results/a"):
        write_whole(out / "results/a", b"22")
    assert contents(out) == {"results/a": "1", "results/b": "1"}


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
