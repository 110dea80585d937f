"""Nothing in a blinded build names an arm, or depends on who got which."""

import pytest

from pkreport.errors import LeftOut
from tests.acceptance.contents import holding, readable
from tests.acceptance.made_up import (
    ARMS,
    KINDS,
    build,
    crossed_over,
    datasets,
    entries,
    read_csv,
    save,
)
from tests.helpers import stat
from tests.pipeline.trial import checksums

ARM_NAMES = "placebo|zorbamab"
FORMATS = "html,pdf,rtf,docx"
PLACEBO, LOW, HIGH = ARMS
ALT = {"kind": "mean_by_visit", "data": "adlb", "params": "ALT"}

POOLED = [
    {**ALT, "id": "by-arm", "by": "TRTA", "group": "DOSED", "pools": {"Any": ["Zorbamab"]}},
    {
        **ALT,
        "id": "zorbamab-vs-placebo",
        "population": "zorbamab",
        **dict.fromkeys(("title", "name", "section", "footnotes"), f"{LOW} against {PLACEBO}"),
        "y_axis": {"label": f"ALT on {LOW}"},
        "stat_formats": {"mean": {"label": "Mean, placebo too"}},
    },
    {"id": "listed", "kind": "listing", "data": "adae", "columns": ["USUBJID", "TRTA", "AEACN"]},
]
NEED_ARMS = [
    {**ALT, "id": "where", "where": f'TRTA = "{HIGH}"'},
    {**ALT, "id": "population", "population": "pk"},
    {**ALT, "id": "derived", "y": "PERMG"},
    {**ALT, "id": "looked-up", "where": "CMAX > 50"},
    {**ALT, "id": "spelled-out", "where": 'GUESS ne ""'},
    {**ALT, "id": "quoted", "where": 'SEX ne "Placebo"'},
    {"id": "doses", "kind": "listing", "data": "adex"},
]
KEYS = {
    "study": {"title": "Zorbamab against placebo", "description": f"{HIGH} weekly."},
    "populations": {
        "zorbamab": {"label": "Zorbamab safety set", "where": 'SAFFL = "Y"'},
        "pk": {"label": "Not on placebo", "where": 'PKFL = "Y"'},
    },
    "columns": {
        "adsl": {
            "TRT01P": "TRT01A",
            "DOSED": 'case when CUMDOSE > 0 then "Zorbamab" else "Placebo" end',
            "CMAX": {"data": "adpp", "value": "AVAL", "at": 'PARAMCD = "CMAX"'},
            "GUESS": 'case when AGE > 50 then "Placebo" else "" end',
            "EOSSTT": 'case when CUMDOSE > 0 then "COMPLETED" else "ONGOING" end',
        },
        "adlb": {"PERMG": "AVAL / (1 + CUMDOSE)"},
    },
    "values": {"TRTA": {LOW: {"label": "Low zorbamab"}}, "SEX": {"F": {"label": "Placebo women"}}},
    "visits": {"Week 1": {"label": "First zorbamab dose"}},
    "exclude": [{"data": "adlb", "where": "AVAL > 100", "reason": "Drawn during zorbamab"}],
    "document": {"header": "Zorbamab {protocol}", "footer": "vs placebo", "draft": "ZORBAMAB"},
}


def study(folder, allocation, **keys):
    data = datasets(allocation=allocation)
    data["adae"].loc[:3, "AEDECOD"] = "Rash after " + data["adae"]["TRTA"]
    data = {name: rows.sort_values("CUMDOSE", kind="stable") for name, rows in data.items()}
    return save(folder, data, [*entries(), *POOLED, *NEED_ARMS], **KEYS, **keys)


@pytest.fixture(scope="module")
def blinded(tmp_path_factory):
    """Built over an ordinary build, whose work is in the cache."""
    folder = tmp_path_factory.mktemp("blinded")
    out = build(study(folder / "study", 0), folder / "out")
    assert "results/results.csv" in holding(out, ARM_NAMES)
    (folder / "study/story.qmd").write_text("# Zorbamab against placebo\n", encoding="utf-8")
    return build(study(folder / "study", 0, pages="story.qmd"), out, FORMATS, "--blind")


def test_no_file_names_an_arm(blinded):
    assert {"index.html", "report.pdf", "report.docx"} < set(readable(blinded))
    assert holding(blinded, ARM_NAMES) == {}


def test_another_allocation_gives_the_same_bytes_without_the_revealing_files(blinded, tmp_path):
    assert (datasets(allocation=1)["adsl"]["TRT01A"] != datasets()["adsl"]["TRT01A"]).sum() > 5
    folder = study(tmp_path / "study", 1)
    for name in ("adpc", "adab", "adex"):
        (folder / f"adam/{name}.parquet").write_text("unreadable", encoding="utf-8")
    (folder / "adam/adpp.parquet").unlink()
    assert checksums(build(folder, tmp_path / "out", FORMATS, "--blind")) == checksums(blinded)


def test_figures_are_pooled_where_that_is_safe_and_else_listed_as_left_out(blinded):
    revealing = [id for id, one in KINDS.items() if one["data"] in ("adpc", "adpp", "adab")]
    kept = {*KINDS.keys() - set(revealing), "by-arm", "figure-1", "listed"}
    results = read_csv(blinded)
    assert set(results["figure"]) == kept
    assert set(results["group"]) == {""}
    counts = results.query("figure == 'by-arm' and stat == 'n'")
    assert counts["value"].astype(int).sum() == len(
        datasets()["adlb"].query("PARAMCD == 'ALT' and AVAL <= 100")
    )
    texts = readable(blinded)
    for id in [*revealing, *(one["id"] for one in NEED_ARMS)]:
        assert id in texts["index.html"] + texts["site/about.html"]
        assert id in texts["report.pdf"]


def test_a_crossover_is_pooled_within_its_periods(figure):
    output = figure("box_by_visit", {"adlb": crossed_over(datasets())["adlb"]}, blind=True)
    assert stat(output, "n", param="ALT", panel="2") == [12, 12, 12]


def test_a_time_since_the_dose_does_not_hide_laboratory_values(figure):
    rows = datasets()["adlb"].assign(NFRLT=0, EXDOSE=30)
    assert stat(figure("box_by_visit", {"adlb": rows}, blind=True), "n", param="ALT") == [12] * 3
    with pytest.raises(LeftOut):
        figure("box_by_visit", {"samples": rows}, blind=True)


def test_a_dataset_of_any_name_is_withheld_once_a_figure_takes_it_for_antibodies(tmp_path):
    figures = [{"id": kind, "kind": kind, "data": "lab2"} for kind in ("ada_titer", "box_by_visit")]
    folder = save(tmp_path / "study", {"lab2": datasets()["adab"]}, figures)
    assert read_csv(build(folder, tmp_path / "out", "data", "--blind")).empty


def test_a_bare_folder_is_planned_without_a_look_at_the_arms(tmp_path):
    built = []
    for allocation in (0, 1):
        data = datasets(size=6, allocation=allocation)
        folder = save(tmp_path / str(allocation), data, []) / "adam"
        (folder / "adlb.parquet").unlink()
        (folder / "adpc.parquet").write_text("unreadable" * allocation, encoding="utf-8")
        built.append(build(folder, tmp_path / f"out{allocation}", "data", "--blind"))
    assert checksums(built[0]) == checksums(built[1])
    assert set(read_csv(built[0])["group"]) == {""}
    assert holding(built[0], ARM_NAMES) == {}
