"""A subject who withdrew early has a small AUClast, which pulls the group's mean down."""

import pytest

from tests.helpers import warnings

PROFILE = {0.5: 40, 1: 80, 2: 60, 4: 40, 8: 20, 24: 4}


@pytest.mark.parametrize(("until", "warned"), [(4, True), (24, False)])
def test_a_profile_that_was_cut_short_warns(figure, until, warned):
    adpc = [
        {"USUBJID": subject, "TRTA": "10 mg", "PARAMCD": "DRUG", "AVALU": "ng/mL", "AVAL": value}
        | {"NFRLT": time, "AFRLT": time, "DOSEA": 10, "DOSEU": "mg"}
        for subject in "abc"
        for time, value in PROFILE.items()
        if subject != "c" or time <= until
    ]
    study = {"derive": {"adpp": {"kind": "nca", "data": "adpc"}}}
    output = figure("pk_parameters", {"adpc": adpc}, study, data="adpp", params="AUCLST")
    assert ("sampling stopped early" in warnings(output)) == warned
