"""A finished run: its traces, spikes and rhythm."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from hco_core.analysis.lasting import looked_further
from hco_core.analysis.naming import measure_rhythm
from hco_core.analysis.rhythm import Rhythm
from hco_core.analysis.wording import sentence
from hco_core.base.cache import ResultCache, cache_key
from hco_core.base.cached_property import cached_property
from hco_core.base.displayable import Displayable
from hco_core.model.addresses import is_dotted, part_called
from hco_core.model.coupling import COUPLING_SYMBOLS, coupling
from hco_core.model.definition import OF_A_FILE, Model
from hco_core.model.names import CELL, SYNAPSE
from hco_core.model.parameters import NeuronConstants
from hco_core.model.scenario import (
    Scenario,
    circuit_of,
    model_of,
    unknown_name,
)
from hco_core.model.signals import constants_at, total_current
from hco_core.model.slopes import inputs_to, opening_of
from hco_core.model.state import V
from hco_core.solver.between_steps import checked_even
from hco_core.solver.lanes import Checkpoint, carry_on
from hco_core.solver.outcome import Outcome
from hco_core.solver.single import Sampling, Solved, integrate

_OPEN = "open"  # as in syn1.open, the share of any synapse that is open


@dataclass(frozen=True, eq=False, repr=False)
class Run(Displayable):
    """Traces have a row for each neuron and a column for each time in `t`.

    Those times are uneven, and crowd into the spikes. Before a mean or an FFT, `resample` the run.
    """

    scenario: Scenario
    _outcome: Outcome
    _samples: np.ndarray
    _measure_longer: Callable[[Scenario], Rhythm | None] | None = None

    @property
    def t(self) -> np.ndarray:
        """Sample times in ms. Unless resampled, they are solver steps: uneven, and with every peak."""
        return self._samples[:, 0]

    @property
    def v(self) -> np.ndarray:
        return self._of_each_cell(circuit_of(self.scenario).voltage_places)

    @property
    def slow(self) -> np.ndarray:
        """The model's slow variable."""
        return self._of_each_cell(circuit_of(self.scenario).slow_places)

    h_t = slow  # its name in the default model

    @property
    def spikes(self) -> tuple[np.ndarray, ...]:
        """Each neuron's spike times in ms, from t = 0. Without spikes, when each active phase begins."""
        return self._outcome.spikes

    @property
    def spike_slow(self) -> tuple[np.ndarray, ...]:
        """For each neuron, a row a spike with every neuron's slow variable; a lone one's stands twice."""
        return self._outcome.spike_slow

    spike_h_t = spike_slow

    @property
    def final_state(self) -> tuple[float, ...]:
        """The variables of each neuron and synapse, and of a lone one's partner, to pass as `initial`."""
        return self._outcome.final_state

    @cached_property
    def rhythm(self) -> Rhythm:
        """Where the run cannot tell whether it lasts, asking for it solves a longer one."""
        own = measure_rhythm(self.scenario, self._outcome)
        return looked_further(self.scenario, own, self._measure_longer) if self._measure_longer else own

    @cached_property
    def summary(self) -> str:
        return sentence(self.scenario, self.rhythm, self._outcome)

    def resample(self, step_ms: float) -> "Run":
        """The same run with a sample at every multiple of `step_ms`. It is solved again for that."""
        solved = integrate(self.scenario, checked_even(step_ms, self.scenario))
        return Run(self.scenario, *solved, self._measure_longer)

    def variable(self, name: str) -> np.ndarray:
        """One of the model's, in any letter case, or s for a synapse that rises and decays.

        A file also has its `aux` and fixed quantities. In a whole circuit, each name has a single row, and so
        has a dotted name such as LP.h or syn1.d. The row of a cell that lacks this variable is NaN.
        """
        circuit, key = circuit_of(self.scenario), str(name).lower()
        if is_dotted(key) and key not in circuit.cells[0].variables:
            return self._of_one_part(str(name))[None]
        known = dict.fromkeys(x for cell in circuit.cells for x in (*cell.variables, *cell.model.own_names))
        if key not in known:
            raise unknown_name("variable", str(name), known)
        if circuit.model.has_own_synapses:
            states = self._states.reshape(circuit.neurons, -1, len(self.t))
            if key in circuit.model.own_names:
                return circuit.model.traces(key, states, self.t, partial(self._constants, 0))
        return np.array([self._of_a_cell(key, index) for index in range(circuit.neurons)])

    @property
    def _states(self) -> np.ndarray:
        """By variable of the circuit, and by sample."""
        return self._samples[:, 1:].T

    def _of_each_cell(self, places: list[int]) -> np.ndarray:
        circuit = circuit_of(self.scenario)
        if circuit.is_uniform:  # which needs no copy
            return self._states[places[0] :: circuit.cells[0].size]
        return self._states[places]

    def _constants(self, index: int, _: int = 0) -> NeuronConstants:
        return constants_at(self.scenario, index, self.t)

    def _of_a_cell(self, key: str, index: int) -> np.ndarray:
        circuit = circuit_of(self.scenario)
        cell, own = circuit.cells[index], self._states[circuit.places_of(index)]
        if key in cell.model.own_names:
            return cell.model.traces(key, own[None], self.t, partial(self._constants, index))[0]
        return own[list(cell.variables).index(key)] if key in cell.variables else np.full(len(self.t), np.nan)

    def _of_one_part(self, name: str) -> np.ndarray:
        circuit, (whose, _, written) = circuit_of(self.scenario), name.partition(".")
        (part, place), key = part_called(vars(self.scenario), whose), written.strip().lower()
        if part == CELL:
            known = [*circuit.cells[place].variables, *circuit.models[place].own_names]
            if key in known:
                return self._of_a_cell(key, place)
        else:
            wire = circuit.wires[place]
            known = [_OPEN, *wire.equations.kind.variables] if part == SYNAPSE else []
            if key in known[1:]:
                return self._states[wire.first + known.index(key, 1) - 1]
            if key in known:
                return opening_of(self.scenario, place, self._states, self.t) + 0 * self.t
        raise unknown_name(f"variable of {whose}", written, dict.fromkeys(known))

    def current(self, name: str) -> np.ndarray:
        """In µA/cm²: one of the model's, syn or gap, outward positive; or ext, all that is injected.

        The row of a cell that lacks this current is NaN.
        """
        models = dict.fromkeys(circuit_of(self.scenario).models)
        if name not in (known := dict.fromkeys(x for model in models for x in current_symbols(model))):
            raise unknown_name("current", name, known)
        if name.startswith(OF_A_FILE):
            return self.variable(name.removeprefix(OF_A_FILE))
        return np.array(
            [self._current(name, k) + np.zeros_like(self.t) for k in range(self.scenario.neurons)]
        )

    def _current(self, name: str, index: int) -> np.ndarray | float:
        circuit = circuit_of(self.scenario)
        model, own = circuit.models[index], self._states[circuit.places_of(index)]
        if name == "ext":
            return total_current(self.scenario, index, self.t)
        if name in COUPLING_SYMBOLS:
            return getattr(coupling(own[V], inputs_to(self.scenario, index, self._states, self.t)), name)
        if name not in model.current_symbols:
            return np.nan
        return model.currents(model.state([*own]), self.scenario.of_neuron(index))[name]

    def __repr__(self) -> str:
        steps_ms = np.diff(self.t)
        spacing = "even" if np.allclose(steps_ms, steps_ms[:1], rtol=1e-6, atol=0) else "uneven"
        duration = model_of(self.scenario).units.amount(self.scenario.duration, "ms")
        return f"<Run of {duration} in {len(self.t):,} {spacing} samples. {self.summary}>"


def current_symbols(model: Model) -> dict[str, str]:
    """Of all that a run can show. The first is the usual one."""
    usual, *others = model.current_symbols.items()
    return dict([usual, ("ext", "I_ext"), *others]) | ({} if model.has_own_synapses else COUPLING_SYMBOLS)


def synapses_into(run: Run, index: int) -> list[tuple[int, float, float, np.ndarray]]:
    """Each one's source, conductance and reversal potential, and the share of it that is open."""
    wires = circuit_of(run.scenario).wiring.synapses[index]
    inputs = inputs_to(run.scenario, index, run._states, run.t).synapses
    return [(source, *each) for (source, _, _), each in zip(wires, inputs, strict=True)]


def looking_further(run: Run, measure_longer: Callable[[Scenario], Rhythm | None]) -> Run:
    """The same run, whose rhythm is checked against longer ones when it is asked for."""
    return replace(run, _measure_longer=measure_longer)


def interim_summary(run: Run) -> str:
    """For while the longer runs are being solved."""
    return sentence(run.scenario, run.rhythm, run._outcome, is_looking_further=True)


def run_key(scenario: Scenario, sampling: Sampling) -> str:
    return cache_key("run", scenario, sampling)


def stored_run(scenario: Scenario, key: str, cache: ResultCache) -> Run | None:
    stored = cache.get(key)
    if stored is None:
        return None
    fields: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in stored[0].items()
    }
    return Run(scenario, Outcome(**fields), stored[1])


def kept_run(scenario: Scenario, key: str, solved: Solved, cache: ResultCache) -> Run:
    outcome, samples = solved
    cache.put({key: [vars(outcome), samples]})
    return Run(scenario, outcome, samples)


def cached_run(
    scenario: Scenario,
    sampling: Sampling,
    cache: ResultCache,
    checkpoint: Checkpoint = carry_on,
    report: Callable[[float], None] | None = None,
) -> Run:
    key = run_key(scenario, sampling)
    if run := stored_run(scenario, key, cache):
        return run
    return kept_run(scenario, key, integrate(scenario, sampling, checkpoint=checkpoint, report=report), cache)
