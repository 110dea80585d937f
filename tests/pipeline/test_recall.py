"""What a build gathers beside the figures is kept, and redone only if what it rests on changes."""

import json
import re

import pytest

from pkreport.review import checks, profiles, published
from pkreport.trial import periods
from tests.acceptance.made_up import build, read_csv
from tests.pipeline.trial import checksums


@pytest.fixture
def gathered(monkeypatch, tmp_path):
    """Each piece of work that was done, with its dataset."""
    monkeypatch.setenv("PKREPORT_CACHE", str(tmp_path / "cache"))
    done = set()

    def watch(module, name):
        work = getattr(module, name)

        def noted(first, *others):
            done.add((name, first if isinstance(first, str) else ""))
            return work(first, *others)

        monkeypatch.setattr(module, name, noted)

    watch(periods, "_all_periods")
    watch(checks, "_review_dataset")
    watch(profiles, "_lanes")
    watch(published, "_records")
    return done


def rebuilt(trial, out, gathered):
    """The work of a further build, whose files must be those of a build with no cache."""
    (trial.folder / "study.yml").write_text(json.dumps(trial.settings))
    gathered.clear()
    assert trial.build(out) == 0
    work = set(gathered)
    assert trial.build(out.with_name("cold"), "--no-cache") == 0
    assert checksums(out) == checksums(out.with_name("cold"))
    return work


def test_only_what_an_edit_or_a_new_cut_touches_is_gathered_again(trial, out, gathered):
    arms = (f"S{number:02},{('Placebo', 'Drug 10 mg')[number % 2]}\n" for number in range(12))
    (trial.folder / "adam/adsl.csv").write_text("USUBJID,TRT01A\n" + "".join(arms))
    assert trial.build(out) == 0
    of_vitals = {(name, "ADVS") for name in ("_review_dataset", "_lanes", "_records")}

    trial.settings["figures"][0]["footnotes"] = ["Revised."]
    assert rebuilt(trial, out, gathered) == set()

    trial.settings["figures"][1]["where"] = "AVISITN < 4"
    assert rebuilt(trial, out, gathered) == of_vitals

    trial.values["advs"][1] += 1
    trial.save()
    assert rebuilt(trial, out, gathered) == {("_all_periods", ""), *of_vitals}

    trial.settings["columns"] = {"adlb": {"AVAL": "AVAL * 2"}}
    assert ("_records", "ADLB") in rebuilt(trial, out, gathered)


def test_a_reference_that_one_figure_names_refreshes_the_others(write_study, tmp_path):
    adsl = {"USUBJID": list("abcd"), "TRT01A": list("XXYY"), "TRT02A": list("YYXX")}
    adae = {"USUBJID": ["a"], "AEDECOD": "Rash", "TRTEMFL": "Y", "APERIOD": 1}
    adpp = {
        "USUBJID": list("abcdabcd"),
        "APERIOD": [1] * 4 + [2] * 4,
        "TRTA": list("XXYYYYXX"),
        "PARAMCD": "CMAX",
        "AVAL": [1.0, 2, 3, 4, 2, 5, 3, 7],
    }
    for reference in "XY":
        keys = f"""
        figures:
          - {{id: events, kind: ae_overview, data: adae}}
          - {{id: ratio, kind: pk_comparison, data: adpp, reference: {reference}}}
        """
        out = build(write_study(keys, adsl=adsl, adae=adae, adpp=adpp), tmp_path / "out")
        said = read_csv(out, "readings").query("topic == 'reference'")["reading"]
        assert [re.findall(r"\b[XY]\b", text) for text in said] == [[reference]]
