"""The live view: a read-only web server on this computer alone."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from rfbench.api.inputs import Source
from rfbench.api.stored import analyze_run
from rfbench.core.errors import InputError
from rfbench.core.runfile import read_run

_HOST = "127.0.0.1"
_REST_PER_WORK = 4
"""The view rests this many times as long as it took to draw, which leaves the processor to the run."""


class _View:
    """Drawn again only when asked for, once the run has changed; however many browsers look."""

    def __init__(self, run: Path, lang: str) -> None:
        from rfbench.reports import live

        self._live, self._run, self._lang = live, run, lang
        self._lock = threading.Lock()
        self._state = live.notice(f"Waiting for {run.name} to start.", lang)
        self._drawn_from: object = None
        self._resting_until_s = 0.0

    def page(self) -> str:
        return self._live.live_page(self._run.name, self.state(), self._lang)

    def state(self) -> str:
        with self._lock:
            started_s = time.monotonic()
            if started_s >= self._resting_until_s and self._run.exists():
                self._draw()
                self._resting_until_s = time.monotonic() + _REST_PER_WORK * (time.monotonic() - started_s)
            return self._state

    def _draw(self) -> None:
        try:
            with read_run(self._run) as reader:
                info = reader.info()
            if (seen := (info, self._live.is_silent(info))) != self._drawn_from:
                result = analyze_run(self._run)
                self._state, self._drawn_from = self._live.live_state(result._outcome, result._origin, self._lang), seen
        except InputError as error:
            self._state, self._drawn_from = self._live.notice(str(error), self._lang), None


@contextmanager
def watch(run: Source, *, port: int = 0, lang: str = "en") -> Iterator[str]:
    """Serve a live view of a run, which need not have started yet. Yields its address."""
    if Path(run).exists():
        with read_run(Path(run)):  # anything else is refused now, not in the browser
            pass
    view = _View(Path(run), lang)
    pages = {"/": view.page, "/state": view.state}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            # Under any other name, a foreign site could point its own name here and read the run.
            if self.headers.get("Host", "").partition(":")[0] not in (_HOST, "localhost"):
                self.send_error(HTTPStatus.FORBIDDEN)
            elif (page := pages.get(self.path.partition("?")[0])) is None:
                self.send_error(HTTPStatus.NOT_FOUND)
            else:
                self._send(page().encode())

        def _send(self, body: bytes) -> None:
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Cache-Control", "no-store")
            with suppress(ConnectionError):
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, format: str, *args: Any) -> None:
            """A poll a second is no news."""

    try:
        server = ThreadingHTTPServer((_HOST, port), Handler)
    except (OSError, OverflowError) as error:
        raise InputError(f"Cannot listen on port {port} ({error}). Choose another, or leave the port out.") from None
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{_HOST}:{server.server_port}/"
        finally:
            server.shutdown()
