"""Whether a request may bring a model file of its own."""

import ipaddress
from urllib.parse import urlsplit

import flask

from components.hosting.service import Service

ONLY_THE_HOSTS = (
    "this server opens only its host's models. Run the laboratory on your own computer, "
    "or ask the host to add your file (--models) or to allow such files (--visitor-models yes)"
)
# A tunnel connects from this computer too, but most say whom they speak for.
_OF_A_PROXY = ("forwarded", "x-forwarded-", "x-real-ip", "via", "cf-connecting-ip", "true-client-ip")


def is_loopback(host: str | None) -> bool:
    try:
        return ipaddress.ip_address((host or "").removeprefix("::ffff:")).is_loopback
    except ValueError:
        return host == "localhost"


def _hostname(address: str) -> str | None:
    try:
        return urlsplit(address).hostname
    except ValueError:
        return None


def _is_from_this_computer(request: flask.Request) -> bool:
    """The Host gives away a site whose name has been pointed at this computer."""
    is_forwarded = any(name.lower().startswith(_OF_A_PROXY) for name, _ in request.headers)
    return is_loopback(request.remote_addr) and is_loopback(_hostname(request.host_url)) and not is_forwarded


def _is_from_another_site(request: flask.Request) -> bool:
    """Any page that a browser shows can post to any server."""
    if request.method != "POST":
        return False
    if site := request.headers.get("Sec-Fetch-Site"):
        return site != "same-origin"
    return request.origin is not None and request.origin.partition("://")[2] != request.host


def may_bring_models(service: Service) -> bool:
    if not service.models.takes_files or _is_from_another_site(flask.request):
        return False
    return service.config.visitor_models == "yes" or _is_from_this_computer(flask.request)
