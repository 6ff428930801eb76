"""Serves the live view to this machine's browser. It has two addresses, and reads no file."""

import os
import sys
import webbrowser
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from threading import Event, Thread
from typing import Any, Self

from towerray.errors import InputError
from towerray.outputs.live.live import LiveScene
from towerray.outputs.live.page import scene_json, view_html
from towerray.outputs.live.subject import Request

LOOPBACK = "127.0.0.1"
LONGEST_WAIT = 20  # seconds for which a page's question for news is held open
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data:; connect-src 'self'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class View:
    """A live view at `url`. It runs in the background until `close`, or until Python ends."""

    def __init__(self, request: Request, port: int) -> None:
        try:
            self._server = _Server((LOOPBACK, port), _Handler)
        except (OSError, OverflowError) as error:
            cause = getattr(error, "strerror", None) or "ports run from 1 to 65535"
            raise InputError(
                f"--port: cannot listen on {port}: {cause}; choose another, or leave this out"
            ) from None
        self._server.live = LiveScene(request)
        self._closed = Event()
        self.url = f"http://{LOOPBACK}:{self._server.server_address[1]}/"
        Thread(target=self._server.serve_forever, args=[0.1], daemon=True).start()

    def __repr__(self) -> str:
        return f"View({self.url!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def wait(self) -> None:
        """Block until Ctrl-C, or until another thread closes the view."""
        with suppress(KeyboardInterrupt):
            while not self._closed.wait(0.5):  # on Windows, Ctrl-C cannot end a wait
                pass

    def close(self) -> None:
        """Stop watching the files, and free the port."""
        self._closed.set()
        self._server.shutdown()
        self._server.server_close()
        self._server.live.close()


def open_in_browser(url: str) -> None:
    """Not without a desktop, where a text browser would take over the terminal."""
    desktop = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    if sys.platform in ("win32", "darwin") or any(map(os.environ.get, desktop)):
        Thread(target=webbrowser.open, args=[url], daemon=True).start()


class _Server(ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there it would share a port that is in use
    live: LiveScene

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # such as a tab that was closed
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = LONGEST_WAIT

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        if not self._is_from_this_page():
            self._reply(HTTPStatus.FORBIDDEN, "text/plain", "Open the address that towerray gave.")
        elif path == "/":
            version, scene = self.server.live.after(None)
            self._reply(HTTPStatus.OK, "text/html", view_html(scene, version))
        elif path == "/scene":
            known = query.removeprefix("after=")
            version, scene = self.server.live.after(known, LONGEST_WAIT)
            news = "null" if version == known else scene_json(scene, version)
            self._reply(HTTPStatus.OK, "application/json", news)
        else:
            self._reply(HTTPStatus.NOT_FOUND, "text/plain", "Only the view is served here.")

    def _is_from_this_page(self) -> bool:
        """Another site can send a browser here, even under its own name (DNS rebinding)."""
        port, headers = self.server.server_address[1], self.headers
        ours = [[f"{name}:{port}".removesuffix(":80")] for name in (LOOPBACK, "localhost")]
        return (
            headers.get_all("Host") in ours
            and headers.get_all("Origin") in (None, [f"http://{headers['Host']}"])
            and (
                headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
                or headers.get("Sec-Fetch-Dest") == "document"  # a link, as from a notebook
            )
        )

    def _reply(self, status: HTTPStatus, kind: str, text: str) -> None:
        body = text.encode(errors="backslashreplace")
        self.send_response(status)
        content = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in (HEADERS | content).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """Keep the terminal quiet."""
