"""A cached figure follows a change of design, even one in a dataset that it does not read."""

import pandas as pd

from tests.acceptance.made_up import build, read_csv


def test_a_dataset_that_starts_to_tell_periods_refreshes_other_figures(write_study, tmp_path):
    adsl = {"USUBJID": list("abcd"), "TRT01A": list("TTRR")}
    adae = {"USUBJID": ["a"], "AEDECOD": "Rash", "TRTEMFL": "Y", "APERIOD": 1}
    first = pd.DataFrame({"USUBJID": list("abcd"), "TRTA": list("TTRR"), "APERIOD": 1})
    both = pd.concat([first, first.assign(TRTA=list("RRTT"), APERIOD=2)])
    sizes = []
    for rows in (first, both):
        keys = "figures: [{id: events, kind: ae_overview, data: adae}]"
        study = write_study(keys, adsl=adsl, adae=adae, adpp=rows.assign(PARAMCD="CMAX", AVAL=1.0))
        results = read_csv(build(study, tmp_path / "out"))
        sizes.append(set(results.query("stat == 'denominator' and group == 'T'")["text"]))
    assert sizes == [{"2"}, {"4"}]
