"""One dataset's records as the lanes of subject profiles."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.columns import (
    blank_unless,
    combine,
    each,
    first_filled,
    is_number,
    is_repeat,
    recode,
    varies_within,
)
from pkreport.layout.marks import exact_text
from pkreport.parse.titers import parse_result
from pkreport.parse.windows import hours_per
from pkreport.trial import course, dates, events, ranges, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.exclusions import exclusion_reasons
from pkreport.trial.results import TEXTS, Results, read_results, result_column
from pkreport.trial.roles import role_of
from pkreport.trial.units import record_units

_WITHHELD = "Name withheld"
_UNCODED = re.compile(r"(?i)(un|not )coded")
_MOST_DRIFT = 2
"""The days by which a study day may differ from the time since the first dose, having no day 0."""


class _Rows:
    """Some rows of a dataset, whose columns are taken from the first name that it holds."""

    def __init__(self, dataset: Dataset, places: np.ndarray) -> None:
        self.dataset, self.places = dataset, places

    def text(self, *names: str) -> pd.Categorical:
        """For each row, the first of these columns that is not blank."""
        return events.first_stated(self.dataset, names)[self.places]

    def numbers(self, *names: str) -> np.ndarray:
        for name in filter(self.dataset.holds, names):
            if is_number(values := self.dataset.values(name)):
                return values.to_numpy()[self.places]
        return np.full(len(self.places), np.nan)


def withheld_names(dataset: Dataset) -> str:
    """Says so, where blinding hides what the records are called."""
    stored = [name for name in course.NAMES if name in dataset.source.columns]
    if stored and not any(map(dataset.shows, stored)):
        return "Names are withheld in a blinded build, since one could reveal the treatment."
    return ""


def lane_rows(dataset: Dataset, places: np.ndarray, draw: str) -> pd.DataFrame:
    """The columns of `model.profile.Lanes.data`."""
    rows = _Rows(dataset, places)
    derived = each(
        rows.text("PARAMCD"),
        lambda code: code.startswith("_") or (code == "DOSE" and draw == "values"),
    )
    derived |= each(rows.text("DTYPE"), lambda kind: bool(kind) and draw == "values")
    derived |= each(rows.text("AVISIT"), lambda visit: visit.upper() == "OVERALL")
    rows = _Rows(dataset, places[~derived])
    lane = _names(rows)
    unnamed = _WITHHELD if withheld_names(dataset) else dataset.name
    frame = pd.DataFrame(
        {
            "subject": dataset.subjects()[rows.places],
            "lane": recode(lane, lambda name: name or unnamed),
            "day": dates.study_days(dataset)[rows.places],
            "about": combine([rows.text(*standard.VISIT), rows.text(*standard.TIMEPOINT)])[0],
            "row": rows.places + 1,
        }
    )
    return {"values": _values, "events": _events, "spans": _spans}[draw](rows, frame)


def _names(rows: _Rows) -> pd.Categorical:
    """Where a dictionary's term is only UNCODED, the reported one names the lane."""
    names = (*course.NAMES, *standard.PARAM_NAME, *standard.PARAM_CODE)
    stated = [rows.text(name) for name in filter(rows.dataset.holds, names)]
    telling = [recode(own, lambda text: "" if _UNCODED.fullmatch(text) else text) for own in stated]
    return first_filled([*telling, *stated], len(rows.places))


def _values(rows: _Rows, frame: pd.DataFrame) -> pd.DataFrame:
    dataset, column = rows.dataset, result_column(rows.dataset)
    results = Results.of(np.full(len(rows.places), np.nan))
    if dataset.holds(column):
        results = read_results(dataset, column)[rows.places]
    y, normal = results.value, ranges.normal_range(dataset)[rows.places]
    codes, distinct = pd.factorize(y, use_na_sentinel=False)
    numbers = pd.Categorical(["" if text == "NC" else text for text in exact_text(distinct)])[codes]
    words = recode(rows.text(*TEXTS), lambda text: "" if text[:1].isdigit() else text)
    joined, members = combine([numbers, words, record_units(dataset)[rows.places]])
    texts = (
        f"{number} {unit} {word}".strip() if number else word for number, word, unit in members
    )
    frame["text"] = recode(joined, dict(zip(joined.categories, texts, strict=True)).__getitem__)
    kept = np.asarray(frame["text"] != "")
    frame["text"] = combine([frame["text"].array, exclusion_reasons(dataset)[rows.places]])[0]
    places = ranges.classify_records(dataset)[0][rows.places]
    outside = [places == place for place in (ranges.HIGH, ranges.LOW, ranges.ABNORMAL)]
    flags = pd.Categorical.from_codes(
        np.select(outside, [1, 2, 3]), ["", "High", "Low", "Abnormal"]
    )
    frame = frame.assign(y=y, low=normal.low, high=normal.high, flag=flags)
    specimens, positions = rows.text(*standard.SPECIMEN), rows.text(*standard.POSITION)
    for sorts in map(pd.Series, (specimens, positions, record_units(dataset)[rows.places])):
        if len(sorts.cat.categories) < 2:
            continue
        mixed = varies_within(sorts.where(sorts != ""), [frame["lane"]])
        if mixed.any():
            named = blank_unless(mixed.to_numpy(), sorts)
            frame["lane"] = combine([frame["lane"].array, named])[0]
    hours = each(rows.text("FRLTU"), lambda unit: hours_per(unit or "h") or np.nan)
    elapsed = pd.Series(rows.numbers("AFRLT")).fillna(pd.Series(rows.numbers("NFRLT"))) * hours
    if elapsed.notna().any():
        # Where the clock starts again in each period, it gives only the time of day.
        timed, day = 1 + elapsed / 24, frame["day"]
        restarted = (timed - day).abs() > _MOST_DRIFT
        frame["day"] = timed.mask(restarted, day + (elapsed / 24 % 1).where(elapsed > 0, 0))
        frame["day"] = frame["day"].fillna(day)
        frame["hours"], frame["visit"] = elapsed.mask(restarted), rows.text(*standard.VISIT)
    # End of Treatment is often a copy of the last visit.
    copied = frame["day"].notna() & is_repeat(frame, ("subject", "lane", "day", "y"))
    copied &= each(rows.text("AVISIT"), lambda visit: visit.upper().startswith("END OF"))
    return frame[kept & ~copied]


def _events(rows: _Rows, frame: pd.DataFrame) -> pd.DataFrame:
    result = rows.text(*course.DOSE, "AVALC", "ISSTRESC", "AVAL")
    result = recode(result, _without_noise)
    parts = [result, rows.text(*course.DOSE_UNIT), rows.text(*course.DOSE_FREQUENCY)]
    joined, members = combine(parts)
    texts = (" ".join(filter(None, member)) for member in members)
    text = recode(joined, dict(zip(joined.categories, texts, strict=True)).__getitem__)
    if role_of(rows.dataset) == "doses":
        # Beside records of doses, those without one are totals, durations and the like.
        dosed = np.asarray(rows.text(*course.DOSE) != "")
        summary = ~dosed & dosed.any()
        end = dates.study_days(rows.dataset, end=True)[rows.places]
        frame = frame.assign(end=np.where(summary, np.nan, end), summary=summary)
    flags = recode(
        result,
        lambda one: (
            "Positive" if one.isalpha() and len(one) > 1 and parse_result(one) == "positive" else ""
        ),
    )
    return frame.assign(text=text, flag=flags)[np.asarray(result != "")]


def _without_noise(text: str) -> str:
    """
    >>> _without_noise("143.88888888888889"), _without_noise("1:40")
    ('143.8889', '1:40')
    """
    return exact_text([float(text)])[0] if re.fullmatch(r"-?\d+\.\d{7,}", text) else text


def _spans(rows: _Rows, frame: pd.DataFrame) -> pd.DataFrame:
    dataset, verdict = rows.dataset, events.judge_events(rows.dataset, "serious")
    marked = verdict.rows[rows.places] if verdict else np.zeros(len(frame), bool)
    serious = pd.Categorical.from_codes(marked.astype(int), ["", "Serious"])
    severity = recode(
        rows.text(*events.SEVERITY, *events.GRADE, "CMINDC"),
        lambda text: f"Grade {text}" if text.isdigit() else text.capitalize(),
    )
    imputed = recode(
        dates.imputed_parts(dataset, standard.ONSET_DAY)[rows.places],
        lambda part: part and f"{part} of onset imputed",
    )
    outcome = recode(rows.text(*events.OUTCOME), str.lower)
    text = combine([severity, recode(serious, str.lower), outcome, imputed])[0]
    end = dates.study_days(dataset, end=True)[rows.places]
    return frame.assign(end=end, text=text, flag=serious)
