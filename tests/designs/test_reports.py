"""Each design's bare folder, against sums made here from the simulated frames with pandas."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols

from pkreport.plan import open_study
from tests.designs.simulate import simulate, write_folder
from tests.helpers import stat, warnings


@pytest.fixture
def report(tmp_path):
    def make(design, *ids, omit=("advs", "adex", "adab")):
        frames = {name: rows for name, rows in simulate(design).items() if name not in omit}
        study = open_study(write_folder(tmp_path, frames), only=ids)
        outputs = [study.output(id) for id in ids]
        assert not "".join(map(warnings, outputs))
        return frames, *outputs

    return make


def cells(output, name, *keys, **chosen):
    rows = output.results.query("stat == @name")
    for key, value in chosen.items():
        rows = rows[rows[key] == value]
    assert not rows.duplicated(list(keys)).any()
    return rows.set_index(list(keys))["value"].dropna().to_dict()


def assert_events(output, events, subjects, total=False):
    """`subjects` has a row for each subject and group, and `events` has its group too."""
    sizes = subjects.groupby("group")["USUBJID"].nunique().to_dict()
    counts = {name: events["USUBJID"][events["group"] == name].nunique() for name in sizes}
    if total:
        sizes["Total"], counts["Total"] = (rows["USUBJID"].nunique() for rows in (subjects, events))
    assert cells(output, "denominator", "group", category="any") == sizes
    assert cells(output, "n", "group", category="any") == counts


def treatments(adsl):
    taken = adsl.melt("USUBJID", adsl.filter(regex=r"TRT\d\dA").columns, value_name="group")
    return taken.dropna()


def assert_means(output, rows, groups, places, key, **chosen):
    expected = rows["AVAL"].groupby([groups, places]).mean().to_dict()
    assert cells(output, "mean", "group", key, **chosen) == pytest.approx(expected)


def ratio(rows, terms, test):
    fit = ols(f"np.log(AVAL) ~ {terms} + tested", rows.assign(tested=1.0 * test)).fit()
    return pytest.approx(list(np.exp([fit.params["tested"], *fit.conf_int(0.1).loc["tested"]])))


def found_ratio(output, **keys):
    return [v for name in ("ratio", "ratio_low", "ratio_high") for v in stat(output, name, **keys)]


def test_parallel(report):
    frames, events, labs = report("parallel", "ae-overview", "laboratory", omit=("adpc", "adab"))
    assert_events(
        events, frames["adae"].assign(group=frames["adae"]["TRTA"]), treatments(frames["adsl"])
    )
    alt = frames["adlb"].query("PARAMCD == 'ALT'")
    assert_means(labs, alt, alt["TRTA"], alt["AVISIT"], "visit", param="ALT")


def test_crossover(report):
    ids = ("ae-overview", "laboratory", "pk-table", "pk-comparison")
    frames, events, labs, table, parameters = report("crossover", *ids)
    adae, adpc = frames["adae"], frames["adpc"]
    assert_events(events, adae.assign(group=adae["TRTA"]), treatments(frames["adsl"]), total=True)
    alt = frames["adlb"].query("PARAMCD == 'ALT'")
    assert_means(labs, alt, alt["TRTA"], alt["AVISIT"].str[9:], "visit", param="ALT")
    assert_means(table, adpc, adpc["TRTA"], adpc["ATPTN"].astype(str), "timepoint")
    cmax = frames["adpp"].query("PARAMCD == 'CMAX'")
    expected = ratio(cmax, "C(USUBJID) + C(APERIOD)", cmax["TRTA"] == "Fed")
    assert found_ratio(parameters, param="CMAX") == expected


def test_fixed_sequence(report):
    ids = ("demographics", "ae-overview", "pk-comparison")
    frames, described, events, parameters = report("fixed-sequence", *ids, omit=("adlb", "advs"))
    adae, adsl = frames["adae"], frames["adsl"]
    assert stat(described, "mean", param="AGE") == pytest.approx([adsl["AGE"].mean()])
    assert_events(events, adae.assign(group=adae["TRTA"]), treatments(adsl), total=True)
    in_turn = adsl.loc[0, ["TRT01A", "TRT02A", "TRT03A"]].tolist()
    assert stat(events, "n", "group", category="any") == [*in_turn, "Total"]
    area = frames["adpp"].query("PARAMCD == 'AUCLST'")
    assert found_ratio(parameters, param="AUCLST") == ratio(
        area, "C(USUBJID)", area["APERIOD"] == 3
    )


def test_parts(report):
    ids = ("ae-overview-part-a", "ae-overview-part-b", "pk-comparison-part-c")
    frames, *events, crossed = report("parts-with-crossover", *ids, omit=("adlb", "advs", "adpc"))
    adsl, adae = frames["adsl"], frames["adae"].assign(group=frames["adae"]["TRTA"])
    for part, output in zip(("Part A", "Part B"), events, strict=True):
        members = adsl[adsl["PART"] == part]
        assert_events(output, adae[adae["USUBJID"].isin(members["USUBJID"])], treatments(members))
    cmax = frames["adpp"].query("PARAMCD == 'CMAX' and TRTA in ('Fed', 'Fasted')")
    expected = ratio(cmax, "C(USUBJID) + C(APERIOD)", cmax["TRTA"] == "Fed")
    assert found_ratio(crossed, param="CMAX") == expected


def test_a_death_counts_in_the_last_period_that_the_subject_entered(tmp_path):
    adsl = simulate("extension")["adsl"]
    entered = adsl["TRT02A"].notna()
    dead = [adsl.index[~entered][0], *adsl.index[entered][:2]]
    adsl = adsl.assign(DTHFL=np.where(adsl.index.isin(dead), "Y", ""), EOSSTT="COMPLETED")
    study = open_study(write_folder(tmp_path, {"adsl": adsl}))
    died = [
        stat(study.output(id), "n", category="died", group="Total")
        for id in ("deaths", "deaths-period-2")
    ]
    assert died == [[1], [2]]
    completed = stat(study.output("disposition"), "n", category="study | COMPLETED", group="Total")
    assert completed == [len(adsl)]
    assert "COMPLETED" not in "".join(study.output("demographics").results["category"])


def test_extension(report):
    ids = ("ae-overview", "ae-overview-period-2", "vitals-change-period-2")
    frames, first, second, changes = report("extension", *ids, omit=("adlb", "adpc", "adpp"))
    adsl, adae = frames["adsl"], frames["adae"]
    blind = adae[adae["APERIOD"] == 1]
    assert_events(first, blind.assign(group=blind["TRTA"]), adsl.assign(group=adsl["TRT01A"]))
    entered = adsl.assign(group=adsl["TRT01A"] + " / " + adsl["TRT02A"]).dropna(subset="group")
    sequences = entered[["USUBJID", "group"]]
    assert_events(second, adae[adae["APERIOD"] == 2].merge(sequences), entered, total=True)
    later = frames["advs"].query("APERIOD == 2").dropna(subset="CHG").merge(sequences)
    assert_means(changes, later.assign(AVAL=later["CHG"]), later["group"], later["AVISIT"], "visit")


def test_escalation(report):
    ids = ("ae-overview", "pk-parameters")
    frames, events, parameters = report("escalation", *ids, omit=("adlb", "advs", "adpc"))
    adae = frames["adae"]
    assert_events(events, adae.assign(group=adae["TRTA"]), treatments(frames["adsl"]), total=True)
    cmax = frames["adpp"].query("PARAMCD == 'CMAX'")
    doses = cmax["DOSEA"].map("{:g} mg".format)
    assert_means(parameters, cmax, doses, cmax["AVISIT"], "visit", param="CMAX")


def test_special_population(report):
    ids = ("ae-overview", "pk-comparison")
    frames, events, parameters = report("special-population", *ids, omit=("adlb", "advs", "adpc"))
    groups = frames["adsl"].assign(group=frames["adsl"]["RENALGR"])[["USUBJID", "group"]]
    assert_events(events, frames["adae"].merge(groups), groups)
    area = frames["adpp"].query("PARAMCD == 'AUCLST'").merge(groups)
    logs = np.log(area["AVAL"]).groupby(area["group"]).mean()
    expected = np.exp(logs.drop("Normal") - logs["Normal"]).to_dict()
    assert cells(parameters, "ratio", "group", param="AUCLST") == pytest.approx(expected)


def test_several_studies(report):
    omit = ("adlb", "advs", "adpc", "adpp")
    frames, events = report("several-studies", "ae-incidence", omit=omit)
    adsl, adae = frames["adsl"], frames["adae"]
    had = adsl["USUBJID"].isin(adae["USUBJID"][adae["AEDECOD"] == "Headache"])
    risks = pd.crosstab(adsl["STUDYID"], adsl["TRT01A"], had, aggfunc="mean")
    sizes = pd.crosstab(adsl["STUDYID"], adsl["TRT01A"])
    weights = 1 / (1 / sizes["Drug 30 mg"] + 1 / sizes["Placebo"])
    expected = 100 * np.average(risks["Drug 30 mg"] - risks["Placebo"], weights=weights)
    found = stat(events, "risk_difference", param="Headache", group="Drug 30 mg")
    assert found == pytest.approx([expected])


def test_each_analyte_of_an_interaction_is_compared_with_its_own_drug_alone(tmp_path):
    frames = simulate("fixed-sequence")
    probe = frames["adpp"].query("PARAMCD == 'CMAX'").assign(PPCAT="Midazolam")
    drug = probe.assign(
        PPCAT="Drug",
        DOSEA=200.0,
        AVAL=np.where(probe["APERIOD"] == 1, 1, 0.5) * (probe.index + 1) ** 0.01,
    )
    drug.loc[drug["APERIOD"] == 1, ["APERIOD", "TRTA", "TRTP"]] = 2, "Drug 200 mg", "Drug 200 mg"
    folder = write_folder(tmp_path, {"adsl": frames["adsl"], "adpp": pd.concat([probe, drug])})
    output = open_study(folder, only=["pk-comparison"]).output("pk-comparison")
    assert set(stat(output, "ratio", "panel")) == {"Midazolam", "Drug"}


def test_the_cover_has_each_part_once_and_a_returner_splits_no_table(tmp_path):
    frames = {name: simulate("parts")[name] for name in ("adsl", "advs")}
    study = open_study(write_folder(tmp_path, frames), only=["vitals-change-part-a"])
    output = study.output("vitals-change-part-a")
    assert stat(output, "n", group="Drug 100 mg") == [4, 4]
    rows = [row.values for row in study.report([output]).overview.subjects.rows]
    sizes = [(row[0], row[-1]) for row in rows if row[0].startswith("Safety")]
    assert sizes == [
        ("Safety Set", "21"),
        ("Safety Set, Part A", "13"),
        ("Safety Set, Part B", "8"),
    ]
