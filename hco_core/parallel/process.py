"""A worker process: both ends of its pipes. It runs calls on one core, and ends when its input closes.

The pools of multiprocessing and loky can neither pause nor cancel a call that has begun, and those of
multiprocessing run the user's script again unless it has a `__main__` guard.
"""

import itertools
import os
import pickle
import subprocess
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import IO, Any, cast

from hco_core.base.child_python import python_options
from hco_core.parallel.cores import Turn
from hco_core.parallel.threads import Call, Threads

# Ctrl-C reaches every process of the terminal, and is the parent's to handle. Whatever the worker prints
# goes to stderr, since its replies take stdout. Its calls come through a copy of stdin: on Windows, loading
# SciPy's libraries blocks for as long as another thread reads stdin itself (NumPy's issue 24290).
_PROGRAM = """
import os, signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
replies = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
calls = os.fdopen(os.dup(0), "rb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
from hco_core.parallel.process import serve
serve(calls, replies)
"""


class _Sender:
    """Whole messages into a pipe, from any thread."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._lock = pipe, threading.Lock()

    def send(self, *message: Any) -> None:
        data = pickle.dumps(message)
        with self._lock, suppress(OSError, ValueError):  # the other end is gone, which the reader notices
            self._pipe.write(data)
            self._pipe.flush()


class WorkerProcess:
    """The parent's end. When the process has ended, `on_exit` gets it and the calls that it left undone."""

    def __init__(self, on_exit: Callable[["WorkerProcess", list[Call]], None]) -> None:
        self._process = subprocess.Popen(
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, **python_options("-c", _PROGRAM)
        )
        self._sender, self._on_exit = _Sender(cast(IO[bytes], self._process.stdin)), on_exit
        self._lock, self._numbers = threading.Lock(), itertools.count()
        self._calls: dict[int, Call] = {}
        self._has_ended = False
        threading.Thread(target=self._read_replies, name="hco-replies", daemon=True).start()

    def start(self, call: Call) -> None:
        function, number = pickle.dumps(call.function), next(self._numbers)
        with self._lock:
            if not (has_ended := self._has_ended):
                self._calls[number] = call
        if has_ended:
            return self._on_exit(self, [call])
        self._sender.send(number, call.priority, function)
        call.future.add_done_callback(partial(self._forget, number))

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()

    def _forget(self, number: int, future: Future[Any]) -> None:
        with self._lock:
            self._calls.pop(number, None)
        if future.cancelled():
            self._sender.send(number, None, None)

    def _read_replies(self) -> None:
        with suppress(Exception), self._process:  # a reply that is cut short fails in many ways
            while True:
                number, result, error = pickle.load(cast(IO[bytes], self._process.stdout))
                if call := self._calls.get(number):
                    call.finish(result, error)
        with self._lock:
            self._has_ended, undone = True, list(self._calls.values())
        self._on_exit(self, undone)


def _unpickled(function: bytes, turn: Turn) -> Any:
    return pickle.loads(function)(turn)


def serve(calls: IO[bytes], replies: IO[bytes]) -> None:
    """The worker's end. A message without a function cancels the call of that number."""
    threads, sender = Threads(1), _Sender(replies)
    futures: dict[int, Future[Any]] = {}

    def reply(number: int, future: Future[Any]) -> None:
        del futures[number]
        if future.cancelled():
            return
        if error := future.exception():
            error.add_note("In the worker process:\n" + "".join(traceback.format_tb(error.__traceback__)))
        try:
            sender.send(number, None if error else future.result(), error)
        except Exception as failure:
            sender.send(number, None, RuntimeError(f"a worker's reply cannot be pickled: {failure}"))

    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            number, priority, function = pickle.load(calls)
            if function:
                futures[number] = Future()
                futures[number].add_done_callback(partial(reply, number))
                threads.start(Call(priority, partial(_unpickled, function), futures[number]))
            elif future := futures.get(number):
                future.cancel()
    os._exit(0)  # without waiting for the calls under way
