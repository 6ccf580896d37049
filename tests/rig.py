"""Real servers, browsers and visitors on loopback, for the tests and the benchmarks."""

import http.client
import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import cycle, islice
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import brotli
import psutil

ROOT = Path(__file__).parent.parent
HCO = [sys.executable, "-m", "hco_core.cli"]
RETRY_S = 1.0
HUNG_S = 600  # every wait ends after this, so that a hang fails; no machine is that slow
_CONNECTIONS_OF_A_BROWSER = 6
_RESEND_AFTER_S, _CALLBACK_POLL_S = (0.02, 0.2, 1.0), 0.1  # as on the page
# Each process has ports of its own, below those that the system hands out, so nobody takes one meanwhile.
_PORTS = cycle(range(20_000 + os.getpid() % 120 * 100, 32_000)[:100])
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
# The full Chromium loads these as web pages in each new window, even headless. That doubles a visit's cost.
_ADDRESS_BAR_POPUPS = ("WebUIOmniboxPopup", "WebUIOmniboxAimPopup")


def free_port() -> int:
    for port in islice(_PORTS, 100):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise OSError("none of this process's ports is free")


def wait_until(condition: Callable[[], Any], seconds: float = HUNG_S) -> Any:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still false after {seconds} s")
        time.sleep(0.02)
    return result


def brian_python() -> str | None:
    """Brian2 needs an older NumPy, so run.py gives it an environment of its own."""
    default = ROOT / ".venv-brian2" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    return shutil.which(os.environ.get("HCO_BRIAN2_PYTHON") or str(default))


def launch_chromium(playwright: Any, *flags: str, lean: bool = False) -> Any:
    """The browser on PATH, or else Playwright's own. A `lean` one opens a tab with less work."""
    names = ["chromium-headless-shell"] * lean + list(_BROWSERS)
    path = os.environ.get("HCO_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    args = ["--disable-background-networking", *flags]
    if lean:
        # A second --disable-features replaces Playwright's own, so read that from a first launch.
        with playwright.chromium.launch(executable_path=path, args=args) as first:
            command = first.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"]
        disabled = [*re.findall(r"--disable-features=(\S+)", command), *_ADDRESS_BAR_POPUPS]
        args.append(f"--disable-features={','.join(disabled)}")
    return playwright.chromium.launch(executable_path=path, args=args)


@contextmanager
def running(command: list[Any], cwd: Path = ROOT, **environment: Any) -> Iterator[Any]:
    """A process with `output()`, which is ended with all its children."""
    with tempfile.TemporaryDirectory() as folder, open(Path(folder) / "log", "wb") as log:
        variables = os.environ | {name: str(value) for name, value in environment.items()}
        process = psutil.Popen(
            list(map(str, command)), cwd=cwd, env=variables, stdout=log, stderr=subprocess.STDOUT
        )
        process.output = lambda: Path(log.name).read_text(encoding="utf-8", errors="replace")
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                for member in (*process.children(recursive=True), process):
                    with suppress(psutil.NoSuchProcess):
                        member.kill()
            process.wait()


def wait_for_port(process: Any, port: int, path: str = "/healthz") -> None:
    def answers() -> bool:
        if process.poll() is not None:
            raise RuntimeError(process.output())
        with suppress(OSError, http.client.HTTPException):
            return Visitor(port).request("GET", path)[0] == 200
        return False

    wait_until(answers)


@contextmanager
def dashboard(cache: Path, port: int = 0, prelude: str = "", **settings: Any) -> Iterator[Any]:
    """`python app.py`, with `port` and `url`. Settings go through the environment; a prelude runs first."""
    port = port or free_port()
    environment = {f"HCO_{name.upper()}": value for name, value in (settings | {"cache_dir": cache}).items()}
    program = ["-c", f"{prelude}; import runpy; runpy.run_path('app.py', run_name='__main__')"]
    with running(
        [sys.executable, *(program if prelude else ["app.py"]), "--port", port], **environment
    ) as process:
        wait_for_port(process, port)
        process.port, process.url = port, f"http://127.0.0.1:{port}/"
        yield process


@contextmanager
def gunicorn(cache: Path, workers: int) -> Iterator[Any]:
    """`gunicorn app:server`, with `port`."""
    flags = ["--workers", workers, "--bind", f"127.0.0.1:{(port := free_port())}"]
    with running([sys.executable, "-m", "gunicorn", "app:server", *flags], HCO_CACHE_DIR=cache) as master:
        wait_for_port(master, port)
        master.port = port
        yield master


def callback_request(kind: str, request: Any) -> dict[str, Any]:
    """For a background callback behind the sliders: "live" or "ahead"."""
    return {
        "output": f"{kind}-answer.data",
        "outputs": {"id": f"{kind}-answer", "property": "data"},
        "inputs": [{"id": f"{kind}-request", "property": "data", "value": request}],
        "changedPropIds": [f"{kind}-request.data"],
    }


def _was_closed(link: socket.socket) -> bool:
    """Whether the server has closed an idle connection."""
    link.setblocking(False)
    try:
        return not link.recv(1, socket.MSG_PEEK)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    finally:
        link.settimeout(HUNG_S)


class Visitor:
    """Makes the requests that a browser tab makes, and keeps its connections open as a browser does.

    `lost_posts` has the path of each POST that got no reply. Like the page, it sends those again.
    """

    def __init__(self, port: int) -> None:
        self.port, self.cookie, self.tab, self.order = port, secrets.token_hex(16), secrets.token_hex(4), 0
        self.lost_posts: list[str] = []
        self._idle: list[http.client.HTTPConnection] = []

    def _connection(self) -> http.client.HTTPConnection:
        with suppress(IndexError):
            return self._idle.pop()
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=HUNG_S)

    def _exchange(self, connection: Any, method: str, path: str, data: bytes | None) -> tuple[Any, bytes]:
        headers = {"Content-Type": "application/json", "Cookie": f"hco_visitor={self.cookie}"}
        if connection.sock and _was_closed(connection.sock):  # a browser sees that too, and opens another
            connection.close()
        pauses_s = list(_RESEND_AFTER_S)
        while True:
            try:
                connection.request(method, path, data, headers | {"Accept-Encoding": "gzip, br"})
                response = connection.getresponse()
                return response, response.read()
            except (ConnectionError, http.client.IncompleteRead) as error:
                connection.close()
                if method == "POST":
                    self.lost_posts.append(path)
                if not pauses_s or isinstance(error, ConnectionRefusedError):
                    raise
                time.sleep(pauses_s.pop(0))

    def request(self, method: str, path: str, body: Any = None) -> tuple[int, bytes]:
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        response, content = self._exchange(connection := self._connection(), method, path, data)
        self._idle.append(connection)
        is_packed = response.getheader("Content-Encoding") == "br"
        return response.status, brotli.decompress(content) if is_packed else content

    def load_page(self, query: str = "") -> None:
        """Every file of the first screen, over as many connections as a browser opens."""
        page = self.request("GET", f"/{query}")[1].decode()
        paths = [*re.findall(r'(?:src|href)="(/[^"]*)"', page), "/_dash-layout", "/_dash-dependencies"]
        connections = [self._connection() for _ in range(_CONNECTIONS_OF_A_BROWSER)]
        for connection, path in zip(cycle(connections), paths):
            if (status := self._exchange(connection, "GET", path, None)[0].status) != 200:
                raise ConnectionError(f"{path} came with status {status}")
        self._idle += connections

    def health(self) -> Any:
        return json.loads(self.request("GET", "/healthz")[1])

    def ask(self, route: str, **body: Any) -> Any:
        return json.loads(self.request("POST", f"/_hco/{route}", {"tab": self.tab, **body})[1])

    def call_back(self, kind: str, request: Any) -> Any:
        """If the first reply only names the job, it polls as Dash does."""
        path, body = "/_dash-update-component", callback_request(kind, request)
        first = answer = json.loads(self.request("POST", path, body)[1])
        while "response" not in answer:
            time.sleep(_CALLBACK_POLL_S)
            job = urlencode({name: first[name] for name in ("cacheKey", "job")})
            answer = json.loads(self.request("POST", f"{path}?{job}", body)[1])
        return answer["response"][f"{kind}-answer"]["data"]

    def slide_once(self, **settings: Any) -> Any:
        self.order += 1
        return self.call_back("live", {"settings": settings, "order": self.order, "tab": self.tab})

    def slide(self, **settings: Any) -> Any:
        """Like the page, it asks again while the server is busy."""
        while (answer := self.slide_once(**settings)).get("retry"):
            time.sleep(RETRY_S)
        return answer

    def watch(self, tool: str, **settings: Any) -> Any:
        return self.ask("watch", tool=tool, settings=settings)

    def points_done(self, tool: str, **settings: Any) -> int:
        """Of a diagram or a map. Unlike a poll, this neither starts its job nor keeps it alive."""
        return int(self.ask("peek", tool=tool, settings=settings)["picture"]["note"].split()[0])

    def finish(self, tool: str, **settings: Any) -> Any:
        while not ((answer := self.watch(tool, **settings)).get("complete") or "error" in answer):
            pass
        return answer
