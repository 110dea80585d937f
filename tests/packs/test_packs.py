"""The packs: on a bare folder, written by `init`, and inherited."""

import re

import pandas as pd
import pptx
import pytest

from pkreport.cli import main
from pkreport.config.document import DocumentSettings
from pkreport.config.packs import PACKS
from pkreport.documents.notes import Wording
from pkreport.errors import InputError, LeftOut
from pkreport.plan import load_plan, open_study
from pkreport.study import Study
from pkreport.trial.dataset import StudyData
from pkreport.trial.levels import levels_of
from tests.packs import first_in_human

ADSL = {"USUBJID": list("ABCD"), "TRT01A": ["Drug", "Placebo"] * 2, "SAFFL": "Y", "DTHFL": ""}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return first_in_human.write_folder(tmp_path_factory.mktemp("escalation") / "data", size=4)


@pytest.fixture(scope="module")
def escalation(folder):
    """The slides by their titles, and the results."""
    out = folder.with_name("out")
    flags = ["--for", "escalation", "--to", "pptx", "--jobs", "1", "--out", str(out)]
    assert main(["build", str(folder), *flags]) == 0
    slides = list(pptx.Presentation(out / "report.pptx").slides)
    results = pd.read_csv(out / "results/results.csv", dtype=str, encoding="utf-8-sig").fillna("")
    return slides, results


def slide(slides, title):
    return next(one for one in slides if one.shapes.title.text.startswith(title))


def rows(found):
    tables = (shape.table for shape in found.shapes if shape.has_table)
    return [[cell.text for cell in row.cells] for table in tables for row in table.rows]


def test_a_sheet_with_sdtm_gives_the_slides_of_an_escalation_meeting(escalation):
    slides, _ = escalation
    assert 15 <= len(slides) <= 25
    (_, limiting), closing = (rows(slide(slides, title)) for title in ("Dose-lim", "Left out"))
    left_out = closing[: closing.index(["Dataset", "Another reading would change a number"])]
    assert {"FIH-101-4002", "Rash", "Grade 3"} <= set(limiting)
    texts = [shape.text for shape in slide(slides, "Serious").shapes if shape.has_text_frame]
    assert any("Serious or severe adverse events" in text for text in texts)
    reasons = dict(left_out[1:])
    assert len(reasons) == 3
    assert reasons["QTcF after baseline"].startswith("It needs ADEG or EG with QTcF.")


def test_the_slides_give_the_numbers_of_the_results(escalation):
    slides, results = escalation
    peaks = results.query("figure == 'pk-parameters' and param == 'CMAX' and stat == 'geomean'")
    head, first, *_ = rows(slide(slides, "PK parameters"))
    assert head[1:] == list(peaks["group"])
    assert [cell.split()[0] for cell in first[1:]] == list(peaks["text"])
    summary = next(one for one in slide(slides, "Summary").shapes if one.name == "Summary").text
    assert "; ".join(peaks["text"] + " (" + peaks["group"] + ", n = 3)") in summary
    assert "Geometric mean Cmax (ng/mL)" in summary
    predicted = results.query(
        "figure == 'pk-escalation' and param == 'CMAX' and category == 'power'"
    )
    told = "predicts {geomean} at 600 mg (prediction interval {pi_low} to {pi_high})"
    assert told.format_map(dict(zip(predicted["stat"], predicted["text"], strict=True))) in summary
    assert "A dose-limiting toxicity: Simulor 300 mg 1 of 3 (33.3%); none in the" in summary
    assert "No limit of exposure is stated." in summary


def test_no_final_footnote_holds_a_column_or_an_expression(escalation, folder):
    slides, _ = escalation
    notes = [one.notes_slide.notes_text_frame.text for one in slides if one.has_notes_slide]
    columns = {name for frame in first_in_human.simulate().values() for name in frame}
    columns |= {"AVAL", "PARAMCD", "NFRLT", "TRTA", "DOSEA"}
    assert len(notes) > 10
    assert not columns & set(re.findall(r"\w+", " ".join(notes)))
    assert not re.search(r'Records:|Derived:|trial\.\w|case when| = "', " ".join(notes))


@pytest.mark.parametrize("pack", PACKS)
def test_a_study_file_inherits_a_pack_and_lists_what_its_data_lack(write_study, pack):
    plan = load_plan(write_study({"extends": pack}, adsl=ADSL))
    study, built, reasons = Study(plan), [], []
    for figure in plan.figures:
        try:
            built.append(study.output(figure.id))
        except LeftOut as reason:
            reasons.append(str(reason))
    assert built or pack == "review"
    assert any(re.match(r"It needs .*ADAE", reason) for reason in reasons)
    final = DocumentSettings(notes="final")
    notes = [n for out in built for p in out.panels for n in Wording.of(out, final)(p.footnotes)]
    assert not re.search("SAFFL|DTHFL|TRT01A|USUBJID", " ".join(notes))


def test_init_writes_a_pack_that_keeps_its_place_for_data_to_come(tmp_path):
    pd.DataFrame(ADSL).to_csv(tmp_path / "adsl.csv", index=False)
    assert main(["init", str(tmp_path), "--for", "report", "--out", str(tmp_path / "s.yml")]) == 0
    plan = load_plan(tmp_path / "s.yml")
    assert (plan.file.document.notes, plan.figure("events").number) == ("final", "14.3.1.2")
    assert plan.figure("laboratory-by-visit").number_panels
    deaths = Study(plan).output("death-listing")
    (table,) = deaths.panels[0].blocks
    assert deaths.subtitle == "All Subjects (N = 4)"
    assert table.rows[0].values == ("No subject died.",)
    with pytest.raises(InputError, match="`extends: report`"):
        open_study(tmp_path / "s.yml", pack="report")


@pytest.fixture
def running(tmp_path):
    """B is still on treatment, and C left before a first dose."""
    adsl = {
        "USUBJID": list("ABC"),
        "TRT01P": "Drug",
        "TRT01A": ["Drug", "Drug", ""],
        "SAFFL": ["Y", "Y", "N"],
        "TRTSDT": ["2024-01-01", "2024-01-01", ""],
        "TRTEDT": ["2024-01-10", "", ""],
        "EOSSTT": ["COMPLETED", "ONGOING", "DISCONTINUED"],
        "DCUTDT": "2024-03-01",
    }
    pd.DataFrame(adsl).to_csv(tmp_path / "adsl.csv", index=False)
    return open_study(tmp_path, pack="report", only=["duration", "withdrawal-listing"])


def test_a_final_footnote_says_that_ongoing_subjects_count_to_the_cut(running):
    output = running.output("duration")
    notes = Wording.of(output, DocumentSettings(notes="final"))(output.panels[0].footnotes)
    assert "still on treatment count as treated until the data cut." in " ".join(notes)


def test_the_report_lists_one_who_left_before_a_first_dose(running):
    output = running.output("withdrawal-listing")
    assert [row.subject for row in output.panels[0].blocks[0].rows] == ["C"]
    assert output.subtitle == "All Subjects (N = 3)"


def test_the_cover_counts_one_who_was_never_dosed_as_not_treated(running):
    table = running.report([]).overview.subjects
    assert [column.label for column in table.columns[1:]] == ["Drug", "Not treated", "Total"]


def test_a_dose_has_one_colour_whether_or_not_the_drug_is_named(write_study):
    adsl = {"USUBJID": list("ABC"), "TRT01A": ["Placebo", "Drug 10 mg", "Drug 30 mg"]}
    adpc = {"USUBJID": list("BC"), "TRTA": ["10 mg", "30 mg"], "AVAL": 1}
    data = StudyData(
        Study(load_plan(write_study({"extends": "review"}, adsl=adsl, adpc=adpc))).store
    )
    arms = levels_of(data.dataset("ADSL"), ["TRT01A"])
    doses = levels_of(data.dataset("ADPC"), ["TRTA"])
    assert [doses[dose].look for dose in adpc["TRTA"]] == [arms[a].look for a in adsl["TRT01A"][1:]]


def test_individual_parameters_do_not_repeat_the_models(folder):
    plan = open_study(folder, pack="report", only=["pk-parameters-by-subject"]).plan
    assert plan.figure("pk-parameters-by-subject").dose is None
