"""`--aliases`: pharmacokinetics in a blinded build, which nothing ties to a subject."""

import base64
import hashlib
import hmac
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from pkreport.cli import main

KEY = "a key that is long enough"
SUBJECTS = [f"ST-7-{4100 + n}" for n in range(6)]
STUDY = """
version: 1
data: .
populations: {women: {where: SEX = "F"}}
figures:
  - {id: each, kind: pk_profile, data: adpc, summary: individual, time: AFRLT,
     title: Not ST-7-4102}
  - {id: samples, kind: listing, data: adpc}
  - {id: by-sex, kind: pk_table, data: adpc, by: SEX}
  - {id: one, kind: pk_table, data: adpc, where: USUBJID = "ST-7-4101"}
  - {id: women, kind: pk_table, data: adpc, population: women}
  - {id: events, kind: listing, data: adae, columns: [USUBJID, AEDECOD, ASTDT, AGE]}
"""


def datasets(traits=0, subjects=SUBJECTS):
    """`traits` deals out all that is not pharmacokinetics: ages, dates, events and row order."""
    dealt = np.random.default_rng(traits).permutation(len(subjects))
    start = pd.Timestamp("2031-03-01") + pd.to_timedelta(dealt * 9, "D")
    adsl = pd.DataFrame({"USUBJID": subjects, "AGE": 61 + dealt, "TRTSDT": start.date})
    adsl["SEX"] = np.where(dealt % 2, "F", "M")
    adsl["TRT01A"] = np.resize(["Zorvex 10 mg", "Zorvex 30 mg"], len(subjects))
    adpc = adsl.assign(peak=range(11, 11 + len(subjects)), late=dealt / 7).iloc[dealt]
    adpc = adpc.merge(pd.DataFrame({"NFRLT": [1, 4, 24]}), how="cross")
    adpc = adpc.assign(AVAL=adpc["peak"] / adpc["NFRLT"], AFRLT=adpc["NFRLT"] + adpc["late"])
    adpc = adpc.assign(PARAMCD="ZOR", TRTA=adpc["TRT01A"], ADT=adpc["TRTSDT"], DOSEA=adpc["AGE"])
    adae = adsl[["USUBJID"]].assign(AEDECOD=[f"Event {n}" for n in dealt], ASTDT=start.date)
    return {"adsl": adsl, "adpc": adpc.drop(columns=["peak", "late"]), "adae": adae}


def build(folder, data, key=KEY, to="data"):
    folder.mkdir()
    for name, frame in data.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    (folder / "study.yml").write_text(STUDY)
    (folder / "key").write_text(key)
    flags = ["--blind", "--aliases", folder / "key", "--to", to, "--jobs", "1"]
    assert main(["build", str(folder), *map(str, flags), "--out", f"{folder}-out"]) == 0
    return folder.with_name(f"{folder.name}-out")


def texts(out):
    """Every file as text, with archives opened and Parquet read."""
    for path in sorted(filter(lambda path: path.is_file(), out.rglob("*"))):
        name = path.relative_to(out).as_posix()
        if path.suffix == ".parquet":
            yield name, pd.read_parquet(path).to_csv()
        elif zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                for part in archive.namelist():
                    yield f"{name}/{part}", archive.read(part).decode("latin-1")
        else:
            yield name, path.read_bytes().decode("latin-1")


def alias(subject, key=KEY):
    digest = hmac.new(key.encode(), subject.encode(), hashlib.sha256).digest()
    return "PK-" + base64.b32encode(digest).decode()[:8]


def peaks(out):
    points = pd.read_csv(out / "results/each.points.csv", encoding="utf-8-sig")
    return points.groupby("subject")["y"].max().to_dict()


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return build(tmp_path_factory.mktemp("aliases") / "first", datasets(), to="html,rtf,pptx")


def test_each_profile_is_shown_under_the_alias_that_the_key_gives(out):
    assert peaks(out) == {alias(subject): 11 + at for at, subject in enumerate(SUBJECTS)}
    assert "Zorvex 30 mg" in (out / "figures/samples.rtf").read_text()
    assert "Zorvex" not in (out / "figures/events.rtf").read_text()


def test_no_file_holds_both_an_alias_and_anything_of_a_subjects_own(out):
    own = re.compile(r"ST-7-410\d|2031-\d\d-\d\d|Event \d")
    aliased = {name: text for name, text in texts(out) if re.search(r"PK-[A-Z2-7]{8}", text)}
    assert {name.rpartition(".")[2] for name in aliased} >= {"csv", "rtf", "xml"}
    # The front page has a thumbnail of each output, side by side.
    assert [name for name, text in aliased.items() if own.search(text)] == ["index.html"]
    assert not any(KEY in text for _, text in texts(out))


def test_what_shows_aliases_is_the_same_whoever_had_which_age_date_event_or_row(out, tmp_path):
    """So no order, row number, time or dose in it can be matched with the rest of the report."""
    other = dict(texts(build(tmp_path / "dealt", datasets(traits=1), to="html,rtf,pptx")))
    first = dict(texts(out))
    aliased = [name for name in first if re.search(r"each|samples", name) or "PK-" in first[name]]
    assert any(name.endswith(".js") for name in aliased)
    assert [name for name in aliased if first[name] != other[name]] == ["index.html"]
    assert first["figures/events.rtf"] != other["figures/events.rtf"]


def test_a_figure_that_would_part_aliases_by_a_trait_is_left_out(out):
    made = set(pd.read_csv(out / "results/results.csv", encoding="utf-8-sig")["figure"])
    assert made == {"samples", "events"}


def test_aliases_stay_with_a_later_cut_and_change_with_the_key(out, tmp_path):
    later = peaks(build(tmp_path / "later", datasets(subjects=[*SUBJECTS, "ST-7-4000"])))
    assert peaks(out).items() < later.items()
    assert not peaks(out).keys() & peaks(build(tmp_path / "rekeyed", datasets(), key=KEY * 2))


def test_a_weak_or_published_key_is_refused_and_a_missing_one_is_made(out, tmp_path, capsys):
    def attempt(key, *flags):
        study = [str(out.with_name("first")), "--to", "data", "--out", str(tmp_path / "out")]
        return main(["build", *study, "--aliases", str(key), *flags]), capsys.readouterr().err

    (tmp_path / "weak").write_text("1234")
    refusals = {
        "short enough to guess": attempt(tmp_path / "weak", "--blind"),
        "would be published": attempt(tmp_path / "out/key", "--blind"),
        "goes with --blind": attempt(tmp_path / "new"),
    }
    assert all(status == 2 and words in said for words, (status, said) in refusals.items())
    status, said = attempt(tmp_path / "new", "--blind")
    assert (status, len((tmp_path / "new").read_text().strip())) == (0, 64)
    assert "A new key was made" in said
