"""The host's model files, and who may bring others."""

import json
import re
import secrets
import shutil
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import flask
import numpy as np
import pytest

from components.application import build_server
from components.hosting import models
from components.hosting.config import Config, read_config
from components.hosting.manager import ThreadManager
from components.hosting.service import Service
from hco_core.base.errors import InputError
from hco_core.model import registry
from hco_core.model.from_file.recipe import digest_of
from hco_core.opening.library import LIBRARY, Library
from hco_core.solver import machine_code
from hco_core.solver.lanes import warm_up
from tests.rig import HUNG_S, ROOT, Visitor, callback_request, dashboard, wait_until

CELL, CIRCUIT = ROOT / "examples/rebound-cell.ode", ROOT / "examples/two-relaxation-cells.ode"
CELL_NAME = f"rebound-cell:v:iapp:{digest_of(CELL.read_text())}"
MISTAKEN = b"par a=1\nx' = -a*y\n"  # whoever is told of its mistake was allowed to bring it
ONLY_THE_HOSTS = "only its host's models"


def setup_in(page):
    return json.loads(re.search(r'id="hco-setup">(.*?)</script>', page.decode())[1])


def opened_at(visitor, query):
    return setup_in(visitor.request("GET", f"/{query}")[1])["opened"]


@pytest.fixture
def client(tmp_path, monkeypatch):
    """Of a server in this process, whose rules for models end with the test."""
    monkeypatch.setattr(registry, "_openers", [*registry._openers])
    monkeypatch.setattr(registry, "_bounds", registry.Bounds())
    monkeypatch.setattr(LIBRARY, "store", LIBRARY.store)
    with ExitStack() as services:

        def start(is_local=True, **settings):
            config = Config(cache_dir=str(tmp_path / "cache"), workers=1, **settings)
            service = services.enter_context(closing(Service(config)))
            service.models.start(service.model_files, is_local)
            return build_server(service).test_client()

        yield start


@pytest.fixture(scope="module")
def classroom(tmp_path_factory, shared_cache):
    folder = tmp_path_factory.mktemp("models")
    for path in (CELL, CIRCUIT):
        shutil.copy(path, folder)
    (folder / "mistaken.ode").write_bytes(MISTAKEN)
    with dashboard(shared_cache, model=CELL, models=folder, proxies=1, max_models=0) as process:
        yield process
        assert "Traceback" not in process.output()


@pytest.mark.parametrize("cache_mb", [0, 1])
def test_files_and_the_secret_outlast_results_and_reach_another_process(tmp_path, cache_mb):
    config = Config(cache_dir=str(tmp_path), workers=1, cache_mb=cache_mb)
    with closing(Service(config)) as first, closing(Service(config)) as second:
        here, there = Library(), Library()
        here.store, there.store = first.model_files, second.model_files
        here.remember(CELL.read_text())
        secret = ThreadManager(first, flask.Flask("first")).get_or_create_signing_secret(lambda: b"first")
        for number in range(60):
            first.cache.put({f"result {number}": np.random.default_rng(number).random(5000)})
        assert first.cache.get("result 0") is None
        assert there.text_of(digest_of(CELL.read_text())) == CELL.read_text()
        other = ThreadManager(second, flask.Flask("second"))
        assert other.get_or_create_signing_secret(lambda: b"second") == secret


def test_a_fault_in_a_callback_reaches_the_page_as_the_answer_to_its_request(client, monkeypatch):
    """The page passes over an answer without the request's number, and would try again for ever."""
    browser = client()
    monkeypatch.setattr("components.hosting.runs.Runs.compute", lambda *_: 1 / 0)
    request = callback_request("live", {"order": 7, "visitor": "someone", "tab": "a", "settings": {}})
    (answer,) = browser.post("/_dash-update-component", json=request).json["response"].values()
    assert (answer["data"]["order"], answer["data"]["error"]) == (7, "the server failed to compute this")


def test_the_bare_address_opens_the_hosts_model_and_links_keep_their_meaning(classroom):
    visitor = Visitor(classroom.port)
    for query in ("", "?utm_source=mail", "?embed=1"):
        assert opened_at(visitor, query)["settings"]["model"] == CELL_NAME
    for query in ("?v=2", "?v=2&g=1", "?g=1", "?page=paper", "?page=lesson"):
        assert "model" not in opened_at(visitor, query)["settings"]
    assert "Antiphase" in visitor.slide(model=CELL_NAME, neurons=2)["summary"]


def test_a_folder_is_listed_without_its_bad_file_and_beyond_the_visitors_limit(classroom):
    visitor = Visitor(classroom.port)
    assert re.search(r"mistaken\.ode.* left out: line 2, column", classroom.output())
    markup = setup_in(visitor.request("GET", "/")[1])["model"]["markup"]
    names = set(re.findall(r"model=([\w-]+:[\w:,]+)", markup))
    (other,) = names - {CELL_NAME}
    assert other.encode() in visitor.request("GET", "/_dash-layout")[1]
    assert opened_at(visitor, f"?v=2&model={other}")["settings"]["model"] == other


def test_other_roles_count_against_the_limit_whether_the_page_or_a_link_names_them(classroom):
    visitor = Visitor(classroom.port)
    answer = visitor.ask("roles", settings={"model": CELL_NAME}, voltage="v", current="none")
    assert "--max-models" in answer["error"]
    link = f"?v=2&model={CELL_NAME.replace('iapp', 'none')}"
    assert "--max-models" in opened_at(visitor, link)["problems"][0]


def test_a_link_opens_neither_a_path_nor_a_file_that_the_server_lacks(classroom):
    visitor = Visitor(classroom.port)
    for name, words in ((CIRCUIT, "cannot open it"), ("cell:v:iapp:0123456789abcdef", "lacks the model")):
        opened = opened_at(visitor, f"?v=2&model={name}")
        assert opened["settings"] == {} and words in opened["problems"][0]


def test_behind_a_proxy_only_exports_of_the_hosts_models_open(classroom):
    visitor = Visitor(classroom.port)
    assert ONLY_THE_HOSTS in visitor.request("POST", "/_hco/open?name=a.ode", MISTAKEN)[1].decode()
    asked = {"settings": {"model": CELL_NAME, "gca": 0.5}, "table": "scenario", "kind": "json"}
    saved = visitor.request("POST", "/_hco/download", asked)[1]
    assert json.loads(visitor.request("POST", "/_hco/open?name=a.json", saved)[1])["settings"]["gca"] == "0.5"


def test_a_bad_model_ends_the_command_with_its_line(tmp_path):
    (path := tmp_path / "mistaken.ode").write_bytes(MISTAKEN)
    command = [sys.executable, "app.py", "--port", "0", "--cache-mb", "0", "--model", path]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=HUNG_S)
    assert ended.returncode and "line 2, column" in ended.stderr and "Traceback" not in ended.stderr


@pytest.mark.parametrize("flags", [{"voltage": "v"}, {"current": "i"}, {"visitor_models": "all"}])
def test_flags_that_would_do_nothing_are_refused(flags):
    with pytest.raises(InputError, match="--"):
        read_config(flags)


def test_the_real_server_sees_the_headers_of_an_undeclared_tunnel(server):
    def error_with(headers):
        with closing(Visitor(server.port)._connection()) as connection:
            connection.request("POST", "/_hco/open?name=a.ode", MISTAKEN, headers)
            return json.load(connection.getresponse())["error"]

    assert "line 2, column" in error_with({})
    for headers in ({"X-Forwarded-For": "192.0.2.7"}, {"Forwarded": "for=192.0.2.7"}):
        assert ONLY_THE_HOSTS in error_with(headers)


@pytest.mark.parametrize(
    ("settings", "headers", "may"),
    [
        ({}, {"Origin": "http://localhost"}, True),
        ({}, {"Host": "[::1]:8050", "Sec-Fetch-Site": "same-origin"}, True),
        ({}, {"Host": "lab.example"}, False),
        ({}, {"Origin": "http://localhost:3000"}, False),
        ({}, {"Origin": "null"}, False),
        ({}, {"Sec-Fetch-Site": "cross-site"}, False),
        ({"is_local": False}, {}, False),
        ({"visitor_models": "no"}, {}, False),
        ({"visitor_models": "yes", "is_local": False}, {"Host": "lab.example", "Via": "1.1 proxy"}, True),
        ({"visitor_models": "yes"}, {"Origin": "https://other.example"}, False),
    ],
)
def test_who_may_bring_a_file(client, settings, headers, may):
    answer = client(**settings).post("/_hco/open?name=a.ode", data=MISTAKEN, headers=headers).json
    assert ("line 2, column" if may else ONLY_THE_HOSTS) in answer["error"]


def test_a_file_in_the_cache_stays_shut_once_the_server_takes_none(client):
    server = client(visitor_models="no")
    LIBRARY.remember(text := "x' = -x\n")
    opened = setup_in(server.get(f"/?v=2&model=a:x:none:{digest_of(text)}").data)["opened"]
    assert ONLY_THE_HOSTS in opened["problems"][0]


def opening(server, content, name="a.ode"):
    return server.post(f"/_hco/open?name={name}&visitor={secrets.token_hex(16)}", data=content).json


def new_cell():
    """No process has compiled it, since the comment is part of its digest."""
    return f"# {secrets.token_hex()}\n{CELL.read_text()}"


def picture_of(server, model, **settings):
    request = {"settings": {"model": model, **settings}, "order": 1, "tab": secrets.token_hex(4)}
    asked, query = callback_request("live", request), {}
    while "response" not in (
        reply := server.post("/_dash-update-component", json=asked, query_string=query).json
    ):
        query = query or {name: reply[name] for name in ("cacheKey", "job")}
    return reply["response"]["live-answer"]["data"]


def test_a_model_that_makes_room_is_freed_with_its_machine_code_and_its_link_still_opens(client):
    server = client(max_models=1)
    name = opening(server, new_cell(), "<b> copy.ODE")["settings"]["model"]
    assert name.startswith("b-copy:")
    assert "line 2" in opening(server, MISTAKEN)["error"]
    assert server.get(f"/?v=2&model={name}").status_code == 200
    summary = picture_of(server, name)["summary"]
    asked = {"tool": "diagram", "tab": "a", "settings": {"model": name, "neurons": 2, "points": 2}}
    wait_until(lambda: server.post("/_hco/watch", json=asked).json["complete"])
    server.post("/_hco/leave", json={"tab": "a"})
    model = registry.find(name)
    held = [
        weakref.ref(each)
        for each in (model, model.uncalibrated, *machine_code._loaded[model.uncalibrated].values())
    ]
    del model
    assert "settings" in opening(server, "x' = 1 - x\n", f"{secrets.token_hex(4)}.ode")
    assert [each() for each in held] == [None] * len(held)
    assert picture_of(server, name)["summary"] == summary


def test_a_model_beyond_the_bound_on_terms_is_refused(client):
    error = opening(client(max_model_terms=20), CELL.read_bytes())["error"]
    assert re.search(r"has \d\d terms, .* at most 20 \(--max-model-terms\)", error)


@pytest.fixture
def stalled_compiles(monkeypatch):
    """Has an entry for each compile that has begun. None ends until it is told to `go_on`."""

    class Stalled(list):
        go_on = threading.Event()

    def generated(assembly, generate=machine_code._generated):
        if threading.current_thread() is not threading.main_thread():
            stalled.append(assembly)
            assert stalled.go_on.wait(HUNG_S)
        return generate(assembly)

    stalled = Stalled()
    monkeypatch.setattr(machine_code, "_generated", generated)
    yield stalled
    stalled.go_on.set()


def test_new_files_compile_side_by_side_and_hold_up_no_other(client, stalled_compiles, monkeypatch):
    monkeypatch.setattr(models, "_MOST_AT_ONCE", 4)
    server, known = client(), new_cell()
    warm_up()
    name = opening(server, known)["settings"]["model"]
    texts = [new_cell() for _ in range(4)]
    with ThreadPoolExecutor(9) as threads:
        try:
            opened = [threads.submit(opening, server.application.test_client(), text) for text in texts]
            wait_until(lambda: len(stalled_compiles) == 4)
            # Those who bring one of the same files join its compile, though the server is full.
            opened += [threads.submit(opening, server.application.test_client(), text) for text in texts]
            assert opening(server, known)["settings"]["model"] == name
            assert opening(server, known, "b.ode")["settings"]["model"].startswith("b:")
            assert "compiling other models" in opening(server, new_cell())["error"]
            # The server has one core, which a run that waits for its compile must not keep.
            waiting = threads.submit(picture_of, server.application.test_client(), name, drives="1:50:0.001")
            wait_until(lambda: len(stalled_compiles) == 5)
            assert "Antiphase" in picture_of(server, "nagornov")["summary"]
        finally:
            stalled_compiles.go_on.set()
    assert len({each.result()["settings"]["model"] for each in opened}) == 4
    assert waiting.result()["figures"]


def test_our_own_export_is_a_scenario_or_else_is_offered_as_a_model(client):
    server = client(max_models=0)
    text = server.post(
        "/_hco/download", json={"settings": {"g": 1.25}, "table": "scenario", "kind": "ode"}
    ).text
    assert server.post("/_hco/open?name=a.ode", data=text).json["settings"]["g"] == "1.25"
    edited = text.replace("v1'=", "v1'=0.1+")
    assert server.post("/_hco/open?name=a.ode", data=edited).json["mayBeAModel"]
    assert "--max-models" in server.post("/_hco/open?name=a.ode&as=model", data=edited).json["error"]
