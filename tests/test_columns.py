"""Rows are numbered by their combination of values as Python's own tuples would number them."""

import numpy as np
import pandas as pd

from pkreport.columns import combine, group_numbers


def test_more_combinations_than_a_number_can_hold():
    values = np.random.default_rng(1).integers(100, 400, (300, 20)).astype(str)
    rows = [tuple(row) for row in [*values.tolist(), *values[:50].tolist()]]
    parts = [pd.Categorical(column) for column in zip(*rows, strict=True)]
    joined, members = combine(parts)
    assert members == sorted(set(rows))
    assert [members[code] for code in joined.codes] == rows
    assert group_numbers(map(pd.Series, parts)).tolist() == [*range(300), *range(50)]
