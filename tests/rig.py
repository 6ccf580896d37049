"""Real servers, browsers and visitors on loopback, for the tests and the benchmarks."""

import http.client
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).parent.parent
HCO = [sys.executable, "-m", "hco_core.cli"]
_CONNECTIONS_OF_A_BROWSER = 6
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition: Callable[[], Any], seconds: float = 60) -> Any:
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
    """The browser on PATH, or else Playwright's own. A `lean` one opens a tab for a third less work."""
    names = ["chromium-headless-shell"] * lean + list(_BROWSERS)
    path = os.environ.get("HCO_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=["--disable-background-networking", *flags])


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

    wait_until(answers, 180)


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


def slide_request(settings: dict[str, Any], order: int, tab: str) -> dict[str, Any]:
    """For the background callback behind the sliders."""
    request = {"settings": settings, "order": order, "tab": tab}
    return {
        "output": "live-answer.data",
        "outputs": {"id": "live-answer", "property": "data"},
        "inputs": [{"id": "live-request", "property": "data", "value": request}],
        "changedPropIds": ["live-request.data"],
    }


class Visitor:
    """Makes the requests that a browser tab makes, and keeps its connections open as a browser does."""

    def __init__(self, port: int) -> None:
        self.port, self.cookie, self.tab, self.order = port, secrets.token_hex(16), secrets.token_hex(4), 0
        self._idle: list[http.client.HTTPConnection] = []

    def _connection(self) -> http.client.HTTPConnection:
        with suppress(IndexError):
            return self._idle.pop()
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def _exchange(self, connection: Any, method: str, path: str, data: bytes | None) -> tuple[int, bytes]:
        was_open = connection.sock is not None
        headers = {"Content-Type": "application/json", "Cookie": f"hco_visitor={self.cookie}"}
        try:
            connection.request(method, path, data, headers)
            response = connection.getresponse()
        except ConnectionError:
            connection.close()
            if not was_open:
                raise
            return self._exchange(connection, method, path, data)  # the server had closed it meanwhile
        answer = response.status, response.read()
        self._idle.append(connection)
        return answer

    def request(self, method: str, path: str, body: Any = None) -> tuple[int, bytes]:
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        return self._exchange(self._connection(), method, path, data)

    def load_page(self) -> None:
        """Leaves as many connections open as loading the page does."""
        for connection in [self._connection() for _ in range(_CONNECTIONS_OF_A_BROWSER)]:
            if (status := self._exchange(connection, "GET", "/assets/js/main.js", None)[0]) != 200:
                raise ConnectionError(f"a script came with status {status}")

    def health(self) -> Any:
        return json.loads(self.request("GET", "/healthz")[1])

    def ask(self, route: str, **body: Any) -> Any:
        return json.loads(self.request("POST", f"/_hco/{route}", {"tab": self.tab, **body})[1])

    def slide(self, **settings: Any) -> Any:
        self.order += 1
        body = slide_request(settings, self.order, self.tab)
        return json.loads(self.request("POST", "/_dash-update-component", body)[1])["response"][
            "live-answer"
        ]["data"]

    def watch(self, tool: str, **settings: Any) -> Any:
        return self.ask("watch", tool=tool, settings=settings)

    def finish(self, tool: str, **settings: Any) -> Any:
        while not ((answer := self.watch(tool, **settings)).get("complete") or "error" in answer):
            pass
        return answer
