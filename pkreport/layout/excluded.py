"""Records that stay out of summaries, where a figure still draws them."""

from __future__ import annotations

import pandas as pd

from pkreport.model.plot import Points


def points_marking(points: pd.DataFrame, excluded: pd.Series) -> list[Points]:
    """Samples. Those with a reason to be `excluded` are open, and have it in their tooltip."""
    reasons = excluded.astype("str")
    if not (marked := (reasons != "").to_numpy()).any():
        return [Points(points)]
    texts = points["text"][marked].astype("str") + "\n" + reasons[marked].to_numpy()
    return [Points(points[~marked]), Points(points[marked].assign(text=texts), "flag", hollow=True)]
