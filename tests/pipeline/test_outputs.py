"""A bare folder's figures are computed once, and many figures on several cores."""

import pytest

from pkreport import study as studies
from pkreport.pipeline.cache import Cache
from pkreport.pipeline.inputs import Inputs
from pkreport.pipeline.options import Options
from pkreport.pipeline.outputs import compute_outputs
from pkreport.pipeline.spreading import FEWEST_FIGURES, start_outputs
from pkreport.pipeline.tasks import Tasks
from pkreport.pipeline.workers import Workers
from pkreport.plan import open_study
from tests.helpers import stat
from tests.pipeline.trial import MEAN, Trial, run


@pytest.fixture
def computed(monkeypatch, tmp_path):
    """The dataset of each figure that this process computed, with a cache that starts empty."""
    monkeypatch.setenv("PKREPORT_CACHE", str(tmp_path / "cache"))
    names, build = [], studies.build_output

    def noted(kind, scope):
        output = build(kind, scope)
        names.append((scope.options.id, scope.options.data))
        return output

    monkeypatch.setattr(studies, "build_output", noted)
    return names


def test_a_bare_folders_new_cut_redoes_only_the_figures_of_its_changed_dataset(
    trial, out, computed
):
    arms = (f"S{number:02},{('Placebo', 'Drug 10 mg')[number % 2]}\n" for number in range(12))
    (trial.folder / "adam/adsl.csv").write_text("USUBJID,TRT01A\n" + "".join(arms))
    command = ("build", trial.folder / "adam", "--out", out, "--to", "data", "--jobs", "1")
    assert run(*command) == 0
    assert len(computed) == len(set(computed))
    assert {data for _, data in computed} >= {"ADLB", "ADVS"}
    computed.clear()
    trial.values["advs"][1] += 1
    trial.save()
    assert run(*command) == 0
    assert {data for _, data in computed} == {"ADVS"}


def test_another_process_gives_the_same_numbers_and_none_of_a_file_that_changed(tmp_path):
    figures = [MEAN | {"id": f"m{number}"} for number in range(FEWEST_FIGURES)]
    trial = Trial(tmp_path, figures)
    study, ids = open_study(tmp_path), [figure["id"] for figure in figures]
    inputs = Inputs.of(study.plan, Options())
    means = stat(study.output("m0"), "mean")
    with Workers(2) as workers:
        output, elsewhere = start_outputs(study, ids, None, workers)[ids[-1]]()
        assert (stat(output, "mean"), elsewhere) == (means, True)

        trial.values["advs"] = [0] * 36
        trial.save()
        computed = compute_outputs(study, inputs, Tasks(workers, Cache(None), inputs))
    assert [stat(output, "mean") for output in computed.outputs] == [means] * len(ids)
