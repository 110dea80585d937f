"""From a study file's tree to a plan, with every problem that the file alone can show."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from pkreport.config.extends import figure_id, merge
from pkreport.config.figure import OWN_KEYS, SELECTING, FigureOptions, SharedOptions
from pkreport.config.library import with_standard
from pkreport.config.plan import Outline, Plan
from pkreport.config.specification import with_borrowed_data, with_sources, with_typed_spec
from pkreport.config.study_file import StudyFile
from pkreport.config.validation import locate, validate
from pkreport.config.yaml_file import Node
from pkreport.errors import InputError, Problem, suggest

_READ_APART = ("figures", "defaults")
_PRESENTATION = frozenset({"study", "document", "pages", "keys", "profiles", "values"})
_TRUE = ("true", "yes", "on", "1")

Kinds = Mapping[str, type[FigureOptions]]


@dataclass(frozen=True)
class Draft:
    """A plan that may lack its faulty parts."""

    plan: Plan
    problems: tuple[Problem, ...]
    sound: frozenset[str]
    """Figures that select what the user meant, so that they are worth trying on the data."""


def draft_plan(tree: Node, path: Path, kinds: Kinds, only: Collection[str] = ()) -> Draft:
    """Raises InputError only when too little is left to check against the data."""
    keys = tree.value if isinstance(tree.value, dict) else {}
    study = validate(StudyFile, _without(tree, _READ_APART))
    problems = [_hinted(problem) for problem in study.problems]
    defaults = _defaults(keys.get("defaults"), problems)
    nodes, figures, sound = [], [], set()
    every = _chosen(tree, (), [])
    only = with_sources(every, only)
    for name, written in _chosen(tree, only, problems).items():
        if (node := with_standard(name, written, problems)) is None:
            continue
        if (model := _kind(name, node, kinds, problems)) is None:
            continue
        node = with_typed_spec(node) if "spec" in model.model_fields else node
        taken = model.model_fields.keys() - set(model.unused)
        nodes.append(merge(_without(defaults, _keys(defaults) - taken), node))
        for key in (key for key in model.unused if key in node.plain()):
            message = "does not apply to this kind. Remove it."
            problems.append(locate(node, [key], message, f"figures[{name}]"))
        figure = validate(model, nodes[-1], f"figures[{name}]")
        problems += figure.problems
        if figure.settings is not None:
            figures.append(figure.settings)
            if not figure.faulty & SELECTING and study.faulty <= _PRESENTATION:
                sound.add(name)
    if study.settings is None or study.faulty & {"columns", "derive", "reading"}:
        raise InputError(*problems)
    if "populations" not in study.faulty:
        problems += _unknown_populations(study.settings, nodes)
    figures = with_borrowed_data(figures, every, problems)
    problems += _misplaced_pages(study.settings, tree)
    outline = tuple(_outline(tree, defaults, kinds, {figure.id for figure in figures}))
    tree = replace(tree, value=keys | {"figures": replace(tree, value=nodes)})
    plan = Plan(study.settings, tuple(figures), tree, path, outline)
    return Draft(plan, tuple(problems), frozenset(sound))


def _outline(tree: Node, defaults: Node, kinds: Kinds, chosen: set[str]) -> Iterator[Outline]:
    """Mistakes in a figure that is not built are none of this build's."""
    for name, written in _chosen(tree, (), []).items():
        node = with_standard(name, written, [])
        if node and _kind(name, node, kinds, []):
            keys = defaults.plain() | node.plain()
            kind, data, section, number = (
                str(keys.get(key, "")) for key in ("kind", "data", "section", "number")
            )
            yield Outline(name, kind, data.strip().upper(), section, number, name in chosen)


def _keys(node: Node) -> set[str]:
    return set(node.value) if isinstance(node.value, dict) else set()


def _without(node: Node, names: Collection[str]) -> Node:
    if not isinstance(node.value, dict):
        return node
    return replace(node, value={key: item for key, item in node.value.items() if key not in names})


def _hinted(problem: Problem) -> Problem:
    """StudyFile does not know the keys that are read apart, so it cannot suggest them."""
    if problem.message.startswith("unknown key") and "." not in problem.key:
        known = [*StudyFile.model_fields, *_READ_APART, "extends"]
        return replace(problem, message=f"unknown key{suggest(problem.key, known)}")
    return problem


def _defaults(node: Node | None, problems: list[Problem]) -> Node:
    if node is None or node.value is None:
        return Node({}, "", None)
    checked = validate(SharedOptions, node, "defaults")
    problems += checked.problems
    for key in sorted(own := _keys(node) & OWN_KEYS):
        problems.append(locate(node, [key], "belongs to each figure. Move it there.", "defaults"))
    return _without(node, checked.faulty | own)


def _chosen(tree: Node, only: Collection[str], problems: list[Problem]) -> dict[str, Node]:
    """The figures to build, by id. One without an id goes by its place in the list."""
    listed = tree.child("figures")
    if listed is None or listed.value is None:
        listed = replace(tree, value=[])
    if not isinstance(listed.value, list):
        problems.append(locate(tree, ["figures"], "should be a list: start each with `- id:`."))
        return {}
    chosen: dict[str, Node] = {}
    for place, node in enumerate(listed.value):
        name, skip = figure_id(node) or str(place), node.child("skip")
        if (skip and str(skip.value).lower() in _TRUE) or (only and name not in only):
            continue
        if first := next((chosen[key] for key in chosen if key.lower() == name.lower()), None):
            message = f"the figure on line {first.line} has this id too. Give each its own."
            problems.append(locate(node, ["id"], message, f"figures[{name}]"))
        else:
            chosen[name] = node
    ids = [figure_id(node) for node in listed.value]
    for name in only:
        if name not in chosen:
            why = ", since it is skipped." if name in ids else suggest(name, ids)
            problems.append(Problem(f"no figure {name}{why}", tree.file, key="--only"))
    return chosen


def _kind(
    name: str, node: Node, kinds: Kinds, problems: list[Problem]
) -> type[FigureOptions] | None:
    kind = node.child("kind")
    if kind and isinstance(kind.value, str) and kind.value in kinds:
        return kinds[kind.value]
    given = str(kind.value) if kind and kind.value else ""
    message = f"{given} is no kind of figure" if given else "is required"
    problems.append(locate(node, ["kind"], message + suggest(given, kinds), f"figures[{name}]"))
    return None


def _misplaced_pages(study: StudyFile, tree: Node) -> list[Problem]:
    listed = tree.child("figures")
    nodes = listed.value if listed and isinstance(listed.value, list) else []
    ids = [id for node in nodes if (id := figure_id(node))]
    return [
        locate(
            tree, ["pages"], f"{page.file.name} stands by {id}, no figure's id{suggest(id, ids)}"
        )
        for page in study.pages
        if (id := page.before or page.after) and id not in ids
    ]


def _unknown_populations(study: StudyFile, figures: list[Node]) -> list[Problem]:
    found = []
    for figure in figures:
        node = figure.child("population")
        if node and isinstance(node.value, str) and node.value not in study.populations:
            hint = suggest(node.value, study.populations)
            message = f"`populations` does not define {node.value}{hint}"
            found.append(locate(figure, ["population"], message, f"figures[{figure_id(figure)}]"))
    return found
