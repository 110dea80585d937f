"""Results of one test under a second code, which an output that goes by code would pass over."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from pkreport.columns import distinct_rows
from pkreport.trial import standard
from pkreport.trial.arms import texts
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import column_doubt
from pkreport.trial.once import once
from pkreport.trial.results import param_codes
from pkreport.trial.units import unit_in
from pkreport.wording import listed

_SOURCES = {"local", "central", "aggregate", "repeat", "retest", "unscheduled"}
_POSTURES = {"standing", "sitting", "seated", "supine"}
_QUALIFIERS = _SOURCES | _POSTURES | {"lab", "laboratory"}


def _words(name: str) -> frozenset[str]:
    """A unit may stand before a qualifier, as in `ALT (U/L), local`."""
    bare = re.sub(r"\([^()]*/[^()]*\)", "", name).replace(f"({unit_in(name)})", "")
    return frozenset(re.findall(r"\w+", bare.lower())) | (
        _QUALIFIERS & set(re.findall(r"\w+", name.lower()))
    )


@once
def _names(dataset: Dataset) -> list[tuple[str, frozenset[str]]]:
    """Each code with the words of its name, less the unit."""
    seen = dataset.aside()
    rows = {"code": param_codes(seen), "name": texts(seen, seen.first(standard.PARAM_NAME))}
    pairs = distinct_rows(pd.DataFrame(rows, copy=False))
    return [(code, _words(name)) for code, name in zip(pairs["code"], pairs["name"], strict=True)]


def note_namesakes(dataset: Dataset, chosen: Collection[str], shown: Collection[str]) -> None:
    """For the `chosen` codes, in an output that also has those `shown`.

    Another laboratory's result belongs with them. One in another posture is often kept apart on
    purpose, so it is only listed.
    """
    names = _names(dataset)
    for code, words in names:
        if code not in chosen:
            continue
        test = (words - _QUALIFIERS, {code.lower()})
        others = {
            other: theirs ^ words
            for other, theirs in names
            if other not in (*chosen, *shown)
            and theirs - _QUALIFIERS in filter(None, test)
            and (theirs ^ words) & (_SOURCES | _POSTURES)
        }
        if not others:
            continue
        reading = column_doubt(
            dataset,
            "PARAMCD",
            "parameters",
            reading=f"The standard rows for {code} leave out the results of {listed(others)}.",
            evidence="The parameters' names tell of one test.",
            otherwise="give the test one code, by defining PARAMCD in `columns`",
        )
        alike = any(not differing & _POSTURES for differing in others.values())
        dataset.study.note(replace(reading, doubt=reading.doubt and alike))
