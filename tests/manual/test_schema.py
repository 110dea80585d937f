import json

import pytest
import yaml
from jsonschema import Draft7Validator

from pkreport.cli import main
from pkreport.errors import InputError
from pkreport.kinds import OPTIONS
from pkreport.plan import load_plan
from scripts.manual.examples import DOCS, ROOT

SCHEMA = json.loads((DOCS / "study.schema.json").read_text("utf-8"))
START = "version: 1\ndata: adam\n"
BOXES = "id: a, kind: box_by_visit, data: adlb"


def faults(text):
    return [error.message for error in Draft7Validator(SCHEMA).iter_errors(yaml.safe_load(text))]


def test_the_command_prints_the_committed_schema(capsys):
    assert main(["schema"]) == 0
    assert json.loads(capsys.readouterr().out) == SCHEMA, "run python -m scripts.manual"
    Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/*/*.yml")), ids=lambda path: path.name)
def test_the_bundled_study_files_are_valid(path):
    assert faults(path.read_text("utf-8")) == []


def test_the_study_file_of_the_public_data_is_valid(shared):
    assert faults((shared / "peer/study.yml").read_text("utf-8")) == []


@pytest.mark.parametrize(
    "text",
    [
        f"figures: [{{{BOXES}, params: ALT, stats: mean, group: TRTA, by: SEX, number: 14.2}}]",
        f"figures: [{{{BOXES}, stats: none, connect: none, group: none, whiskers: 5}}]",
        f"figures: [{{{BOXES}, stats: [n, p2.5], export: {{size: slide}}, population: }}]",
        "defaults: {data: adlb}\nfigures: [{id: 1, kind: shift}, {id: b, skip: true}]",
        "study: {id: 101}\nexclude: {data: adlb, where: AVAL > 9, reason: Haemolysed}",
        "document: {paper: A4, margins: 2cm, footer: Confidential, draft: FOR QC}",
    ],
)
def test_short_forms_pass_both_the_schema_and_pkreport(write_study, text):
    load_plan(write_study(text, adlb={"USUBJID": ["1"]}))
    assert faults(START + text) == []


@pytest.mark.parametrize(
    "text",
    [
        "figure: []",
        "defaults: {populaton: safety}",
        "defaults: {id: a}",
        "populations: {pk: {were: PKFL}}",
        "columns: {adlb: {X: {value: AVAL, att: ABLFL}}}",
        "document: {margins: {lft: 1in}}",
        "figures: [{id: a, kind: box_by_vist, data: adlb}]",
        "figures: [{id: a, kind: box_by_visit}]",
        "figures: [{id: a, data: adlb}]",
        f"figures: [{{{BOXES}, wiskers: minmax}}]",
        f"figures: [{{{BOXES}, summary: mean}}]",
        f"figures: [{{{BOXES}, stats: [n, maen]}}]",
        f"figures: [{{{BOXES}, y_axis: {{scale: logarithmic}}}}]",
        f"figures: [{{{BOXES}, box_width: 3}}]",
        "figures: [{id: a, kind: pk_table, data: adlb, table: true}]",
        "figures: [{id: a, kind: shift, data: adlb, font_size: 12}]",
    ],
)
def test_typos_fail_both_the_schema_and_pkreport(write_study, text):
    with pytest.raises(InputError):
        load_plan(write_study(text, adlb={"USUBJID": ["1"]}))
    assert faults(START + text)


def test_a_file_that_extends_another_may_omit_required_keys_but_not_misspell_any():
    changes = "figures: [{id: a, whiskers: minmax}]\ncolumns: {adlb: {X: {at: ABLFL}}}"
    assert faults(f"extends: team.yml\n{changes}") == []
    assert faults(changes)
    assert faults("extends: team.yml\nfigures: [{id: a, wiskers: minmax}]")


def test_defaults_skip_the_keys_that_a_kind_has_no_use_for(write_study):
    text = "defaults: {table: true}\nfigures: [{id: a, kind: pk_table, data: adpc}]"
    assert not load_plan(write_study(text, adpc={"USUBJID": ["1"]})).figures[0].table
    assert all(set(kind.unused) <= kind.model_fields.keys() for kind in OPTIONS.values())
