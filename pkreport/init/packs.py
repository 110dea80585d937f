"""A pack laid over what `init` proposes.

The pack says which outputs there are, in what order and under what numbers. The proposals know how
these data must be selected and grouped. An entry that the pack skips is one for some designs only,
and is made where it is proposed.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pkreport.config.library import find_standard
from pkreport.config.packs import pack_file
from pkreport.config.yaml_file import read_yaml
from pkreport.errors import InputError, LeftOut
from pkreport.init.by_visit import choose_by_visit, choose_measurements
from pkreport.init.draft import Draft, Figure, Where
from pkreport.init.noncompartmental import add_escalation
from pkreport.init.offer import Offer
from pkreport.init.parameters import choose_parameters, proportional_arms
from pkreport.init.standards import standard_selection
from pkreport.init.text import Noted, bare
from pkreport.model.reading import Reading
from pkreport.trial.roles import role_by_name

Entry = dict[str, Any]

_NAMING = ("id", "kind", "standard", "data", "skip")
_TOO_SPARSE = "That is there, but its sampling times give no such profile."
_PROPOSED_ONLY = ("concentrations", "parameters", "antibodies")
"""Their records need choices that only a proposal makes, such as of the specimen."""


def apply_pack(draft: Draft, name: str, offers: Sequence[Offer]) -> None:
    """Leaves the draft with the pack's figures, also those that the data cannot give today."""
    pack = read_yaml(pack_file(name)).plain()
    entries = [
        {"id": one.get("standard"), **pack.get("defaults", {}), **one} for one in pack["figures"]
    ]
    proposed, draft.figures = draft.figures, []
    roles = {name.lower(): role for role, names in draft.roles.items() for name in names}
    wanted = {one.id: _entry_for(one, roles.get(one.keys["data"], ""), entries) for one in proposed}
    reasons, draft.unused = draft.unused, {}
    for entry in entries:
        start, role = len(draft.figures), _role(entry)
        if not _is_of_everyone(entry):
            draft.figures += _proposals(entry, proposed, wanted)
        if len(draft.figures) == start and "skip" in entry:
            continue
        if len(draft.figures) == start and role not in _PROPOSED_ONLY:
            _offer(entry, offers)
        elif len(draft.figures) == start and entry.get("kind") == "pk_escalation":
            _offer_escalation(offers)
        if len(draft.figures) > start:
            _dress(draft.figures[start:], entry)
        elif role in _PROPOSED_ONLY and any(draft.roles[one] for one in draft.roles if one == role):
            sparse = _TOO_SPARSE if entry.get("kind") == "pk_profile" else ""
            why = reasons.get(entry["id"], sparse)
            draft.unused[entry["id"]] = f"It needs {entry['requires']}. {why}".strip()
        else:
            draft.figures.append(Figure(entry | {"data": (_usual(entry) | entry)["data"]}))
    _drop_idle_derivations(draft)
    _drop_repeated_ratios(draft.figures)
    names = {figure.keys["data"].upper() for figure in draft.figures} & draft.files.keys()
    used = set(map(draft.file_name, names))
    draft.readings += (
        Reading("", "files", f"{name} is in no output.", why)
        for name, why in reasons.items()
        if "." in name and name not in used
    )
    draft.keys = {key: pack[key] for key in ("study", "document") if key in pack} | draft.keys


def _drop_idle_derivations(draft: Draft) -> None:
    """A pack without PK needs no NCA, nor its doubts."""
    derive, needed = draft.keys.get("derive", {}), {one.keys["data"] for one in draft.figures}
    for name in reversed(list(derive)):
        if name in needed:
            needed.add(derive[name]["data"])
        else:
            del derive[name]
            draft.columns.pop(name.upper(), None)
    if not derive:
        draft.keys.pop("derive", None)


def _drop_repeated_ratios(figures: Sequence[Figure]) -> None:
    """A pack gives its readers one ratio of each exposure, that of the comparison."""
    compared = {one.keys["data"] for one in figures if one.keys.get("kind") == "pk_comparison"}
    for figure in figures:
        if figure.keys.get("kind") == "pk_parameters" and figure.keys["data"] in compared:
            figure.keys.pop("reference", None)


def _entry_for(figure: Figure, role: str, entries: Sequence[Entry]) -> Entry | None:
    """A proposal's id may have an ending, which names its dataset or its part of the study."""

    def is_alike(entry: Entry) -> bool:
        if "standard" in entry:
            return entry["standard"] == figure.keys.get("standard") and _role(entry) == role
        named = f"{figure.id}-".startswith(f"{entry['id']}-")
        return named and entry["kind"] == figure.keys["kind"] and not figure.keys.get("standard")

    return max(filter(is_alike, entries), key=lambda entry: len(entry["id"]), default=None)


def _proposals(
    entry: Entry, proposed: Sequence[Figure], wanted: dict[str, Entry | None]
) -> list[Figure]:
    """Copies of the entry's own. `pk-table-by-subject`, which has none, takes `pk-table`'s."""
    if own := [figure for figure in proposed if wanted[figure.id] is entry]:
        return [replace(figure, keys=dict(figure.keys)) for figure in own]
    return [
        replace(one, keys=one.keys | {"id": one.id.replace(other["id"], entry["id"], 1)})
        for one in proposed
        if (other := wanted[one.id])
        and entry["id"].startswith(f"{other['id']}-")
        and entry.get("kind") == one.keys["kind"]
        and "skip" not in entry
    ]


def _usual(entry: Entry) -> Entry:
    """The keys of the standard output that it names, if any."""
    return find_standard(entry["standard"]).figure.plain() if "standard" in entry else {}


def _role(entry: Entry) -> str:
    return role_by_name((_usual(entry) | entry)["data"].upper())


def _is_of_everyone(entry: Entry) -> bool:
    """Such as a listing of deaths, which must not pass over one who died before a first dose."""
    return entry.get("population") == "everyone"


def _offer(entry: Entry, offers: Sequence[Offer]) -> None:
    """Adds an entry that nothing proposed, for each dataset of its sort and each chapter."""
    whole, role = _usual(entry) | entry, _role(entry)
    fitting = [offer for offer in offers if offer.role == role]
    named = {"standard": entry.get("standard")}
    treated = whole.get("safety") or (whole["kind"] == "listing" and "where" in whole)
    if _is_of_everyone(entry) or (role == "subjects" and not treated):  # Such as screening.
        for offer in fitting[:1]:
            offer.draft.populations.setdefault("everyone", {"label": "All Subjects"})
            offer.draft.add(entry["id"], whole["kind"], offer.name, population="everyone", **named)
        return
    for offer in fitting:
        with suppress(InputError, LeftOut):
            population, where = offer.subjects()
            keys = {"population": population, "where": where.setting()}
            if whole["kind"] != "listing":  # A listing shows every record.
                keys = standard_selection(offer)
            if whole.get("by_visit"):
                keys["visit"] = choose_by_visit(choose_measurements(offer)).keys.get("visit")
                if offer.revisited:  # A total would average each subject's periods.
                    keys["total"] = "false"
            offer.add(entry["id"], whole["kind"], **named, **keys)


def _offer_escalation(offers: Sequence[Offer]) -> None:
    """A sponsor's own parameters are proposed no prediction, unless a pack asks for one."""
    for offer in (offer for offer in offers if offer.role == "parameters"):
        with suppress(InputError, LeftOut):
            choice = choose_parameters(offer)
            add_escalation(choice, *proportional_arms(choice))


def _dress(figures: Sequence[Figure], entry: Entry) -> None:
    """Gives the figures the entry's keys. Several of them share its number."""
    for place, figure in enumerate(figures, 1):
        own = {key: value for key, value in entry.items() if key not in _NAMING}
        if "number" in own and len(figures) > 1:
            own["number"] = f"{own['number']}.{place}"
        if "where" in own:
            own["where"] = _both(figure.keys.get("where"), own["where"])
        figure.keys.update(own)
        if own.get("individual"):  # The models are in the summary's own output.
            figure.keys.update(dose=None, reference=None)


def _both(proposed: Any, own: str) -> Noted:
    clauses = [(clause, "") for clause in (bare(proposed), own) if clause]
    return Noted(Where(clauses).setting().value, getattr(proposed, "why", ()))
