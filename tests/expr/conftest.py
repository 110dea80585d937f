import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def frame():
    text = pd.array(["", "AB", "ab", " AB", "ABC"], dtype="str")
    return pd.DataFrame({"X": [np.nan, 0, 1, 2, 5], "C": text}, index=range(1, 6))
