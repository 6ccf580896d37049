"""Firefox and WebKitGTK, which Playwright drives only in builds of its own.

Each yields an object with `visit(url)` and `run(script)`.
"""

import http.client
import json
import socket
from contextlib import contextmanager, suppress
from types import SimpleNamespace

from tests.rig import free_port, running, wait_until


def _connection(process, port):
    def attempt():
        assert process.poll() is None, process.output()
        with suppress(OSError):
            return socket.create_connection(("127.0.0.1", port), timeout=180)

    return wait_until(attempt, 120)


@contextmanager
def firefox(program, folder):
    """Through Marionette, whose messages are a length, a colon and JSON. Debian has no geckodriver."""
    port = free_port()
    (folder / "user.js").write_text(f'user_pref("marionette.port", {port});')
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", folder]
    with (
        running(command, HOME=folder) as process,
        _connection(process, port) as link,
        link.makefile("rb") as replies,
    ):

        def receive():
            length = b"".join(iter(lambda: replies.read(1) or b":", b":"))
            return json.loads(replies.read(int(length)))

        def send(name, **parameters):
            message = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
            link.sendall(b"%d:%s" % (len(message), message))
            *_, error, result = receive()
            assert not error, error
            return result.get("value")

        receive()
        send("NewSession")
        yield SimpleNamespace(
            visit=lambda url: send("Navigate", url=url),
            run=lambda script: send("ExecuteScript", script=script, args=[]),
        )


@contextmanager
def webkit(program, folder):
    port = free_port()
    with running(
        ["xvfb-run", "-a", "-s", "-screen 0 1366x900x24", program, f"--port={port}"], HOME=folder
    ) as process:
        _connection(process, port).close()

        def send(path, **body):
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=180)
            try:
                connection.request("POST", f"/session{path}", json.dumps(body))
                response = connection.getresponse()
                value = json.load(response)["value"]
            finally:
                connection.close()
            assert response.status == 200, value
            return value

        session = send("", capabilities={})["sessionId"]
        yield SimpleNamespace(
            visit=lambda url: send(f"/{session}/url", url=url),
            run=lambda script: send(f"/{session}/execute/sync", script=script, args=[]),
        )
