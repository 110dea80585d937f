"""Footnotes for review, in final form, reworded and dropped."""

import pickle

import pytest
from pydantic import ValidationError

from pkreport.documents import bind, check_names, paginate
from pkreport.model.note import Note
from tests.documents import samples

NOTES = (
    "Points are means.",
    "Events are treatment-emergent (TRTEMFL = Y).",
    Note("Baseline is ABLFL = Y.", final="Baseline is the last value before the first dose."),
    "Not used: 1,204 records, an unscheduled visit.",
    "Counted by AEDECOD.",
    'Records: ADAE where AESER = "Y".',
    "Values under the LLOQ count as 0.",
    "LLOQ = lower limit of quantification.",
    "Our own note on AEDECOD.",
)


def printed(**document):
    """The footnotes on the page, the notes in the appendix, and the warnings."""
    columns = ("TRTEMFL", "AEDECOD", "LLOQ")
    panel = samples.panel(samples.wide_table(1, 1), footnotes=NOTES)
    output = samples.output(panel, footnoted_columns=columns, settings={"footnotes": [NOTES[-1]]})
    report = samples.report(pickle.loads(pickle.dumps(output)), document=document)
    pages, *rest = bind(report, [paginate(report.outputs[0], report.document)])
    moved = [row.cells[0].text for one in rest for row in one.pages[0].body[1].body[1:]]
    return [note.text for note in pages.pages[0].notes], moved, check_names(report)


def test_notes_for_review_are_printed_as_they_are():
    assert printed() == (list(NOTES), [], [])


def test_final_notes_hold_no_column_and_the_appendix_has_what_they_held():
    notes, moved, _ = printed(notes="final")
    assert notes == [
        "Points are means.",
        "Events are treatment-emergent.",
        "Baseline is the last value before the first dose.",
        NOTES[3],
        *NOTES[6:],
    ]
    assert moved == [NOTES[1], NOTES[2], NOTES[4], NOTES[5]]


def test_without_notes_only_the_study_files_own_are_printed():
    assert printed(notes="none")[:2] == ([NOTES[-1]], list(NOTES[:-1]))


def test_a_footnote_is_reworded_or_dropped_whatever_its_counts():
    changes = [
        {"starts": "Points are", "text": "Arithmetic means."},
        {"starts": "Not used: 7 records", "drop": True},
        {"starts": "Baseline is the last", "text": "Baseline is day 1."},
        {"starts": "Values", "drop": True, "figures": "other"},
    ]
    notes, _, warnings = printed(notes="final", footnotes=changes)
    assert notes == [
        "Arithmetic means.",
        "Events are treatment-emergent.",
        "Baseline is day 1.",
        *NOTES[6:],
    ]
    assert len(warnings) == 1
    assert '"Values"' in warnings[0]


def test_a_change_must_say_what_to_do():
    with pytest.raises(ValidationError, match="either `text` or `drop: true`"):
        printed(footnotes={"starts": "Points"})


def test_notes_about_axes_and_figure_files_are_worded_too():
    output = samples.output(samples.panel(samples.chart(zero=True)))
    settings = samples.report().document
    assert len(paginate(output, settings).pages[0].notes) == 2
    pages = paginate(output, settings.model_copy(update={"notes": "none"}))
    assert pages.pages[0].notes == pages.exports[0].notes == ()
