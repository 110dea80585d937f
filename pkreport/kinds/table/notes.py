"""The footnotes that say what each block counts, and of whom."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from pkreport.analysis.differences import describe_differences
from pkreport.expr import parse
from pkreport.kinds.table.blocks import Piece, Prepared
from pkreport.kinds.table.counts import condition_label
from pkreport.kinds.table.options import Among
from pkreport.kinds.table.select import Panel
from pkreport.model.note import Note
from pkreport.trial.meanings import PREFIX, describe_meaning
from pkreport.trial.standard import SUBJECT_DATASETS
from pkreport.wording import listed

_TAKEN = {
    "max": "highest value",
    "min": "lowest value",
    "first": "first value",
    "last": "last value",
    "mean": "mean",
    "sum": "sum",
}
_DENOMINATORS = {
    "population": "N, the group's subjects",
    "with_value": "the group's subjects who have a value",
    "parent": "the subjects in the row that they stand under",
    "subgroup": "the group's subjects in that subgroup",
}


def describe_blocks(pieces: Sequence[Piece], panel: Panel, printed: str) -> Iterator[str]:
    """`printed` is the text of the table's headings and rows."""
    blocks = list({piece.block.source.place: piece.block for piece in pieces}.values())
    shares = list(_of_each(blocks, _describe_denominator))
    if shares and any(one.source.dataset.name not in SUBJECT_DATASETS for one in blocks):
        shares[0] = f"A subject counts once in each row. {shares[0]}"
    yield from shares
    yield from _of_each(blocks, _describe_taking)
    said = {one.source.place: set(one.counter.notes) for one in blocks}
    for piece in pieces:
        said[piece.block.source.place].update(piece.tally.notes)

    def owned(one: Prepared, note: str) -> str:
        """A note on one rate or summary names it, unless it holds for the others too."""
        sort = one.source.block.sort_of
        alike = (other.source.place for other in blocks if other.source.block.sort_of == sort)
        shared = sort not in ("rate", "summary") or all(note in said[place] for place in alike)
        if shared or not note or isinstance(note, Note) or note.startswith(_name(one)):
            return note
        return f"{_name(one)}: {note[0].lower()}{note[1:]}"

    for one in blocks:
        yield from (owned(one, note) for note in one.counter.notes)
        here = np.unique(panel.frames[one.source.dataset.name].index)
        for unused in one.counter.unused:
            if len(rows := here[unused.rows[here]]):
                yield owned(one, unused.describe(rows))
        yield one.source.block.note or ""
    yield from (owned(piece.block, note) for piece in pieces for note in piece.tally.notes)
    if "Events" in printed and any(one.counter.grades for one in blocks):
        yield "Events are counted under their own grade."
    yield from _describe_differences(pieces, panel)
    rules = (
        describe_meaning(one.source.dataset, name) for one in blocks for name in columns_read(one)
    )
    yield Note.joined(rules)
    if conditions := list(filter(None, map(_describe_condition, blocks))):
        yield Note(f"Records: {'; '.join(dict.fromkeys(conditions))}.")


def columns_read(one: Prepared) -> list[str]:
    """The columns that the block names, and those of the table's `where` if that applies."""
    options = one.source.options
    chosen = options.where and one.source.dataset.name == options.data
    return [*one.source.read, *(parse(str(options.where)).columns if chosen else ())]


def _name(one: Prepared) -> str:
    block = one.source.block
    printed = one.counter.heading or block.label
    if not printed and (condition := block.count or block.rate) and not block.levels:
        return f"Row “{' '.join(condition_label(one.source, condition).split())}”"
    return " ".join(printed.split()) if printed else f"Rows by {_levels_in_words(one)}"


def _levels_in_words(one: Prepared) -> str:
    block = one.source.block
    columns = filter(None, (*block.levels, block.worst, block.summary, block.thresholds))
    return listed(name if "*" in name else one.source.label(name) for name in columns)


def _of_each(blocks: Sequence[Prepared], describe: Callable[[Prepared], str]) -> Iterator[str]:
    """Blocks that are described alike share a sentence, which names them unless they are most."""
    alike: dict[str, list[str]] = {}
    counted = {_name(one) for one in blocks if one.source.block.sort_of != "summary"}
    for one in blocks:
        if text := describe(one):
            twice = one.source.block.sort_of == "summary" and _name(one) in counted
            alike.setdefault(text, []).append(
                f"Statistics of {_name(one)}" if twice else _name(one)
            )
    for text, names in alike.items():
        whole = len(alike) == 1 and (len(names) == len(blocks) or text.startswith("Percentages"))
        named = listed((_set_off(name) for name in dict.fromkeys(names)), 20)
        yield text if whole else f"{named}: {text[0].lower()}{text[1:]}"


def _set_off(name: str) -> str:
    return f"“{name}”" if "," in name and "“" not in name else name


def _describe_denominator(one: Prepared) -> str:
    block = one.source.block
    if block.sort_of in ("summary", "rate"):
        return ""
    if isinstance(block.of, Among):
        valued = one.counter.needs_value and one.of_records is not None
        who = ", and who have a value" if valued else ""
        return f"Percentages are of the group's subjects to whom the row applies{who}."
    if block.of == "parent" and block.worst and "grade" in (one.source.options.across or ()):
        return (
            "Percentages under a grade are of all the subjects in that row. The others are of the "
            "group's subjects in all the rows under that heading."
        )
    nested = block.of == "with_value" and block.levels[1:] and not block.worst
    which = f" of {one.source.label(block.levels[-1])}" if nested else ""
    return f"Percentages are of {_DENOMINATORS[block.of]}{which}."


def _describe_taking(one: Prepared) -> str:
    block = one.source.block
    taken = _TAKEN.get(block.take or one.counter.take or "")
    if not taken:
        return "Replicates are averaged." if block.average else ""
    if block.count and block.take in ("max", "min") and len(parse(block.count).columns) > 1:
        taken = f"{taken} of {one.source.label(one.counter.column)}"
    averaged = ", after replicates are averaged" if block.average else ""
    if taken == "mean":
        return f"A subject with several values counts by their mean{averaged}."
    return f"Each subject counts by their {taken}{averaged}."


def _describe_condition(one: Prepared) -> str:
    block = one.source.block
    among = block.of.where if isinstance(block.of, Among) else None
    texts = filter(None, (block.count, block.rate, block.where, among))
    named = [name for text in texts for name in parse(text).columns]
    if not named or (one.source.options.standard and all(n.startswith(PREFIX) for n in named)):
        return ""
    parts = [block.count or block.rate, block.where and f"where {block.where}"]
    if isinstance(block.of, Among):
        parts.append(f"among those with {block.of.where}")
    if block.dataset:
        parts.append(f"in {block.dataset}")
    unlabelled = block.label is None and not block.levels
    if parts[0] and (unlabelled or not parse(parts[0]).columns):
        parts.pop(0)
    text = " ".join(filter(None, parts))
    return f"{_name(one)}: {text}" if text else ""


def _describe_differences(pieces: Sequence[Piece], panel: Panel) -> Iterator[str]:
    roster = panel.roster
    if roster.reference is None:
        options = pieces[0].block.source.options
        if options.differences and not options.standard and len(panel.groups) > 1:
            yield "No differences are given: there is no reference, or groups share subjects."
        return
    stats = {stat for piece in pieces for stat in piece.tally.differences}
    reference = panel.groups[roster.reference].label
    if "risk_difference" in stats:
        of_some = any(piece.block.source.block.of != "population" for piece in pieces)
        yield describe_differences(panel.facet, list(panel.facet.groups)[roster.reference], of_some)
    if "mean_difference" in stats:
        yield f"A difference in means is a group's less that of {reference}, with Welch's interval."
    if "rate_difference" in stats:
        yield (
            f"A rate difference is a group's rate less that of {reference}. Its interval is "
            "recovered from those of the two rates (MOVER)."
        )
    if any(not piece.tally.differences for piece in pieces):
        yield "Means and rates are not compared, since the groups are stratified."
