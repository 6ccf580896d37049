import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from types import SimpleNamespace

import numpy as np
import pytest

from components.application import build_server
from components.hosting import runs, shared_lanes
from components.hosting.config import Config
from components.hosting.crowd import TABS_A_CORE
from components.hosting.limits import Busy
from components.hosting.run_source import RunSource
from components.hosting.runs import Ticket
from components.hosting.service import Service
from components.hosting.shared_lanes import SharedLanes
from hco_core import Scenario, SolverError
from hco_core.base.errors import Cancelled
from hco_core.parallel.cores import Cores, Priority, Turn
from hco_core.solver.lanes import Lanes, carry_on
from hco_core.solver.layout import lane_width
from hco_core.solver.single import integrate
from tests.rig import HUNG_S, Visitor, callback_request, dashboard, wait_until

SAMPLING = ((0, 2), (100, 0), (150, 2))


@pytest.fixture
def service(tmp_path):
    with closing(Service(Config(cache_dir=str(tmp_path), workers=2))) as service:
        yield service


def solve(lanes, scenario, cores):
    return lanes.solve(scenario, SAMPLING, Turn(cores, Priority.PICTURE, carry_on))


def test_runs_that_share_lanes_have_the_very_bits_of_single_runs(monkeypatch):
    scenarios = [
        Scenario(g=1.5 + k / 10, neurons=(2, 2, 1, 3)[k % 4], duration=500 + 40 * k) for k in range(12)
    ]
    company, step, cores = [], Lanes.step, Cores(1)
    monkeypatch.setattr(Lanes, "step", lambda lanes, busy: company.append(len(busy)) or step(lanes, busy))
    lanes = {width: SharedLanes(Scenario(neurons=width)) for width in (2, 4)}
    with ThreadPoolExecutor(12) as pool:
        with cores.hold(Priority.PICTURE, carry_on):
            solving = [pool.submit(solve, lanes[lane_width(s.neurons)], s, cores) for s in scenarios]
            wait_until(lambda: sum(len(each._waiting) for each in lanes.values()) == 12)
        for scenario, future in zip(scenarios, solving, strict=True):
            assert np.array_equal(future.result()[1], integrate(scenario, SAMPLING)[1])
    assert max(company) > 1
    wait_until(lambda: cores.has_one_free)


def test_a_run_that_fails_leaves_the_other_lanes_alone(monkeypatch):
    record_run, lanes, cores = shared_lanes.record_run, SharedLanes(Scenario()), Cores(1)

    def fail_at_one(lane, scenario, sampling):
        task = record_run(lane, scenario, sampling)
        if scenario.g == 1:
            yield next(task)
            lane.state = lane.state * np.nan
            raise SolverError("no further")
        return (yield from task)

    monkeypatch.setattr(shared_lanes, "record_run", fail_at_one)
    solving = []
    with ThreadPoolExecutor(6) as pool, cores.hold(Priority.PICTURE, carry_on):  # so they start together
        for g in (2, 1) * 3:
            solving.append(pool.submit(solve, lanes, Scenario(g=g), cores))
            wait_until(lambda: len(lanes._waiting) == len(solving))
    assert {str(future.exception()) for future in solving[1::2]} == {"no further"}
    assert {f.result()[0].final_state for f in solving[::2]} == {integrate(Scenario(g=2), ())[0].final_state}


def test_a_kernel_that_fails_is_told_and_the_next_run_is_served(monkeypatch):
    lanes, cores = SharedLanes(Scenario()), Cores(1)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Lanes, "step", lambda *_: 1 / 0)
        solve(lanes, Scenario(), cores)
    assert len(solve(lanes, Scenario(), cores)[0].spikes[0]) > 100


def test_endless_runs_in_every_lane_do_not_keep_a_short_one_waiting(monkeypatch):
    record_run, lanes, cores, over = (
        shared_lanes.record_run,
        SharedLanes(Scenario()),
        Cores(1),
        threading.Event(),
    )

    def endless_at_one(lane, scenario, sampling):
        while scenario.g == 1 and not over.is_set():
            yield
        return (yield from record_run(lane, scenario, sampling))

    monkeypatch.setattr(shared_lanes, "record_run", endless_at_one)
    with ThreadPoolExecutor(5) as pool:
        try:
            with cores.hold(Priority.PICTURE, carry_on):
                endless = [pool.submit(solve, lanes, Scenario(g=1, duration=50), cores) for _ in range(4)]
                wait_until(lambda: len(lanes._waiting) == 4)
            assert pool.submit(solve, lanes, Scenario(duration=100), cores).result(HUNG_S)[1][-1, 0] == 100
            assert not any(future.done() for future in endless)
        finally:
            over.set()


def test_past_capacity_a_request_is_refused_and_a_superseded_one_dropped(service, monkeypatch):
    monkeypatch.setattr(runs, "SEAT_WAIT_S", 0.01)
    with ExitStack() as seats:
        for number in range(service.runs.seat_count):
            seats.enter_context(service.runs.seated(Ticket(str(number), "tab", 1)))
        with pytest.raises(Busy, match="the server is busy"), service.runs.seated(Ticket("late", "tab", 1)):
            pass
        service.runs.check_keeping_up()
        with pytest.raises(Busy), service.runs.admitted(Ticket("waiting", "tab", 1)):
            service.runs.check_keeping_up()
        with pytest.raises(Cancelled), service.runs.seated(Ticket("0", "tab", 0)):
            pass
    with service.runs.seated(ticket := Ticket("late", "tab", 2)):
        assert service.runs.for_export(ticket, None, Scenario(duration=100), SAMPLING).t[-1] == 100
    assert service.runs.under_way == 0


def test_work_ahead_gives_its_core_even_to_a_sweep():
    cores, served = Cores(1), threading.Event()

    def sweep():
        with cores.hold(Priority.SWEEP, carry_on):
            served.set()
            with pytest.raises(Cancelled), cores.hold(Priority.SPARE, carry_on):
                pass

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(Cancelled), cores.hold(Priority.SPARE, carry_on) as checkpoint:
            checkpoint()
            sweeping = pool.submit(sweep)
            wait_until(checkpoint)
        sweeping.result()
    assert served.is_set()


def answers_ahead(client, views):
    request = callback_request("ahead", {"order": 1, "views": views})
    return client.post("/_dash-update-component", json=request).json["response"]["ahead-answer"]["data"][
        "answers"
    ]


def test_a_crowd_stops_work_ahead_until_it_has_left(service, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr("components.hosting.crowd.time", clock)
    monkeypatch.setattr("components.hosting.manager._FIRST_RESPONSE_WAITS_S", HUNG_S)
    client = build_server(service).test_client()
    for tab in range(2 * TABS_A_CORE + 1):
        assert not service.crowd.is_here
        service.crowd.note_request(str(tab))
    assert service.crowd.is_here
    assert answers_ahead(client, [{"duration": 100}]) == []
    clock.monotonic = lambda: 60
    assert not service.crowd.is_here
    assert len(answers_ahead(client, [{"duration": 100}])) == 1


def test_an_answer_sent_ahead_is_the_one_that_would_be_asked_for(server):
    visitor, views = (
        Visitor(server.port),
        [{"g": 2.31 + k, "zoom": "100:900", "cycle": k % 2} for k in range(4)],
    )
    answers = wait_until(lambda: visitor.call_back("ahead", {"order": 1, "views": views})["answers"][3:])
    assert answers[0] | {"order": 1} == visitor.slide(**views[3])


def test_an_answer_that_misses_the_first_response_comes_with_a_poll(shared_cache):
    impatient = "from components.hosting import manager; manager._FIRST_RESPONSE_WAITS_S = 0"
    with dashboard(shared_cache, prelude=impatient) as server:
        assert Visitor(server.port).slide(g=2.345, duration=20_000)["axes"]["g"] == 2.345


def test_views_sent_ahead_are_all_solved_side_by_side(service, monkeypatch):
    monkeypatch.setattr(RunSource, "alone", lambda *_, **__: pytest.fail("solved on its own"))
    monkeypatch.setattr("components.hosting.manager._FIRST_RESPONSE_WAITS_S", HUNG_S)
    views = [{"g": 2.1, "duration": 300}, {"g": 2.2, "duration": 300, "zoom": "10:90", "current": "na"}]
    assert len(answers_ahead(build_server(service).test_client(), views)) == 2


@pytest.mark.parametrize(
    "views", [1, [], [1], [{"g": "x"}], [{"duration": 1e6}], [{"duration": 50_000}], [{}, {"neurons": 3}]]
)
def test_nothing_is_done_ahead_that_is_wrong_or_costly(server, views):
    assert Visitor(server.port).call_back("ahead", {"order": 1, "views": views})["answers"] == []
