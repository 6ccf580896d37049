"""The `hco-dashboard` command."""

import logging
import os
import signal
import socket
import sys
import threading
from collections.abc import Sequence

import waitress

from components.application import build_server
from components.hosting.addresses import EVERY_INTERFACE, network_address, url
from components.hosting.config import SETTINGS, Config, flag_of, read_config
from components.hosting.service import Service
from hco_core.cli.console import Parser, exit_status
from hco_core.errors import InputError

_SPARE_THREADS = 16  # for polls and files while the queue is full of runs


def _listen(config: Config) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
        return socket.create_server((config.host, config.port), family=family, backlog=1024)
    except (OSError, TypeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"cannot listen on {config.host} port {config.port}: {reason}; try --port or --host"
        ) from None


def serve(config: Config) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    listener = _listen(config)
    service = Service(config)
    try:
        service.workers()  # a wrong scheduler is better reported now than on a click
        if service.has_run_before:
            threading.Thread(target=service.warm_up).start()  # done before a browser has loaded the page
        else:
            print("Compiling the solver. This takes about half a minute, the first time only…", flush=True)
            service.warm_up()
        server = waitress.create_server(
            build_server(service),
            sockets=[listener],
            threads=config.max_queue + _SPARE_THREADS,
            connection_limit=500 if os.name == "nt" else 900,
            asyncore_use_poll=True,
            max_request_body_size=20_000 * config.max_body_kb,  # below this, the app refuses in its own words
            outbuf_overflow=2**23,  # keep answers in memory: the disk may be full
            ident="hco-lab",
        )
        port, everywhere = listener.getsockname()[1], config.host in EVERY_INTERFACE
        print(f"Ready at {url('127.0.0.1' if everywhere else config.host, port, config.prefix)}", flush=True)
        if everywhere:
            print(f"For the class: {url(network_address(), port, config.prefix)}", flush=True)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        server.run()
    finally:
        service.close()


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(prog="hco-dashboard", description="Serve the half-center oscillator laboratory.")
    for name, setting in SETTINGS.items():
        default = f"default {setting.default}; " if setting.default != "" else ""
        parser.add_argument(
            flag_of(name), metavar="X", help=f"{setting.metadata['meaning']} ({default}HCO_{name.upper()})"
        )
    return exit_status(parser.prog, lambda: serve(read_config(vars(parser.parse_args(argv)))))
