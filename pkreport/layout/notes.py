"""Footnotes that state a convention, written from the settings in force."""

from __future__ import annotations

import re
from collections.abc import Iterable

from pkreport.analysis.cells import Cells
from pkreport.analysis.scope import Scope
from pkreport.config.ada import StatusLookUp
from pkreport.config.figure import BoxOptions
from pkreport.config.study_file import LookUp
from pkreport.model.note import Note
from pkreport.wording import count

_LONGEST_RECODING = 120
"""In characters: about one line of a footnote."""
_COUNTED = re.compile(r"\d (\w+ )?(record|subject|event|result|value|profile|sample)s?\b")
_CARDIOVASCULAR = re.compile(
    r"\b(non-CV|CV[ -](death|mortality|event|hospital|cause|disease|risk|history|related))",
    re.IGNORECASE,
)
_ABBREVIATIONS = {
    "ADA": "anti-drug antibody",
    "AE": "adverse event",
    "ALP": "alkaline phosphatase",
    "ALQ": "above the upper limit of quantification",
    "ALT": "alanine aminotransferase",
    "AST": "aspartate aminotransferase",
    "BLQ": "below the lower limit of quantification",
    "BMI": "body mass index",
    "CI": "confidence interval",
    "CV": "coefficient of variation",
    "GeoCV": "geometric coefficient of variation",
    "GeoMean": "geometric mean",
    "GeoSD": "geometric standard deviation",
    "IQR": "interquartile range",
    "LLN": "lower limit of normal",
    "LLOQ": "lower limit of quantification",
    "NAb": "neutralizing antibody",
    "NC": "not calculable",
    "Q1": "first quartile",
    "Q3": "third quartile",
    "SD": "standard deviation",
    "SE": "standard error",
    "TEAE": "treatment-emergent adverse event",
    "ULN": "upper limit of normal",
}


def over_all_panels(note: str) -> str:
    """For a footnote of the whole figure, whose counts a reader would take for those of one page.

    >>> over_all_panels("2 subjects took another arm.")
    '2 subjects took another arm. That count is over all panels.'
    """

    def marked(text: str) -> str:
        return f"{text} That count is over all panels." if _COUNTED.search(text) else text

    return Note(marked(note), marked(note.final)) if isinstance(note, Note) else marked(note)


def describe_boxes(options: BoxOptions) -> str:
    if options.whiskers == "tukey":
        reach = "the furthest values within 1.5 IQR of the box"
    elif options.whiskers == "minmax":
        reach = "the minimum and the maximum"
    else:
        reach = f"percentiles {options.whiskers:g} and {100 - float(options.whiskers):g}"
    definition = f"SAS percentile definition {options.percentile_definition}"
    return f"Boxes show the median and quartiles ({definition}); whiskers reach {reach}."


def describe_geomean(cells: Cells, shown: Iterable[str]) -> str:
    """Says how many values the geometric statistics rest on, where that is not all."""
    if not any(stat.startswith("geo") for stat in shown):
        return ""
    total, used = cells.table[["n", "n_geomean"]].dropna().sum().astype(int)
    if used == total:
        return ""
    return f"Geometric statistics use the values above zero: {used:,} of {count(total, 'value')}."


def describe_definitions(scope: Scope) -> str:
    """The columns of the study file that went into the figure."""
    texts = []
    for dataset, definitions in scope.plan.file.columns.items():
        for name, rule in definitions.items():
            if (dataset, name) in scope.data.consulted:
                text = rule if isinstance(rule, str) else _describe_look_up(rule)
                text += _count_unmatched(scope, dataset, name) if isinstance(rule, LookUp) else ""
                texts.append(_equation(name, " ".join(text.split())))
    return f"Derived: {'; '.join(texts)}." if texts else ""


def _equation(name: str, text: str) -> str:
    """A long recoding of one column would fill the foot of every page, so it is only named."""
    recoding = re.fullmatch(r"case (\w+) when .* end", text, re.IGNORECASE)
    if recoding and len(text) > _LONGEST_RECODING:
        return f"{name} from {recoding[1]}"
    return f"{name} = {text}"


def _count_unmatched(scope: Scope, name: str, column: str) -> str:
    dataset = scope.dataset(name)
    unmatched = dataset.column(column).unmatched
    if unmatched and unmatched == dataset.rows:
        scope.warn(f"The look-up for {column} matches no record. Check its `at` and `per`.")
    return f" (no match for {unmatched:,} of {count(dataset.rows)} in {name})" if unmatched else ""


def _describe_look_up(rule: LookUp | StatusLookUp) -> str:
    if isinstance(rule, StatusLookUp):
        given = "" if rule.derive else "as the sponsor gives it, else "
        return f"the subject's {rule.ada_status} ADA status in {rule.data}, " + (
            f"where {rule.flags[rule.ada_status]}"
            if rule.ada_status in rule.flags
            else f"{given}from the samples (boosted at {rule.boost_fold:g}-fold, "
            f"persistent at {rule.persistent_weeks:g} weeks)"
        )
    words = [f"the subject's {rule.value}"]
    words += [f"in {rule.data}"] if rule.data else []
    words += [f"where {rule.at}"] if rule.at else []
    words += [f"with the same {', '.join(rule.per)}"] if rule.per else []
    return " ".join(words)


def spell_out(texts: Iterable[str]) -> str:
    """The abbreviations that stand in these texts."""
    text = "\n".join(texts)
    words = set(re.findall(r"[A-Za-z][A-Za-z0-9]*", _CARDIOVASCULAR.sub("", text)))
    if "PD" in words and words & {"CR", "PR"} and "Mean" not in words:
        words.discard("SD")  # Among tumour responses it is stable disease.
    used = [
        f"{short} = {long}"
        for short, long in _ABBREVIATIONS.items()
        if words & {short, f"{short}s"}
    ]
    return f"{'; '.join(used)}." if used else ""
