"""The panel that a browser shows, made ahead of the build that will hold it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pkreport import site
from pkreport.config.plan import Plan
from pkreport.numbering import number_outputs
from pkreport.pipeline.checksums import digest
from pkreport.pipeline.inputs import Inputs, data_files
from pkreport.pipeline.kept import KeptData
from pkreport.pipeline.options import Options
from pkreport.pipeline.server import View
from pkreport.plan import load_plan
from pkreport.provenance import one_version_of_each_file
from pkreport.study import Study


def draft_panel(
    source: Path, view: View, options: Options, kept: KeptData, shown: str = ""
) -> tuple[str, bytes] | None:
    """A name for all that the figure is made from, and the script of the panel in view.

    None if that name is `shown`.
    """
    with one_version_of_each_file():
        plan = load_plan(source, only=options.only, blind=options.blind, subjects=options.subjects)
        inputs = Inputs.of(plan, options)
        stamps = [inputs.stamps[path] for path in data_files(plan)]
        made_from = digest(view.whole_figure, plan.settings_of(view.figure), stamps)
        if made_from == shown:
            return None
        for study in map(Study, _narrowest_first(plan, view)):
            kept.lend(study, inputs)
            subgroups = {one.key: one for one in study.subgroups()}
            output = study.output(view.figure, subgroups[view.subgroup] if view.subgroup else None)
            if any(panel.key == view.panel for panel in output.panels):
                break
        [output] = number_outputs(study.store, [output])
    return made_from, site.panel_script(output, view.panel, options.subjects)


def _narrowest_first(plan: Plan, view: View) -> Iterator[Plan]:
    """Two parameters are enough, unless a panel's axes or number depend on all the others.

    With only one, the panel would be named as a figure's sole panel is.
    """
    figure, params = plan.figure(view.figure), (view.param, view.other_param)
    chosen = getattr(figure, "params", None)
    tied = figure.number_panels or getattr(figure, "share_axes", None)
    if all(params) and chosen is not None and set(params) <= set(chosen or params) and not tied:
        narrow = figure.model_copy(update={"params": params})
        yield replace(plan, figures=tuple(narrow if one is figure else one for one in plan.figures))
    yield plan
