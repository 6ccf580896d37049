"""Waitress's loop over its connections, at a cost that does not grow with the idle ones.

Its own loop asks every connection what it waits for, several times for each request. A lecture hall keeps
six hundred open, and nearly all of them are idle.
"""

import selectors
import time
from contextlib import suppress
from typing import Any

from waitress import wasyncore
from waitress.channel import HTTPChannel

_ASK_ALL_EVERY_S = 0.5  # which finds those that the server has decided to close


def _events_of(each: Any) -> int:
    is_writable = each.writable() and not each.accepting
    if is_writable and isinstance(each, HTTPChannel):
        # While a worker is writing, this loop could only spin. The worker wakes it when it is done.
        is_writable = each.outbuf_lock.acquire(blocking=False)
        if is_writable:
            each.outbuf_lock.release()
    return selectors.EVENT_READ * bool(each.readable()) | selectors.EVENT_WRITE * bool(is_writable)


class _Loop:
    def __init__(self, sockets: dict[int, Any]) -> None:
        self._sockets, self._selector = sockets, selectors.DefaultSelector()
        self._known: dict[int, Any] = {}
        self._in_use: set[int] = set()  # or not a connection

    def _wait_for(self, number: int, events: int) -> None:
        key = self._selector.get_map().get(number)
        if key and key.events != events:
            self._selector.unregister(number)
        if events and not (key and key.events == events):
            with suppress(OSError):  # a worker has closed it
                self._selector.register(number, events)

    def turn(self, asks_all: bool) -> None:
        # A connection is closed only while in use, so any other change is a newcomer.
        self._in_use.update(self._sockets if asks_all else self._sockets.keys() - self._known.keys())
        for number in list(self._in_use):
            each = self._sockets.get(number)
            if self._known.pop(number, each) is not each:  # closed, and perhaps given to a newcomer
                self._wait_for(number, 0)
            if each is None:
                self._in_use.remove(number)
                continue
            # Asked first, since a worker may finish at any moment.
            is_idle = isinstance(each, HTTPChannel) and not each.requests
            self._known[number], events = each, _events_of(each)
            self._wait_for(number, events)
            if is_idle and events == selectors.EVENT_READ:
                self._in_use.remove(number)
        for key, events in self._selector.select(_ASK_ALL_EVERY_S):
            self._in_use.add(key.fd)
            for event, handle in (
                (selectors.EVENT_READ, wasyncore.read),
                (selectors.EVENT_WRITE, wasyncore.write),
            ):
                if events & event and self._sockets.get(key.fd) is self._known[key.fd]:
                    handle(self._known[key.fd])


def run_server(server: Any, sockets: dict[int, Any]) -> None:
    """In place of `server.run`. `sockets` is the map that the server was made with."""
    loop, asked_all_s = _Loop(sockets), 0.0
    try:
        while True:
            if asks_all := time.monotonic() > asked_all_s + _ASK_ALL_EVERY_S:
                asked_all_s = time.monotonic()
            loop.turn(asks_all)
    except (SystemExit, KeyboardInterrupt):
        server.task_dispatcher.shutdown()
