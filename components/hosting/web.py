"""What every request goes through: its path, its visitor, its body and its errors."""

import logging
import re
import secrets
from collections.abc import Callable
from typing import Any, NamedTuple

import flask
from dash.exceptions import DependencyException
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.middleware.proxy_fix import ProxyFix

from components.hosting.bodies import RECORDING_PATH, limit_bodies
from components.hosting.delivery import prepare_delivery
from components.hosting.limits import Busy
from components.hosting.service import Service
from hco_core.base.errors import Cancelled, InputError, SolverError
from hco_core.base.version import SOLVER_VERSION, __version__
from hco_core.formats.settings import Settings, strict_settings

_COOKIE = "hco_visitor"
_log = logging.getLogger("hco")
Body = dict[str, Any]


class Origin(NamedTuple):
    """Where a request came from."""

    cookie: str
    address: str | None

    def visitor(self, body: Any) -> str:
        """A random cookie or, in a frame on another site, the random name that the page gives itself.

        With neither, everyone at an address counts as one visitor.
        """
        names = (self.cookie, body.get("visitor") if isinstance(body, dict) else None)
        valid = (name for name in names if isinstance(name, str) and re.fullmatch(r"[0-9a-f]{32}", name))
        return next(valid, f"at {self.address}")


def is_reserved(path: str) -> bool:
    """Paths of files and of the scripts' routes. Dash would answer an unknown one with the page."""
    return path.startswith(("/_hco/", "/_dash-", "/assets/"))


def request_origin() -> Origin:
    return Origin(flask.request.cookies.get(_COOKIE, ""), flask.request.remote_addr)


def visitor_id(body: Any) -> str:
    return request_origin().visitor(body)


def part(body: Any, name: str, kind: type) -> Any:
    """One item of a request, which may have come from anywhere."""
    if not isinstance(body, dict) or not isinstance(body.get(name), kind):
        raise InputError(f"the request has no valid {name!r}")
    return body[name]


def settings_in(body: Any) -> Settings:
    return strict_settings(part(body, "settings", dict).items())


def json_route(server: flask.Flask, name: str) -> Callable[[Callable[[Body], Any]], None]:
    """A private route for the page's scripts. Unlike links and /healthz, these may change."""

    def register(answer: Callable[[Body], Any]) -> None:
        def view() -> Any:
            try:
                body = flask.request.get_json(silent=True)
            except RecursionError:
                body = None
            if not isinstance(body, dict):
                raise InputError("the request must be a JSON object")
            return answer(body)

        server.add_url_rule(f"/_hco/{name}", name, view, methods=["POST"])

    return register


def prepare_server(server: flask.Flask, service: Service) -> None:
    config = service.config
    server.json.sort_keys = False  # type: ignore[attr-defined]
    prepare_delivery(server)
    limit_bodies(server, config.max_body_kb, config.max_recording_mb)
    inner: Any = server.wsgi_app
    if config.proxies:  # each adds an address, but they overwrite the scheme and the host
        inner = ProxyFix(inner, x_for=config.proxies, x_proto=1, x_host=1)

    def without_prefix(environ: dict[str, Any], start_response: Any) -> Any:
        """A proxy may pass the prefix on or strip it; both work."""
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(config.prefix):
            environ["PATH_INFO"] = "/" + path[len(config.prefix) :]
        return inner(environ, start_response)

    server.wsgi_app = without_prefix  # type: ignore[method-assign]

    @server.get("/healthz")
    def health() -> Body:
        return {
            "status": "ok",
            "version": __version__,
            "solver": SOLVER_VERSION,
            "cache": "ok" if service.cache.is_working else "not in use",
            "jobs": service.jobs.under_way + service.runs.under_way,
        }

    @server.get("/_hco/alive")
    def alive() -> flask.Response:
        """For the page to see whether the server answers. Some hosts keep /healthz to themselves."""
        return flask.Response(status=204, headers={"Cache-Control": "no-store"})

    @server.after_request
    def finish_response(response: flask.Response) -> flask.Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        is_the_page = response.mimetype == "text/html" and not is_reserved(flask.request.path)
        if is_the_page and _COOKIE not in flask.request.cookies:
            response.headers["Cache-Control"] = "private, no-cache"  # or a proxy might hand the name on
            response.set_cookie(
                _COOKIE,
                secrets.token_hex(16),
                path=config.prefix,
                secure=flask.request.is_secure,
                httponly=True,
                samesite="Lax",
            )
        return response

    @server.errorhandler(Exception)
    def explain(error: Exception) -> tuple[Body, int]:
        if isinstance(error, InputError | SolverError | Cancelled):
            # An answer, not a fault: a browser would log any other status in its console.
            return {"error": str(error) or "cancelled", "retry": isinstance(error, Busy)}, 200
        if isinstance(error, RequestEntityTooLarge) and flask.request.path == RECORDING_PATH:
            most = f"at most {config.max_recording_mb} MB (--max-recording-mb)"
            return {"error": f"this server takes recordings of {most}"}, 413
        if isinstance(error, RequestEntityTooLarge):
            return {
                "error": f"this server takes requests of at most {config.max_body_kb} kB (--max-body-kb)"
            }, 413
        if isinstance(error, DependencyException):  # a script that Dash does not have
            return {"error": "not found"}, 404
        if isinstance(error, HTTPException):
            has_own_words = error.description != type(error).description
            return {"error": error.description if has_own_words else error.name.lower()}, error.code or 400
        _log.exception("A request failed")
        return {"error": "the server could not answer this request"}, 500
