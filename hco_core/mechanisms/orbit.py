"""A periodic orbit that has converged, with its Floquet multipliers."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hco_core.analysis.naming import measure_rhythm
from hco_core.analysis.rhythm import Rhythm
from hco_core.base.cached_property import cached_property
from hco_core.base.displayable import Displayable
from hco_core.mechanisms.family import started_at
from hco_core.mechanisms.shooting import Linearized, Mesh, NotConverged, shoot
from hco_core.model.parameters import FEW_NEURONS
from hco_core.model.scenario import DURATION, Scenario, circuit_of, model_of, paced_ms
from hco_core.model.units import digits_text
from hco_core.runs.run import Run
from hco_core.solver.between_steps import Even, interpolated
from hco_core.solver.lanes import Checkpoint
from hco_core.solver.layout import BLOCKS
from hco_core.solver.outcome import Outcome, outcome_of

TRIVIAL_WITHIN = 1e-3
_TURNS_TO_NAME_IT, _LEAST_NAMING_MS = 48, 6000.0
_EQUAL_PAUSES = 1e-4


def multiplier_text(multiplier: complex) -> str:
    imaginary = f" ± {digits_text(abs(multiplier.imag), 3)}i" if multiplier.imag else ""
    digits = 3 + int(np.clip(-math.log10(abs(abs(multiplier) - 1) + 1e-12) - 1, 0, 4))
    return f"{multiplier.real:.{digits}g}{imaginary}".replace("-", "−")


@dataclass(frozen=True, eq=False, repr=False)
class Orbit(Displayable):
    """`scenario` starts on it, shortly before the first neuron that fires begins a cycle.

    `multipliers` has the trivial one, which would be exactly 1, and then the others by falling size.
    """

    scenario: Scenario
    multipliers: np.ndarray
    _mesh: Mesh
    _spike_records: list[np.ndarray]
    v_range_mv: np.ndarray  # a row for each neuron
    value: float | None = None  # of the parameter that it was followed along

    @property
    def period_ms(self) -> float:
        return self._mesh.period_ms

    @property
    def stable(self) -> bool:
        return bool(abs(self.multipliers[1]) < 1)

    @property
    def spikes(self) -> tuple[np.ndarray, ...]:
        """Each neuron's spike times in one period, in ms from the scenario's start."""
        return tuple(records[:, 0] for records in self._spike_records)

    @property
    def naming_ms(self) -> float:
        """The length of the run on it that its rhythm is read from."""
        return min(
            max(_TURNS_TO_NAME_IT * self.period_ms, paced_ms(self.scenario, _LEAST_NAMING_MS)), DURATION.high
        )

    @cached_property
    def rhythm(self) -> Rhythm:
        return measure_rhythm(self.scenario.replace(duration=self.naming_ms), repeated(self, self.naming_ms))

    @property
    def summary(self) -> str:
        counts = [len(train) for train in self.spikes]
        events = {model.event for model in circuit_of(self.scenario).models}
        event = events.pop() if len(events) == 1 else "onset"
        counted = " / ".join(map(str, counts)) if len(counts) <= FEW_NEURONS else f"a total of {sum(counts)}"
        spikes = f"{counted} {event}{'s' * (counts != [1])}" if any(counts) else f"no {event}"
        leading = self.multipliers[1]
        fate = "dies out" if self.stable else "grows"
        manner = " as it circles" if leading.imag else ", changing sides each time" * int(leading.real < 0)
        period = model_of(self.scenario).units.amount(self.period_ms, "ms", ".3f")
        kind = "A stable" if self.stable else "An unstable"
        return (
            f"{kind} orbit, with {spikes} in {period}. "
            f"Each period multiplies a small disturbance by {multiplier_text(leading)}, so it {fate}{manner}."
        )

    def __repr__(self) -> str:
        return f"<Orbit. {self.summary}>"


def onset_ms(spikes: tuple[np.ndarray, ...], period_ms: float) -> float | None:
    """The spike after the longest pause of the first neuron that fires."""
    train = next((train for train in spikes if len(train)), None)
    if train is None:
        return None
    pauses_ms = np.diff(train, prepend=train[-1] - period_ms)
    return float(train[np.argmax(pauses_ms > (1 - _EQUAL_PAUSES) * pauses_ms.max())])


def pack_orbit(about: Linearized) -> dict[str, Any]:
    """From the node before the onset. Refused unless the tangent equations pass their own test."""
    if not abs(about.multipliers[0] - 1) < TRIVIAL_WITHIN:
        raise NotConverged
    mesh, records = about.mesh, [each.copy() for each in about.shot.spike_records]
    nodes_ms = np.cumsum(mesh.lengths_ms) - mesh.lengths_ms
    onset = onset_ms(tuple(each[:, 0] for each in records), mesh.period_ms)
    first = int(np.searchsorted(nodes_ms, onset or 0, "right")) - 1
    for each in records:
        each[:, 0] = (each[:, 0] - nodes_ms[first]) % mesh.period_ms
    return {
        "mesh": mesh.rolled(first),
        "multipliers": about.multipliers.astype(complex),
        "spike_records": [each[each[:, 0].argsort()] for each in records],
        "v_range_mv": about.shot.v_range_mv,
    }


def unpack_orbit(scenario: Scenario, packed: dict[str, Any], value: float | None = None) -> Orbit:
    mesh = Mesh(*packed["mesh"])
    on_it = started_at(scenario, mesh.states[0])
    return Orbit(on_it, packed["multipliers"], mesh, packed["spike_records"], packed["v_range_mv"], value)


def nodes_of(orbit: Orbit) -> list[Any]:
    """The states and lengths of its mesh as plain lists, which a key of the cache can hold."""
    return [orbit._mesh.states.tolist(), orbit._mesh.lengths_ms.tolist()]


def tiled(rows: np.ndarray, period_ms: float, duration_ms: float) -> np.ndarray:
    """Rows that begin with a time, repeated in every period."""
    turns = math.ceil(duration_ms / period_ms)
    copies = np.tile(rows, (turns, 1))
    copies[:, 0] += np.repeat(np.arange(turns) * period_ms, len(rows))
    return copies[copies[:, 0] <= duration_ms]


def repeated(orbit: Orbit, duration_ms: float) -> Outcome:
    """The outcome of a run that keeps to the orbit."""
    records = [tiled(each, orbit.period_ms, duration_ms) for each in orbit._spike_records]
    ranges, circuit = np.tile(orbit.v_range_mv, (BLOCKS, 1, 1)), circuit_of(orbit.scenario)
    return outcome_of(records, ranges, (*circuit.start.tolist(), *circuit.partner_start))


def held_run(orbit: Orbit, spacing: float | Even, checkpoint: Checkpoint) -> Run:
    """The orbit over and over for its scenario's duration, which no run could keep up if it is unstable."""
    scenario = orbit.scenario
    if isinstance(spacing, Even):
        steps, times_ms = shoot(scenario, orbit._mesh, checkpoint).samples, spacing.times_ms(scenario)
        samples = interpolated(scenario.replace(pulses=()), steps, times_ms % orbit.period_ms)
        samples[:, 0] = times_ms
    else:
        turn = shoot(scenario, orbit._mesh, checkpoint, spacing).samples[:-1]
        samples = tiled(turn, orbit.period_ms, scenario.duration)
    return Run(scenario, repeated(orbit, scenario.duration), samples)
