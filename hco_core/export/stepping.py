"""The step that another simulator needs for a scenario, and what to warn of when none will do."""

import math
from typing import Any, NamedTuple

import numpy as np

from hco_core.export.program_noise import another_sample
from hco_core.model.animals import CELLS_OF_ANIMALS
from hco_core.model.circuit import Wire
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.from_file.rows import CLOCK, slope_by
from hco_core.model.from_file.switches import has_only_plain_conditions
from hco_core.model.maths import InACircuit
from hco_core.model.noise import HOLDS_PER_TAU
from hco_core.model.scenario import (
    Scenario,
    circuit_of,
    equations_of,
    injected_current,
    is_mixed,
    model_of,
    pulse_edges_ms,
    wiring_of,
)
from hco_core.model.signals import acting_drives, is_noisy
from hco_core.sweeps.probes import lone_neuron

_OUTPUT_STEP_MS, _STEPS_AN_OUTPUT = 0.05, 5
_STABLE_STEP_TIMES_RATE = 2.0  # Runge–Kutta 4 is stable up to 2.8
_STEPS_IN_A_PULSE, _STEPS_IN_A_DRIVE_CYCLE = 10, 32
# Beyond these, XPPAUT's adaptive method overflows in a trial step, misses a pulse, or cannot cross an edge.
_ADAPTIVE_WIRES_PER_MS, _ADAPTIVE_PULSE_MS, _ADAPTIVE_JUMP_MV_PER_MS = 20.0, 0.02, 120.0
_LOWEST_MV = -3200.0  # one pulse cannot reach this, and the exponentials overflow not far below
_MARGIN_FOR_A_FILE, _STEPS_IN_A_FILES_DT = 8, 4
_EULER_STEPS = 16  # in place of one of Runge–Kutta 4
RUNGE_KUTTA, EULER = "rungekutta", "euler"
_ADAPTIVE = "5dp, toler=1e-10, atoler=1e-12"  # 83dp overflows at a synapse
_MARGIN_FOR_A_SYNAPSE, _STEPS_IN_A_DELAY = 2, 4
_MOST_ROWS = 2e6
_RUNS_OVERSHOT = 1e6  # CVODE's last step may end long after the run does
_MANY_STEPS, _MANY_NUMBERS = 2e8, 1e8


def goes_part_by_part(scenario: Scenario) -> bool:
    """Whether its program is that of a circuit. Only that shortens an animal's long names for XPPAUT."""
    return is_mixed(scenario) or scenario.model in CELLS_OF_ANIMALS


def output_step_ms(scenario: Scenario) -> float:
    """Between two rows of XPPAUT's result."""
    return max(_OUTPUT_STEP_MS, _STEPS_AN_OUTPUT * model_of(scenario).numerics.fixed_step_ms)


def _most_wired(scenario: Scenario) -> float:
    """The conductance with which a neuron's synapses and gap junctions can move its voltage."""
    wiring = wiring_of(scenario)
    conductances = (
        sum(g for _, g, _ in synapses) + 2 * sum(g_el for _, g_el in gaps)
        for synapses, gaps in zip(wiring.synapses, wiring.gaps, strict=True)
    )
    return max(conductances)


def _least_capacitance(scenario: Scenario) -> float:
    circuit = circuit_of(scenario)
    return min(abs(model.capacitance(circuit.constants(k))) for k, model in enumerate(circuit.models))


def _wires_per_ms(scenario: Scenario) -> float:
    return _most_wired(scenario) / _least_capacitance(scenario)


def _shortest_pulse_ms(scenario: Scenario) -> float:
    acting = (p for p in scenario.pulses if p.neuron <= scenario.neurons and p.start_ms < scenario.duration)
    return min((pulse.length_ms for pulse in acting), default=math.inf)


def _currents(scenario: Scenario) -> np.ndarray:
    """A row for each neuron, with a column for each stretch between the edges of pulses."""
    starts_ms = np.array([0, *pulse_edges_ms(scenario)])
    return np.array(
        [injected_current(scenario, k, starts_ms) + 0 * starts_ms for k in range(scenario.neurons)]
    )


def forced_step_ms(scenario: Scenario) -> float:
    """The longest that follows the noise and the drives."""
    steps_ms = [drive.period_ms / _STEPS_IN_A_DRIVE_CYCLE for drive in acting_drives(scenario)]
    return min([*steps_ms, scenario.noise_tau / HOLDS_PER_TAU if scenario.noise else math.inf])


def _halved_to(step_ms: float, needed_ms: float) -> float:
    return step_ms / 2 ** math.ceil(math.log2(max(step_ms / needed_ms, 1)))


def fixed_step_ms(scenario: Scenario) -> float:
    """For Runge–Kutta 4. It divides the usual one."""
    model = model_of(scenario)
    channels = (x for name, x in scenario.parameters.items() if name.startswith("g_") and x)
    rates_per_ms = [_wires_per_ms(scenario) + sum(channels) / scenario.c_m]
    rates_per_ms += [1 / scenario.syn_rise + 1 / scenario.syn_decay] if scenario.syn_decay else []
    needed_ms = min(
        _STABLE_STEP_TIMES_RATE / max(rates_per_ms),
        _shortest_pulse_ms(scenario) / _STEPS_IN_A_PULSE,
        forced_step_ms(scenario),
        model.numerics.fixed_step_ms * 2 * (model.parameters["syn_slope"].default or 0) / scenario.syn_slope,
    )
    return _halved_to(model.numerics.fixed_step_ms, needed_ms)


def _file_step_ms(scenario: Scenario, model: FileModel) -> float:
    """It divides the file's dt, which may have been meant for an adaptive method."""
    system, voltages = model.system, model.recipe.roles.voltages
    highest = model.survey.low if _has_an_upstroke(model) else model.survey.high
    swing = dict.fromkeys(voltages, np.linspace(model.survey.low, highest, 21))
    fastest = max(float(abs(slope_by(system, name, name, swing)).max()) for name in system.slopes)
    # The rates are those of the start, and open channels are faster. A file with noise has a tried step.
    margin, steps_in_dt = (1, 1) if system.wieners else (_MARGIN_FOR_A_FILE, _STEPS_IN_A_FILES_DT)
    rate = margin * fastest + _most_wired(scenario) * abs(model.equations.gain)
    needed = min(
        model.numerics.fixed_step_ms / steps_in_dt,
        _STABLE_STEP_TIMES_RATE / rate if rate else math.inf,
        _shortest_pulse_ms(scenario) / _STEPS_IN_A_PULSE,
        forced_step_ms(scenario),
    )
    return _halved_to(model.numerics.fixed_step_ms, needed / (_EULER_STEPS if _has_an_upstroke(model) else 1))


def _has_an_upstroke(model: FileModel) -> bool:
    """Whether V shoots up to a reset, as in an exponential integrate-and-fire cell."""
    voltage, system = model.recipe.roles.voltages[0], model.system
    at_the_top = slope_by(system, voltage, voltage, {voltage: np.array([model.survey.high])})
    return any(model.roles.spike_resets) and not at_the_top.max() * model.numerics.fixed_step_ms < 1


class Stepping(NamedTuple):
    step_ms: float
    method: str  # as XPPAUT calls it
    row_ms: float  # between two rows of XPPAUT's result


def _step_for_a_synapse_ms(scenario: Scenario, wire: Wire) -> float:
    """Its fastest rate is taken over all voltages of its sender, and at its own start."""
    kind, sender = wire.equations.kind, circuit_of(scenario).models[wire.source]
    system, usual_ms = kind.model.system, sender.numerics.fixed_step_ms
    values: dict[str, Any] = {key: wire.values[key] for key in system.parameters}
    values |= dict.fromkeys(kind.sensed, np.linspace(sender.controls.bottom_mv, sender.controls.top_mv, 41))
    rates = [
        float(abs(slope_by(system, name, name, values)).max())
        for name in kind.variables
        if name in system.slopes
    ]
    sharpness = abs(wire.values["syn_slope"]) / (2 * (sender.parameters["syn_slope"].default or 1))
    return min(
        _STABLE_STEP_TIMES_RATE / max(_MARGIN_FOR_A_SYNAPSE * max(rates, default=0), 1e-30),
        usual_ms / max(sharpness, 1),
        wire.delay_ms / _STEPS_IN_A_DELAY or math.inf,
    )


def _stepping_of_unlike_parts(scenario: Scenario) -> Stepping:
    """The least step that any cell needs alone, made shorter for the wires and for what is injected."""
    circuit, lones = (
        circuit_of(scenario),
        {lone_neuron(scenario, k).replace(cells=()) for k in range(scenario.neurons)},
    )
    alone = [fixed_stepping(lone) for lone in lones]
    usual_ms = min(each.step_ms for each in alone)
    needed_ms = min(
        _STABLE_STEP_TIMES_RATE / (_wires_per_ms(scenario) + _STABLE_STEP_TIMES_RATE / usual_ms / 2),
        _shortest_pulse_ms(scenario) / _STEPS_IN_A_PULSE,
        forced_step_ms(scenario),
        *(_step_for_a_synapse_ms(scenario, wire) for wire in circuit.synapses),
    )
    step_ms, row_ms = _halved_to(usual_ms, needed_ms), min(each.row_ms for each in alone)
    row_ms = step_ms * max(round(max(row_ms, scenario.duration / _MOST_ROWS) / step_ms), 1)
    return Stepping(step_ms, EULER if EULER in (each.method for each in alone) else RUNGE_KUTTA, row_ms)


def fixed_stepping(scenario: Scenario) -> Stepping:
    """The later stages of Runge–Kutta 4 would overflow in an upstroke, so that takes Euler's method."""
    if is_mixed(scenario):
        return _stepping_of_unlike_parts(scenario)
    if not isinstance(model := model_of(scenario), FileModel):
        return Stepping(fixed_step_ms(scenario), RUNGE_KUTTA, output_step_ms(scenario))
    step_ms = _file_step_ms(scenario, model)
    row_ms = step_ms * round(max(model.numerics.fixed_step_ms, scenario.duration / _MOST_ROWS) / step_ms)
    return Stepping(step_ms, EULER if _has_an_upstroke(model) else RUNGE_KUTTA, row_ms)


def _may_hide_an_input(scenario: Scenario, model: FileModel) -> bool:
    """Whether an input may come and go within one long step. A single switch in time cannot."""
    equations = model.equations
    if scenario.pulses or equations.may_hide_an_input or equations.jumps_with_the_state:
        return True
    if not has_only_plain_conditions(model.system):
        return True
    # Each condition is now a straight line in time, so its two ends tell whether it switches.
    ends_ms: Any = model.system.t0 + np.array([0, _RUNS_OVERSHOT * scenario.duration])
    rows = equations.start({CLOCK: ends_ms})
    for index in range(scenario.neurons):
        values = equations.conditions(rows[0], scenario.of_neuron(index), InACircuit(rows))
        if sum(first != last for first, last in (x + 0 * ends_ms >= 0 for x in values)) > 1:
            return True
    return False


def xppaut_stepping(scenario: Scenario) -> Stepping:
    """An adaptive method wherever one of XPPAUT's is safe. Its step is then that of the result's rows."""
    if goes_part_by_part(scenario):
        circuit, fixed = circuit_of(scenario), fixed_stepping(scenario)
        # XPPAUT keeps the past only for a fixed step.
        is_smooth = not (circuit.delays_ms or any(x.numerics.condition_kinds for x in circuit.parts))
        can_adapt = is_smooth and all(x.has_gates for x in circuit.models) and xppaut_can_adapt(scenario)
        return Stepping(fixed.row_ms, _ADAPTIVE, fixed.row_ms) if can_adapt else fixed
    if not isinstance(model := model_of(scenario), FileModel):
        row_ms = output_step_ms(scenario)
        return Stepping(row_ms, _ADAPTIVE, row_ms) if xppaut_can_adapt(scenario) else fixed_stepping(scenario)
    if is_noisy(scenario) or _has_an_upstroke(model):
        return fixed_stepping(scenario)
    shortest_ms = min(
        model.numerics.fixed_step_ms, forced_step_ms(scenario), _shortest_pulse_ms(scenario) / 2
    )
    row_ms = max(shortest_ms, scenario.duration / _MOST_ROWS)
    # CVODE has no longest step, so it passes over a brief input. The method "stiff" stops at every row.
    method = "stiff, toler=1e-8" if _may_hide_an_input(scenario, model) else "cvode, toler=1e-9, atoler=1e-11"
    return Stepping(row_ms, method, row_ms)


def xppaut_can_adapt(scenario: Scenario) -> bool:
    largest_jump = abs(np.diff(_currents(scenario))).max(initial=0)
    return (
        not scenario.noise  # which only a fixed step draws
        and _wires_per_ms(scenario) <= _ADAPTIVE_WIRES_PER_MS
        and _shortest_pulse_ms(scenario) >= _ADAPTIVE_PULSE_MS
        and largest_jump / _least_capacitance(scenario) <= _ADAPTIVE_JUMP_MV_PER_MS
    )


def _many_steps(simulator: str, steps: float) -> list[str]:
    caution = f"{simulator} needs {steps / 1e6:,.0f} million steps for this, which may take hours"
    return [caution] * (steps > _MANY_STEPS)


def cautions(kind: str, scenario: Scenario) -> list[str]:
    """Why an export of this kind may not run to its end, or will not give the same run."""
    if kind not in ("ode", "py"):
        return []
    simulator = "XPPAUT" if kind == "ode" else "Brian2"
    found = [another_sample(simulator)] * is_noisy(scenario)
    stepping = xppaut_stepping(scenario) if kind == "ode" else fixed_stepping(scenario)
    is_fixed = stepping.method in (RUNGE_KUTTA, EULER)
    many = _many_steps(simulator, scenario.duration / stepping.step_ms) if is_fixed else []
    if goes_part_by_part(scenario) or not model_of(scenario).has_gates:  # so its fastest rate is not known
        what = "circuit" if goes_part_by_part(scenario) else "file"
        estimated = (
            f"{simulator} takes a fixed step, which is estimated for this {what}: check it with half the step"
        )
        return found + [estimated] * is_fixed + many
    lowest_mv = scenario.e_leak + _currents(scenario).min() / scenario.g_leak
    if lowest_mv < _LOWEST_MV:
        found.append(f"the pulses can drive V to {lowest_mv:.0f} mV, where {simulator} may overflow")
    found += many
    numbers = (
        scenario.duration / output_step_ms(scenario) * (1 + scenario.neurons * equations_of(scenario).size)
    )
    if kind == "ode" and numbers > _MANY_NUMBERS:
        found.append(f"XPPAUT holds all of this run in memory, which takes {4 * numbers / 1e9:.1f} GB")
    return found
