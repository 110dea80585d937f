import socket
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from pkreport.pipeline.cache import Cache, cache_folder
from pkreport.pipeline.options import Options
from pkreport.pipeline.preview import previewing
from pkreport.pipeline.run import Builder
from pkreport.pipeline.workers import Workers
from tests.pipeline.trial import run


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
