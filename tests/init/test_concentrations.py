import numpy as np
import pandas as pd
import pytest

from pkreport.plan import open_study
from tests.helpers import stat
from tests.init.folders import SUBJECTS, adsl, bare, by_visit, ids, samples

ARM = "Drug 10 mg"
MEANS = [4, 5, 6, 8, 12]


def means(study, id="pk-table", **keys):
    return stat(study.output(id), "mean", **{"group": ARM} | keys)


def test_doses_copies_urine_and_placebo_stay_out_of_the_profile(tmp_path):
    plasma = samples(PARCAT1="Plasma", DTYPE="")
    plasma.loc[plasma["USUBJID"] < "B", "AVAL"] = 0
    others = [
        samples([0], PARAMCD="DOSE", AVAL=10),
        plasma.assign(DTYPE="COPY"),
        plasma.assign(PARCAT1="Urine", AVAL=plasma["AVAL"] * 100),
    ]
    study = bare(tmp_path, adsl=adsl(), adpc_final=[plasma, *others])
    assert means(study, "pk-profiles") == MEANS
    assert set(study.output("pk-profiles").results["group"]) == {ARM}
    assert means(study) == [*MEANS, *(100 * mean for mean in MEANS)]


def test_rows_that_replace_their_original_stay(tmp_path):
    rows = samples(DTYPE=lambda rows: rows["NFRLT"].map({8: "HALFLLOQ"}))
    assert means(bare(tmp_path, ["pk-table"], adsl=adsl(), adpk=rows)) == MEANS


def test_a_sample_without_the_analysis_flag_stays_out(tmp_path):
    rows = samples(ANL01FL="Y")
    rows.loc[29, ["AVAL", "ANL01FL"]] = 999, ""
    assert means(bare(tmp_path, ["pk-table"], adsl=adsl(), adpc=rows)) == [*MEANS[:4], 11.5]


@pytest.mark.parametrize(
    ("name", "params", "id"),
    [
        ("adpk", ["CMAX", "AUCLST"], "pk-parameters"),
        ("adisi", ["ADASCOG", "ADASTOT"], "means-adisi"),
        ("adpd", ["CRP"], "means-adpd"),
    ],
)
def test_names_that_mislead(tmp_path, name, params, id):
    rows = by_visit(params=params, **({"NFRLT": 1} if name == "adpd" else {}))
    assert ids(bare(tmp_path, **{name: rows})) == [id]


def test_days_that_share_their_times_are_not_pooled(tmp_path):
    days = pd.concat([samples(AVISIT="Day 1"), samples(AVISIT="Day 14", AVAL=50)])
    days["ATPT"] = days.pop("NFRLT").map(lambda hours: f"{hours} h" if hours else "Predose")
    study = bare(tmp_path, adsl=adsl(), adpc=days)
    assert means(study, category="Day 1") == MEANS
    assert means(study, category="Day 14") == [50] * 5
    assert ids(study)[1:4] == ["pk-profiles", "pk-table", "pk-individuals"]


def test_a_few_samples_in_each_cycle_are_sparse(tmp_path):
    cycles = [f"Cycle {number} Day 1" for number in (1, 2, 10)]
    rows = [by_visit(cycles, ["DRUG"], ATPT=text) for text in ("Predose", "End of infusion")]
    study = bare(tmp_path, adsl=adsl(), adpc=rows)
    found = stat(study.output("pk-samples"), "mean", panel=ARM, timepoint="Predose")
    assert found == [104, 114, 124]
    assert "no nominal time" in dict(study.plan.unused)["pk-table"]


def test_a_crossover_is_compared_from_each_dose_and_with_its_reference(tmp_path):
    subjects = adsl(TRT01A=["Fasted", "Fed"] * 3, TRT02A=["Fed", "Fasted"] * 3)
    first = samples(APERIOD=1, NRRLT=lambda rows: rows["NFRLT"])
    second = first.assign(APERIOD=2, NFRLT=first["NFRLT"] + 168)
    adpp = pd.DataFrame(
        {"USUBJID": SUBJECTS * 2, "APERIOD": [1] * 6 + [2] * 6, "PARAMCD": "CMAX"}
        | {"AVAL": [1, 4, 3, 8, 5, 12, 2, 2, 6, 4, 10, 6]}
    )
    study = bare(tmp_path, adsl=subjects, adpc=[first, second], adpp=adpp)
    assert means(study, group="Fed") == [2.5, 3.5, 4.5, 6.5, 10.5]
    assert set(study.output("pk-individuals").points["panel"]) == {"Fasted", "Fed"}
    assert stat(study.output("pk-comparison"), "ratio") == pytest.approx([2])
    assert stat(study.output("pk-parameters"), "ratio") == pytest.approx([2])
    pack = open_study(study.plan.path, pack="report", only=["pk-parameters", "pk-comparison"])
    assert stat(pack.output("pk-comparison"), "ratio") == pytest.approx([2])
    assert stat(pack.output("pk-parameters"), "ratio") == []


def test_the_bioequivalence_set_serves_the_comparison(tmp_path):
    arms = {"TRT01A": ["Fasted", "Fed"] * 3, "TRT02A": ["Fed", "Fasted"] * 3}
    adpp = pd.DataFrame(
        {"USUBJID": SUBJECTS * 2, "APERIOD": [1] * 6 + [2] * 6, "PARAMCD": "CMAX"}
        | {"AVAL": [1, 4, 3, 8, 5, 12, 2, 3, 6, 4, 10, 6]}
    )
    subjects = adsl(**arms, BEFL=list("YYYYYN"))
    study = bare(tmp_path, ["pk-comparison"], adsl=subjects, adpp=adpp)
    assert stat(study.output("pk-comparison"), "n_test") == [5]


def test_parameters_count_once_and_doses_come_from_the_arms(tmp_path):
    subjects = adsl(TRT01A=["X 5 mg"] * 3 + ["X 20 mg"] * 3)
    cmax = pd.DataFrame({"USUBJID": SUBJECTS, "PARAMCD": "CMAX", "AVAL": [1, 2, 3, 4, 8, 12]})
    partial = [cmax.assign(PARAMCD="AUCINT", AVAL=value) for value in (1, 1, 2, 2)]
    output = bare(tmp_path, adsl=subjects, adpp=[cmax, cmax, *partial]).output("pk-parameters")
    assert stat(output, "n", group="X 5 mg") == [3]
    assert stat(output, "slope") == pytest.approx([1])


def nonmem(**columns):
    rows = samples().rename(columns={"NFRLT": "TIME", "AVAL": "DV"}).drop(columns="PARAMCD")
    rows = rows.assign(ID=rows.pop("USUBJID").factorize()[0] + 1, EVID=0, MDV=0, CENS=0)
    rows.loc[rows["TIME"] == 0, ["DV", "MDV", "CENS"]] = 0.05, 1, 1
    doses = rows[rows["TIME"] == 0].assign(EVID=1, DV=0, CENS=0)
    lost = rows[rows["TIME"] == 1].assign(TIME=3, DV=0, MDV=1)
    return pd.concat([doses, rows, lost], ignore_index=True).assign(**columns)


def test_a_table_with_dose_labels(tmp_path):
    rows = nonmem(DOSE=lambda rows: np.where(rows["ID"] > 3, "3 mg", "100 mg"))
    output = bare(tmp_path, run001=rows).output("pk-table")
    assert stat(output, "mean", group="3 mg") == [0, *MEANS[1:]]
    assert stat(output, "n_blq", "group", timepoint="0") == ["3 mg", "100 mg"]
    assert stat(output, "n_blq", timepoint="0") == [3, 3]


def test_a_table_without_arm_or_nominal_time_has_individual_profiles(tmp_path):
    study = bare(tmp_path, pk=nonmem(TIME=lambda rows: rows["TIME"] * (1 + rows["ID"] / 100)))
    assert ids(study) == ["pk-individuals", "pk-parameters", "nca-review"]
    assert len(study.output("pk-individuals").points) == 30


def test_without_an_arm_the_first_dose_parts_the_subjects(tmp_path):
    rows = nonmem(AMT=lambda rows: rows["EVID"] * np.where(rows["ID"] > 3, 3, 100))
    assert means(bare(tmp_path, ["pk-table"], pk=rows), group="Dose 3") == [0, *MEANS[1:]]


def test_a_table_keeps_its_analytes_apart(tmp_path):
    study = bare(tmp_path, ["pk-table"], pk=[nonmem(CMT=2), nonmem(CMT=3, DV=9)])
    assert means(study, param="CMT 3", group="") == [0, 9, 9, 9, 9]


@pytest.mark.parametrize(("written", "median"), [([1, 2, 2.5], 100), ([1, 2, 4], 2)])
def test_titers_are_logarithms_only_if_they_look_it(tmp_path, written, median):
    rows = by_visit(["Baseline", "Week 4"], ["TITER"], AVALC="POSITIVE")
    rows["AVAL"] = np.repeat(written * 2, 2)
    output = bare(tmp_path, ["ada-titers"], adsl=adsl(), adada=rows).output("ada-titers")
    assert stat(output, "median", panel=ARM) == pytest.approx([median] * 2)


def test_weak_positives_stay_and_carried_titers_do_not(tmp_path):
    rows = by_visit(["Baseline", "Week 4"], ["TITER"], AVALC="POSITIVE", AVAL=40, DTYPE="")
    rows.loc[11, "DTYPE"] = "MRT"
    carried = rows[rows["AVISIT"] == "Week 4"].assign(AVISIT="Week 8", DTYPE="LOCF")
    output = bare(tmp_path, ["ada-titers"], adsl=adsl(), adab=[rows, carried]).output("ada-titers")
    assert stat(output, "n_positive", panel=ARM) == [3, 3]


def test_a_record_for_each_sample_gives_concentrations_by_ada_result(tmp_path):
    rows = by_visit(["Week 2", "Week 4"], ["DRUG"], ATPT="Predose").drop(columns="ABLFL")
    positive = rows["USUBJID"] == "B3"
    rows["ADARES"] = np.where(positive, "POSITIVE", "NEGATIVE")
    rows["TITER"] = np.where(positive, 40, np.nan)
    study = bare(tmp_path, adsl=adsl(), adpc=rows)
    assert means(study, "ada-concentrations", panel=ARM, group="POSITIVE") == [105, 115]
    assert stat(study.output("ada-titers"), "median", panel=ARM) == [40, 40]


@pytest.mark.parametrize("word", ["BLQ", "<0.5"])
def test_a_blq_text_counts_though_mdv_marks_it(tmp_path, word):
    rows = samples().rename(columns={"USUBJID": "ID", "NFRLT": "TIME", "AVAL": "DV"})
    below = (rows["TIME"] == 8) & (rows["ID"] < "B")
    rows = rows.assign(DV=rows["DV"].astype(str).mask(below, word), EVID=0, MDV=below.astype(int))
    output = bare(tmp_path, ["pk-table"], pk=rows).output("pk-table")
    assert [stat(output, name, timepoint="8") for name in ("n", "n_blq")] == [[6], [3]]


def test_samples_with_no_time_are_no_repeats(tmp_path):
    untimed = [samples([0], AVISIT=visit, NFRLT=np.nan) for visit in ("Week 8", "Week 12")]
    study = bare(tmp_path, adsl=adsl(), adpc=[samples(AVISIT="Day 1"), *untimed])
    assert set(study.output("pk-profiles").results["category"]) == {""}


def test_each_richly_sampled_dose_gets_a_profile_from_its_own_time(tmp_path):
    def dose(day, times=(0, 1, 2, 4, 8)):
        rows = samples(times, ATPTREF=f"Day {day}", NRRLT=lambda rows: rows["NFRLT"])
        return rows.assign(NFRLT=rows["NFRLT"] + 24 * (day - 1), AVAL=rows["AVAL"] * day)

    study = bare(tmp_path, adsl=adsl(), adpc=[dose(1), dose(7, [0]), dose(14)])
    assert means(study, "pk-intervals", category="Day 14") == [14 * mean for mean in MEANS]
    assert set(study.output("pk-intervals").results["category"]) == {"Day 1", "Day 14"}
