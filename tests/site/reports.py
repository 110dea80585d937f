"""A small report made by hand, so that the site's tests depend on no figure kind."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport import site
from pkreport.disk import write_files
from pkreport.model.changes import Changes, Versions
from pkreport.model.output import Cell, Column, Finding, Output, Panel, Row, Table, Usage
from pkreport.model.plot import (
    Animation,
    Boxes,
    Chart,
    Frame,
    Key,
    Lines,
    Look,
    NumberAxis,
    Plot,
    Points,
    Slot,
    SlotAxis,
)
from pkreport.model.profile import Lanes, Profiles
from pkreport.model.reading import Reading
from pkreport.model.report import Overview, Records, Report
from pkreport.quarto.narrative import Page

HOSTILE = (
    """</script><script>window.broken=1</script> {{< env HOME >}} "a" 'b' <!-- part: head -->"""
)
LOOK = Look("#2195db", "square")
ARM = Key("Active", LOOK)
SUBJECTS = [f"S-{number:03}" for number in range(1, 13)]
PARAMS = {"ALT": "Alanine aminotransferase", "ALB": "Albumin", "BILI": "Bilirubin"}
PARAMS |= {"CREAT": "Creatinine", "K": "Potassium"}
WEEKS = (2, 4, 8)
NARRATIVE = Page("summary", "Summary", "<h2>Exposure</h2><p>Trough levels doubled.</p>", "")


def laboratory():
    """A record for each subject, parameter and week. The rows lie far apart, over many shards."""
    rows = [
        (subject, param, f"Week {week}", 7.0 * week, 10.0 + s + week + 20 * p)
        for s, subject in enumerate(SUBJECTS)
        for p, param in enumerate(PARAMS)
        for week in WEEKS
    ]
    data = pd.DataFrame(rows, columns=["USUBJID", "PARAMCD", "AVISIT", "ADY", "AVAL"])
    data.index = 1 + 500 * np.arange(len(data))
    data.loc[data.eval("USUBJID == 'S-007' and PARAMCD == 'ALB' and ADY == 28"), "AVAL"] = 129.5
    data.loc[1, "AVAL"] = 0.0
    return data


def output(id, panels, **more):
    fields = {"kind": "made", "section": "Laboratory", "name": id.title(), "noun": "Figure"}
    fields |= {"number": "14.3.1", "subtitle": "Safety Set (N = 12)", "usage": ()}
    empty = pd.DataFrame()
    return Output(id=id, panels=tuple(panels), results=empty, points=empty, **fields | more)


def box_panel(param, data):
    visits = list(data.groupby("AVISIT"))
    boxes = pd.DataFrame(
        {"x": x, "width": 0.5, "low": q[0], "q1": q[1], "median": q[2], "q3": q[3], "high": q[4]}
        | {"cell": x - 1, "about": visit, "text": f"n {len(rows)}"}
        for x, (visit, rows) in enumerate(visits, 1)
        for q in [np.sort(rows.AVAL)[[0, 2, 5, 8, 10]]]
    )
    highest = data.loc[data.groupby("AVISIT").AVAL.idxmax()]
    points = pd.DataFrame({"x": [1, 2, 3], "y": highest.AVAL, "subject": highest.USUBJID})
    points = points.assign(about=highest.AVISIT, text=[f"{y:g} U/L" for y in points.y])
    x = SlotAxis(tuple(Slot(n, visit) for n, (visit, _) in enumerate(visits, 1)))
    plot = Plot(x, NumberAxis(param), (Boxes(boxes), Points(points, "flag")), {"": LOOK})
    rows = tuple(Row((visit, "12"), (None, n)) for n, (visit, _) in enumerate(visits))
    return Panel(
        key=param,
        label=PARAMS[param],
        title=f"{PARAMS[param]} by visit",
        param=param,
        blocks=(Chart((plot,), (ARM,)),),
        footnotes=(f"A note on {param}.",),
        details=(Table((Column("Visit", "left"), Column("n")), rows, "Statistics"),),
        cells=tuple(Cell(f"{param}, {visit}", "ADLB", r.index.to_numpy()) for visit, r in visits),
    )


def chemistry(data):
    reasons = {"no visit": np.array([2, 3, 4, 9]), "used": data.index.to_numpy()}
    evidence = Table((Column("Subject", "left"),), (Row(("S-007",), subject="S-007"),))
    return output(
        "chemistry",
        (box_panel(param, data[data.PARAMCD.eq(param)]) for param in PARAMS),
        usage=(Usage("ADLB", reasons, tuple(data)),),
        sources=("ADLB",),
        findings=(Finding("Safety", "1 subject had high albumin", panel="ALB", evidence=evidence),),
        settings={"whiskers": "tukey", "y_axis": {"scale": "linear"}, "params": list(PARAMS)},
    )


def moving():
    """Observed frames at 0, 2 and 4. Subject number s stands at 10 + s + 3 × frame."""
    labels = ("Week 2", "Week 3", "Week 4", "Week 6", "Week 8")
    points = pd.DataFrame(
        {"subject": subject, "frame": frame, "x": 0.7 + s / 20, "y": 10.0 + s + 3 * frame}
        for s, subject in enumerate(SUBJECTS, 1)
        for frame in range(5)
    )
    marks = (Points(points.assign(text=[f"{y:g} U/L" for y in points.y])),)
    plot = Plot(SlotAxis((Slot(1, "Active"),)), NumberAxis("ALT"), marks, {"": LOOK})
    frames = tuple(Frame(label, number % 2 == 0) for number, label in enumerate(labels))
    chart = Chart((plot,), (ARM,), animation=Animation(frames, 0.5, hold=2))
    return output("moving", [Panel("", "", "ALT", (chart,))])


def cloud():
    """Subject number s stands at (s, 10 s), but S-012 on top of S-011. Odd ones have Placebo."""
    number = np.array([*range(1, 12), 11])
    arms = ["Placebo", "Active"] * 6
    points = pd.DataFrame({"x": number, "y": 10.0 * number, "subject": SUBJECTS, "series": arms})
    line = pd.DataFrame({"x": [0, 12], "y": [0, 120], "line": 0, "series": "Active"})
    marks = (Lines(line), Points(points.assign(text=[f"{y:g} U/L" for y in points.y])))
    looks = {"Placebo": Look(), "Active": LOOK}
    plot = Plot(NumberAxis("Dose"), NumberAxis("ALT"), marks, looks)
    chart = Chart((plot,), tuple(Key(label, look) for label, look in looks.items()))
    return output("cloud", [Panel("", "", "ALT against dose", (chart,))])


def crowd():
    values = 0.05 + np.arange(2000) / 10
    points = Points(pd.DataFrame({"x": values % 7, "y": values}))
    chart = Chart((Plot(NumberAxis("Day"), NumberAxis("ALT"), (points,)),))
    return output("crowd", [Panel("", "", "Many values", (chart,))])


def boxes():
    """S-001 is an outlier in the first frame, and within the box in the second. S-002 is too."""
    box = {"x": 1, "width": 0.5, "low": 400, "q1": 410, "median": 420, "q3": 435, "high": 445}
    drawn = pd.DataFrame([box | {"frame": n, "about": "Active", "cell": 0} for n in (0, 1)])
    values = pd.DataFrame(
        {"x": 1, "y": [454, 441, 425], "subject": ["S-001", "S-001", "S-002"], "frame": [0, 1, 0]}
    )
    values["text"] = values.y.astype(str) + " ms"
    marks = (Boxes(drawn), Points(values.iloc[[0, 2]], "flag"))
    x = SlotAxis((Slot(1, "Active"),))
    plot = Plot(x, NumberAxis("QTcF"), marks, {"": LOOK}, unseen=(Points(values.iloc[[1]]),))
    frames = (Frame("Week 24"), Frame("Week 32"))
    chart = Chart((plot,), animation=Animation(frames, 0.5, trail=False))
    cells = (Cell("QTcF, Active", "ADLB", np.array([1, 501, 7501])),)
    return output("boxes", [Panel("", "", "QTcF", (chart,), cells=cells)], kind="edish")


def long_table():
    """Arms as headings, and each visit named only on the first of its rows."""
    rows = []
    for arm in ("Placebo", "Active"):
        rows.append(Row((arm, "", ""), heading=True))
        rows += [
            Row(("" if hour else f"Day {day}", str(hour), f"{day}.{hour}"), indent=1)
            for day in (1, 8)
            for hour in range(30)
        ]
    columns = (Column("Visit", "left"), Column("Time", "left"), Column("Mean"))
    panel = Panel("", "", "Concentrations", (Table(columns, tuple(rows), stub=2),))
    return output("long", [panel], noun="Table")


def events():
    rows = (
        Row(("Any event", "9 (75.0%)"), heading=True),
        Row(("Skin", "5 (41.7%)"), heading=True, weight=41.7),
        Row(("Rash", "1 (8.3%)"), indent=1, weight=8.3),
        Row(("Pruritus", "4 (33.3%)"), indent=1, weight=33.3),
        Row(("Nervous system", "10 (83.3%)"), heading=True, weight=83.3),
        Row(("Headache", "10 (83.3%)"), indent=1, weight=83.3),
        Row(("Dizziness", "2 (16.7%)"), indent=1, weight=16.7),
    )
    columns = (Column("Term", "left"), Column("Active", span="Subjects", look=LOOK))
    table = Table(columns, rows, interactive=True, threshold="Least incidence, %")
    panel = Panel("", "", "Adverse events", (table,))
    return output("events", [panel], noun="Table", section="Adverse events")


def listing(size):
    rows = tuple(
        Row((SUBJECTS[n % 12], f"{n - 2.5:g}", "=1+1" if n == 7 else ""), subject=SUBJECTS[n % 12])
        for n in range(size)
    )
    columns = (Column("Subject", "left"), Column("Value"), Column("Comment", "left"))
    panel = Panel("", "", "Values", (Table(columns, rows, interactive=True),))
    return output("listing", [panel], noun="Listing", section="Subjects")


def profiles(data):
    values = data.rename(columns={"USUBJID": "subject", "ADY": "day", "AVAL": "y"}).assign(
        lane=data.PARAMCD.map(PARAMS),
        text=[f"{y:g} U/L" for y in data.AVAL],
        flag=np.where(data.AVAL > 125, "High", ""),
        low=5.0,
        high=125.0,
        row=data.index,
    )
    spans = pd.DataFrame(
        {"subject": "S-007", "lane": ["Cough", "Headache", "Rash"], "text": "Mild"}
        | {"day": [np.nan, 30.0, -900.0], "end": [np.nan, np.nan, 20.0], "row": [1, 2, 3]}
    )
    doses = pd.DataFrame(
        {"subject": SUBJECTS, "lane": "Drug", "day": 1.0, "end": 28.0, "text": "5 mg", "row": 1}
    )
    hours = np.array([0, 1, 2, 4, 144.25, 145, 148])
    samples = pd.DataFrame(
        {"subject": "S-007", "lane": "Drug in plasma", "day": 1 + hours / 24, "hours": hours}
        | {"y": [0, 80, 40, 10, 5, 90, 20], "visit": ["Day 1"] * 4 + ["Day 7"] * 3, "row": 1}
        | {"text": "measured", "change": [""] * 6 + ["Changed: AVAL: 2 → 20"]}
    )
    lanes = (
        Lanes("Doses", "ADEX", "events", doses),
        Lanes("Concentrations", "ADPC", "values", samples, log=True),
        Lanes("Laboratory", "ADLB", "values", values.drop(columns=["PARAMCD", "AVISIT"])),
        Lanes("Adverse events", "ADAE", "spans", spans),
    )
    facts = pd.DataFrame({"Arm": "Active", "Age": [f"{40 + n}" for n in range(12)]}, SUBJECTS)
    return Profiles(facts, lanes, "Arm", (ARM,), ("Day 1 is the day of the first dose.",))


def report():
    data = laboratory()
    columns = (Column("", "left"), Column("Active", look=LOOK))
    subjects = Table(columns, (Row(("Safety Set", "12")),))
    added = Table((Column("Subject", "left"),), (Row(("S-012",), subject="S-012"),), "Subjects")
    death = Row(("S-003", "DTHFL: missing → Y"), (None, 0), subject="S-003")
    deaths = Table((Column("Subject", "left"), Column("Values", "left")), (death,), "Deaths")
    before, now = (pd.DataFrame({"USUBJID": ["S-003"], "DTHFL": flag}) for flag in ("", "Y"))
    moved = Table((Column("Statistic", "left"), Column("Now")), (Row(("n", "12")),), "Statistics")
    nothing = output("nothing", [Panel("", "", "Nothing", (), footnotes=("No row matched.",))])
    overview = Overview("T-1", "A study", "T-1-01", "Made for tests.", "2024-06-01", True)
    return Report(
        replace(overview, subjects=subjects, design="One arm of 12 subjects."),
        (
            chemistry(data),
            moving(),
            nothing,
            events(),
            listing(450),
            cloud(),
            crowd(),
            boxes(),
            long_table(),
        ),
        records=(Records("ADLB", data, {"AVAL": "Analysis Value"}, "USUBJID", leading=("AVAL",)),),
        readings=(
            Reading("", "design", "The arms are parallel."),
            Reading(
                "ADLB", "units", "AVAL is in U/L.", "Two units occur in `AVALU`.", "unit: U/L", True
            ),
        ),
        profiles=profiles(data),
        changes=Changes(
            "2024-03-01",
            (("New subjects", "1"),),
            (added, moved),
            leading=(deaths, replace(deaths, title="Liver cases", rows=())),
            gaps=("The previous build holds no records of ADEX.",),
            versions=(Versions("ADSL", before, now, {}),),
        ),
        manifest={
            "versions": {"pandas": "3.0"},
            "inputs": [{"file": "adlb.xpt", "sha256": "ab12"}],
        },
        left_out=(("ECG", "No ADEG was found."),),
    )


def hostile_report():
    """Markup wherever text from a study can stand."""
    table = Table((Column(HOSTILE, span=HOSTILE),), (Row((HOSTILE,), subject=HOSTILE),), HOSTILE)
    table = replace(table, interactive=True, threshold=HOSTILE)
    point = pd.DataFrame([{"x": 1, "y": 1, "subject": HOSTILE, "about": HOSTILE, "text": HOSTILE}])
    plot = Plot(
        SlotAxis((Slot(1, HOSTILE),)), NumberAxis(HOSTILE), (Points(point.assign(frame=0)),)
    )
    chart = Chart((plot,), (Key(HOSTILE),), animation=Animation((Frame(HOSTILE),), 1))
    panel = Panel("a", HOSTILE, HOSTILE, (chart, table), HOSTILE, (HOSTILE,), (table,), (), HOSTILE)
    figure = output(
        "odd",
        [panel, replace(panel, key="b")],
        **dict.fromkeys(("section", "name", "number", "subtitle"), HOSTILE),
        usage=(Usage(HOSTILE, {HOSTILE: np.array([1]), "used": np.array([2])}, ()),),
        findings=(Finding("Data", HOSTILE, evidence=table),),
        settings={HOSTILE: HOSTILE},
    )
    lane = point.assign(lane=HOSTILE, day=1.0, row=2)
    facts = pd.DataFrame({HOSTILE: [HOSTILE]}, [HOSTILE])
    return Report(
        Overview(*[HOSTILE] * 5, False, ((HOSTILE, HOSTILE),), table, (Key(HOSTILE),)),
        (figure,),
        records=(Records(HOSTILE, facts.set_axis([2]), {}, HOSTILE),),
        profiles=Profiles(facts, (Lanes(HOSTILE, HOSTILE, "events", lane),)),
        changes=Changes(HOSTILE, ((HOSTILE, HOSTILE),), (table,), (HOSTILE,)),
        readings=(Reading(*[HOSTILE] * 5),),
        manifest={"inputs": [{HOSTILE: HOSTILE}]},
        left_out=((HOSTILE, HOSTILE),),
    )


def write(report, folder, layouts, library, **options):
    """The whole site, put together as a build does."""
    files = dict(library)
    for figure in report.outputs:
        files |= site.figure_files(figure, subjects=report.subjects)
    for own in report.subgroups:
        for figure in own.outputs:
            files |= site.figure_files(figure, report.subjects, own.subgroup.key)
    if report.subjects:
        for records in report.records:
            files |= site.record_files(records)
        if report.profiles:
            files |= site.profile_files(report.profiles)
    write_files(folder, files)
    site.write_site(report, folder, layouts, **{"files": {}, **options})
    return folder
