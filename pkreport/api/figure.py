"""One figure or table as a Python object."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pkreport.api import files
from pkreport.columns import as_plain
from pkreport.errors import InputError, suggest
from pkreport.exports.files import accounting, readings_table
from pkreport.model.output import RESULT_KEYS, Output
from pkreport.model.plot import Chart
from pkreport.model.report import Report
from pkreport.review.overview import describe_study
from pkreport.study import Study
from pkreport.trial.dataset import StudyData

if TYPE_CHECKING:
    import altair as alt


class Figure:
    """It displays its first panel in a notebook; `panel` gives any other."""

    def __init__(self, study: Study, output: Output) -> None:
        self._study, self._output = study, output

    @property
    def id(self) -> str:
        return self._output.id

    @property
    def results(self) -> pd.DataFrame:
        """Every statistic, as in results.csv."""
        return self._output.results.copy()

    @property
    def points(self) -> pd.DataFrame:
        """Every point drawn, as in the points file."""
        return as_plain(self._output.points)

    @property
    def accounting(self) -> pd.DataFrame:
        """What became of every row, as in accounting.csv."""
        return accounting([self._output])

    @property
    def warnings(self) -> list[str]:
        doubts = [reading.warning for reading in self._output.readings if reading.doubt]
        return [*(finding.text for finding in self._output.findings if finding.warning), *doubts]

    @property
    def readings(self) -> pd.DataFrame:
        """How its data were read, as in readings.csv."""
        return readings_table(self._output.readings)

    @property
    def panels(self) -> list[str]:
        """The names that `panel` takes."""
        return [panel.key or panel.param or panel.label for panel in self._output.panels]

    @property
    def footnotes(self) -> list[str]:
        """Of the first panel."""
        return list(self._output.panels[0].footnotes)

    @property
    def chart(self) -> alt.TopLevelMixin:
        """The first panel as an ordinary Altair chart, with real encodings over tidy data."""
        from pkreport.charts.editable import to_altair

        panel = self._output.panels[0]
        for block in panel.blocks:
            if isinstance(block, Chart):
                return to_altair(block, panel.title)
        raise InputError(f"{self.id} draws no chart. Its numbers are in `.results`.")

    def panel(self, name: str | int) -> Figure:
        """One panel by its name or place, or all the panels of a PARAMCD, to show or to save."""
        panels = self._output.panels
        if isinstance(name, int):
            chosen = [panels[name]]
        else:
            chosen = [panel for panel in panels if name in (panel.key, panel.label, panel.param)]
        if not chosen:
            raise InputError(f"{self.id} has no panel {name}{suggest(str(name), self.panels)}")
        results, points = self._output.results, self._output.points
        if all(params := [panel.param for panel in chosen]):
            results, points = (rows[rows["param"].isin(params)] for rows in (results, points))
        output = replace(self._output, panels=tuple(chosen), results=results, points=points)
        return Figure(self._study, output)

    def value(self, stat: str, **keys: object) -> float:
        """One statistic at full precision, such as `value("mean", param="ALT", visit="Week 2")`."""
        return float(self._result(stat, keys)["value"])

    def text(self, stat: str, **keys: object) -> str:
        """One statistic as it is printed, to quote in a sentence."""
        return str(self._result(stat, keys)["text"])

    def save(self, path: str | os.PathLike[str]) -> list[Path]:
        """Writes pdf, rtf, docx, png, svg, gif, html or csv, as the name's ending says.

        Returns the files written. Where pictures take several, the panel joins each one's name.
        """
        return files.save(self._report, Path(path))

    @cached_property
    def _report(self) -> Report:
        overview = describe_study(StudyData(self._study.store), [self._output], ())
        return Report(overview, (self._output,), self._study.plan.file.document)

    def _result(self, stat: str, keys: dict[str, object]) -> pd.Series:
        rows = self._output.results
        for key, wanted in {"stat": stat, **keys}.items():
            if key not in RESULT_KEYS:
                raise InputError(f"Results have no key {key}{suggest(key, RESULT_KEYS)}")
            if not (found := rows[key] == str(wanted)).any():
                hint = suggest(str(wanted), filter(None, rows[key].unique()))
                raise InputError(f"{self.id} has no such result with {key} {wanted}{hint}")
            rows = rows[found]
        if open_keys := [key for key in RESULT_KEYS if rows[key].nunique() > 1]:
            raise InputError(
                f"{len(rows)} results of {self.id} match. Give {', '.join(open_keys)}."
            )
        return rows.iloc[0]

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return files.preview(self._report)

    def __repr__(self) -> str:
        return f"<{self._output.noun} {self.id}: {self._output.panels[0].title}>"
