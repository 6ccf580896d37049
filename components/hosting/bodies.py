"""Holds the body of a request to --max-body-kb, both as it is sent and as it unpacks.

Flask's own limit is not enough. Dash unpacks gzip after that limit has been checked, and a body that is sent
in chunks is cut short at the limit instead of being refused.
"""

import gzip
import io
import zlib

import flask
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, UnsupportedMediaType
from werkzeug.wsgi import get_input_stream

from hco_core.model.parameters import quoted

RECORDING_PATH = "/_hco/recording"  # which has a limit of its own


def _unpacked(sent: bytes, encoding: str, most_bytes: int) -> bytes:
    """No more than the first `most_bytes`."""
    if encoding in ("", "identity"):
        return sent
    if encoding not in ("gzip", "x-gzip"):
        raise UnsupportedMediaType(f"a request must be plain or in gzip, not in {quoted(encoding)}")
    try:
        with gzip.open(io.BytesIO(sent)) as packed:
            return packed.read(most_bytes)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise BadRequest("the request is marked as gzip, but cannot be unpacked") from None


def limit_bodies(server: flask.Flask, most_kb: int, most_recording_mb: int) -> None:
    """Every route then finds a whole, plain body that is within the limit."""

    @server.before_request
    def read_body() -> None:
        if flask.request.method != "POST":
            return
        environ, is_a_recording = flask.request.environ, flask.request.path == RECORDING_PATH
        too_many_bytes = 1 + (most_recording_mb * 2**20 if is_a_recording else 1000 * most_kb)
        body = get_input_stream(environ, max_content_length=too_many_bytes).read()
        if len(body) < too_many_bytes:
            body = _unpacked(body, environ.pop("HTTP_CONTENT_ENCODING", "").strip().lower(), too_many_bytes)
        if len(body) >= too_many_bytes:
            raise RequestEntityTooLarge
        environ.pop("HTTP_TRANSFER_ENCODING", None)
        environ.update({"wsgi.input": io.BytesIO(body), "CONTENT_LENGTH": str(len(body))})
