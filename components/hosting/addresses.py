"""Addresses to give to other people."""

import socket

EVERY_INTERFACE = ("0.0.0.0", "::")
LOOPBACK = ("localhost", "127.0.0.1", "::1", *EVERY_INTERFACE)


def network_address() -> str:
    """This machine as the local network sees it."""
    try:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect(("192.0.2.1", 9))  # a reserved address; this picks a route and sends nothing
            return str(probe.getsockname()[0])
    except OSError:
        return socket.gethostname()


def url(host: str, port: int, path: str) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{path}"
