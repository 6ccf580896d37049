"""Questions about one scenario that take several runs to answer."""

from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from hco_core.analysis.activity import UNDETERMINED
from hco_core.analysis.equilibrium import equilibria
from hco_core.analysis.exponent import Exponent, unpack_exponent
from hco_core.analysis.rhythm import Rhythm
from hco_core.base.errors import SolverError
from hco_core.model.cells import LEVEL, cell_parameters
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import CURRENT_KEYS
from hco_core.model.scenario import (
    Scenario,
    check_fit_for,
    circuit_of,
    defaults_of,
    equations_of,
    model_of,
    paced_ms,
)
from hco_core.model.signals import unforced, without_noise
from hco_core.model.synapse import OF_THE_KINETICS
from hco_core.runs.run import Run, looking_further
from hco_core.solver.lanes import Checkpoint
from hco_core.solver.single import Sampling
from hco_core.sweeps.chunks import exponents
from hco_core.sweeps.engine import NOT_COMPUTED, Engine, finish
from hco_core.sweeps.study import Point, compute_points, continuation

EXPONENT_MS = 20_000.0
_BAND_RUN_MS = 6000.0
_NOT_OF_ONE_NEURON = ("g", "initial", "pulses", "synapses", "gaps", "cells", "delay", "tied")


class Band(NamedTuple):
    regime: str
    low: float
    high: float


def settle(scenario: Scenario, engine: Engine) -> Point:
    (point,) = finish(compute_points([scenario], engine))
    if point is None or point.error:
        raise SolverError(point.error if point else NOT_COMPUTED)
    return point


def own_rhythm(scenario: Scenario, engine: Engine) -> Rhythm | None:
    """The rhythm of this run alone, not checked against a longer one. None if the solver fails."""
    (point,) = finish(compute_points([scenario], engine))
    return point.rhythm if point else None


def checked_run(scenario: Scenario, engine: Engine, sampling: Sampling | None = None) -> Run:
    """A run whose rhythm has been checked against longer runs. Without a `sampling`, it has no traces."""
    run = engine.run(scenario, sampling or ((0, scenario.duration),))
    run = looking_further(run, partial(own_rhythm, engine=engine))
    _ = run.rhythm  # now, while the engine is open
    return run


def attractor_exponent(scenario: Scenario, engine: Engine, duration_ms: float | None = None) -> Exponent:
    """The largest Lyapunov exponent, measured onward from the end of the scenario's run."""
    check_fit_for(scenario, "smoothness")
    onward = continuation(
        settle(without_noise(scenario), engine), duration=duration_ms or paced_ms(scenario, EXPONENT_MS)
    )
    for _, _, result in engine.stream(exponents, [(0,)], lambda _: onward):
        if "error" in result:
            raise SolverError(result["error"])
        return unpack_exponent(result["exponent"])
    raise SolverError(NOT_COMPUTED)


def lone_neuron(scenario: Scenario, index: int) -> Scenario:
    """This neuron with no input but its steady current. What cannot affect it is reset, for the cache."""
    model_of(scenario).check_fit_for("one cell")
    own, values = scenario.of_neuron(index), circuit_of(scenario).parameters_of(index)
    model, scenario = circuit_of(scenario).models[index], unforced(scenario)
    if model is not model_of(scenario):
        # With the gate of the circuit's synapses, as far as this model's limits allow.
        gate = {
            key: float(np.clip(values[key], model.parameters[key].low, model.parameters[key].high))
            for key in OF_THE_KINETICS
        }
        scenario = Scenario(model=model, parameters=gate)
    usual, differing = defaults_of(model), equations_of(scenario).of_second
    changes = {name: usual[name] for name in (*CURRENT_KEYS[1:], *_NOT_OF_ONE_NEURON, *differing.values())}
    changes |= {name: values[name] for name in cell_parameters(model).keys() & model.parameters.keys()}
    changes |= model.numerics.noise_off
    if LEVEL in values and LEVEL not in model.parameters:
        changes["cells"] = [Neuron(parameters={LEVEL: values[LEVEL]})]
    first, second = np.reshape(usual["initial"], (2, -1)).tolist()
    for name, place in model.roles.constant_places.items():
        first[place] = getattr(own, name)
    changes["initial"] = [*first, *second]
    return scenario.replace(**changes, i1=own.i_ext, neurons=1, duration=paced_ms(scenario, _BAND_RUN_MS))


def _bifurcation_currents(lone: Scenario, checkpoint: Checkpoint) -> dict[str, list[float]]:
    checkpoint()
    if not model_of(lone).has_gates:  # it may have no equilibria, and finding them takes another kernel
        return {"i_ext": []}
    return {"i_ext": [point.i_ext for point in equilibria(lone).bifurcations]}


def regime_bands(lone: Scenario, low: float, high: float, engine: Engine) -> list[Band]:
    """What a lone neuron does along I_ext. An edge is a bifurcation where one lies between two probes."""
    special = sorted(i for i in engine.call(_bifurcation_currents, lone)["i_ext"] if low < i < high)
    probes: list[float] = []
    for a, b in pairwise([low, *special, high]):
        shares = np.linspace(0.03, 0.97, 12 if b - a < 2 else 4)
        probes += np.round(a + (b - a) * shares, 4 + max(-int(np.log10(high - low)), 0)).tolist()
    points = finish(compute_points([lone.replace(i1=probe) for probe in probes], engine))
    known = [
        (i, p.regime)
        for i, p in zip(probes, points, strict=True)
        if p and p.rhythm and p.regime != UNDETERMINED
    ]
    runs = [(regime, [i for i, _ in group]) for regime, group in groupby(known, key=lambda probe: probe[1])]
    edges = [
        next((point for point in special if left[-1] < point < right[0]), (left[-1] + right[0]) / 2)
        for (_, left), (_, right) in pairwise(runs)
    ]
    return [
        Band(regime, *span) for (regime, _), span in zip(runs, pairwise([low, *edges, high]), strict=False)
    ]
