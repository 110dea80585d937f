import pandas as pd
import pytest

from tests.helpers import notes, plot, stat, warnings


@pytest.fixture
def build(figure, shared):
    def make(kind, *names, **options):
        folder = shared / "data" / "pharmaverse"
        datasets = {name: pd.read_parquet(folder / f"{name}.parquet") for name in names}
        return figure(kind, datasets, **options)

    return make


@pytest.mark.parametrize(("name", "titrated"), [("adab", 242), ("is_ada", 208)])
def test_the_weak_positives_are_not_lost(build, name, titrated):
    output = build("ada_titer", name, titer_scale="log10")
    assert sum(stat(output, "n_positive")) == 208 + 34
    assert sum(stat(output, "denominator")) == 448
    assert sum(stat(output, "n")) == titrated


def test_a_filter_that_loses_the_weak_positives_draws_a_warning(build):
    where = 'PARAMCD = "BABXANOM" and missing(DTYPE)'
    assert "too weak" in warnings(build("ada_titer", "adab", titer_scale="log10", where=where))


@pytest.mark.parametrize(("name", "derive"), [("adab", False), ("adab", True), ("is_ada", True)])
def test_statuses_have_the_sponsors_totals(build, name, derive):
    output = build("ada_incidence", name, titer_scale="log10", derive=derive)
    expected = {"induced": 27, "boosted": 22, "emergent": 49, "persistent": 25, "transient": 2}
    expected |= {"evaluable": 144, "neutralizing": 3}
    assert {key: sum(stat(output, "n", category=key)) for key in expected} == expected
    assert ("As the sponsor gives them" in notes(output)) != derive


def test_derived_statuses_agree_with_the_sponsors_for_every_subject(build, shared):
    adab = pd.read_parquet(shared / "data" / "pharmaverse" / "adab.parquet")
    output = build("ada_incidence", "adab", titer_scale="log10", derive=True)
    derived = {row.subject: row.values[2] for row in output.findings[-1].evidence.rows}
    codes = {"induced": "INDUCD1", "boosted": "ENHANC1", "persistent": "PERSADA1", "": "EMERPOS1"}
    for status, code in codes.items():
        flagged = adab["USUBJID"][(adab["PARAMCD"] == code) & (adab["AVALC"] == "Y")]
        assert {subject for subject, words in derived.items() if status in words} == set(flagged)


def test_timeline(build):
    output = build("ada_timeline", "adab", titer_scale="log10")
    assert len(plot(output).y.slots) == 118 + 27  # Positive at baseline, or induced.


def test_concentration_by_status(build):
    output = build("ada_concentration", "adab", "adpc", concentrations={"visit": "VISIT"})
    assert stat(output, "n", "visit") == ["BASELINE", "BASELINE"]
    assert sum(stat(output, "n")) == sum(stat(output, "n_blq")) == 166
