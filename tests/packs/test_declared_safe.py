"""Under `--blind`, what a study file declares safe is kept, and what is removed is named."""

from pkreport.plan import load_plan
from pkreport.study import Study

ADSL = {
    "USUBJID": [f"S0{n}" for n in range(1, 9)],
    "SAFFL": "Y",
    "TRT01A": ["Zorvex", "Placebo"] * 4,
    "DTHFL": ["Y", "Y", *"N" * 6],
    "DTHCAUS": ["Sepsis", "Stroke", *[""] * 6],
    "AUTOPSY": ["Done", "Refused", *[""] * 6],
}
FIGURE = {"id": "deaths", "kind": "demographics", "data": "adsl", "disposition": "none"}
FIGURE |= {"columns": ["DTHFL", "DTHCAUS", "AUTOPSY", "TRT01A"], "title": "Deaths by cause"}


def blinded(write_study, figure=FIGURE, **keys):
    study = Study(load_plan(write_study({**keys, "figures": [figure]}, adsl=ADSL), blind=True))
    output = study.output("deaths")
    rows = [row.values[0] for row in output.panels[0].blocks[0].rows]
    readings = study.report([output]).readings
    return output.panels[0], rows, [one.setting for one in readings if one.topic == "blinding"]


def test_the_cause_of_death_is_kept_and_what_is_removed_is_named(write_study):
    panel, rows, settings = blinded(write_study)
    assert {"Sepsis", "Stroke"} <= set(rows)
    assert "Done" not in rows
    assert "Blinding removes AUTOPSY, which might reveal treatment." in panel.footnotes
    assert panel.title != "Deaths by cause"
    assert {"blinding: {safe_titles: true}", "blinding: {safe_columns: [AUTOPSY]}"} <= {*settings}


def test_titles_and_columns_can_be_declared_safe_but_never_the_arm(write_study):
    declared = {"safe_titles": True, "safe_columns": ["AUTOPSY", "TRT01A"]}
    figure = FIGURE | {"footnotes": "None was on Zorvex."}
    panel, rows, settings = blinded(write_study, figure, blinding=declared)
    assert (panel.title, settings) == ("Deaths by cause", [])
    assert "Done" in rows
    assert not any(arm in f"{rows} {panel.footnotes}" for arm in ("Zorvex", "Placebo"))
