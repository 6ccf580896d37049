#!/usr/bin/env python3
"""Sets up a private environment in .venv, then serves, tests or benchmarks. Needs Python 3.11 or newer.

python3 run.py [FLAGS]          serve the dashboard, and on a desktop open it; --help lists the flags
python3 run.py test [ARGS]      run the main tests, or with --all every test; ARGS go to pytest
python3 run.py bench [PARTS]    run the benchmarks
"""

# This file also has to start on a Python that is too old, to look for a better one.
from __future__ import annotations

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
# The first has wheels on every supported computer.
PYTHONS = ("3.13", "3.12", "3.11", "3.14", "3.15")
WAY_OUT = f"Install a 64-bit Python {PYTHONS[0]} from python.org, and run this again with it."
REQUIREMENTS = {
    "serve": ["requirements.txt"],
    "test": ["requirements.txt", "requirements-dev.txt"],
    "bench": ["requirements.txt", "requirements-dev.txt", "requirements-bench.txt"],
}


class SetUpError(Exception):
    """The message names the cause and the way out."""


class WrongPython(SetUpError):
    """Another Python on this computer may do."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def version_of(python: list[str]) -> str | None:
    """Such as 3.13; None if that command runs no Python."""
    try:
        asked = subprocess.run([*python, "--version"], capture_output=True, text=True, errors="replace")
    except OSError:
        return None
    found = re.match(r"Python (\d+\.\d+)", asked.stdout)
    return found.group(1) if found and not asked.returncode else None


def failure_of(pip_output: str, version: str | None) -> SetUpError:
    """pip ends on "no matching distribution" whether a wheel is missing or the network is down."""
    if re.search(r"No space left|Disk quota|not enough space", pip_output):
        return SetUpError("The disk is full. The set-up needs about 1 GB.")
    if re.search(r"CERTIFICATE_VERIFY_FAILED|SSLError", pip_output):
        return SetUpError("The package index's certificate was refused. Behind a proxy, set PIP_CERT.")
    if re.search(r"Retrying \(|Connection\w*Error|ProxyError|timed out", pip_output):
        return SetUpError("The package index cannot be reached. Check the network, or set HTTPS_PROXY.")
    missing = re.search(r"No matching distribution found for ([\w.-]+)", pip_output)
    if not missing:
        return SetUpError("pip failed; its reason is above.")
    computer = f"{platform.system().replace('Darwin', 'macOS')} {platform.machine()}"
    cause = f"The package index has no wheel of {missing.group(1)} for Python {version} on {computer}."
    if computer == "macOS x86_64":
        cause += " On Intel Macs, Numba ends with Python 3.13."
    if version == PYTHONS[0] and sys.maxsize > 2**32:
        return WrongPython(f"{cause} The README lists the systems that have one; Docker serves on others.")
    return WrongPython(f"{cause} {WAY_OUT}")


def install(python: Path, file: str) -> None:
    marker = python.parent.parent / f"installed-{file}"
    digest = hashlib.sha256((ROOT / file).read_bytes()).hexdigest()
    if marker.exists() and marker.read_text() == digest:
        return
    say(f"Installing {file}. This takes a minute or two, the first time only...")
    command = [str(python), "-m", "pip", "install", "-q", "--disable-pip-version-check", "-r", file]
    if not os.environ.get("PYTHONDONTWRITEBYTECODE"):
        command.append("--no-compile")  # Python compiles the modules that are used, a small part of all
    pip = subprocess.run(command, cwd=ROOT, stderr=subprocess.PIPE, text=True, errors="replace")
    if pip.returncode:
        say(pip.stderr.strip())
        raise failure_of(pip.stderr, version_of([str(python)]))
    marker.write_text(digest)


def create(folder: Path, base: list[str]) -> None:
    version = version_of(base) or "0.0"
    if tuple(map(int, version.split("."))) < (3, 11):
        raise WrongPython(f"This needs Python 3.11 or newer, and this is {version}. {WAY_OUT}")
    if not os.access(ROOT, os.W_OK):
        raise SetUpError(f"{ROOT} cannot be written to. Copy it to a folder of your own.")
    say(f"Making {folder.name} with Python {version}...")
    if subprocess.call([*base, "-m", "venv", "--clear", str(folder)]):
        raise SetUpError("Python's venv module failed. On Debian and Ubuntu: sudo apt install python3-venv")


def other_pythons() -> list[list[str]]:
    named = [(["py", f"-{each}"] if os.name == "nt" else [f"python{each}"], each) for each in PYTHONS]
    own = version_of([sys.executable])
    return [command for command, version in named if version != own and version_of(command) == version]


def environment(name: str, first: str, *others: str) -> Path:
    """The Python of this environment, with these files installed in it."""
    folder = ROOT / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

    def make(base: list[str]) -> None:
        create(folder, base)
        install(python, first)

    # One whose first install never ended may have been made by the wrong Python.
    if not (python.exists() and (folder / f"installed-{first}").exists()):
        try:
            make([sys.executable])
        except WrongPython:
            for base in other_pythons():
                try:
                    make(base)
                    break
                except WrongPython:
                    continue
            else:
                raise
    for file in (first, *others):
        install(python, file)
    return python


def prepare_checks(python: Path, with_brian2: bool) -> None:
    """What tests and benchmarks use if it can be had. They say so themselves when it is missing."""
    if not os.environ.get("HCO_CHROMIUM") and not any(map(shutil.which, BROWSERS)):
        say("No Chromium on PATH; asking Playwright for its own...")
        subprocess.call([str(python), "-m", "playwright", "install", "chromium"])
    if with_brian2 and not os.environ.get("HCO_BRIAN2_PYTHON"):
        try:
            environment(".venv-brian2", "requirements-brian2.txt")
        except SetUpError as error:
            say(f"Brian2 could not be installed. {error}")


def is_a_desktop() -> bool:
    if any(map(os.environ.get, ("CI", "SSH_CONNECTION", "SSH_TTY"))):
        return False
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def main(arguments: list[str]) -> int:
    task = arguments[0] if arguments[:1] in (["test"], ["bench"]) else "serve"
    if task != "serve":
        # The checks start hundreds of Pythons, and each would compile every module again.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    try:
        python = environment(".venv", *REQUIREMENTS[task])
    except SetUpError as error:
        say(str(error))
        return 1
    if task == "serve":
        command = [str(python), str(ROOT / "app.py"), *["--open"] * is_a_desktop(), *arguments]
    else:
        os.chdir(ROOT)
        prepare_checks(python, task == "bench" or "--all" in arguments)
        command = [str(python), "-m", "pytest" if task == "test" else "benchmarks", *arguments[1:]]
    if os.name != "nt":
        os.execv(command[0], command)  # so that no process is left in between
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
