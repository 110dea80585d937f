"""Rows are numbered by their combination of values as Python's own tuples would number them."""

import numpy as np
import pandas as pd
import pytest

from pkreport.columns import combine, distinct_rows, group_numbers, group_places, is_repeat


def test_more_combinations_than_a_number_can_hold():
    values = np.random.default_rng(1).integers(100, 400, (300, 20)).astype(str)
    rows = [tuple(row) for row in [*values.tolist(), *values[:50].tolist()]]
    parts = [pd.Categorical(column) for column in zip(*rows, strict=True)]
    joined, members = combine(parts)
    assert members == sorted(set(rows))
    assert [members[code] for code in joined.codes] == rows
    assert group_numbers(map(pd.Series, parts)).tolist() == [*range(300), *range(50)]


@pytest.mark.parametrize("size", [0, 1, 5, 200])
def test_repeats_and_groups_are_those_of_pandas(size):
    random = np.random.default_rng(size)
    rows = pd.DataFrame(
        {
            "same": pd.Categorical(["x"] * size),
            "text": pd.Categorical(random.choice(["", "a", "b"], size), ["b", "unused", "", "a"]),
            "other": pd.Categorical(random.choice(["", "a", "a, b"], size)),
            "number": random.choice([1.5, 2, np.nan], size),
        }
    )
    for keep in ("first", False):
        assert is_repeat(rows, keep=keep).tolist() == rows.duplicated(keep=keep).tolist()
    pd.testing.assert_frame_equal(distinct_rows(rows, ["text"]), rows.drop_duplicates("text"))
    found = group_places([rows["text"], rows["other"]])
    expected = [(key, own.index.tolist()) for key, own in rows.groupby(["text", "other"])]
    assert [(key, places.tolist()) for key, places in found.items()] == expected
