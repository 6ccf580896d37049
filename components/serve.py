"""The `hco-dashboard` command."""

import argparse
import logging
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence

import waitress

from components.application import build_server, start_warming_lessons, warm_up
from components.hosting.addresses import network_address, takes_every_ipv4, url
from components.hosting.config import SETTINGS, Config, flag_of, read_config
from components.hosting.connections import close_idle_when_crowded
from components.hosting.open_files import claim_connections
from components.hosting.service import Service
from components.hosting.trust import is_loopback
from components.panels.lesson_check import check_lessons
from hco_core.base.errors import InputError
from hco_core.cli.console import Parser, exit_status

_MOST_USED = ("host", "port", "lessons", "warm", "model", "voltage", "current", "events", "models")
_SPARE_THREADS = 16  # for polls and files while the queue is full of runs


def _listen(config: Config) -> socket.socket:
    family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
    both = config.host == "::" and socket.has_dualstack_ipv6()
    try:
        return socket.create_server(
            (config.host, config.port), family=family, backlog=1024, dualstack_ipv6=both
        )
    except (OSError, TypeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"cannot listen on {config.host} port {config.port}: {reason}; try --port or --host"
        ) from None


def _announce(config: Config, port: int, opens: bool) -> None:
    everywhere = takes_every_ipv4(config.host)
    own = url("127.0.0.1" if everywhere else {"::": "::1"}.get(config.host, config.host), port, config.prefix)
    print(f"Ready at {own}", flush=True)
    if everywhere:
        print(f"For the class: {url(network_address(), port, config.prefix)}", flush=True)
    if opens:  # some browsers keep their caller waiting
        threading.Thread(target=webbrowser.open, args=(own,), daemon=True).start()


def serve(config: Config, opens: bool = False) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it has a line for each request that waits
    listener = _listen(config)
    service = Service(config)
    try:
        service.workers()  # a wrong scheduler is better reported now than on a click
        if config.model:
            print(f"Opening {config.model}…", flush=True)
        service.models.start(
            service.model_files, is_loopback(listener.getsockname()[0]) and not config.proxies
        )
        application = build_server(service)
        if service.has_run_before:  # done before a browser has loaded the page
            threading.Thread(target=warm_up, args=(service,)).start()
        else:
            print("Compiling the solver. This takes a few seconds, the first time only…", flush=True)
            warm_up(service)
        start_warming_lessons(service)
        server = waitress.create_server(
            application,
            sockets=[listener],
            threads=config.max_queue + _SPARE_THREADS,
            connection_limit=claim_connections(),
            asyncore_use_poll=True,  # select() fails once more than 1024 files are open
            # Below this, the app refuses in its own words.
            max_request_body_size=max(20_000 * config.max_body_kb, 2**21 * config.max_recording_mb),
            outbuf_overflow=2**23,  # keep answers in memory: the disk may be full
            clear_untrusted_proxy_headers=False,  # unbelieved without --proxies, but they give a tunnel away
            ident="hco-lab",
        )
        close_idle_when_crowded(server)
        _announce(config, listener.getsockname()[1], opens)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        server.run()
    finally:
        service.close()


def _parser() -> Parser:
    parser = Parser(
        prog="hco-dashboard",
        usage="%(prog)s [FLAGS]",
        description="Serve the half-center oscillator laboratory.",
    )
    usual, hosting = (parser.add_argument_group(title) for title in ("most used", "hosting and limits"))
    for name, setting in SETTINGS.items():
        default = f"default {setting.default}; " if setting.default != "" else ""
        (usual if name in _MOST_USED else hosting).add_argument(
            flag_of(name), metavar="X", help=f"{setting.metadata['meaning']} ({default}HCO_{name.upper()})"
        )
    usual.add_argument(
        "--check-lessons", action="store_true", help="Run every step of every lesson, report, and exit"
    )
    usual.add_argument(
        "--open",
        action=argparse.BooleanOptionalAction,
        help="Open the page in a browser (by default, only run.py on a desktop does)",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    def command() -> None:
        arguments = _parser().parse_args(argv)
        config = read_config(vars(arguments))
        if arguments.check_lessons:
            check_lessons(config)
        else:
            serve(config, bool(arguments.open))

    return exit_status("hco-dashboard", command)
