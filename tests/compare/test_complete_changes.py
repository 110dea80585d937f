"""Changes in whatever the site can show, against this version's builds and the first format's."""

import json
import shutil

import pytest

from pkreport import site
from pkreport.cli import main
from pkreport.disk import write_files
from pkreport.errors import InputError
from pkreport.model.plot import Points
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import marks, table

STUDY = """
    columns: {adlb: {AVAL: "round(AVAL, 10)"}}
    figures: [{id: f, kind: box_by_visit, data: adlb}]
"""
ADSL = "USUBJID,TRT01A,EOSSTT,DTHFL\na,Drug,ONGOING,\nb,Drug,{},{}\nc,Placebo,DISCONTINUED,"
ADLB = """
    USUBJID,PARAMCD,AVISIT,ADY,AVAL,ANRHI
    a,CREAT,Week 2,15,{},110
    a,CREAT,Unscheduled 2.1,17,{},110
    b,ALT,Week 2,15,{},40
    c,ALT,Week 2,15,200,40
"""
ADEX = "USUBJID,EXTRT,EXDOSE,EXDOSU,ASTDY\na,Drug,{},mg,1\na,Drug,450,mg,29"
ADAE = "USUBJID,AEDECOD,ASTDY,AESER,AEOUT\na,Rash,3,{},RECOVERED\nc,Fall,4,Y,{}"
ADCM = "USUBJID,CMTRT,ASTDY,CMDOSE\na,Aspirin,2,{}"
THEN = {
    "adsl": table(ADSL.format("ONGOING", "")),
    "adlb": table(ADLB.format(71, 80, 30)),
    "adex": table(ADEX.format(450)),
    "adae": table(ADAE.format("N", "RECOVERING")),
    "adcm": table(ADCM.format(75)),
}
NOW = {
    "adsl": table(ADSL.format("DISCONTINUED", "Y")),
    "adlb": table(ADLB.format(72, 800, 120)),
    "adex": table(ADEX.format(4500)),
    "adae": table(ADAE.format("Y", "RECOVERED") + "\nb,Sepsis,20,Y,FATAL"),
    "adcm": table(ADCM.format(300)),
}
EDITS = {
    "ADAE": [
        ("a", "AESER: N → Y"),
        ("c", "AEOUT: RECOVERING → RECOVERED"),
        ("b", "AESER: Y; AEOUT: FATAL"),
    ],
    "ADCM": [("a", "CMDOSE: 75 → 300")],
    "ADEX": [("a", "EXDOSE: 450 → 4500")],
    "ADLB": [
        ("a", "AVAL: 80 → 800; AVAL (source): 80 → 800"),
        ("a", "AVAL (source): 71 → 72"),
        ("b", "AVAL: 30 → 120; AVAL (source): 30 → 120"),
    ],
    "ADSL": [("b", "EOSSTT: ONGOING → DISCONTINUED; DTHFL: missing → Y")],
}


@pytest.fixture
def cuts(write_study, tmp_path):
    """`keep(data)` builds the earlier cut, and `report(data)` compares another with it."""

    class Cuts:
        old = tmp_path / "old"

        def keep(self, data, *flags):
            arguments = [str(write_study(STUDY, **data)), "--to", "data", "--no-cache", *flags]
            assert main(["build", *arguments, "--out", str(self.old)]) == 0

        def report(self, data, previous=old, **flags):
            study = Study(load_plan(write_study(STUDY, **data), **flags))
            return study.report([study.output("f")], previous=previous)

        def list_files(self):
            manifest = json.loads((self.old / "manifest.json").read_text(encoding="utf-8"))
            paths = (path.relative_to(self.old) for path in self.old.rglob("*.*"))
            manifest["files"] = {path.as_posix(): "" for path in paths}
            (self.old / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")

    return Cuts()


def edits(changes):
    return {
        one.title.removeprefix("Records of "): [(row.subject, row.values[-1]) for row in one.rows]
        for one in changes.tables
        if one.title.startswith("Records")
    }


def test_doses_medications_unscheduled_visits_and_source_values_are_compared(cuts):
    cuts.keep(THEN)
    report = cuts.report(NOW)
    changes = report.changes
    assert (edits(changes), changes.gaps) == (EDITS, ())
    # Subject c's raised ALT and withdrawal were known, but the serious fall has a new outcome.
    assert {one.title: [row.values[:3] for row in one.rows] for one in changes.leading} == {
        "Deaths": [("b", "New", "ADAE, Sepsis, 20"), ("b", "Changed", "ADSL")],
        "Serious adverse events": [
            ("a", "Changed", "ADAE, Rash, 3"),
            ("b", "New", "ADAE, Sepsis, 20"),
            ("c", "Changed", "ADAE, Fall, 4"),
        ],
        "Liver cases": [("b", "Changed", "ADLB, ALT, Week 2")],
        "Withdrawals": [("b", "Changed", "ADSL")],
    }
    (doses,) = (one.data for one in report.profiles.lanes if one.dataset == "ADEX")
    assert list(doses["change"]) == ["Changed: EXDOSE: 450 → 4500", ""]
    assert list(report.profiles.subjects.iloc[:, -1]) == [
        "5 changed",
        "2 changed, 1 new",
        "1 changed",
    ]

    assert cuts.report(THEN).changes.tables == ()
    (cuts.old / "records/shown/adex.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match=r"adex\.parquet.*changed after it was built"):
        cuts.report(NOW)


def test_what_is_removed_or_no_longer_so_leads_too(cuts):
    cuts.keep(NOW)
    changes = cuts.report(THEN).changes
    assert {one.title: [row.values[:3] for row in one.rows] for one in changes.leading} == {
        "Deaths": [("b", "Removed", "ADAE, Sepsis, 20"), ("b", "Changed", "ADSL")],
        "Serious adverse events": [
            ("a", "Changed", "ADAE, Rash, 3"),
            ("b", "Removed", "ADAE, Sepsis, 20"),
            ("c", "Changed", "ADAE, Fall, 4"),
        ],
        "Liver cases": [("b", "Changed", "ADLB, ALT, Week 2")],
        "Withdrawals": [("b", "Changed", "ADSL")],
    }


def test_a_column_that_one_build_did_not_use_is_not_said_to_be_missing(cuts, write_study):
    def gaps(where, adlb):
        text = STUDY.replace("data: adlb", f"data: adlb, where: {where} > 0")
        study = Study(load_plan(write_study(text, **THEN | {"adlb": adlb})))
        return study.report([study.output("f")], previous=cuts.old).changes.gaps[:-1]

    adlb = THEN["adlb"].assign(KIT=1, LOT=2)
    text = STUDY.replace("data: adlb", "data: adlb, where: KIT > 0")
    source = write_study(text, **THEN | {"adlb": adlb})
    assert main(["build", str(source), "--to=data", "--no-cache", f"--out={cuts.old}"]) == 0
    not_kept = "In ADLB, LOT, of which the previous build kept no values."
    assert gaps("LOT", adlb) == (
        not_kept,
        "In ADLB, KIT, which the data still have, but only the previous build used.",
    )
    assert gaps("LOT", adlb.drop(columns="KIT")) == (
        not_kept,
        "In ADLB, KIT, which the previous build used, and the data no longer have.",
    )


def test_the_first_event_of_a_study_is_new(cuts):
    cuts.keep(THEN | {"adae": THEN["adae"][:0]})
    serious = cuts.report(THEN).changes.leading[1]
    assert [row.values[:3] for row in serious.rows] == [("c", "New", "ADAE, Fall, 4")]


def test_a_build_without_its_own_copy_gives_its_site_or_else_what_its_figures_used(cuts):
    cuts.keep(THEN)
    shutil.rmtree(cuts.old / "records/shown")
    cuts.list_files()
    changes = cuts.report(NOW).changes
    assert [row for row in edits(changes)["ADLB"] if "800" in row[1]] == []
    assert "no records of ADAE, ADCM and ADEX" in changes.gaps[0]
    assert any(gap.startswith("1 record of ADLB that no figure uses") for gap in changes.gaps)
    assert "do not tell of deaths, serious adverse events and withdrawals" in changes.gaps[-1]

    for records in cuts.report(THEN, previous=None).records:
        write_files(cuts.old, site.record_files(records))
    cuts.list_files()
    assert edits(cuts.report(NOW).changes) == EDITS


def test_a_blinded_comparison_holds_no_dose_arm_or_medication(cuts):
    cuts.keep(THEN, "--blind")
    report = cuts.report(NOW, blind=True)
    assert list(edits(report.changes)) == ["ADAE", "ADLB", "ADSL"]
    kept = b"".join(path.read_bytes() for path in cuts.old.glob("records/shown/*"))
    assert b"Rash" in kept
    assert not any(word in kept for word in (b"Drug", b"Placebo", b"Aspirin"))
    (medications,) = (one for one in report.profiles.lanes if one.dataset == "ADCM")
    assert list(medications.data["lane"]) == ["Name withheld"]
    assert "withheld in a blinded build" in medications.note


def test_a_liver_peak_is_ringed_when_either_of_its_records_has_changed(write_study, tmp_path):
    def study(alt, bilirubin):
        values = {"ALT": [alt, 30, 30], "BILI": [10, bilirubin, 10]}
        rows = [
            f"{subject},{code},Week 2,15,{value},40"
            for code, own in values.items()
            for subject, value in zip("abc", own, strict=True)
        ]
        adlb = table("\n".join(["USUBJID,PARAMCD,AVISIT,ADY,AVAL,ANRHI", *rows]))
        return write_study("figures: [{id: f, kind: edish, data: adlb}]", adlb=adlb)

    assert main(["build", str(study(30, 10)), "--to=data", f"--out={tmp_path / 'old'}"]) == 0
    now = Study(load_plan(study(35, 12)))
    (output,) = now.report([now.output("f")], previous=tmp_path / "old").outputs
    points = marks(output, Points)[0].data
    assert list(points["subject"][points["new"]]) == ["a", "b"]
