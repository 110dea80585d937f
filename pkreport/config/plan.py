"""A study file, resolved: what to build from which files. Small, and it pickles."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pkreport.config.extends import figure_id
from pkreport.config.figure import FigureOptions
from pkreport.config.pages import PageSettings
from pkreport.config.specification import borrowed_id
from pkreport.config.study_file import StudyFile
from pkreport.config.validation import Key, locate
from pkreport.config.yaml_file import Node
from pkreport.errors import InputError, Problem, suggest

_FOR_FIGURES = {
    "derive",
    "reviewed",
    "blinding",
    "design",
    "reading",
    "populations",
    "columns",
    "values",
    "visits",
    "exclude",
}


@dataclass(frozen=True)
class Outline:
    """As much of a figure as decides its number."""

    id: str
    kind: str
    data: str
    section: str
    number: str
    chosen: bool
    """False for one that `--only` passes over."""


@dataclass(frozen=True)
class Plan:
    file: StudyFile
    figures: tuple[FigureOptions, ...]
    tree: Node
    """The study file as written, to tell where a key stands."""
    path: Path
    """The study file, or the bare folder of datasets."""
    outline: tuple[Outline, ...] = ()
    """Every figure that is not skipped, in order."""
    datasets: dict[str, Path] = field(default_factory=dict)
    """By name in upper case."""
    doubled: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Datasets with several files, which is an error once one is needed."""
    data_folder: Path | None = None
    """The folder that was searched for them, if any."""
    pages: tuple[PageSettings, ...] = ()
    """The narrative pages to run."""
    inputs: tuple[Path, ...] = ()
    """The study file and those that it extends."""
    unused: tuple[tuple[str, str], ...] = ()
    """Files that nothing could be made of, each with the reason."""
    readings: tuple[Any, ...] = ()
    """A `model.reading.Reading` for each choice that was made in planning a bare folder."""
    withheld: frozenset[str] = frozenset()
    """Datasets that a blinded build must not open."""
    arms: tuple[str, ...] = ()
    """The names of arms in the study file, which a blinded build must not print."""
    blind: bool = False
    subjects: bool = True

    def figure(self, id: str) -> FigureOptions:
        for figure in self.figures:
            if figure.id == id:
                return figure
        known = [figure.id for figure in self.figures]
        raise InputError(Problem(f"has no figure {id}{suggest(id, known)}", self.path.name))

    def settings_of(self, id: str) -> dict[str, Any]:
        """Every setting that can change that figure, as JSON values. Their order matters."""
        return {
            "figure": self.figure(id).model_dump(mode="json"),
            "source": (source := borrowed_id(self.figure(id))) and self.settings_of(source),
            **self.shared_settings,
        }

    @cached_property
    def shared_settings(self) -> dict[str, Any]:
        """Those that can change any figure. Two keys of a figure speak for the whole study."""
        return {
            "study": self.file.model_dump(mode="json", include=_FOR_FIGURES),
            "subject": [(one.data, one.subject) for one in self.figures if one.subject],
            "references": sorted(self.references),
            "datasets": sorted(self.datasets),
            "doubled": self.doubled,
            "blind": self.blind,
            "subjects": self.subjects,
        }

    @cached_property
    def settled(self) -> str:
        """All that bears on the data, whichever figures show them. A mapping's order counts."""
        return self.file.model_dump_json(exclude={"document", "pages"}) + repr(self.shared_settings)

    @property
    def references(self) -> set[str]:
        """The reference groups that figures name. None if a comparison leaves it to the design."""
        stated = [(one.kind, getattr(one, "reference", None)) for one in self.figures]
        if ("pk_comparison", None) in stated:
            return set()
        return {name for _, name in stated if isinstance(name, str)}

    def problem(self, key: Key, message: str, detail: str = "", figure: str = "") -> Problem:
        """A problem at a key of the study file, or of one of its figures."""
        if not figure:
            return locate(self.tree, key, message, detail=detail)
        listed = self.tree.child("figures")
        nodes = listed.value if listed and isinstance(listed.value, list) else []
        node = next((node for node in nodes if figure_id(node) == figure), self.tree)
        return locate(node, key, message, f"figures[{figure}]", detail)
