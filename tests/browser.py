"""Fixtures that open a built site in Chromium, as a reader would: from file://, offline."""

import os
import shutil
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

LAPTOP = {"width": 1366, "height": 768}
TABLET = {"width": 820, "height": 1180}
PHONE = {"width": 390, "height": 844}
MONITOR = {"width": 2560, "height": 1440}


def launch(playwright):
    """The browser that CHROMIUM names, else the system's, else Playwright's own."""
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    program = os.environ.get("CHROMIUM") or next(filter(None, found), None)
    return playwright.chromium.launch(executable_path=program)


class Reader:
    """A page that notes every console error, and every request that fails or leaves the machine."""

    def __init__(self, page):
        self.page = page
        self.problems = []
        self.requests = []
        page.on("pageerror", lambda error: self.problems.append(f"{error}\n{error.stack}"))
        page.on("console", lambda line: line.type == "error" and self.problems.append(line.text))
        page.on("request", lambda request: self.requests.append(request.url))
        page.route(_is_outside, self._refuse)

    def _refuse(self, route):
        self.problems.append(f"network request: {route.request.url}")
        route.abort()

    def open(self, place, fragment=""):
        """Load a file or an address afresh, and wait until it is drawn."""
        address = place.resolve().as_uri() if isinstance(place, Path) else place
        self.page.goto("about:blank")
        self.page.goto(address + (f"#{fragment}" if fragment else ""))
        return self.settle()

    def settle(self):
        self.page.wait_for_function(
            "() => 'ready' in (document.body?.dataset ?? {})"
            " && !document.querySelector('[aria-busy]')"
        )
        return self.page

    @property
    def state(self):
        """What the address holds after its #."""
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).fragment))

    def marks(self, view=0):
        """The marks drawn that answer the pointer: each one's datum, and its place on screen."""
        return self.page.evaluate(
            """(number) => {
              const holder = document.querySelectorAll(".view")[number];
              const { left, top } = holder.getBoundingClientRect();
              return pk.marks(holder.view).map(({ datum, point, x, y }) =>
                ({ ...datum, point, at: [left + x, top + y] }));
            }""",
            view,
        )

    def overlay(self, shape, view=0):
        """The rows of one shape that pick subjects out."""
        holder = self.page.locator(".view").nth(view)
        return holder.evaluate("({ view }, name) => view.data(name)", f"over_{shape}")

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=2)
        self.page.mouse.up()

    def download(self, button):
        """The file that a button saves."""
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=button, exact=True).first.click()
        return started.value.path()

    def accessibility_faults(self):
        """What axe-core finds on the page that is serious or critical."""
        from axe_playwright_python.sync_playwright import Axe

        # Preloading is axe's own request for the style sheet, which file:// refuses.
        options = {"preload": False, "resultTypes": ["violations"]}
        return [
            f"{fault['id']}: {node['html'][:200]}"
            for fault in Axe().run(self.page, options=options).response["violations"]
            if fault["impact"] in ("serious", "critical")
            for node in fault["nodes"][:3]
        ]


def _is_outside(address):
    parts = urlsplit(address)
    return parts.scheme in ("http", "https") and parts.hostname not in ("127.0.0.1", "localhost")


# Playwright keeps an event loop running, which must be gone before other modules start their own.
@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = launch(playwright)
        yield browser
        browser.close()


@pytest.fixture
def reader(chromium):
    """A `Reader` at a laptop's size. The test fails if it leaves any problem noted."""
    context = chromium.new_context(viewport=LAPTOP)
    context.set_default_timeout(30_000)
    reader = Reader(context.new_page())
    yield reader
    context.close()
    assert reader.problems == []
