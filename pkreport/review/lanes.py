"""One dataset's records as the lanes of subject profiles."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pkreport.columns import combine, constant, each, is_number, recode
from pkreport.layout.marks import exact_text
from pkreport.parse.dates import iso_seconds
from pkreport.parse.titers import parse_result
from pkreport.parse.windows import hours_per
from pkreport.stats.rounding import above
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset

_DAYS = ("ADY", "ASTDY", "EXSTDY", "AESTDY", "CMSTDY", "PCDY", "ISDY", "LBDY", "VSDY", "EGDY")
_DATES = ("ADT", "ASTDT", "EXSTDTC", "AESTDTC", "CMSTDTC", *standard.DATE_TEXT)
_END_DAYS = ("AENDY", "AEENDY", "CMENDY")
_END_DATES = ("AENDT", "AEENDTC", "CMENDTC")
_TERMS = ("AEDECOD", "AETERM", "CMDECOD", "CMTRT", "EXTRT")
_NUMBERS = ("AVAL", "PCSTRESN", "LBSTRESN", "VSSTRESN", "EGSTRESN")
_DAY = 86_400


class _Rows:
    """Some rows of a dataset, whose columns are taken from the first name that it holds."""

    def __init__(self, dataset: Dataset, places: np.ndarray) -> None:
        self.dataset, self.places = dataset, places

    def text(self, *names: str) -> pd.Categorical:
        """For each row, the first of these columns that is not blank."""
        parts = [self.dataset.categories(n)[self.places] for n in filter(self.dataset.holds, names)]
        if len(parts) < 2:
            return parts[0] if parts else constant("", len(self.places))
        joined, members = combine(parts)
        firsts = dict(
            zip(joined.categories, (next(filter(None, one), "") for one in members), strict=True)
        )
        return recode(joined, firsts.__getitem__)

    def numbers(self, *names: str) -> np.ndarray:
        for name in filter(self.dataset.holds, names):
            if is_number(values := self.dataset.values(name)):
                return values.to_numpy()[self.places]
        return np.full(len(self.places), np.nan)

    def day(self, days: Iterable[str], dates: Iterable[str]) -> np.ndarray:
        """The study day as given, else from a whole date and that of the first dose."""
        day = self.numbers(*days)
        date, start = self.dataset.first(dates), self.dataset.first(("TRTSDT", "RFSTDTC"))
        if date and start and np.isnan(day).any():
            elapsed = self._date(date) - self._date(start)
            day = np.where(np.isnan(day), elapsed + (elapsed >= 0), day)
        return day

    def _date(self, name: str) -> np.ndarray:
        values = self.dataset.values(name).iloc[self.places]
        if is_number(values):
            return values.to_numpy()
        return np.floor(iso_seconds(values.where(values.str.len() >= 10, "")) / _DAY)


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
    lane = rows.text(*_TERMS, *standard.PARAM_NAME, *standard.PARAM_CODE)
    frame = pd.DataFrame(
        {
            "subject": dataset.subjects()[rows.places],
            "lane": recode(lane, lambda name: name or dataset.name),
            "day": rows.day(_DAYS, _DATES),
            "about": combine([rows.text(*standard.VISIT), rows.text(*standard.TIMEPOINT)])[0],
            "row": rows.places + 1,
        }
    )
    return {"values": _values, "events": _events, "spans": _spans}[draw](rows, frame)


def _values(rows: _Rows, frame: pd.DataFrame) -> pd.DataFrame:
    y = rows.numbers(*_NUMBERS)
    low, high = rows.numbers("A1LO", "ANRLO", "LBSTNRLO"), rows.numbers("A1HI", "ANRHI", "LBSTNRHI")
    codes, distinct = pd.factorize(y, use_na_sentinel=False)
    numbers = pd.Categorical(["" if text == "NC" else text for text in exact_text(distinct, 5)])[
        codes
    ]
    words = recode(
        rows.text(*standard.RESULT_TEXT), lambda text: "" if text[:1].isdigit() else text
    )
    joined, members = combine([numbers, words, rows.text("AVALU", "PCSTRESU")])
    texts = (
        f"{number} {unit} {word}".strip() if number else word for number, word, unit in members
    )
    frame["text"] = recode(joined, dict(zip(joined.categories, texts, strict=True)).__getitem__)
    flags = pd.Categorical.from_codes(
        above(y, high) + 2 * (above(low, y) & ~above(y, high)), ["", "High", "Low"]
    )
    frame = frame.assign(y=y, low=low, high=high, flag=flags)
    for names in (standard.SPECIMEN, standard.POSITION):
        sorts = pd.Series(rows.text(*names))
        mixed = sorts.where(sorts != "").groupby(frame["lane"]).transform("nunique") > 1
        if mixed.any():
            named = pd.Categorical(np.where(mixed, sorts, ""))
            frame["lane"] = combine([frame["lane"].array, named])[0]
    hours = each(rows.text("FRLTU"), lambda unit: hours_per(unit or "h") or np.nan)
    elapsed = pd.Series(rows.numbers("AFRLT")).fillna(pd.Series(rows.numbers("NFRLT"))) * hours
    frame["day"] = (1 + elapsed / 24).fillna(frame["day"])
    # End of Treatment is often a copy of the last visit.
    copied = frame.duplicated(["subject", "lane", "day", "y"]) & frame["day"].notna()
    copied &= each(rows.text("AVISIT"), lambda visit: visit.upper().startswith("END OF"))
    return frame[(frame["text"] != "") & ~copied]


def _events(rows: _Rows, frame: pd.DataFrame) -> pd.DataFrame:
    result = rows.text("EXDOSE", "AVALC", "ISSTRESC", "AVAL")
    text = recode(
        combine([result, rows.text("EXDOSU")])[0], lambda both: " ".join(both.rsplit(", ", 1))
    )
    flags = recode(
        result,
        lambda one: (
            "Positive" if one.isalpha() and len(one) > 1 and parse_result(one) == "positive" else ""
        ),
    )
    return frame.assign(text=text, flag=flags)[np.asarray(result != "")]


def _spans(rows: _Rows, frame: pd.DataFrame) -> pd.DataFrame:
    serious = recode(rows.text("AESER"), lambda flag: "Serious" if flag.upper()[:1] == "Y" else "")
    details = [
        recode(rows.text(*names), str.capitalize)
        for names in (("AESEV", "ASEV", "CMINDC"), ("AEOUT",))
    ]
    text = combine([details[0], recode(serious, str.lower), recode(details[1], str.lower)])[0]
    return frame.assign(end=rows.day(_END_DAYS, _END_DATES), text=text, flag=serious)
