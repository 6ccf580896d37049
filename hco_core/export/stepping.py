"""The step that another simulator needs for a scenario, and what to warn of when none will do."""

import math

import numpy as np

from hco_core.model.scenario import (
    Scenario,
    equations_of,
    injected_current,
    model_of,
    pulse_edges_ms,
    wiring_of,
)

_OUTPUT_STEP_MS, _STEPS_AN_OUTPUT = 0.05, 5
_STABLE_STEP_TIMES_RATE = 2.0  # Runge–Kutta 4 is stable up to 2.8
_STEPS_IN_A_PULSE = 10
# Beyond these, XPPAUT's adaptive method overflows in a trial step, misses a pulse, or cannot cross an edge.
_ADAPTIVE_WIRES_PER_MS, _ADAPTIVE_PULSE_MS, _ADAPTIVE_JUMP_MV_PER_MS = 20.0, 0.02, 120.0
_LOWEST_MV = -3200.0  # one pulse cannot reach this, and the exponentials overflow not far below
_MANY_STEPS, _MANY_NUMBERS = 2e8, 1e8


def output_step_ms(scenario: Scenario) -> float:
    """Between two rows of XPPAUT's result."""
    return max(_OUTPUT_STEP_MS, _STEPS_AN_OUTPUT * model_of(scenario).fixed_step_ms)


def _wires_per_ms(scenario: Scenario) -> float:
    """How fast a neuron's synapses and gap junctions can move its voltage."""
    wiring = wiring_of(scenario)
    conductances = (
        sum(g for _, g, _ in synapses) + 2 * sum(g_el for _, g_el in gaps)
        for synapses, gaps in zip(wiring.synapses, wiring.gaps, strict=True)
    )
    return max(conductances) / scenario.c_m


def _shortest_pulse_ms(scenario: Scenario) -> float:
    acting = (p for p in scenario.pulses if p.neuron <= scenario.neurons and p.start_ms < scenario.duration)
    return min((pulse.length_ms for pulse in acting), default=math.inf)


def _currents(scenario: Scenario) -> np.ndarray:
    """A row for each neuron, with a column for each stretch between the edges of pulses."""
    starts_ms = np.array([0, *pulse_edges_ms(scenario)])
    return np.array(
        [injected_current(scenario, k, starts_ms) + 0 * starts_ms for k in range(scenario.neurons)]
    )


def fixed_step_ms(scenario: Scenario) -> float:
    """For Runge–Kutta 4. It divides the usual one."""
    model = model_of(scenario)
    channels = (x for name, x in scenario.parameters.items() if name.startswith("g_") and x)
    rates_per_ms = [_wires_per_ms(scenario) + sum(channels) / scenario.c_m]
    rates_per_ms += [1 / scenario.syn_rise + 1 / scenario.syn_decay] if scenario.syn_decay else []
    needed_ms = min(
        _STABLE_STEP_TIMES_RATE / max(rates_per_ms),
        _shortest_pulse_ms(scenario) / _STEPS_IN_A_PULSE,
        model.fixed_step_ms * 2 * (model.parameters["syn_slope"].default or 0) / scenario.syn_slope,
    )
    return model.fixed_step_ms / 2 ** max(math.ceil(math.log2(model.fixed_step_ms / needed_ms)), 0)


def xppaut_can_adapt(scenario: Scenario) -> bool:
    largest_jump = abs(np.diff(_currents(scenario))).max(initial=0)
    return (
        _wires_per_ms(scenario) <= _ADAPTIVE_WIRES_PER_MS
        and _shortest_pulse_ms(scenario) >= _ADAPTIVE_PULSE_MS
        and largest_jump / scenario.c_m <= _ADAPTIVE_JUMP_MV_PER_MS
    )


def cautions(kind: str, scenario: Scenario) -> list[str]:
    """Why an export of this kind may not run to its end."""
    if kind not in ("ode", "py") or model_of(scenario).is_from_a_file:
        return []
    found, simulator = [], "XPPAUT" if kind == "ode" else "Brian2"
    lowest_mv = scenario.e_leak + _currents(scenario).min() / scenario.g_leak
    if lowest_mv < _LOWEST_MV:
        found.append(f"the pulses can drive V to {lowest_mv:.0f} mV, where {simulator} may overflow")
    steps = scenario.duration / fixed_step_ms(scenario)
    if steps > _MANY_STEPS and not (kind == "ode" and xppaut_can_adapt(scenario)):
        found.append(f"{simulator} needs {steps / 1e6:,.0f} million steps for this, which may take hours")
    numbers = (
        scenario.duration / output_step_ms(scenario) * (1 + scenario.neurons * equations_of(scenario).size)
    )
    if kind == "ode" and numbers > _MANY_NUMBERS:
        found.append(f"XPPAUT holds all of this run in memory, which takes {4 * numbers / 1e9:.1f} GB")
    return found
