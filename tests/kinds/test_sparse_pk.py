import pytest

from pkreport.errors import InputError
from pkreport.model.plot import Points
from tests.helpers import marks, notes, plot, stat, table

# Ten samples from a published paper on sparse PK figures.
SAMPLES = table("""
    SUBJID,VISIT,VISITNUM,PCTPT,PCTPTNUM,AVAL,ARRLT,X
    1001,Cycle 1 Day 1,1.01,1 - 4 hrs postdose,2,44.6,0.5,0.625
    1001,Cycle 1 Day 15,1.15,predose,0,41.8,,3
    1001,Cycle 1 Day 15,1.15,1 - 4 hrs postdose,2,40.9,0.66667,3.65625
    1001,Cycle 1 Day 15,1.15,6 - 9 hrs postdose,4,190.5,6.16667,4.75
    1001,Cycle 2 Day 1,2.01,predose,0,38.2,,7
    1001,Cycle 2 Day 1,2.01,2 - 6 hrs postdose,3,66.0,1.5,7.53125
    1001,Cycle 3 Day 1,3.01,predose,0,261.0,,10
    1002,Cycle 1 Day 1,1.01,1 - 4 hrs postdose,2,1.8,0.88333,0.69687
    1002,Cycle 1 Day 15,1.15,predose,0,44.6,,3
    1002,Cycle 1 Day 15,1.15,1 - 4 hrs postdose,2,41.8,0.75,3.67188
""")


def one_box(timepoint, times, **columns):
    subjects = [str(number) for number in range(len(times))]
    rows = {"USUBJID": subjects, "AVISIT": "Day 1", "ATPT": timepoint, "ARRLT": times, "AVAL": 5.0}
    return {"adpc": rows | columns}


@pytest.mark.parametrize(
    "data", [SAMPLES, SAMPLES.assign(ATPT=SAMPLES["VISIT"] + ": " + SAMPLES["PCTPT"])]
)
def test_the_published_example(figure, data):
    output = figure("sparse_pk", {"adpc": data})
    assert output.points["x"].tolist() == pytest.approx(SAMPLES["X"].tolist(), abs=1e-5)
    slots = plot(output).x.slots
    assert [slot.position for slot in slots] == [1, 3, 4, 5, 7, 8, 10]
    assert [slot.label for slot in slots[:2]] == ["1 - 4 hrs postdose", "predose"]
    assert [slot.band for slot in slots[1:4]] == ["Cycle 1 Day 15"] * 3
    rows = {row.name: row.data["label"].tolist() for row in plot(output).table}
    assert {name: texts[0] for name, texts in rows.items()} == {
        "N": "2", "Mean": "23.2", "SD": "30.26", "Median": "23.2", "GeoMean": "9.0",
    }  # fmt: skip
    assert (rows["Mean"][2], rows["SD"][3]) == ("41.4", "NC")
    assert output.panels[0].blocks[0].legend == ()
    assert "5 samples drawn outside the window" in notes(output)


def test_a_stray_dot_is_held_in_its_slot_and_keeps_its_true_x(figure):
    output = figure("sparse_pk", one_box("1-4 h", [2.5, 10.5, None]))
    assert output.points["x"].tolist() == [1, 2.5]
    assert marks(output, Points)[1].data["x"].tolist() == [1.44]
    assert stat(output, "n") == [3]
    for expected in ("1 sample drawn outside", "1 dot held", "1 sample had no time"):
        assert expected in notes(output)
    assert output.panels[0].details[1].rows[0].subject == "1"


@pytest.mark.parametrize(
    ("data", "options", "x"),
    [
        (one_box("24 to 72 hours", [72.0]), {}, 1.4),
        (one_box("24 to 72 hours", [50.0]), {"offset_per_hour": 0.1}, 1.2),
        (one_box("1-4 h", [210.0], RRLTU="min"), {}, 1.1875),
        (one_box("30 Min Post-dose", [1.5]), {}, 1.1875),
        (one_box("30 Min Post-dose", [1.5], NRRLT=2.5), {}, 0.8125),
        (one_box("1-4 h", [2.5], NRRLT=1.0), {}, 1),
        (one_box("Peak", [3.0]), {"windows": {"Peak": [1, 3]}}, 1.1875),
        (one_box("Sample A", [-3.0], NRRLT=0.0), {}, 1),
        (one_box("1-4 h", [9.0], T=3.5), {"time": "T"}, 1.1875),
    ],
)
def test_the_planned_time_and_the_offset(figure, data, options, x):
    assert figure("sparse_pk", data, **options).points["x"].tolist() == pytest.approx([x])


def test_a_timepoint_without_a_planned_time_shows_the_setting(figure):
    with pytest.raises(InputError, match=r'(?s)windows:.*"Peak": \['):
        figure("sparse_pk", one_box("Peak", [3.0]))


def test_without_a_time_column_all_dots_are_centred(figure):
    data = one_box("Standing", [1.0, 2.0])
    del data["adpc"]["ARRLT"]
    assert figure("sparse_pk", data).points["x"].tolist() == [1, 1]


def test_the_table_may_describe_the_positive_values_alone(figure):
    data = one_box("Predose", [0.0] * 3, AVAL=[0, 0.2, 0.8])
    both = figure("sparse_pk", data)
    assert (stat(both, "mean", "text"), stat(both, "geomean", "text")) == (["0.333"], ["0.400"])
    assert "2 of 3 values" in notes(both)
    positive = figure("sparse_pk", data, stats_on="positive")
    assert (stat(positive, "n", category=""), stat(positive, "n", category="positive")) == (
        [3],
        [2],
    )
    assert plot(positive).table[1].data["label"].tolist() == ["0.500"]


def test_a_statistic_may_have_its_own_label_and_decimals(figure):
    formats = {"p90": {"label": "Upper decile", "decimals": 3}}
    output = figure("sparse_pk", one_box("Predose", [0.0]), stats=["p90"], stat_formats=formats)
    assert [(row.name, *row.data["label"]) for row in plot(output).table] == [
        ("Upper decile", "5.000")
    ]


def test_a_window_after_an_infusions_end_is_not_held_against_times_from_its_start(figure):
    data = one_box("2-4 h post EOI", [4.0, 4.5], NRRLT=4.0)
    output = figure("sparse_pk", data)
    assert output.points["x"].tolist() == pytest.approx([1, 1 + 0.5 * 0.1875])
    assert "outside" not in notes(output)
    assert "outside" in notes(figure("sparse_pk", data, windows={"2-4 h post EOI": [3, 4.2]}))


def test_a_sample_with_no_timepoint_is_centred(figure):
    assert figure("sparse_pk", one_box("", [500.0, 700.0])).points["x"].tolist() == [1, 1]
