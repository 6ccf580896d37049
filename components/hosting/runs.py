"""Work that a request waits for, such as a slider's picture: its limits, and what cancels it."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from components.hosting.config import Config
from components.hosting.limits import Busy, check_room
from components.hosting.run_source import run_source
from hco_core.base.errors import Cancelled
from hco_core.model.scenario import Scenario
from hco_core.parallel.cores import Priority, Turn
from hco_core.parallel.pool import Pool
from hco_core.runs.run import Run
from hco_core.solver.single import Sampling

_LOOK_AGAIN_S = 0.02
# A seat is one picture in the making. These fill the lanes, and more would only slow each other down.
_SEATS_A_CORE, _LEAST_SEATS = 8, 16
SEAT_WAIT_S = 0.5
_BUSY = "the server is busy with other visitors, and will be asked again in a moment"
T = TypeVar("T")


@dataclass(eq=False)
class Ticket:
    """One request for a run."""

    visitor: str
    tab: str | None
    order: int  # a tab numbers its requests, and a repeated request keeps its number
    cancelled: threading.Event = field(default_factory=threading.Event)

    def checkpoint(self) -> None:
        if self.cancelled.is_set():
            raise Cancelled


def _whole_run(
    config: Config, orbit_ms: float | None, scenario: Scenario, sampling: Sampling, turn: Turn
) -> Run:
    return run_source(config).alone(turn, scenario, sampling, orbit_ms)


class Runs:
    def __init__(self, config: Config, pool: Pool) -> None:
        self._config, self._pool = config, pool
        self._lock = threading.RLock()
        self._tickets: list[Ticket] = []
        self.seat_count = max(_SEATS_A_CORE * pool.count, _LEAST_SEATS)
        self._seats = threading.Semaphore(self.seat_count)

    @property
    def under_way(self) -> int:
        return len(self._tickets)

    def check_keeping_up(self) -> None:
        """For work that can wait: it is turned away before any slider is."""
        if self.under_way > self.seat_count:
            raise Busy(_BUSY)

    def cancel(self, visitor: str, tab: str) -> None:
        with self._lock:
            for ticket in self._tickets:
                if (ticket.visitor, ticket.tab) == (visitor, tab):
                    ticket.cancelled.set()

    def supersede(self, ticket: Ticket) -> None:
        """Of this request and another from the same tab, cancel the older one.

        A slow request is repeated. Its first copy goes on computing, and only its last one is listened to.
        """
        with self._lock:
            of_tab = [
                t for t in self._tickets if t.tab and (t.visitor, t.tab) == (ticket.visitor, ticket.tab)
            ]
            for other in (other for other in of_tab if other.order != ticket.order):
                min(other, ticket, key=lambda either: either.order).cancelled.set()
            for copy in [t for t in of_tab if t.order == ticket.order and not t.cancelled.is_set()][1:]:
                copy.cancelled.set()

    @contextmanager
    def admitted(self, ticket: Ticket) -> Iterator[None]:
        """Count this request against the limits, and cancel the one that it supersedes."""
        if ticket in self._tickets:
            yield
            return
        with self._lock:
            self.supersede(ticket)
            check_room(
                self._config, [t.visitor for t in self._tickets if not t.cancelled.is_set()], ticket.visitor
            )
            self._tickets.append(ticket)
        try:
            yield
        finally:
            with self._lock:
                self._tickets.remove(ticket)

    @contextmanager
    def seated(self, ticket: Ticket) -> Iterator[None]:
        """For all the work on a slider's picture. Past capacity it is soon refused, so no queue builds."""
        with self.admitted(ticket):
            has_a_seat = self._seats.acquire(timeout=SEAT_WAIT_S)
            try:
                ticket.checkpoint()
                if not has_a_seat:
                    raise Busy(_BUSY)
                yield
            finally:
                if has_a_seat:
                    self._seats.release()

    def compute(self, ticket: Ticket, priority: Priority, function: Callable[[Turn], T]) -> T:
        """On a worker, until it is done or the ticket is cancelled."""
        with self.admitted(ticket):
            future = self._pool.submit(priority, function)
            try:
                while not wait([future], _LOOK_AGAIN_S).done:
                    ticket.checkpoint()
                return future.result()
            finally:
                future.cancel()

    def for_export(
        self, ticket: Ticket, orbit_ms: float | None, scenario: Scenario, sampling: Sampling
    ) -> Run:
        """An orbit can cost as much as a sweep, so it gives way to sliders like one."""
        priority = Priority.SWEEP if orbit_ms else Priority.LIVE_RUN
        return self.compute(ticket, priority, partial(_whole_run, self._config, orbit_ms, scenario, sampling))
