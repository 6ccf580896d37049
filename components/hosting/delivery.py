"""Few bytes on the line: all text is compressed, and files that never change are compressed only once."""

import threading
import zlib
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import flask
from flask_compress import Compress
from werkzeug.http import parse_accept_header
from werkzeug.wrappers import Response

from components.hosting.page_bundle import joined_script, joined_style
from hco_core.base.bundled import bundled

_FILES: dict[str, Callable[[], str]] = {
    "plotly.js": lambda: (bundled("assets") / "vendor/plotly-cartesian.min.js").read_text(encoding="utf-8"),
    "page.js": cache(lambda: joined_script(bundled("assets") / "js")),
    "page.css": cache(lambda: joined_style(bundled("assets") / "css")),
}
_ENCODINGS = ("br", "gzip")
_TEXTS = [
    *(f"text/{kind}" for kind in ("html", "css", "javascript", "csv", "plain")),
    *("application/javascript", "application/json", "image/svg+xml"),
]
_FIXED = ("/assets/", "/_hco/files/", "/_dash-component-suites/", "/_dash-layout", "/_dash-dependencies")
_MOST_KEPT_BYTES = 30_000_000  # one file can be asked for under many names
_YEAR_S = 365 * 86400


@cache
def files_version() -> str:
    """A checksum that changes the files' addresses whenever one of them changes."""
    return f"{zlib.crc32(''.join(text() for text in _FILES.values()).encode()):x}"


class _FixedFiles:
    """Answers from memory what the application has answered once. A class asks for thousands on arrival."""

    def __init__(self, application: Any) -> None:
        self._application = application
        self._kept: dict[tuple[str, str], Response] = {}
        self._kept_bytes = 0
        self._making = threading.Lock()

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        if environ["REQUEST_METHOD"] != "GET" or not environ["PATH_INFO"].startswith(_FIXED):
            return self._application(environ, start_response)
        encoding = parse_accept_header(environ.get("HTTP_ACCEPT_ENCODING")).best_match(_ENCODINGS, "identity")
        whole = self._kept.get((environ["PATH_INFO"], encoding)) or self._made(environ, encoding)
        response = Response(whole.get_data(), whole.status, whole.headers.copy())
        return (response.make_conditional(environ) if whole.status_code == 200 else response)(
            environ, start_response
        )

    def _made(self, environ: dict[str, Any], encoding: str) -> Response:
        key = environ["PATH_INFO"], encoding
        plain = {
            name: value for name, value in environ.items() if not name.startswith(("HTTP_IF_", "HTTP_RANGE"))
        }
        with self._making:
            if key in self._kept:
                return self._kept[key]
            response = Response.from_app(self._application, plain | {"HTTP_ACCEPT_ENCODING": encoding}, True)
            response.headers.remove("Date")
            is_for_everyone = response.status_code == 200 and "Set-Cookie" not in response.headers
            if is_for_everyone and self._kept_bytes < _MOST_KEPT_BYTES:
                self._kept[key] = response
                self._kept_bytes += len(response.get_data()) + len(key[0])
            return response


def prepare_delivery(server: flask.Flask) -> None:
    """Before anything else is added to the server, so that compression comes last."""
    server.config.update(COMPRESS_ALGORITHM=_ENCODINGS, COMPRESS_LEVEL=4, COMPRESS_BR_LEVEL=2)
    server.config["COMPRESS_MIMETYPES"] = _TEXTS
    Compress(server)
    server.wsgi_app = _FixedFiles(server.wsgi_app)  # type: ignore[method-assign]

    @server.get("/_hco/files/<any('plotly.js', 'page.js', 'page.css'):name>")
    def file(name: str) -> flask.Response:
        """Its address holds `files_version`, so a browser may keep it for good."""
        headers = {"Cache-Control": f"max-age={_YEAR_S}, immutable"}
        mimetype = "text/css" if name.endswith("css") else "text/javascript"
        return flask.Response(_FILES[name](), headers=headers, mimetype=mimetype)

    @server.after_request
    def read_whole(response: flask.Response) -> flask.Response:
        """A stream would have no length, and end its connection."""
        response.direct_passthrough = False
        response.make_sequence()
        return response
