"""What the headings of a laboratory's sheet say, such as `Concentration (ng/mL)`."""

from __future__ import annotations

import re
from collections.abc import Iterable

from pkreport.parse.windows import parse_timepoint

_PLANNED = r"(?:nominal|nom|planned|scheduled|sched|protocol|target)"
_TIME = r"(?:sampl(?:e|ing) |collection |elapsed |relative )?(?:time ?points?|times?|hours?|hrs?)"
_SINCE = r"(?: (?:post|after|since|from) ?(?:last )?dos(?:e|ing))?"
_MOMENT = r"date ?(?:/|and|&)? ?time"
_CONCENTRATION = r"conc(?:entration|n)?s?"

_MEANINGS = {
    "subject": r"(?:subject|subj|patient|pat|participant|volunteer|animal|randomi[sz]ation|rand)"
    r" ?(?:id|no|nr|num|number|#)?|usubjid|id",
    "nominal_time": rf"{_PLANNED} ?{_TIME}{_SINCE}|(?:pk |sample )?time ?point|{_TIME} {_PLANNED}"
    rf"|{_TIME}{_SINCE}|time text",
    "actual_time": rf"(?:actual|act) ?{_TIME}{_SINCE}|{_TIME} actual",
    "deviation": r"(?:sampl(?:e|ing) )?time dev(?:iation)?",
    "sampled_at": rf"(?:actual )?(?:(?:sampl(?:e|ing)|collection|draw) )?(?:{_MOMENT}|clock time)"
    rf"|draw time|(?:{_MOMENT}|time) of (?:sampl(?:e|ing)|collection|draw)",
    "dosed_at": rf"(?:actual |last )?dos(?:e|ing) (?:{_MOMENT}|(?:clock )?time)"
    rf"|(?:{_MOMENT}|time) of (?:last )?dos(?:e|ing)",
    "concentration": rf"(?:[\w-]+ ){{0,3}}{_CONCENTRATION}|{_CONCENTRATION} (?:of )?[\w-]+"
    r"|(?:reported |final |analytical )?(?:results?|value)",
    "unit": rf"(?:{_CONCENTRATION} |result )?units?",
    "flag": r"(?:(?:result|blq|bql|bloq) )?(?:flag|qualifier)|blq|bql|bloq",
    "lloq": r"lloq|loq|(?:lower )?limit of quanti\w+",
    "analyte": r"analyte(?: name)?|compound|substance",
    "specimen": r"(?:biological |sample )?matrix|specimen(?: type)?|sample type",
    "dose": r"(?:actual |nominal )?dose(?: level| amount)?",
    "dose_unit": r"dose units?",
    "route": r"route(?: of administration)?",
    "duration": r"infusion (?:duration|length)|(?:duration|length) of infusion",
    "treatment": r"treatment(?: id| group| description| name)?|trt|formulation|regimen|arm",
    "cohort": r"cohort|(?:dose |subject )?group|panel",
    "period": r"(?:study |treatment )?period",
    "sequence": r"(?:treatment )?sequence",
    "visit": rf"(?:study |dosing |profile |{_PLANNED} )?day(?: {_PLANNED})?|visit|occasion",
    "volume": r"(?:urine |total )?vol(?:ume)?",
}
_UNIT = re.compile(r"(?P<words>.*?)[\s_,]*(?:\((?P<round>[^()]*)\)|\[(?P<square>[^\[\]]*)\])")
_BARE_UNIT = re.compile(
    r"(?P<words>.*?)[\s_,]+(?:in )?"
    r"(?P<unit>[fpnuµμm]?(?:g|mol)[/_][umd]?l|[pnuµμ]M|[uµμm]g(?:[/_]kg)?|h|hrs?|min|ml)",
    re.IGNORECASE,
)


def split_heading(heading: str) -> tuple[str, str]:
    """The words and the unit.

    >>> split_heading("Concentration (ng/mL)"), split_heading("conc_ng_mL"), split_heading("Day")
    (('Concentration', 'ng/mL'), ('conc', 'ng/mL'), ('Day', ''))
    """
    text = " ".join(heading.split())
    if found := _UNIT.fullmatch(text):
        return found["words"], (found["round"] or found["square"] or "").strip()
    if (found := _BARE_UNIT.fullmatch(text)) and not is_time(text):
        return found["words"], found["unit"].replace("_", "/")
    return text, ""


def plain_words(heading: str) -> str:
    words = split_heading(heading)[0]
    return " ".join(re.sub(r"[_.:]|(?<=[a-z])(?=[A-Z][a-z])", " ", words).casefold().split())


def is_planned(heading: str) -> bool:
    """Whether it says so, as `Nominal Time` and `Timepoint` do and `Sample Time` does not."""
    return re.search(rf"{_PLANNED}|point", plain_words(heading)) is not None


def meaning_of(heading: str) -> str:
    """The key of a `lab_sheet` entry that would name this column, or blank.

    >>> [meaning_of(h) for h in ("Subject No.", "NominalTime [h]", "ABC-123 (ng/mL)", "Comment")]
    ['subject', 'nominal_time', 'concentration', '']
    """
    words, unit = split_heading(heading)
    plain = plain_words(heading)
    found = (key for key, pattern in _MEANINGS.items() if re.fullmatch(pattern, plain))
    if meaning := next(found, ""):
        return meaning
    measured = re.fullmatch(r"(?i)[fpnuµμm]?(?:g|mol)/[umd]?l|[pnuµμ]M", unit)
    return "concentration" if measured and not is_time(words) else ""


def meanings_of(headings: Iterable[str]) -> dict[str, list[str]]:
    """For each meaning, the headings that have it, in their order."""
    found: dict[str, list[str]] = {}
    for heading in headings:
        found.setdefault(meaning_of(heading), []).append(heading)
    return found


def analyte_in(heading: str) -> str:
    """
    >>> [analyte_in(h) for h in ("M1 Conc. (ng/mL)", "Plasma concentration", "ABC-123 (nM)")]
    ['M1', '', 'ABC-123']
    """
    general = rf"{_CONCENTRATION}|plasma|serum|blood|of|reported|final|analytical|results?|value"
    words = re.sub(rf"(?i)(?<![a-z\d])(?:{general})(?![a-z\d])\.?", " ", split_heading(heading)[0])
    return " ".join(words.split()).strip(" _,-")


def is_time(text: str) -> bool:
    """Whether a heading is a sampling time in words, as `Predose` and `30 min` are."""
    return parse_timepoint(text).low is not None
