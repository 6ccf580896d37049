"""Keyword arguments that change a scenario, as every public function takes them."""

import warnings
from collections.abc import Mapping
from typing import Any

from hco_core.base.errors import InputError
from hco_core.model.parameters import quoted
from hco_core.model.scenario import Scenario
from hco_core.model.signals import ignored_note


def checked_scenario(scenario: Any) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(f"expected a Scenario, such as preset('bursters'), not {quoted(scenario)}")
    return scenario


def changed(scenario: Scenario | None, changes: Mapping[str, Any]) -> Scenario:
    return Scenario(**changes) if scenario is None else checked_scenario(scenario).replace(**changes)


def changed_for_an_orbit(
    scenario: Scenario | None, changes: Mapping[str, Any], keeps_drives: bool = False
) -> Scenario:
    """Warns the caller of a public function that will ignore its noise or drives."""
    scenario = changed(scenario, changes)
    if note := ignored_note(scenario, keeps_drives):
        warnings.warn(note, stacklevel=3)
    return scenario
