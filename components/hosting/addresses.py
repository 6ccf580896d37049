"""Addresses to give to other people."""

import socket

LOOPBACK = ("localhost", "127.0.0.1", "::1", "::ffff:127.0.0.1", "0.0.0.0", "::")


def takes_every_ipv4(host: str) -> bool:
    """Whether a server on this host answers at `network_address`."""
    return host == "0.0.0.0" or (host == "::" and socket.has_dualstack_ipv6())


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
