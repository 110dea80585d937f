"""Reports built without data, for the tests of the documents."""

import pandas as pd

from pkreport.config.document import DocumentSettings
from pkreport.model.output import Column, Output, Panel, Row, Table
from pkreport.model.plot import Chart, NumberAxis, Plot, Points, Slot, SlotAxis, StatRow
from pkreport.model.report import Overview, Report

SCRIPTS = "5 µg ≥ 日本語の試験"
MARKUP = [
    '#read("report.json") *bold* _x_ $a$ @ref <label> // gone',
    "{{< env HOME >}} {{ 7 * 7 }} {% raw %} `code`",
    r"} {\b brace \par \u9731? C:\new\table",
    r"{\field{\*\fldinst NUMPAGES}} { PAGE }",
    '</w:t><w:fldSimple w:instr="DATE"/> &amp; "quoted" it\'s --',
]
ARMS = ("Placebo", "Low dose", "High dose")


def chart(visits=6, zero=False, label="Concentration (µg/mL)"):
    places = [float(at) for at in range(1, visits + 1)]
    values = [0.0 if zero and at == 1 else 10 * at for at in places]
    means = pd.DataFrame({"x": places, "label": [f"{value:.1f}" for value in values]})
    plot = Plot(
        SlotAxis(tuple(Slot(at, f"Week {at:.0f}") for at in places)),
        NumberAxis(label, "log" if zero else "linear"),
        (Points(pd.DataFrame({"x": places, "y": values})),),
        table=(StatRow("Mean", means),),
    )
    return Chart((plot,))


def value(row, column):
    """A number that no other cell holds."""
    return f"{(row + 1) * 7 ** (row % 3)}.{row:03d}{column:02d}"


def long_table(groups=12, size=7):
    rows = []
    for group in range(groups):
        rows.append(Row((f"Organ class {group + 1}", "", "", ""), heading=True))
        for at in range(group * size, (group + 1) * size):
            rows.append(Row((f"Term {at}", *(value(at, arm) for arm in range(3))), indent=1))
    columns = (Column("Term", "left"), *(Column(f"{arm}\n(N = 84)") for arm in ARMS))
    return Table(columns, tuple(rows))


def wide_table(spans=5, rows=5):
    stats = ("Mean", "SD", "Median", "Geometric mean")
    columns = [Column(stat, span=f"Cohort {at + 1}") for at in range(spans) for stat in stats]
    lines = [
        Row((f"Hour {at}", *(value(at + 500, column) for column in range(len(columns)))))
        for at in range(rows)
    ]
    return Table((Column("Time", "left"), *columns), tuple(lines), title="By cohort")


def listing(rows=40):
    story = (
        "The subject reported WIDESPREAD MACULOPAPULAR RASH after the infusion, which resolved. "
    )
    columns = (Column("Subject", "left"), Column("Day"), Column("Comment", "left"))
    lines = (Row((f"01-{at:04d}", str(at), story * (at % 5))) for at in range(rows))
    return Table(columns, tuple(lines))


def text_table():
    rows = tuple(Row((text, SCRIPTS)) for text in MARKUP)
    return Table((Column("Text", "left"), Column(SCRIPTS, "center")), rows)


def panel(*blocks, key="", title="Concentration by visit", footnotes=("BLQ, below the limit.",)):
    return Panel(key, key or title, title, blocks, footnotes=tuple(footnotes))


def output(*panels, id="one", number="14.2.1", noun="Figure", section="Pharmacokinetics", **more):
    empty = pd.DataFrame()
    subtitle = "PK Analysis Set (N = 60)"
    return Output(
        *(id, "any", section, f"Name of {id}", noun, number, subtitle, panels, empty, empty, ()),
        sources=("ADPC", "ADSL"),
        **more,
    )


def report(*outputs, document=None, overview=None, **more):
    subjects = Table(
        (Column("Population", "left"), *map(Column, ARMS)),
        (Row(("Safety", "86", "84", "84")), Row(("PK", "0", "81", "9"))),
    )
    study = {
        "id": "ABCD-201",
        "title": "A phase 2 study of ABCD",
        "protocol": "ABCD-201-03",
        "data_cut": "2025-06-30",
        "subjects": subjects,
    }
    settings = DocumentSettings.model_validate(document or {})
    return Report(Overview(**study | (overview or {})), outputs, settings, **more)


def everything(**document):
    """A report with each thing that the paginator has to cope with."""
    notes = [f"Note {at}. " + "WWW mmm illicit filling, said at length. " * 6 for at in range(24)]
    scripts = panel(
        chart(label=SCRIPTS),
        text_table(),
        title=f"{SCRIPTS} {MARKUP[2]}",
        footnotes=[*MARKUP, SCRIPTS * 14],
    )
    return report(
        output(
            panel(chart(zero=True), key="ALT", title="Alanine aminotransferase"),
            panel(chart(), wide_table(2, 2), key="AST", title="Aspartate aminotransferase"),
            panel(key="BILI", title="Bilirubin", footnotes=["No record was selected."]),
        ),
        output(panel(long_table()), id="long", number="14.3.1", noun="Table", section="Safety"),
        output(panel(wide_table()), id="wide", number="14.3.2", noun="Table", section="Safety"),
        output(panel(listing(), footnotes=notes), id="notes", number="16.1", noun="Listing"),
        output(scripts, id="scripts", number="14.9", section="Text"),
        document=document,
        overview={"simulated": True},
        left_out=(("ada", "It needs ADAB, which reveals the arm."),),
    )
