"""Models by name: the built-in ones, and those that have been opened from files."""

import gc
import os
import re
import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar, cast
from weakref import WeakValueDictionary

from hco_core.base.errors import InputError
from hco_core.model.animals import CELLS_OF_ANIMALS
from hco_core.model.builtin import BUILT_IN
from hco_core.model.definition import Model
from hco_core.model.parameters import quoted, unknown_name

MOST_MODELS, MOST_TERMS = 64, 40_000  # in memory with their kernels, beyond those that a scenario still holds
# The file's stem, its voltages, its current, its kind of events if stated, and the digest of its text.
FILE_MODEL_NAME = re.compile(
    r"([A-Za-z0-9_.-]{1,60}):([\w,]{1,400}):(\w{1,60})(?::(spikes|plateaus))?:([0-9a-f]{16})", re.ASCII
)

WITH_THE_LABORATORY = BUILT_IN | CELLS_OF_ANIMALS  # every model that needs no file

_open: WeakValueDictionary[str, Model] = WeakValueDictionary()
_kept: OrderedDict[str, Model] = OrderedDict()  # the least recently used first
_lock = threading.Lock()


class Opener(NamedTuple):
    """Opening a file takes trial runs, which this layer cannot make."""

    by_path: Callable[[Any], Model]
    by_name: Callable[[str], Model]
    text_at_path: Callable[[Any], tuple[str, str]]  # the stem and the text of a synapse's file
    text_with_digest: Callable[[str, str], str]  # given the stem too, for a message


class Bounds(NamedTuple):
    """How many models from files stay in memory, and how many terms they may have together."""

    models: int = MOST_MODELS
    terms: int = MOST_TERMS
    exempt: frozenset[str] = frozenset()  # the drafts, by name, of those that are never counted or dropped


F = TypeVar("F", bound=Callable[..., Any])
_openers: list[Opener] = []
_bounds = Bounds()
# Each is called when a model is dropped, and lets go of whatever might hold that model.
drop_listeners: list[Callable[[], None]] = []


def register_opener(opener: Opener) -> None:
    _openers[:] = [opener]


def set_bounds(bounds: Bounds) -> None:
    global _bounds
    _bounds = bounds


def model_cache(size: int = MOST_MODELS) -> Callable[[F], F]:
    """An `lru_cache` for a function whose arguments or results hold a model. A drop empties it."""

    def cached(function: F) -> F:
        wrapper = lru_cache(size)(function)
        drop_listeners.append(wrapper.cache_clear)
        return cast(F, wrapper)

    return cached


def add(model: Model) -> Model:
    """Returns the one that has this name for as long as anything holds it."""
    with _lock:
        return _open.setdefault(str(model.name), model)  # a plain copy of the name does not hold the model


def _drop_beyond_the_bounds() -> bool:
    """Returns whether any model was dropped. The newest one stays, whatever its size."""
    counted = [name for name, model in _kept.items() if model.uncalibrated.name not in _bounds.exempt]
    terms, count_before = sum(_kept[name].term_count for name in counted), len(counted)
    while len(counted) > 1 and (len(counted) > _bounds.models or terms > _bounds.terms):
        terms -= _kept.pop(counted.pop(0)).term_count
    return len(counted) < count_before


def keep(model: Model) -> None:
    """Hold this model in memory, in place of those that were used least recently if there is no room."""
    with _lock:
        if (name := str(model.name)) in _kept:
            return _kept.move_to_end(name)
        _kept[name] = model
        has_dropped = _drop_beyond_the_bounds()
    if has_dropped:
        for listener in [*drop_listeners]:
            listener()
        gc.collect()  # a model and its name refer to each other


def find(name: str) -> Model | None:
    return WITH_THE_LABORATORY.get(name) or _open.get(name)


def model_called(name: str) -> Model:
    """By a name that has been checked."""
    return find(name) or _openers[0].by_name(name)


def model_named(name: Any) -> Model:
    """By a name from a link or a stored file, which is never taken as a path."""
    text = name.strip() if isinstance(name, str) else ""
    if FILE_MODEL_NAME.fullmatch(text):
        keep(model := model_called(text))
        return model
    if (key := re.sub(r"[\s_–]+", "-", text.lower())) in WITH_THE_LABORATORY:
        return WITH_THE_LABORATORY[key]
    if key.endswith(".ode"):
        raise InputError(
            f"model {quoted(name)} is a file, which has to be opened first: a link cannot open it"
        )
    raise unknown_name("model", str(name), WITH_THE_LABORATORY)


def text_at_path(path: Any) -> tuple[str, str]:
    return _openers[0].text_at_path(path)


def text_with_digest(stem: str, digest: str) -> str:
    return _openers[0].text_with_digest(stem, digest)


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
