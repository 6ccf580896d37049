"""Runs an animal's checks, and holds each reading against the value that its file states."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hco_core.analysis.animal_names import cells_of
from hco_core.analysis.locking import nearest_way
from hco_core.model.animal import Check, Expected
from hco_core.model.definition import Model
from hco_core.model.scenario import Scenario
from hco_core.paper.presets import examples_of
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.study import compute_points


class Comparison(NamedTuple):
    setting: str
    expected: Expected
    measured: float  # NaN if the run has no such reading

    @property
    def difference(self) -> float:
        """As a share of the expected value, or in cycles for a phase."""
        reading, value, *_ = self.expected
        return nearest_way(self.measured - value) if reading.is_a_phase else self.measured / value - 1

    @property
    def agrees(self) -> bool | None:
        """None for a value that is shown only for comparison."""
        return None if self.expected.within is None else abs(self.difference) <= self.expected.within


def scenario_to_check(model: Model, check: Check) -> Scenario:
    return examples_of(model)[check.preset or model.name].scenario.replace(**check.changes)


def compute_checks(model: Model, engine: Engine) -> Iterator[Progress[list[Comparison]]]:
    """Each step has the comparisons of the runs that are finished, in the file's order."""
    animal = model.animal
    assert animal
    for progress in compute_points([scenario_to_check(model, x) for x in animal.checks], engine):
        found = [
            Comparison(
                check.title,
                each,
                each.reading.of(cells_of(animal, point.rhythm)) if point.rhythm else math.nan,
            )
            for check, point in zip(animal.checks, progress.result, strict=True)
            if point
            for each in check.expected
        ]
        yield Progress(progress.done, progress.total, found)
