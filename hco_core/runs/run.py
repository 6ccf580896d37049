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
from hco_core.model.coupling import COUPLING_SYMBOLS, coupling
from hco_core.model.definition import OF_A_FILE, Model
from hco_core.model.scenario import (
    Scenario,
    equations_of,
    inputs_to,
    model_of,
    unknown_name,
)
from hco_core.model.signals import constants_at, total_current
from hco_core.model.state import V
from hco_core.solver.between_steps import checked_even
from hco_core.solver.lanes import Checkpoint, carry_on
from hco_core.solver.outcome import Outcome
from hco_core.solver.single import Sampling, Solved, integrate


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
        return states_of(self)[:, V]

    @property
    def slow(self) -> np.ndarray:
        """The model's slow variable."""
        return states_of(self)[:, equations_of(self.scenario).slow]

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
        """The variables of each neuron, and of a lone one's partner, to pass as `initial`."""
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

        A file also has its `aux` and fixed quantities. In a whole circuit, each name has a single row.
        """
        model, key = model_of(self.scenario), str(name).lower()
        if key in model.own_names:
            return model.traces(
                key, states_of(self), self.t, partial(constants_at, self.scenario, time_ms=self.t)
            )
        names = list(equations_of(self.scenario).variables)
        if key not in names:
            raise unknown_name("variable", str(name), dict.fromkeys([*names, *model.own_names]))
        return states_of(self)[:, names.index(key)]

    def current(self, name: str) -> np.ndarray:
        """In µA/cm²: one of the model's, syn or gap, outward positive; or ext, all that is injected."""
        if name not in (known := current_symbols(model_of(self.scenario))):
            raise unknown_name("current", name, known)
        if name.startswith(OF_A_FILE):
            return self.variable(name.removeprefix(OF_A_FILE))
        return np.array(
            [self._current(name, k) + np.zeros_like(self.t) for k in range(self.scenario.neurons)]
        )

    def _current(self, name: str, index: int) -> np.ndarray:
        model, states = model_of(self.scenario), states_of(self)
        if name == "ext":
            return total_current(self.scenario, index, self.t)
        if name in COUPLING_SYMBOLS:
            return getattr(coupling(states[index, V], inputs_to(self.scenario, index, states)), name)
        return model.currents(model.state(states[index]), self.scenario.of_neuron(index))[name]

    def __repr__(self) -> str:
        steps_ms = np.diff(self.t)
        spacing = "even" if np.allclose(steps_ms, steps_ms[:1], rtol=1e-6, atol=0) else "uneven"
        duration = model_of(self.scenario).units.amount(self.scenario.duration, "ms")
        return f"<Run of {duration} in {len(self.t):,} {spacing} samples. {self.summary}>"


def current_symbols(model: Model) -> dict[str, str]:
    """Of all that a run can show. The first is the usual one."""
    usual, *others = model.current_symbols.items()
    return dict([usual, ("ext", "I_ext"), *others]) | ({} if model.has_own_synapses else COUPLING_SYMBOLS)


def states_of(run: Run) -> np.ndarray:
    """By neuron, variable and sample."""
    return run._samples[:, 1:].T.reshape(run.scenario.neurons, -1, len(run.t))


def openings_of(run: Run) -> np.ndarray:
    """For each neuron and sample, the share of its synapses that is open."""
    return equations_of(run.scenario).opening([*states_of(run).swapaxes(0, 1)], run.scenario.of_neuron(0))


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
