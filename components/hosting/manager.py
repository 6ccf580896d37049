"""A manager for Dash's background callbacks that runs them on warm threads.

The stock one starts a process for each call and delivers on a later poll. Here the kernels are already
loaded, and the result rides on the response that announces the job, so the page polls only for a job
that takes unusually long.
"""

import json
import logging
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import flask
from dash.background_callback.managers import BaseBackgroundCallbackManager

from components.hosting.service import Service
from components.hosting.web import Origin, request_origin

_FIRST_RESPONSE_WAITS_S = 20.0
_UNCOLLECTED_S = 120.0
_log = logging.getLogger("hco")


class Caller(threading.local):
    """Who the callback on this thread works for, and the event that tells it to stop."""

    origin: Origin
    cancelled: threading.Event


caller = Caller()


class _Call(NamedTuple):
    future: Future[Any]
    cancelled: threading.Event
    started_s: float


class ThreadManager(BaseBackgroundCallbackManager):
    """For callbacks with one output of plain JSON, and no progress. A job's name is its key."""

    def __init__(self, service: Service, server: flask.Flask) -> None:
        self._secrets = service.secrets
        # More than the queue holds, so that a refusal never has to wait for a thread.
        self._threads = ThreadPoolExecutor(2 * service.config.max_queue, "hco-live")
        # A run that shares its core must still reach its own limit, or it would begin again and again.
        self._longest_s = _UNCOLLECTED_S + 4 * service.config.max_run_seconds
        self._calls: dict[str, _Call] = {}
        super().__init__(cache_by=None)
        server.after_request(self._deliver_at_once)

    def build_cache_key(self, *_: Any, **__: Any) -> str:
        return secrets.token_hex(16)

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        return self._secrets.agree_on(self.SIGNING_SECRET_KEY, generate())

    def make_job_fn(self, fn: Callable[..., Any], progress: Any, key: Any = None) -> Callable[..., Any]:
        return fn

    def call_job_fn(self, key: str, job_fn: Callable[..., Any], args: Any, context: Any) -> str:
        origin, cancelled = request_origin(), threading.Event()

        def work() -> Any:
            caller.origin, caller.cancelled = origin, cancelled
            try:
                return job_fn(*args)
            except Exception:  # Dash would send the traceback to the page
                _log.exception("A background callback failed")
                # The page takes an answer only if it has the number of the request.
                order = args[0].get("order") if isinstance(args[0], dict) else None
                return {"error": "the server failed to compute this", "order": order, "answers": []}

        now_s = time.monotonic()
        for name, call in list(self._calls.items()):
            if call.started_s < now_s - self._longest_s:
                self.terminate_job(name)
        self._calls[key] = _Call(self._threads.submit(work), cancelled, now_s)
        flask.g.started_job = key, context.outputs_list
        return key

    def _deliver_at_once(self, response: flask.Response) -> flask.Response:
        key, output = flask.g.pop("started_job", (None, None))
        if key in self._calls and wait([self._calls[key].future], _FIRST_RESPONSE_WAITS_S).done:
            outputs = {output["id"]: {output["property"]: self.get_result(key, key)}}
            response.set_data(json.dumps({"multi": True, "response": outputs}))
        return response

    def result_ready(self, key: str) -> bool:
        return key in self._calls and self._calls[key].future.done()

    def get_result(self, key: str, job: str | None) -> Any:
        return self._calls.pop(key).future.result() if self.result_ready(key) else self.UNDEFINED

    def job_running(self, job: str) -> bool:
        return job in self._calls

    def terminate_job(self, job: str) -> None:
        if call := self._calls.pop(job, None):
            call.cancelled.set()

    def terminate_unhealthy_job(self, job: str) -> bool:
        return False  # a thread cannot die apart from its process

    def get_progress(self, key: str) -> None:
        return None

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}
