#!/usr/bin/env python3
"""Sets up a private environment in .venv, then serves, tests or benchmarks. Needs only Python 3.11 or newer.

python3 run.py [FLAGS]          serve the dashboard; --help lists the flags
python3 run.py test [ARGS]      run the tests; ARGS go to pytest
python3 run.py bench [PARTS]    run the benchmarks
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def environment(name: str, *requirements: str) -> Path | None:
    """The Python of this environment, with these files installed in it; None if that failed."""
    folder = ROOT / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    made = folder / "made"
    if not (python.exists() and made.exists()):
        say(f"Making {name}...")
        if subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)]):
            return None
        made.touch()
    for file in requirements:
        marker = folder / f"installed-{file}"
        digest = hashlib.sha256((ROOT / file).read_bytes()).hexdigest()
        if not marker.exists() or marker.read_text() != digest:
            say(f"Installing {file}. This takes a minute or two, the first time only...")
            if subprocess.call(
                [str(python), "-m", "pip", "install", "-q", "--disable-pip-version-check", "-r", file],
                cwd=ROOT,
            ):
                return None
            marker.write_text(digest)
    return python


def prepare_checks(python: Path) -> None:
    """What tests and benchmarks use if it can be had. They say so themselves when it is missing."""
    if not os.environ.get("HCO_CHROMIUM") and not any(map(shutil.which, BROWSERS)):
        say("No Chromium on PATH; asking Playwright for its own...")
        subprocess.call([str(python), "-m", "playwright", "install", "chromium"])
    if not os.environ.get("HCO_BRIAN2_PYTHON") and not environment(".venv-brian2", "requirements-brian2.txt"):
        say("Brian2 could not be installed.")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        say(f"This needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
        return 1
    task = arguments[0] if arguments[:1] in (["test"], ["bench"]) else "serve"
    extra = {
        "serve": [],
        "test": ["requirements-dev.txt"],
        "bench": ["requirements-dev.txt", "requirements-bench.txt"],
    }
    python = environment(".venv", "requirements.txt", *extra[task])
    if python is None:
        say("The set-up failed; the reason is above. It needs the network and Python's venv module.")
        return 1
    if task == "serve":
        command = [str(python), str(ROOT / "app.py"), *arguments]
    else:
        os.chdir(ROOT)
        prepare_checks(python)
        command = [str(python), "-m", "pytest" if task == "test" else "benchmarks", *arguments[1:]]
    if os.name != "nt":
        os.execv(command[0], command)  # so that no process is left in between
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
