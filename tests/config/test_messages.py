"""A message leads to the remedy."""

import pytest

from pkreport.errors import InputError
from pkreport.plan import load_plan
from pkreport.study import Study

ADLB = {"USUBJID": ["1", "2"], "PARAMCD": ["ALT", "AST"], "VISIT": "Week 1", "AVAL": [1.0, 2.0]}


def entry(keys):
    return f"figures:\n  - {{id: a, kind: box_by_visit, data: adlb, {keys}}}\n"


@pytest.mark.parametrize("keys", ["where: AVAL in (1, 2)", 'where: PARAMCD in ("ALT", "AST")'])
def test_a_comma_inside_braces_is_named_as_the_cause(write_study, keys):
    with pytest.raises(InputError, match="a comma ends the value"):
        load_plan(write_study(entry(keys), adlb=ADLB))


def test_a_list_that_a_comma_cuts_short_is_a_doubt(write_study):
    study = Study(load_plan(write_study(entry("params: ALT, AST"), adlb=ADLB)))
    (doubt,) = (one for one in study.report([study.output("a")]).readings if one.doubt)
    assert '`params` is read as "ALT"' in doubt.warning
    assert '"AST" is not read' in doubt.warning


def test_a_missing_column_names_the_one_that_is_there(figure):
    with pytest.raises(InputError, match="no column ADY, but it has LBDY"):
        figure("box_by_visit", {"adlb": ADLB | {"LBDY": 8}}, where="ADY > 1")


def test_many_choices_lead_with_the_likely_ones(write_study):
    with pytest.raises(InputError, match=r"the likeliest are (\w+, )?pk_profile"):
        load_plan(write_study("figures: [{id: a, kind: individual_profiles_of_pk}]", adlb=ADLB))
