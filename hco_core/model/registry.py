"""Models by name: those on the shelf, and those that have been opened from files."""

import os
import re
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from hco_core.base.errors import InputError
from hco_core.model.definition import Model
from hco_core.model.parameters import quoted, unknown_name
from hco_core.model.shelf import SHELF

MODELS_KEPT = 32  # in memory with their kernels, beyond those that a scenario still holds
# The file's stem, its voltages, its current, and the digest of its text.
FILE_MODEL_NAME = re.compile(r"([A-Za-z0-9_.-]{1,60}):([\w,]{1,400}):(\w{1,60}):([0-9a-f]{16})", re.ASCII)

_open: WeakValueDictionary[str, Model] = WeakValueDictionary()
_recent: OrderedDict[str, Model] = OrderedDict()
_lock = threading.Lock()


class Opener(NamedTuple):
    """Opening a file takes trial runs, which this layer cannot make."""

    by_path: Callable[[Any], Model]
    by_name: Callable[[str], Model]


_openers: list[Opener] = []


def register_opener(opener: Opener) -> None:
    _openers[:] = [opener]


def add(model: Model) -> Model:
    """Returns the one that has this name from now on."""
    with _lock:
        name = str(model.name)  # a plain copy, which does not hold the model
        model = _recent[name] = _open.setdefault(name, model)
        _recent.move_to_end(name)
        while len(_recent) > MODELS_KEPT:
            _recent.popitem(last=False)
        return model


def find(name: str) -> Model | None:
    return SHELF.get(name) or _open.get(name)


def model_called(name: str) -> Model:
    """By a name that has been checked."""
    return find(name) or _openers[0].by_name(name)


def model_named(name: Any) -> Model:
    """By a name from a link or a stored file, which is never taken as a path."""
    text = name.strip() if isinstance(name, str) else ""
    if FILE_MODEL_NAME.fullmatch(text):
        return model_called(text)
    if (key := re.sub(r"[\s_–]+", "-", text.lower())) in SHELF:
        return SHELF[key]
    if key.endswith(".ode"):
        raise InputError(
            f"model {quoted(name)} is a file, which has to be opened first: a link cannot open it"
        )
    raise unknown_name("model", str(name), SHELF)


def is_a_path(choice: Any) -> bool:
    if isinstance(choice, str):
        return not FILE_MODEL_NAME.fullmatch(choice) and bool(re.search(r"[./\\]", choice))
    return isinstance(choice, os.PathLike)


def model_from(choice: Any) -> Model:
    """By a caller's own choice: a model, a name or a path."""
    if isinstance(choice, Model):
        return choice
    if isinstance(choice, str) and (known := find(choice)):
        return known
    return _openers[0].by_path(choice) if is_a_path(choice) else model_named(choice)
