"""The entries of `slopes`, applied to their profiles."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.config.nca import NcaOptions
from pkreport.derivations.deriving import SettingError, at
from pkreport.derivations.nca.samples import Samples
from pkreport.noncompartmental.chosen import NoSuchSampleError, choose_points


def choose_slopes(
    samples: Samples, rows: pd.DataFrame, profiles: pd.DataFrame, options: NcaOptions
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Adds `may_fit` to the samples; and `by_hand`, `chosen` and `why` to the profiles.

    An entry replaces earlier ones, so a rule for all profiles can be followed by its exceptions.
    """
    may_fit = np.ones(len(rows), bool)
    profiles = profiles.assign(by_hand=False, chosen=False, why="")
    # A trough that another profile lent belongs to that one, as far as a condition can tell.
    own = rows["occasion"] == profiles["occasion"].to_numpy()[rows["profile"]]
    for place, choice in enumerate(options.slopes):
        with at(f"slopes.{place}.where"):
            matched = samples.dataset.matches(choice.where)[rows["row"]] & (
                own | bool(options.sparse)
            )
        chosen = rows["profile"][matched].unique()
        if not len(chosen):
            reading = f"Entry {place + 1} of `slopes` matches no profile."
            samples.doubt("NCA slopes", reading, "", "mend its `where`, or remove it")
            continue
        mine = rows["profile"].isin(chosen).to_numpy()
        points = rows[mine]
        middle = (points["start"] + points["time"]) / 2
        points = points.assign(
            time=middle.fillna(points["time"]), nominal=points["nominal"].mask(middle.notna())
        )
        try:
            may_fit[mine] = choose_points(points, choice)
        except NoSuchSampleError as error:
            message = f"{error}. Give a sample's nominal or actual time."
            shown = samples.show(rows["row"][error.rows][::-1])
            raise SettingError(f"slopes.{place}.exclude", message, shown) from None
        profiles.loc[chosen, ["by_hand", "chosen"]] = choice.start is not None, True
        profiles.loc[chosen, "why"] = choice.reason
    return rows.assign(may_fit=may_fit), profiles
