"""Serves a folder to this machine's browser, with a script that reloads and shows errors."""

from __future__ import annotations

import json
import os
import socketserver
import threading
import uuid
from dataclasses import asdict, dataclass, fields
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from pkreport.resources import shipped

LOOPBACK = "127.0.0.1"

_STATE = "/.preview/state"
_SCRIPT = "/.preview/reload.js"
_HELD_SECONDS = 0.4


@dataclass(frozen=True)
class View:
    """What a browser shows."""

    study: str
    """The folder of a portfolio's study."""
    subgroup: str
    figure: str
    panel: str = ""
    param: str = ""
    """The panel's parameter, where the figure has several."""
    other_param: str = ""

    @property
    def whole_figure(self) -> tuple[str, str, str]:
        return self.study, self.subgroup, self.figure


class Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    # On Windows this option would let two servers share a port.
    allow_reuse_address = os.name != "nt"

    def __init__(self, folder: Path, port: int) -> None:
        super().__init__((LOOPBACK, port), _Handler)
        self.folder = folder
        self.build = ""
        self.error = ""
        self.view: View | None = None
        """The last figure that a page reported."""
        self._stage = ""
        self._draft: tuple[str, View, bytes] | None = None
        self._news = 0
        self._told = threading.Condition()
        self._pages: set[str] = set()
        self._added: set[str] = set()

    def announce_stage(self, stage: str) -> None:
        """What a running build is doing."""
        self._stage = stage
        self._tell()

    def announce_draft(self, view: View, script: bytes) -> None:
        """A page with that view shows the script's panel until the build ends."""
        self._draft = (f"draft-{uuid.uuid4().hex}.js", view, script)
        self._tell()

    def announce(self, error: str, *, rebuilt: bool) -> None:
        """Tell open pages what to show, and whether to reload."""
        drafted = self._draft is not None
        self.error, self._stage, self._draft = error, "", None
        if rebuilt or drafted:
            pages = {path.name for path in self.folder.glob("site/*.html")}
            if self._pages and pages - self._pages:
                self._added = pages - self._pages
            self._pages, self._added = pages, self._added & pages
            self.build = uuid.uuid4().hex
        self._tell()

    def state(self, asked: dict[str, str]) -> dict[str, Any]:
        """Waits a moment for news, if the page that asks has seen the latest."""
        if "figure" in asked:
            self.view = View(*(asked.get(field.name, "") for field in fields(View)))
        with self._told:
            self._told.wait_for(lambda: str(self._news) != asked.get("seen"), _HELD_SECONDS)
        state = {"news": self._news, "build": self.build, "error": self.error, "stage": self._stage}
        draft = self._draft
        return state | {"draft": draft and {"name": draft[0], "of": asdict(draft[1])}}

    def draft(self, name: str) -> bytes | None:
        draft = self._draft
        return draft[2] if draft and draft[0] == name else None

    def _tell(self) -> None:
        with self._told:
            self._news += 1
            self._told.notify_all()

    def missing_page(self) -> bytes:
        """Leads on from a page that is gone, first to the newest, as a renamed one is."""
        import jinja2

        source = (shipped("templates") / "preview-gone.html").read_text(encoding="utf-8")
        template = jinja2.Template(source, autoescape=True)
        return template.render(built=bool(self.build), added=sorted(self._added)).encode()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that leaves in the middle of a response is no error."""


class _Handler(SimpleHTTPRequestHandler):
    server: Server

    def __init__(self, request: Any, address: Any, server: Server) -> None:
        super().__init__(request, address, server, directory=str(server.folder))

    def parse_request(self) -> bool:
        if not super().parse_request():
            return False
        # Another site's page can reach loopback through a name of its own that points here.
        if self.headers.get("Host", "").split(":")[0] not in (LOOPBACK, "localhost"):
            self.send_error(HTTPStatus.FORBIDDEN)
            return False
        return True

    def do_GET(self) -> None:
        route, _, query = self.path.partition("?")
        file = Path(self.translate_path(route), "index.html" if route.endswith("/") else "")
        if route == _STATE:
            state = self.server.state(dict(parse_qsl(query)))
            self._send(json.dumps(state).encode(), "application/json")
        elif route == _SCRIPT:
            self._send((shipped("templates") / "preview.js").read_bytes(), "text/javascript")
        elif draft := self.server.draft(file.name):
            self._send(draft, "text/javascript")
        elif file.suffix == ".html":
            # The build is read first: a page newer than its tag only costs one more reload.
            tag = f'<script src="{_SCRIPT}" data-build="{self.server.build}"></script>'.encode()
            found = file.is_file()
            status = HTTPStatus.OK if found or route == "/" else HTTPStatus.NOT_FOUND
            page = file.read_bytes() if found else self.server.missing_page()
            self._send(page + tag, "text/html; charset=utf-8", status)
        else:
            super().do_GET()

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-store")
        # Data are scripts, which any other site's page could otherwise load.
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        super().end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged."""

    def _send(self, content: bytes, kind: str, status: HTTPStatus = HTTPStatus.OK) -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)
