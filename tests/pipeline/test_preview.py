import json
import socket
from dataclasses import replace
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from pkreport.numbering import number_outputs
from pkreport.pipeline.cache import Cache, cache_folder
from pkreport.pipeline.draft import draft_panel
from pkreport.pipeline.kept import KeptData
from pkreport.pipeline.options import Options
from pkreport.pipeline.preview import previewing
from pkreport.pipeline.run import Builder
from pkreport.pipeline.server import View
from pkreport.pipeline.workers import Workers
from pkreport.plan import load_plan
from pkreport.site import panel_script
from pkreport.study import Study
from tests.pipeline.trial import BOX, checksums, run


@pytest.fixture
def watchers():
    """Functions to call at each stage of a build."""
    return []


@pytest.fixture
def site(trial, watchers):
    def progress(stage):
        for watch in watchers:
            watch(stage)

    builder = Builder(Workers(1), Cache(cache_folder()), progress)
    with previewing(builder, trial.folder, Options(frozenset({"data", "html"})), 0) as site:
        yield site


def status(site, path, host=None):
    connection = HTTPConnection(urlsplit(site.address).netloc)
    connection.request("GET", path, headers={"Host": host} if host else {})
    return connection.getresponse().status


def test_the_browser_follows_edits_and_keeps_the_last_good_site(site, trial, chromium, watchers):
    def edit(**changes):
        trial.settings.update(changes)
        trial.save()
        site.wait_for_change()
        site.rebuild()

    with chromium.new_page() as page:
        page.goto(site.address)
        site.rebuild()
        expect(page.locator("h1")).to_contain_text("A trial", timeout=30_000)
        edit(study={"titel": "<b>Revised</b>"})
        expect(page.locator("#preview-error")).to_contain_text("did you mean title", timeout=30_000)
        page.reload()
        expect(page.locator("h1")).to_contain_text("A trial")

        page.goto(f"{site.address}site/figure-box.html")
        progress = page.locator("#preview-progress")
        watchers.append(lambda stage: expect(progress).to_contain_text(stage))
        box, mean = trial.settings["figures"]
        edit(study={"title": "Revised"}, figures=[box | {"id": "boxes"}, mean])
        page.get_by_role("link", name="boxes").click()
        expect(page.locator("header")).to_contain_text("Revised")
        expect(page.locator("#preview-error")).to_be_hidden()
        expect(progress).to_be_hidden()


def test_the_figure_in_view_is_redrawn_before_the_build_and_undone_if_that_fails(
    site, trial, chromium, watchers
):
    site.rebuild()
    with chromium.new_page() as page:
        page.goto(f"{site.address}site/figure-box.html")
        with page.expect_response(lambda response: "figure=box&panel" in response.url):
            expect(page.locator("#title")).to_contain_text("Level", timeout=30_000)
        box, mean = trial.settings["figures"]
        box["title"], mean["y"] = "Drafted", "AVL"
        trial.save()
        stages = []

        def expect_draft(stage):
            expect(page.locator("#title")).to_have_text("Drafted", timeout=30_000)
            stages.append(stage)

        watchers.append(expect_draft)
        assert "AVL" in str(site.rebuild().failures[0][1])
        assert stages[0] == "Reading the study"
        expect(page.locator("#title")).to_contain_text("Level", timeout=30_000)
        expect(page.locator("#preview-error")).to_contain_text("AVL", timeout=30_000)


def test_a_build_gives_way_to_a_later_edit(site, trial, watchers):
    def edit(stage):
        stages.append(stage)
        (trial.folder / "study.yml").write_text(json.dumps(trial.settings | {"figures": [BOX]}))

    stages = []
    watchers.append(edit)
    assert site.rebuild() is None
    assert stages == ["Reading the study"]
    site.wait_for_change()


@pytest.mark.parametrize("blind", [False, True])
def test_kept_data_are_not_read_again_and_never_outlive_a_change(trial, out, monkeypatch, blind):
    builder = Builder(Workers(1), Cache(None), kept=KeptData())
    options = Options(frozenset({"data"}), blind=blind)

    def equals_a_cold_build():
        builder.build(trial.folder, out, options)
        replace(builder, kept=None).build(trial.folder, out.with_name("cold"), options)
        return checksums(out) == checksums(out.with_name("cold"))

    def edit(**changes):
        trial.settings.update(changes)
        (trial.folder / "study.yml").write_text(json.dumps(trial.settings))

    edit(figures=[BOX], columns={"adlb": {"AVAL": "AVAL * 2"}})
    builder.build(trial.folder, out, options)
    edit(columns={"adlb": {"AVAL": "AVAL * 3"}})
    assert equals_a_cold_build()
    trial.values["adlb"][0] = 5
    trial.save()
    assert equals_a_cold_build()
    if not blind:  # A blinded plan looks for the arms' names in the files themselves.
        edit(figures=[BOX | {"title": "Revised"}])
        monkeypatch.delattr("pkreport.trial.catalog.open_dataset")
        assert builder.build(trial.folder, out, options).outputs == 1


@pytest.mark.parametrize("keys", [{}, {"share_axes": True}, {"number_panels": True}])
def test_a_draft_is_the_panel_of_the_whole_figure(write_study, keys):
    rows = [
        {"USUBJID": f"S{n}", "TRTA": "A", "PARAMCD": code, "AVISIT": "Week 1", "AVAL": n * size}
        for code, size in (("A", 1), ("B", 100), ("C", 3))
        for n in range(5)
    ]
    path = write_study({"figures": [BOX | {"title": "Levels"} | keys]}, adlb=rows)
    study = Study(load_plan(path))
    [whole] = number_outputs(study.store, [study.output("box")])
    view = View("", "", "box", "C", param="C", other_param="A")
    made_from, script = draft_panel(path, view, Options(), KeptData())
    assert script == panel_script(whole, "C", subjects=True)
    assert b"Levels: C" in script
    assert draft_panel(path, view, Options(), KeptData(), made_from) is None


def test_it_serves_only_the_site_and_only_to_this_machine(site):
    site.rebuild()
    assert urlsplit(site.address).hostname == "127.0.0.1"
    assert status(site, "/results/results.csv") == 200
    assert status(site, "/results/results.csv", host="other.example") == 403
    assert status(site, "/../site/manifest.json") == 404


def test_a_port_in_use_is_the_callers_mistake(trial, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert run("preview", trial.folder, "--port", taken.getsockname()[1], "--no-browser") == 2
    assert "another --port" in capsys.readouterr().err
