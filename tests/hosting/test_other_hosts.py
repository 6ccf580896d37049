"""Few open files, IPv6, proxies and a port that the host chooses."""

import http.client
import os
import socket
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import flask
import pytest

from components.hosting.config import Config, read_config
from components.hosting.service import Service
from components.hosting.web import prepare_server, visitor_id
from hco_core import InputError
from tests.rig import ROOT, Visitor, dashboard


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no such limit")
def test_a_class_within_256_open_files_that_cannot_be_raised(tmp_path):
    prelude = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))"
    with dashboard(tmp_path, prelude=prelude) as server, ThreadPoolExecutor(60) as pool:
        visitors = [Visitor(server.port) for _ in range(60)]

        def attend(number):
            visitors[number].load_page()
            return visitors[number].slide(g=2 + number / 100, duration=200)["axes"]["g"]

        assert list(pool.map(attend, range(60))) == [2 + number / 100 for number in range(60)]
        assert Visitor(server.port).health()["cache"] == "ok"
        paths = [Path(file.path) for file in server.open_files()]
        connections = Counter(path.parent.name for path in paths if path.name == "cache.db")
        assert Counter(results=1) <= connections <= Counter(results=4, secrets=1)
        assert "Too many open files" not in server.output()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such limit")
def test_the_limit_is_raised_where_it_may_be():
    code = (
        "from resource import *; setrlimit(RLIMIT_NOFILE, (256, 1000)); "
        "from components.hosting.open_files import *; "
        "print(claim_connections() > 800, getrlimit(RLIMIT_NOFILE))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "True (1000, 1000)\n"


@pytest.mark.skipif(not socket.has_dualstack_ipv6(), reason="this computer has no IPv6")
def test_every_interface_of_ipv6_takes_ipv4_too(tmp_path):
    with dashboard(tmp_path, host="::") as server:  # which waits for an answer over IPv4
        assert f"Ready at {server.url}" in server.output()
        assert server.net_connections("tcp6")[0].laddr.port == server.port


def test_the_port_that_a_container_host_gives(monkeypatch):
    monkeypatch.setenv("PORT", "9001")
    assert (read_config().port, read_config({"port": "9003"}).port) == (9001, 9003)
    monkeypatch.setenv("HCO_PORT", "9002")
    assert read_config().port == 9002
    monkeypatch.setenv("HCO_PORT", "")
    monkeypatch.setenv("PORT", "http")
    with pytest.raises(InputError, match=r"^PORT must be"):
        read_config()


@pytest.mark.parametrize(("proxies", "address"), [(0, "127.0.0.1"), (1, "192.0.2.2"), (2, "192.0.2.1")])
def test_only_as_many_proxies_are_believed_as_were_named(proxies, address):
    server = flask.Flask(__name__)
    prepare_server(server, Service(Config(proxies=proxies, cache_mb=0)))
    server.get("/")(lambda: visitor_id({}))
    answer = server.test_client().get("/", headers={"X-Forwarded-For": "192.0.2.1, 192.0.2.2"})
    assert answer.text == f"at {address}"


def test_forwarded_headers_reach_the_app_only_when_told(server, tmp_path):
    def has_a_secure_cookie(port):
        connection = http.client.HTTPConnection("127.0.0.1", port)
        connection.request("GET", "/", headers={"X-Forwarded-Proto": "https"})
        return "Secure" in connection.getresponse().getheader("Set-Cookie")

    with dashboard(tmp_path, proxies=1) as behind:
        assert (has_a_secure_cookie(behind.port), has_a_secure_cookie(server.port)) == (True, False)


def test_a_process_that_is_behind_does_not_turn_progress_back(server):
    visitor, settings = Visitor(server.port), {"size": 128, "i1": 2.3}
    answer = visitor.ask("watch", tool="map", settings=settings, seen=0.9)
    visitor.ask("leave")
    assert answer == {"complete": False, "share": 0.9, "secondsLeft": None}
