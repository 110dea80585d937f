"""Profiles that end early, or run on past a later dose, and so distort AUClast."""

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


@pytest.mark.parametrize(("second", "warned"), [("2025-01-29", True), ("2025-04-01", False)])
def test_a_sample_after_a_later_dose_that_has_only_a_date_warns(figure, second, warned):
    adpc = [
        {"USUBJID": "a", "TRTA": "10 mg", "PARAMCD": "DRUG", "AVALU": "ng/mL", "AVAL": value}
        | {"NFRLT": time, "AFRLT": time}
        for time, value in {4: 9, 168: 8, 336: 6, 2016: 5}.items()
    ]
    adex = {"USUBJID": "a", "EXDOSE": 10, "EXDOSU": "mg", "ASTDT": ["2025-01-01", second]}
    study = {"derive": {"adpp": {"kind": "nca", "data": "adpc"}}}
    output = figure("pk_parameters", {"adpc": adpc, "adex": adex}, study, data="adpp")
    assert ("drawn after a later dose" in warnings(output)) == warned
