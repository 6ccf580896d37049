"""run.py, with stand-ins for Python and pip."""

import os
import sys

import pytest

import run
from tests.rig import ROOT, free_port, running, wait_for_port, wait_until

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")
NO_WHEEL = "ERROR: No matching distribution found for llvmlite<=0.50.0,>=0.45.1"
NO_NETWORK = f"WARNING: Retrying (Retry(total=4)) after connection broken by NewConnectionError\n{NO_WHEEL}"
STAND_IN = """#!/bin/sh
PATH=/usr/bin:/bin
case "$1 $2" in
  "--version "*) echo Python {version}.1 ;;
  "-m venv") rm -rf "$4"; mkdir -p "$4/bin"; cp "$0" "$4/bin/python" ;;
  "-m pip") printf '%s' '{complaint}' >&2; test -z '{complaint}' ;;
esac
"""


@pytest.fixture
def python(tmp_path, monkeypatch):
    """Installs a stand-in, and starts run.py with the last that was installed."""
    (tmp_path / "requirements.txt").touch()
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))

    def install(version, complaint=""):
        (path := tmp_path / f"python{version}").write_text(
            STAND_IN.format(version=version, complaint=complaint)
        )
        path.chmod(0o755)
        monkeypatch.setattr(sys, "executable", str(path))

    return install


@pytest.mark.parametrize(
    ("version", "complaint", "words"),
    [
        (
            "3.14",
            NO_WHEEL,
            ["no wheel of llvmlite for Python 3.14 on macOS x86_64", "Intel Macs", "Python 3.13 from"],
        ),
        ("3.14", NO_NETWORK, ["cannot be reached"]),
        ("3.12", "OSError: [Errno 28] No space left on device", ["disk is full"]),
        ("3.9", "", ["this is 3.9", "Python 3.13 from"]),
    ],
)
def test_a_failure_names_its_cause(python, version, complaint, words, capsys, monkeypatch):
    monkeypatch.setattr(run.platform, "system", lambda: "Darwin")
    monkeypatch.setattr(run.platform, "machine", lambda: "x86_64")
    python(version, complaint)
    assert run.main([]) == 1
    said = capsys.readouterr().err.splitlines()[-1]
    assert [word for word in words if word not in said] == []
    assert ("network" in said) == (complaint == NO_NETWORK)


@pytest.mark.parametrize("first", [("3.14", NO_WHEEL), ("3.9", "")])
def test_another_python_is_taken_if_there_is_one(python, first):
    python("3.12")
    python(*first)
    assert run.version_of([run.environment(".venv", "requirements.txt")]) == "3.12"


def test_the_way_out_works_after_a_failure(python):
    python("3.14", NO_WHEEL)
    assert run.main([]) == 1
    python("3.13")
    assert run.version_of([run.environment(".venv", "requirements.txt")]) == "3.13"


@pytest.mark.parametrize(
    ("system", "variables", "opens"),
    [
        ("darwin", [], True),
        ("linux", ["WAYLAND_DISPLAY"], True),
        ("linux", [], False),
        ("linux", ["DISPLAY", "SSH_CONNECTION"], False),
        ("darwin", ["CI"], False),
    ],
)
def test_only_a_desktop_asks_for_a_browser(python, system, variables, opens, monkeypatch):
    python("3.13")
    started = []
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        patch.setattr(os, "environ", dict.fromkeys(variables, "1"))
        patch.setattr(os, "execv", lambda _, command: started.extend(command[2:]))
        run.main(["--port", "0"])
    assert started == ["--open"] * opens + ["--port", "0"]


def test_the_browser_is_given_the_address(tmp_path):
    (browser := tmp_path / "browser").write_text('#!/bin/sh\necho "opened $1"\n')
    browser.chmod(0o755)
    command = [sys.executable, ROOT / "app.py", "--open", "--prefix", "lab", "--port", port := free_port()]
    with running(command, BROWSER=browser) as server:
        wait_for_port(server, port)
        assert wait_until(lambda: f"opened http://127.0.0.1:{port}/lab/" in server.output())
