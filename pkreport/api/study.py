"""A study file's figures, each computed when it is first asked for."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from pkreport import study
from pkreport.api.figure import Figure
from pkreport.errors import suggest
from pkreport.model.output import RESULT_COLUMNS
from pkreport.plan import load_plan


class Study(Mapping[str, Figure]):
    """The figures by their ids."""

    def __init__(self, opened: study.Study) -> None:
        self._opened = opened
        self._figures: dict[str, Figure] = {}

    def __getitem__(self, id: str) -> Figure:
        if id not in self:
            raise KeyError(f"there is no figure {id}{suggest(str(id), self)}")
        if id not in self._figures:
            self._figures[id] = Figure(self._opened, self._opened.output(id))
        return self._figures[id]

    def __contains__(self, id: object) -> bool:
        return id in list(self)

    def __iter__(self) -> Iterator[str]:
        return (figure.id for figure in self._opened.plan.figures)

    def __len__(self) -> int:
        return len(self._opened.plan.figures)

    def __repr__(self) -> str:
        return f"<Study with the figures {', '.join(self)}>"

    @property
    def results(self) -> pd.DataFrame:
        """Every figure's statistics, as in results.csv."""
        tables = [figure.results for figure in self.values()]
        return pd.concat(tables or [pd.DataFrame(columns=RESULT_COLUMNS)], ignore_index=True)


def load_study(path: str | os.PathLike[str] | None = None) -> Study:
    """Opens a study file, a folder that holds `study.yml`, or a bare folder of datasets.

    Without a path it opens the study that a narrative page is being built for, or else the
    current folder. Raises InputError with every mistake in the study file.
    """
    source = path or os.environ.get("PKREPORT_STUDY") or "."
    return Study(study.Study(load_plan(Path(source).expanduser())))
