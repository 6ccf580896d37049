"""The product as it is installed, away from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import psutil
import pytest

from tests.rig import (
    HUNG_S,
    ROOT,
    Visitor,
    dashboard,
    free_port,
    gunicorn,
    running,
    wait_for_port,
    wait_until,
)

pytestmark = pytest.mark.skipif(os.name == "nt", reason="uses POSIX paths, modes and signals")


@pytest.fixture(scope="module")
def source(tmp_path_factory, need):
    """A repository with the files as they are now."""
    folder = tmp_path_factory.mktemp("source") / "hco"
    shutil.copytree(
        ROOT,
        folder,
        ignore=shutil.ignore_patterns(".git", ".venv*", "node_modules", "__pycache__", ".*_cache"),
    )
    git = [need(shutil.which("git"), "git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "-A"], ["commit", "-qm", "Files"]):
        subprocess.run(git + command, cwd=folder, check=True)
    return folder


def install(requirement, folder):
    """Into a new environment that borrows this one's dependencies. Returns its commands and its packages."""
    venv.create(folder, symlinks=True)
    packages = next(folder.glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    subprocess.run(
        [folder / "bin/python", "-m", "pip", "install", "-q", "--no-deps", requirement], check=True
    )
    return folder / "bin", packages


def check_installed(commands, away, prefix=(), **environment):
    port, environment = free_port(), {"PYTHONPATH": "", **environment}
    with running(
        [*prefix, commands / "hco", "simulate", "--duration", 500, "--json"], away, **environment
    ) as process:
        assert process.wait(HUNG_S) == 0, process.output()
        assert len(json.loads(process.output().splitlines()[-1])["spikes"][0]) > 50
    with running([*prefix, commands / "hco-dashboard", "--port", port], away, **environment) as process:
        wait_for_port(process, port)
        visitor = Visitor(port)
        assert f"http://127.0.0.1:{port}/" in process.output()
        assert visitor.slide(g=2)["summary"].startswith("Antiphase bursting")
        assert [
            visitor.request("GET", f"/assets/{name}")[0]
            for name in ("css/common/base.css", "js/main.js", "model.md")
        ] == [200] * 3
        assert visitor.ask("link", link="?page=lesson&step=4")["settings"]["g"] == "0.5"
        return visitor.health()


@pytest.mark.release
def test_from_a_git_url(source, tmp_path):
    commands, packages = install(f"git+{source.as_uri()}", tmp_path / "env")
    assert (packages / "hco_core/py.typed").is_file()
    assert check_installed(commands, tmp_path)["cache"] == "ok"


@pytest.mark.slow
def test_from_a_wheel_with_nowhere_to_write(source, tmp_path, need):
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, source], check=True
    )
    commands, packages = install(next(tmp_path.glob("*.whl")), tmp_path / "env")
    home = tmp_path / "home"
    home.mkdir()
    subprocess.run(["chmod", "-R", "a-w", packages, home], check=True)
    # Root may write anywhere, unless it gives up that right.
    prefix = (
        [] if os.geteuid() else [need(shutil.which("setpriv"), "setpriv"), "--bounding-set=-dac_override"]
    )
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "HCO_CACHE_DIR", "NUMBA_CACHE_DIR"), home)
    try:
        assert check_installed(commands, tmp_path, prefix, **places)["cache"] == "not in use"
        assert not list(home.iterdir()) + list(packages.rglob("*.nbi"))
    finally:
        subprocess.run(["chmod", "-R", "u+w", packages, home], check=True)


@pytest.mark.slow
def test_a_busy_server_stops_cleanly_and_leaves_nothing(tmp_path):
    with dashboard(tmp_path) as server:
        assert not Visitor(server.port).watch("map", size=128)["complete"]
        assert server.children() == []
        server.terminate()
        assert server.wait(HUNG_S) == 0
        assert "Traceback" not in server.output()


def test_a_port_in_use_is_one_line(tmp_path):
    with dashboard(tmp_path) as server, running([sys.executable, "app.py", "--port", server.port]) as second:
        assert second.wait(HUNG_S) == 2
        assert re.fullmatch(r"hco-dashboard: cannot listen on .*try --port.*\n", second.output())


@pytest.mark.slow
def test_gunicorn_survives_a_worker_killed_mid_job(tmp_path):
    settings = {"points": 120, "g_ca": 1.74}

    def is_cut_short():
        """False if the job had ended before its worker did."""
        settings["g_ca"] += 0.01
        wait_until(lambda: visitor.watch("diagram", **settings)["share"])
        killed = master.children()
        for worker in killed:  # both, so that the one with the job is among them
            worker.kill()
        assert psutil.wait_procs(killed, HUNG_S)[1] == []
        return visitor.points_done("diagram", **settings) < 120

    with gunicorn(tmp_path, 2) as master:
        visitor = Visitor(master.port)
        wait_until(is_cut_short)
        assert visitor.finish("diagram", **settings)["picture"]["note"].startswith("120 of 120")
        assert [visitor.slide(g=2 + k / 10)["axes"]["g"] for k in range(4)] == [2, 2.1, 2.2, 2.3]
        assert visitor.request("GET", "/?g=2&utm_source=" + "x" * 20_000)[0] == 200
        wait_until(lambda: len(master.children()) >= 2)
        workers = master.children()
        master.terminate()
        assert len(workers) == 2
        assert psutil.wait_procs([master, *workers], HUNG_S)[1] == []


def test_the_core_imports_neither_dash_nor_plotly():
    code = "import sys, hco_core.cli; print({'dash', 'plotly', 'flask', 'components'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout
        == "set()\n"
    )


@pytest.mark.slow
def test_the_dockerfile_copies_all_that_the_app_needs(tmp_path):
    assert "HCO_PORT=" not in (ROOT / "Dockerfile").read_text()  # which would overrule the host's PORT
    for name in re.findall(r"^COPY (\S+)", (ROOT / "Dockerfile").read_text(), re.M):
        (shutil.copytree if Path(ROOT, name).is_dir() else shutil.copy)(ROOT / name, tmp_path / name)
    with running([sys.executable, "app.py"], tmp_path, PORT=(port := free_port()), PYTHONPATH="") as server:
        wait_for_port(server, port)
        assert Visitor(port).ask("link", link="?page=lesson")["problems"] == []
        assert b"page.js" in Visitor(port).request("GET", "/")[1]
