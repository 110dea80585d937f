"""Results and manifest belong to the same bytes, whatever happens to the files meanwhile."""

import hashlib
import json
import os
import random
import shutil

import pandas as pd
import pytest

from pkreport import limits, provenance
from pkreport.study import Study
from tests.pipeline.trial import MEAN, Trial, checksums, run


def put(path, content, in_place=False):
    """As mv, cp -p and unzip do, with the time of an old file."""
    draft = path if in_place else path.with_name(".draft")
    draft.write_bytes(content)
    os.utime(draft, (1e9, 1e9))
    draft.replace(path)


@pytest.fixture
def versions(tmp_path, monkeypatch):
    """A study, its one file, and two contents of equal size, by the mean that each gives."""

    def make(ending):
        monkeypatch.setenv("PKREPORT_CACHE", str(tmp_path / "cache"))
        trial = Trial(tmp_path / "trial", [MEAN, MEAN | {"id": "again", "title": "Again"}])
        rows = pd.read_csv(trial.folder / "adam/advs.csv")
        (trial.folder / "adam/advs.csv").unlink()
        contents = {}
        for mean in (33.0, 77.0):
            frame = rows.assign(AVAL=mean)
            contents[mean] = frame.to_csv().encode() if ending == "csv" else frame.to_parquet()
        put(path := trial.folder / f"adam/advs.{ending}", contents[33])
        return trial, path, contents

    return make


def built_from(out):
    """The one mean in the results, and the checksum that the manifest gives for its dataset."""
    results = pd.read_csv(out / "results/results.csv")
    (mean,) = set(results[results["stat"] == "mean"]["value"])
    inputs = json.loads((out / "manifest.json").read_text())["inputs"]
    return mean, next(entry["sha256"] for entry in inputs if entry["dataset"] == "ADVS")


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_inputs_are_replaced_cut_and_restored_at_random_moments(
    versions, out, monkeypatch, capsys, ending
):
    trial, path, contents = versions(ending)
    cold = {}
    for mean, content in contents.items():
        put(path, content)
        trial.build(out, "--no-cache")
        cold[mean] = checksums(out)
    chance, stamp_of, noticed = random.Random(7), provenance.stamp_of, 0
    for round in range(3):
        # Each time that a file is opened or closed is a moment. Half the rounds start cold.
        monkeypatch.setenv("PKREPORT_CACHE", str(out.with_name(f"cache{round // 2}")))
        start = chance.choice([33, 77])
        put(path, contents[start])
        shutil.rmtree(out)
        other, moments, first = contents[110 - start], iter(range(1000)), chance.randrange(2, 14)
        events = {
            first: chance.choice([other, other, other[: other.index(b"Week")]]),
            first + chance.choice([1, 3, 500]): contents[start],
        }

        def meddle(status, events=events, moments=moments):
            if (content := events.get(next(moments))) is not None:
                put(path, content, in_place=chance.random() < 0.5)
            return stamp_of(status)

        with monkeypatch.context() as patch:
            patch.setattr(provenance, "stamp_of", meddle)
            if trial.build(out) == 0:
                mean, checksum = built_from(out)
                assert checksum == hashlib.sha256(contents[mean]).hexdigest()
        noticed += "changed" in capsys.readouterr().err
        now = chance.choice([33, 77])
        put(path, contents[now])
        assert trial.build(out) == 0
        assert checksums(out) == cold[now]
    assert noticed >= 2


def test_a_file_replaced_after_it_was_read_draws_a_warning(versions, out, monkeypatch, capsys):
    trial, path, contents = versions("csv")
    (trial.folder / "study.yml").unlink()
    with monkeypatch.context() as patch:
        patch.setattr("pkreport.pipeline.study.write_data", lambda *_: put(path, contents[77]))
        assert run("build", path.parent, "--out", out, "--to", "data") == 0
    assert "advs.csv changed during the build" in capsys.readouterr().err
    assert run("build", path.parent, "--out", out, "--to", "data") == 0
    results = pd.read_csv(out / "results/results.csv")
    assert 33 not in set(results["value"]) and 77 in set(results["value"])


def test_a_link_that_is_pointed_at_another_cut_changes_no_checksum(versions, out, monkeypatch):
    trial, path, contents = versions("csv")
    for mean, content in contents.items():
        put(out.with_name(f"cut{mean}"), content)

    def point_at(mean):
        path.unlink()
        path.symlink_to(out.with_name(f"cut{mean}"))

    point_at(33.0)
    review = Study.review
    monkeypatch.setattr(Study, "review", lambda study: point_at(77.0) or review(study))
    assert trial.build(out, "--strict") == 1
    assert built_from(out) == (33, hashlib.sha256(contents[33]).hexdigest())


def test_only_what_is_read_is_hashed_and_sizes_come_first(versions, out, monkeypatch, capsys):
    trial, path, _ = versions("csv")
    (path.parent / "raw.csv").write_text("A,B\n1,2\n")
    hashed, file_digest = [], hashlib.file_digest

    def count(stream, name):
        hashed.append(os.fstat(stream.fileno()).st_ino)
        return file_digest(stream, name)

    monkeypatch.setattr(hashlib, "file_digest", count)
    assert trial.build(out) == trial.build(out) == 0
    assert "Nothing has changed" in capsys.readouterr().err
    assert path.stat().st_ino in hashed
    assert (path.parent / "raw.csv").stat().st_ino not in hashed
    hashed.clear()
    os.truncate(path, limits.FILE_BYTES + 1)
    assert trial.build(out) == 2
    assert path.stat().st_ino not in hashed
    path.unlink()
