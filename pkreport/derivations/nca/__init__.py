"""PK parameters from concentrations: the derivation `nca`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pkreport.config.nca import NcaOptions
from pkreport.derivations.deriving import SettingError
from pkreport.derivations.nca.describing import name_profiles
from pkreport.derivations.nca.doubts import (
    doubt_above_limit,
    doubt_incomplete,
    doubt_later_doses,
    doubt_sparse,
    note_rules,
    note_shapes,
)
from pkreport.derivations.nca.profiles import gather_profiles
from pkreport.derivations.nca.samples import Samples, read_samples
from pkreport.derivations.nca.slopes import choose_slopes
from pkreport.noncompartmental.across import add_ratios
from pkreport.noncompartmental.analysis import Analysis, analyse, analyse_sparse
from pkreport.noncompartmental.rules import Rules
from pkreport.noncompartmental.samples import RepeatedTimeError, UnknownLimitError
from pkreport.noncompartmental.table import LABELS, tabulate
from pkreport.noncompartmental.units import UnitsError
from pkreport.noncompartmental.values import both
from pkreport.trial.dataset import Dataset
from pkreport.trial.derived import Derived
from pkreport.trial.pk_doubts import doubt_samples


@dataclass(frozen=True)
class Working:
    """For `nca_review`. `places` has the label in `analysis.values` of each row of the dataset.

    Samples have their source `row`, and profiles that of their first sample after the dose.
    """

    options: NcaOptions
    subject: str
    analysis: Analysis
    profiles: pd.DataFrame
    places: np.ndarray

    @cached_property
    def values(self) -> pd.DataFrame:
        """The analysis's values, in the order of the dataset's rows."""
        return self.analysis.values.loc[self.places]


def derive(dataset: Dataset, options: NcaOptions) -> Derived:
    samples = read_samples(dataset, options)
    rows, profiles = gather_profiles(samples, options)
    rows, profiles = choose_slopes(samples, rows, profiles, options)
    analysis = _analyse(samples, rows, profiles, options)
    note_rules(dataset, options)
    note_shapes(samples, analysis, profiles, options)
    doubt_later_doses(samples, rows)
    doubt_sparse(samples, rows, profiles, options)
    doubt_above_limit(samples, profiles)
    doubt_samples(dataset, samples.rows.index, doses=not options.dose)
    if not options.sparse:
        doubt_incomplete(samples, rows, analysis, profiles)

    keys, labels = name_profiles(samples, profiles, options)
    table = tabulate(analysis.values, keys, profiles["time_unit"])
    places, sources = table.index.to_numpy(), rows["row"].to_numpy()

    def behind(asked: np.ndarray) -> pd.DataFrame:
        pairs = analysis.behind(places[asked])
        row = pd.Series(asked, places[asked])[pairs["value"]].to_numpy()
        return pd.DataFrame({"row": row, "source": sources[pairs["sample"]]})

    working = Working(options, samples.subject, analysis, profiles, places)
    return Derived(table.reset_index(drop=True), behind, "PK parameters", labels | LABELS, working)


def _analyse(
    samples: Samples, rows: pd.DataFrame, profiles: pd.DataFrame, options: NcaOptions
) -> Analysis:
    try:
        analysis = (analyse_sparse if options.sparse else analyse)(
            rows, profiles, Rules.of(options)
        )
    except RepeatedTimeError as error:
        message = (
            "a profile has two values at one time. Leave one out with `where`; or, if they follow "
            "different doses, name the column that tells them apart in `by`."
        )
        raise SettingError("data", message, samples.show(rows["row"][error.rows])) from None
    except UnknownLimitError as error:
        message = (
            "half_lloq needs the limit of quantification, which these records do not give. "
            "Define ALLOQ in `columns`."
        )
        raise SettingError("blq", message, samples.show(rows["row"][error.rows])) from None
    except UnitsError as error:
        alike = profiles["conc_unit"] == error.units.conc_unit
        leads = profiles["row"][alike & (profiles["dose_unit"] == error.units.dose_unit)]
        message = (
            f"{error}. Between mass and moles, give the analyte's `molecular_weight`. Otherwise "
            "convert one of them in `columns`, or do without the dose by `dose: none`."
        )
        raise SettingError("dose", message, samples.show(leads)) from None

    values = analysis.values
    if (profiles["flag"] != "").any():
        flags = profiles["flag"].to_numpy(dtype=object)[values["profile"]]
        flags = both(np.where(values["value"].notna(), flags, ""), values["flag"].to_numpy(object))
        analysis = replace(analysis, values=values.assign(flag=flags))
    return analysis if options.sparse else add_ratios(analysis, profiles, options.reference)
