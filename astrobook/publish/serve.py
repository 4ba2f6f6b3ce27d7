"""Serve a built book to this computer alone. Browsers will not start Python in a page that was opened as a file."""

import errno
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import urlsplit

from astrobook.sources import BuildError

# A browser keeps the reader's answers for each address, port included, so the port does not change by itself.
DEFAULT_PORT = 8711
HOST = "127.0.0.1"
_MAX_PORT = 65535


class _Handler(SimpleHTTPRequestHandler):
    # Python would ask the system for these types, and Windows may say that a script is plain text.
    extensions_map = {".js": "text/javascript", ".mjs": "text/javascript", ".wasm": "application/wasm"}

    def send_head(self) -> BinaryIO | None:
        # Another site could point its own name at this address, and then read whatever is served.
        if urlsplit(f"//{self.headers.get('Host', HOST)}").hostname not in (HOST, "localhost"):
            self.send_error(HTTPStatus.FORBIDDEN, f"Open the book at {HOST} or localhost")
            return None
        if "%00" in self.path or not Path(self.translate_path(self.path)).resolve().is_relative_to(self.directory):
            self.send_error(HTTPStatus.NOT_FOUND)  # such as a link that leads out of the folder
            return None
        return super().send_head()

    def list_directory(self, path: Any) -> None:
        self.send_error(HTTPStatus.NOT_FOUND)

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # so that a reload shows a new build
        super().end_headers()

    def handle(self) -> None:
        with suppress(ConnectionError):  # Stop ends a download halfway
            super().handle()

    def log_message(self, format: str, *arguments: Any) -> None:
        pass


def make_server(site: Path, port: int = DEFAULT_PORT) -> ThreadingHTTPServer:
    """A server for ``site``, which is already listening. The port 0 stands for any that is free."""
    if not (site / "index.html").is_file() or not (site / "_static").is_dir():
        raise BuildError(f"DIR must be a built book, such as _build/html after make book; got {site}.")
    if not 0 <= port <= _MAX_PORT:
        raise BuildError(f"--port must be from 0 to {_MAX_PORT}; got {port}.")
    try:
        return ThreadingHTTPServer((HOST, port), partial(_Handler, directory=str(site.resolve())))
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise
        raise BuildError(
            f"Port {port} is in use. If this book is being served already, open http://{HOST}:{port}/. "
            "Otherwise, choose another port with --port."
        ) from None


def serve(site: Path, port: int = DEFAULT_PORT) -> None:
    """Serve ``site`` until the user presses Ctrl+C."""
    with make_server(site, port) as server, suppress(KeyboardInterrupt):
        if not (site / "_static" / "python").is_dir():
            print("This copy of the book was built without the Run button. To add it, install npm and build again.")
        print(f"Open http://{HOST}:{server.server_port}/ to read the book. Press Ctrl+C to stop.", flush=True)
        server.serve_forever()
