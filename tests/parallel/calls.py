"""What the tests of the pool have it run. A worker process imports this."""

import os
import time

from hco_core import InputError


def process_id(turn):
    print("not for the pipe of replies")
    return os.getpid()


def until_stopped(folder, turn):
    """Leaves a file when it has begun, and another when it has been stopped."""
    (folder / f"begun {os.getpid()}").touch()
    try:
        while not (folder / "enough").exists():
            turn()
            time.sleep(0.002)
        return os.getpid()
    finally:
        (folder / f"ended {os.getpid()}").touch()


def standard_input(turn):
    return os.read(0, 1)


def refuse(turn):
    raise InputError("g must be a number")


def unpicklable(turn):
    return lambda: None


def die_unless_in(parent_id, turn):
    if os.getpid() != parent_id:
        os._exit(1)
