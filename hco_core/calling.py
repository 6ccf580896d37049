"""What the public functions share: changes as keywords, and the means to compute with."""

import functools
import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from hco_core import progress
from hco_core.cache import DEFAULT_CACHE_MB, NO_CACHE, ResultCache, default_cache_folder
from hco_core.errors import InputError
from hco_core.formats.numbers import read_number
from hco_core.model.parameters import Quantity, quoted
from hco_core.scenario import SCENARIO_FIELDS, Scenario
from hco_core.sweeps.engine import Lab
from hco_core.sweeps.workers import open_workers

F = TypeVar("F", bound=Callable[..., Any])

_CACHE_SIZE = Quantity("cache size", "MB", 0, 1e6)
_opened_cache = functools.cache(ResultCache)


def default_cache(enabled: bool = True) -> ResultCache:
    """The cache that the environment asks for."""
    size_mb = read_number(os.environ.get("HCO_CACHE_MB") or DEFAULT_CACHE_MB, _CACHE_SIZE, "HCO_CACHE_MB")
    return _opened_cache(default_cache_folder(), size_mb) if enabled else NO_CACHE


def checked_scenario(scenario: Any) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(f"expected a Scenario, such as preset('bursters'), not {quoted(scenario)}")
    return scenario


def changed(scenario: Scenario | None, changes: Mapping[str, Any]) -> Scenario:
    return checked_scenario(Scenario() if scenario is None else scenario).replace(**changes)


def lists_its_changes(function: F) -> F:
    """An editor reads the names from `Changes`, but Jupyter completes them from the signature."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    changes = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=...) for name in SCENARIO_FIELDS
    ]
    function.__signature__ = signature.replace(parameters=[*own, *changes])  # type: ignore[attr-defined]
    return function


@contextmanager
def computing(
    name: str, workers: int | None, cache: bool, shows_progress: bool, scheduler: str | None = None
) -> Iterator[tuple[Lab, progress.Bar]]:
    with (
        progress.open_bar(name, progress.LONG_S, shows_progress) as bar,
        open_workers(workers, scheduler) as pool,
    ):
        yield Lab(pool, default_cache(cache), bar.tick), bar
