"""Marked arms and identifiers, planted everywhere, are in no output and no message."""

import os
import pickle
import random
import re
import shutil

import pandas as pd
import pytest

from pkreport.cli import main
from pkreport.errors import InputError, LeftOut
from pkreport.pipeline import study as pipeline
from pkreport.plan import load_plan
from pkreport.privacy.gate import Gate
from pkreport.study import Study
from pkreport.trial.catalog import Store
from pkreport.trial.secrets import Secrets
from tests.acceptance.contents import holding, readable
from tests.acceptance.made_up import KINDS, datasets, read_csv, save
from tests.helpers import stat
from tests.pipeline.trial import checksums

ARMS = ("Placebo", "Qxzarm 30 mg", "Wvkarm 90 mg")
SUBJECT = "QZ-77-K{:04}"
PLANTED = {"--blind": ARMS, "--no-subjects": [SUBJECT.format(n) for n in range(1, 7)]}
MARKS = {"--blind": "qxzarm|wvkarm|placebo|[39]0 mg", "--no-subjects": r"k000\d|86420\d"}
SEED = int(os.environ.get("PKREPORT_TEST_SEED", 0))
PROSE = ("title", "name", "section", "footnotes")
each_flag = pytest.mark.parametrize("flag", PLANTED)


def trial(*others):
    data = datasets(ARMS, size=6, visits=2, subject=SUBJECT)
    return {name: data[name] for name in ("adsl", "adlb", "adae", *others)}


def planted(folder, flag, seed, pk=False):
    """A study with a secret in every text column, in files' names and in its settings."""
    chance, data = random.Random(seed), trial(*["adpc", "adpp"] * pk)
    data["adsl"]["RACE"] = "ASIAN"

    def secret():
        spelling = chance.choice([str, str.upper, str.lower])
        return spelling(chance.choice(PLANTED[flag]))

    for rows in data.values():
        rows["NOTE"] = "Seen"
        for column in rows.select_dtypes("str").columns.difference(["USUBJID", "SUBJID"]):
            # One of its values throughout, so that the study still makes sense.
            old = chance.choice(rows[column].tolist())
            if old and not column.startswith("TRT") and not column.endswith("FL"):
                rows[column] = rows[column].replace(old, f"{old} ({secret()})")
    extra = "adlb_" + re.sub(r"\W", "_", PLANTED[flag][1]).lower()
    data[extra] = data["adlb"]
    kinds = ["ae_incidence", "listing", "demographics", "mean_by_visit"]
    kinds += chance.sample(["box_by_visit", "shift", "scatter", "animated_box", "ae_overview"], 1)
    if pk:
        kinds = ["pk_table", "pk_profile", "sparse_pk", "pk_parameters"]
    figures = [KINDS[kind] | {key: f"On {secret()}" for key in PROSE} for kind in kinds]
    figures[0]["id"] = "not-" + re.sub(r"\W", "-", secret())
    figures.append({"id": "extra", "kind": "box_by_visit", "data": extra})
    return save(
        folder,
        data,
        figures,
        study={key: f"Not {secret()}" for key in ("id", "title", "protocol", "data_cut")},
        subgroups=[] if pk else ["RACE", "TRT01A" if flag == "--blind" else "SUBJID"],
        document={"footer": secret()},
        values={"SEX": {secret(): {"label": secret()}}},
        exclude=[{"data": "adlb", "where": "AVAL > 60", "reason": f"Query on {secret()}"}],
    )


def damaged(folder, flag, damage):
    """A study in which one file is damaged at a place that holds secrets."""
    data, secret = trial(), PLANTED[flag][1]
    save(folder, data, [KINDS["box_by_visit"]])
    lines = data["adlb"].to_csv(index=False).splitlines()
    ahead, line, rest = lines[:5], lines[5], lines[6:]
    study = (folder / "study.yml").read_text()
    texts = {
        "long line": [*ahead, f"{line},{secret}", *rest],
        "text for a number": [*ahead, re.sub(r"[^,]*(,[^,]*,[^,]*,[^,]*)$", rf"{secret}\1", line)],
        "note": [*lines, "", f"Checked for {secret}"],
        "repeats": [*lines, line.replace(",40,", ",41,").replace(",20,", ",21,")],
        "name": [lines[0].replace("AVAL", secret), *lines[1:]],
        "syntax": study.replace('"adam"', f'"adam" {secret}'),
        "key": study.replace('"kind"', f'"{secret}": 1, "kind"'),
    }[damage]
    if isinstance(texts, str):
        (folder / "study.yml").write_text(texts)
    else:
        (folder / "adam/adlb.parquet").unlink()
        (folder / "adam/adlb.csv").write_text("\n".join(texts))
    return folder


@pytest.fixture
def leaks(monkeypatch, capsys, tmp_path):
    """The secrets in a build's files and messages, and in all that any writer is handed."""
    reports, write = [], pipeline.write_data
    monkeypatch.setattr(
        pipeline, "write_data", lambda report, to: (reports.append(report), write(report, to))
    )

    def find(folder, flag, command="build", to="data"):
        out = tmp_path / "out"
        shutil.rmtree(out, ignore_errors=True)
        reports.clear()
        flags = ["--out", str(out), "--to", to, "--no-cache"] if command == "build" else []
        status = main([command, str(folder), flag, *flags])
        said = "".join(capsys.readouterr())
        assert status in (0, 2), said
        texts = [said, *readable(out).values(), pickle.dumps(reports).decode("latin-1")]
        pattern = f"(?is).{{0,40}}(?:{MARKS[flag]}).{{0,20}}"
        return status, [found for text in texts for found in re.findall(pattern, text)]

    return find


@each_flag
def test_planted_names_come_out_nowhere(tmp_path, leaks, flag):
    assert leaks(planted(tmp_path / "study", flag, SEED), flag, to="pptx,quarto") == (0, [])
    assert read_csv(tmp_path / "out")["figure"].nunique() >= 2
    assert {"report.pptx", "quarto"} <= {path.name for path in (tmp_path / "out").iterdir()}
    assert flag != "--blind" or len(read_csv(tmp_path / "out", "subgroups"))


def test_no_planted_identifier_stands_beside_an_alias(tmp_path):
    study, out = planted(tmp_path / "study", "--no-subjects", SEED, pk=True), tmp_path / "out"
    flags = ["--blind", f"--aliases={tmp_path / 'key'}", "--to=data", f"--out={out}"]
    assert main(["build", str(study), *flags]) == 0
    results = read_csv(out).query("figure != 'extra'")
    assert results["figure"].nunique() >= 3
    aliased = [text for text in readable(out).values() if re.search("PK-[A-Z2-7]{8}", text)]
    assert aliased
    texts = "".join([results.to_csv(), *aliased])
    assert re.findall(f"(?i).{{0,40}}(?:{MARKS['--no-subjects']})", texts) == []


@each_flag
@pytest.mark.parametrize(
    "damage", ["long line", "text for a number", "note", "repeats", "name", "syntax", "key"]
)
def test_a_damaged_file_is_not_quoted(tmp_path, leaks, flag, damage):
    command = "check" if len(damage) % 2 else "build"
    assert leaks(damaged(tmp_path / "study", flag, damage), flag, command)[1] == []


@each_flag
def test_without_the_gate_the_names_do_come_out(tmp_path, leaks, monkeypatch, flag):
    monkeypatch.setattr(Gate, "is_open", True)
    monkeypatch.setattr(Store, "arms", Secrets())
    assert leaks(planted(tmp_path / "planted", flag, SEED), flag)[1]
    assert leaks(damaged(tmp_path / "damaged", flag, "long line"), flag)[1]


def test_an_error_keeps_its_line_and_its_remedy(tmp_path):
    with pytest.raises(InputError, match=r"adlb.csv: line 6 has .* needs quotes"):
        Study(load_plan(damaged(tmp_path, "--blind", "long line"), blind=True)).output(
            "box_by_visit"
        )


def built(folder, data, flag):
    figures = [KINDS[kind] for kind in ("box_by_visit", "animated_scatter", "listing")]
    out = folder.with_name(f"{folder.name}-out")
    assert main(["build", str(save(folder, data, figures)), flag, "--to=data", f"--out={out}"]) == 0
    return {name: sum for name, sum in checksums(out).items() if name != "manifest.json"}


def test_a_file_sorted_by_arm_gives_no_hint(tmp_path):
    by_arm = {name: rows.sort_values("CUMDOSE", ascending=False) for name, rows in trial().items()}
    first = built(tmp_path / "a", trial(), "--blind")
    assert "records/adlb.csv" in first
    assert built(tmp_path / "b", by_arm, "--blind") == first


def test_without_subjects_nothing_follows_from_their_names_or_order(figure):
    other = dict(zip(PLANTED["--no-subjects"], ["Z9", "Z3", "Z2", "Z5", "Z4", "Z1"], strict=True))
    renamed = {name: rows[::-1].replace({"USUBJID": other}) for name, rows in trial().items()}
    for kind, options in [("box_by_visit", {"scatter": 1}), ("animated_scatter", {"trail": True})]:
        made = []
        for data in (trial(), renamed):
            output = figure(kind, {"adlb": data["adlb"]}, subjects=False, params="ALT", **options)
            marks = output.panels[0].blocks[0].plots[0].marks
            frames = [output.points, *(mark.data for mark in marks if hasattr(mark, "data"))]
            made.append([frame.to_csv() for frame in frames])
        assert len(output.points) >= 12
        assert made[0] == made[1]


@pytest.mark.parametrize(
    "options", [{"group": "SHORT"}, {"by": "ODD"}, {"y": "NUMBER"}, {"group": "INITIALS"}]
)
def test_a_column_made_from_an_identifier_leaves_the_figure_out(figure, options):
    rows = trial()["adlb"]
    rows["INITIALS"] = rows["USUBJID"].str[-1].map(lambda digit: "ABCDEFG"[int(digit)])
    columns = {
        "SHORT": "substr(USUBJID, 8, 4)",
        "NUMBER": "input(SHORT, best.)",
        "ODD": 'case when NUMBER > 3 then "Late" else "Early" end',
    }
    study = {"columns": {"adlb": columns}}
    with pytest.raises(LeftOut):
        figure("mean_by_visit", {"adlb": rows}, study, subjects=False, **options)
    kept = figure("mean_by_visit", {"adlb": rows}, study, subjects=False, where="NUMBER > 1")
    assert sum(stat(kept, "n")) == 5 * 4


def test_a_study_may_be_named_for_its_drug_but_a_subject_not_for_their_arm(figure):
    rows = trial()["adlb"]
    named = rows.assign(USUBJID="QXZARM-" + rows["USUBJID"])
    output = figure("box_by_visit", {"adlb": named}, blind=True, scatter=1)
    assert set(output.points["subject"]) == set(named["USUBJID"])
    telling = rows.assign(USUBJID=rows["TRTA"].str[:7] + "-" + rows["USUBJID"])
    with pytest.raises(InputError, match=r"identifiers in ADLB name an arm.*--no-subjects"):
        figure("box_by_visit", {"adlb": telling}, blind=True)


@pytest.mark.parametrize(
    ("arms", "text"),
    [
        (["Xanomeline High Dose", "Xanomeline Low Dose"], "HIGH"),
        (["Severe renal impairment", "A"], "A SEVERE event"),
        (["Losartan potassium 50 mg"], "Potassium (mmol/L), 150 mg"),
        (["Screen Failure"], "SCREEN FAILURE"),
    ],
)
def test_ordinary_words_in_an_arms_name_stay(arms, text):
    assert Secrets.of(arms).strike(text) == text


@pytest.mark.parametrize(
    ("text", "struck"),
    [
        ("Placebos tasted bad", "[withheld] tasted bad"),
        ("2xPlacebo", "2x[withheld]"),
        ("ZorvanibRash", "[withheld]Rash"),
        ("postzorvanib 50 mg rash", "post[withheld] rash"),
        ("Zorvanib200 rash", "[withheld] rash"),
        ("Rash on zorvanib 50", "Rash on [withheld]"),
        ("Alphabet, 200 steps", "Alphabet, 200 steps"),
    ],
)
def test_an_arms_name_is_known_inside_a_word_and_with_a_bare_dose(text, struck):
    assert Secrets.of(["Zorvanib 50 mg", "Zorvanib 200 mg", "Alpha"]).strike(text) == struck


@pytest.mark.parametrize(
    ("text", "struck"),
    [
        ("As pt #88147 had", "As pt #[withheld] had"),
        ("Sister of subj5345", "Sister of subj[withheld]"),
        ("See Pt88147", "See Pt[withheld]"),
        ("See 5345,88147", "See [withheld],[withheld]"),
        ("Sister 5345 h/o asthma", "Sister [withheld] h/o asthma"),
        ("Subject 5345 L arm pain", "Subject [withheld] L arm pain"),
        ("Swapped with KQ4155345", "Swapped with [withheld]"),
        ("A ratio of 0,5345", "A ratio of 0,5345"),
        ("After MK5345, 88147 mg", "After MK5345, 88147 mg"),
    ],
)
def test_an_identifier_is_known_by_its_number_alone(text, struck):
    assert Secrets.of(None, ["S88147", "KQ-415-5345"]).strike(text) == struck


def test_a_statistic_that_equals_an_identifier_stays(figure):
    rows = pd.DataFrame({"SUBJID": ["1008", "1015"], "AVAL": 1015.0, "AVISIT": "1008 h"})
    output = figure("mean_by_visit", {"adlb": rows.assign(PARAM="X")}, subjects=False)
    assert stat(output, "mean", visit="1008 h") == [1015]
    assert b"withheld" not in pickle.dumps(output)


def test_the_endings_of_identifiers_and_the_order_of_points_do_not_show(shared, tmp_path, capsys):
    case = shared / "cases/builds/no-subjects-leaks/study.yml"
    assert main(["build", str(case), "--no-subjects", "--to=data", f"--out={tmp_path / 'o'}"]) == 0
    assert "spaghetti is left out" in capsys.readouterr().err
    assert holding(tmp_path / "o", r"ST-77|\b410\d\b") == {}
    assert "Fall (spouse of [withheld])" in "".join(read_csv(tmp_path / "o")["param"])
    points = read_csv(tmp_path / "o", "sc.points")
    assert list(points["x"][points["group"] == "Placebo"]) == ["30", "32", "34", "36"]
    assert list(points["group"]) == sorted(points["group"])
