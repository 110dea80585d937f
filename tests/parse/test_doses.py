import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pkreport.parse.doses import arm_key, is_placebo, natural_key, short_labels

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)


@pytest.mark.parametrize(
    "study",
    [
        "Placebo|500 µg|5 mg|10 mg|1 g|1,500 mg",
        "PBO|ABC-123 0.3 mg/kg|ABC-123 1 mg/kg|ABC-123 10mg/kg",
        "XYZ-900 0,5 mg|ABC-123 5 mg|ABC-12 2 x 5 mg",
        "Placebo|Xanomeline Low Dose|Xanomeline Medium Dose|Xanomeline High Dose|Screen Failure",
        "Very low|Low|High|Very high",
        "Placebo|Drug 5 mg + Placebo|Drug 10 mg|Comparator",
        "A 10 mg + B 5 mg|A 10 mg + B 20 mg",
        "Cohort 2|cohort 3|Cohort 10",
    ],
)
def test_order_of_arms(study):
    arms = study.split("|")
    assert sorted(arms, key=arm_key, reverse=True) == arms[::-1]


@pytest.mark.parametrize(
    "name",
    [
        "PLACEBO",
        "Pooled placebo",
        "Placebo Q3W",
        "Placebo (0 mg/kg)",
        "Placebo to match ABC 10 mg",
        "ABC 10 mg matching placebo",
        "Placebo + chemotherapy",
        "Placebo/Placebo",
        "Cohort 1/2 Placebo",
        "Placebo IV/SC",
        "Vehicle",
    ],
)
def test_placebo(name):
    assert is_placebo(name)


@pytest.mark.parametrize(
    "name",
    [
        "Drug 10 mg + Placebo",
        "Placebo + Drug 10 mg",
        "Drug + Placebo",
        "Placebo/Drug 10 mg",
        "Placebo/Drug",
        "Placebo - Drug 10 mg",
        "Placebo then Drug",
        "Drug -> Placebo",
        "Non-placebo",
        "",
    ],
)
def test_not_placebo(name):
    assert not is_placebo(name)


def test_natural_key():
    names = ["", "2", "10", "a", "Site 0.25", "Site 0.5", "site 2", "Site 10"]
    assert sorted(names, key=natural_key, reverse=True) == names[::-1]


@pytest.mark.parametrize(
    ("labels", "short"),
    [
        ("Placebo Q3W|ABCD 100 mg Q3W|ABCD 300 mg Q3W", "Placebo|100 mg|300 mg"),
        ("Xanomeline Low Dose|Xanomeline High Dose|Screen Failure", "Low|High|Screen Failure"),
        ("ABC 1 mg/kg IV|ABC 3 mg/kg IV", "1 mg/kg|3 mg/kg"),
        ("ABC 10 mg QD|ABC 10 mg BID", "QD|BID"),
        ("ABC (5 mg)|ABC (10 mg)", "5 mg|10 mg"),
        ("ABC 5 mg + MTX|ABC 10 mg + MTX", "5 mg|10 mg"),
        ("ABC 5 Gy|ABC 10 Gy", "5 Gy|10 Gy"),
        ("Cohort 1: 5 mg|Cohort 2: 10 mg", "Cohort 1: 5 mg|Cohort 2: 10 mg"),
        ("Placebo|ABC 10 mg", "Placebo|ABC 10 mg"),
        ("Cohort 1|Cohort 2", "Cohort 1|Cohort 2"),
        ("ABC|ABC + MTX", "ABC|ABC + MTX"),
        ("A then B|B then A", "A then B|B then A"),
    ],
)
def test_short_labels(labels, short):
    assert short_labels(labels.split("|")) == short.split("|")


@seeded
@given(st.lists(st.integers(1, 5_000_000), unique=True), st.randoms(use_true_random=False))
def test_doses_sort_by_size_in_any_unit(micrograms, random):
    units = {"µg": 1, "mcg": 1, "mg": 1e3, "g": 1e6}
    names = {}
    for dose in micrograms:
        unit = random.choice(list(units))
        names[f"AB-{random.randint(1, 999)} {dose / units[unit]:.6f} {unit}"] = dose
    assert [names[name] for name in sorted(names, key=arm_key)] == sorted(micrograms)


WORDS = ["ABC", "Placebo", "5", "10", "mg", "(", ")", "+", "Low", "/"]
names = st.text(min_size=1) | st.lists(st.sampled_from(WORDS), min_size=1).map(" ".join)


@seeded
@given(st.lists(names, unique=True, max_size=5))
def test_any_labels_stay_distinct_and_have_one_order(labels):
    short = short_labels(labels)
    assert all(short) and len(set(short)) == len(labels)
    assert sorted(labels, key=arm_key) == sorted(labels, key=arm_key, reverse=True)[::-1]
