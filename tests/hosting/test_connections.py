"""Idle, silent and slow connections. These tests fail if waitress changes what `connections.py` uses."""

import os
import signal
import sys
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest

from components.hosting.open_files import claim_connections
from tests.rig import HUNG_S, Visitor, dashboard, free_port, running, wait_for_port

LIMIT, MANY = 40, 10
LARGE_BYTES = 15_000_000  # more than the system's socket buffers hold
# Only `close_idle_when_crowded` closes a connection here, and below the limit only when /later is asked for.
SMALL_SERVER = f"""
import sys, threading, time, flask, waitress
from components.hosting import connections

connections._MANY_CONNECTIONS, connections._IDLE_AMONG_MANY_S = {MANY}, {2 * HUNG_S}
app, released = flask.Flask("small"), threading.Event()
app.add_url_rule("/healthz", "health", lambda: "ok")
app.add_url_rule("/large", "large", lambda: bytes({LARGE_BYTES}))
app.add_url_rule("/echo", "echo", lambda: flask.request.data, methods=["POST"])
app.add_url_rule("/held", "held", lambda: str(released.wait()))
app.add_url_rule("/release", "release", lambda: str(released.set()))
app.add_url_rule("/later", "later", lambda: str(server.maintenance(time.time() + {3 * HUNG_S})))
server = waitress.create_server(
    app, host="127.0.0.1", port=sys.argv[1], threads=sys.argv[2],
    connection_limit={LIMIT}, channel_timeout={10 * HUNG_S},
)
connections.close_idle_when_crowded(server)
server.run()
"""


@pytest.fixture
def threads():
    return 4


@pytest.fixture
def small_port(threads):
    with running([sys.executable, "-c", SMALL_SERVER, port := free_port(), str(threads)]) as process:
        wait_for_port(process, port)
        yield port
        assert "Traceback" not in process.output()


@pytest.fixture
def connect():
    def connected(port):
        connection = opened.enter_context(closing(HTTPConnection("127.0.0.1", port, timeout=HUNG_S)))
        connection.connect()
        return connection

    with ExitStack() as opened:
        yield connected


def get(connection, path):
    connection.request("GET", path)
    return connection.getresponse().read()


def begin_upload(connection, path, body):
    """Sends all but the last byte."""
    headers = {"Content-Type": "application/json", "Content-Length": len(body)}
    connection.request("POST", path, body[:-1], headers)


def test_a_new_visitor_gets_past_more_silent_connections_than_the_limit(small_port, connect):
    silent = [connect(small_port) for _ in range(LIMIT + 5)]
    assert Visitor(small_port).request("GET", "/healthz") == (200, b"ok")
    assert silent[0].sock.recv(1) == b""


# A connection is still in use for a moment after its reply. One thread ends that before it serves /later.
@pytest.mark.parametrize("threads", [1])
def test_idle_connections_are_closed_early_only_when_there_are_many(small_port, connect):
    few = [connect(small_port) for _ in range(MANY // 2)]
    get(connect(small_port), "/later")
    assert {get(each, "/healthz") for each in few} == {b"ok"}
    more = [connect(small_port) for _ in range(MANY)]
    get(connect(small_port), "/later")
    assert {each.sock.recv(1) for each in few + more} == {b""}


def test_slow_uploads_answers_and_downloads_outlast_idle_connections(small_port, connect):
    begin_upload(upload := connect(small_port), "/echo", b"[1]")
    (answer := connect(small_port)).request("GET", "/held")
    (download := connect(small_port)).request("GET", "/large")
    unread = download.getresponse()
    silent = [connect(small_port) for _ in range(MANY)]
    get(connect(small_port), "/later")
    assert silent[0].sock.recv(1) == b""
    upload.send(b"]")
    get(connect(small_port), "/release")
    assert (upload.getresponse().read(), answer.getresponse().read()) == (b"[1]", b"True")
    assert len(unread.read()) == LARGE_BYTES


def test_unfinished_requests_hold_no_thread(server, connect):
    """There are more than the server has threads and, where that is allowed, than select() could watch."""
    for _ in range(min(claim_connections() * 3 // 4, 1100)):
        begin_upload(upload := connect(server.port), "/_hco/read", b'{"settings": {}}')
    assert Visitor(server.port).health()["status"] == "ok"
    upload.send(b"}")
    assert upload.getresponse().status == 200


def test_a_long_link_and_a_head_request_leave_the_connection_usable(server, connect):
    (connection := connect(server.port)).request("HEAD", "/?g=2&utm_source=" + "x" * 60_000)
    head = connection.getresponse()
    assert (head.status, head.read(), head.will_close) == (200, b"", False)
    assert b'"ok"' in get(connection, "/healthz")


@pytest.mark.skipif(os.name == "nt", reason="needs SIGINT")
def test_ctrl_c_ends_the_server_quietly_while_connections_are_open(shared_cache, connect):
    # A background process inherits a SIGINT that is ignored.
    prelude = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with dashboard(shared_cache, prelude=prelude) as server:
        begin_upload(connect(server.port), "/_hco/read", b"{}")
        get(connect(server.port), "/healthz")
        server.send_signal(signal.SIGINT)
        assert server.wait(HUNG_S) == 0
        assert server.output().endswith(f"Ready at {server.url}\n")
