"""What the public functions share: changes as keywords, and the means to compute with."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from hco_core import progress
from hco_core.cache import default_cache
from hco_core.errors import InputError
from hco_core.model.parameters import quoted
from hco_core.scenario import SCENARIO_FIELDS, Scenario
from hco_core.sweeps.engine import Lab
from hco_core.sweeps.workers import open_workers

F = TypeVar("F", bound=Callable[..., Any])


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
