"""How one kick shifts a rhythm, against the phase at which it comes: the next onset, and all later ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hco_core.analysis.circuit_wording import with_names
from hco_core.base.displayable import Displayable
from hco_core.base.errors import InputError, NotApplicable
from hco_core.mechanisms.control_run import Control, irregular_control, periodic_control, typical_cycle
from hco_core.mechanisms.kicked_run import (
    FAILED,
    OTHER,
    SILENT,
    SIMILAR,
    Reading,
    least_wait_ms,
    read_kicked_runs,
)
from hco_core.mechanisms.orbit import Orbit, multiplier_text
from hco_core.mechanisms.orbit_search import Aperiodic, find_orbit
from hco_core.model.builtin import BUILT_IN, DEFAULT_MODEL
from hco_core.model.definition import Model
from hco_core.model.parameters import CURRENT, Quantity, checked_neuron, plain, quoted
from hco_core.model.scenario import (
    PULSE_QUANTITIES,
    Pulse,
    Scenario,
    circuit_of,
    cost_in_pairs,
    model_of,
    model_of_neuron,
)
from hco_core.model.signals import unforced
from hco_core.model.wiring import neurons_text
from hco_core.sweeps.axes import checked_count
from hco_core.sweeps.engine import Engine, Progress

MAX_PHASES = 10_000
KICK_LENGTH = Quantity("kick length", "ms", PULSE_QUANTITIES["length_ms"].low, 5000)
KICK_AMPLITUDE = Quantity(
    "kick amplitude", CURRENT, PULSE_QUANTITIES["amplitude"].low, PULSE_QUANTITIES["amplitude"].high
)
_PHASES_A_CALL = 12  # of a pair
NO_SHIFT = 5e-4  # cycles


class Kick(NamedTuple):
    """A pulse without a time. A negative amplitude, in µA/cm², hyperpolarizes."""

    neuron: int = 1
    length_ms: float = 20.0
    amplitude: float = -0.5

    def in_words(self, model: Model) -> str:
        amplitude = model.units.amount(self.amplitude, CURRENT).replace("-", "−")
        return f"{amplitude} into neuron {self.neuron} for {model.units.amount(self.length_ms, 'ms')}"

    def __str__(self) -> str:
        return self.in_words(BUILT_IN[DEFAULT_MODEL])


def usual_kick(model: Model) -> Kick:
    return Kick(*model.controls.tool_defaults["kick"])


def checked_kick(model: Model, kick: Any) -> Kick:
    if not isinstance(kick := plain(kick), tuple | list) or len(kick) != len(Kick._fields):
        raise InputError(f"a kick is (neuron, length in ms, amplitude), not {quoted(kick)}")
    numbers = (
        model.units.range_of(quantity).check(quantity.symbol, x)
        for quantity, x in zip((KICK_LENGTH, KICK_AMPLITUDE), kick[1:], strict=True)
    )
    return Kick(checked_neuron("kick neuron", kick[0]), *numbers)


@dataclass(frozen=True)
class ResponsePlan:
    scenario: Scenario
    kick: Kick = Kick()  # noqa: RUF009  (a tuple)
    phases: int = 100

    def __post_init__(self) -> None:
        vars(self).update(
            kick=checked_kick(model_of(self.scenario), self.kick),
            phases=checked_count("phases", self.phases, MAX_PHASES, 1),
        )
        if self.kick.neuron > self.scenario.neurons:
            raise InputError(
                f"the kick is for neuron {self.kick.neuron}, but {neurons_text(self.scenario.neurons)}"
            )


@dataclass(frozen=True, eq=False, repr=False)
class PhaseResponse(Displayable):
    """Each array has an entry for each phase. Shifts are in cycles of `period_ms`, and are not wrapped.

    A shift is positive where onsets come earlier, and NaN where there is none to read; `fate` says why.
    """

    orbit: Orbit | None  # None if the run never repeats
    kick: Kick
    phases: int
    _control: Control
    _readings: dict[int, Reading]  # by the number of the phase, in order, as far as computed
    _why_no_orbit: str = ""

    def _each(self, name: str, dtype: type = float) -> np.ndarray:
        return np.array([getattr(reading, name) for reading in self._readings.values()], dtype)

    @property
    def period_ms(self) -> float:
        """The orbit's period or, without one, the length of the cycle that is kicked."""
        return self._control.period_ms

    @property
    def timed_neuron(self) -> int:
        """Whose next onset is read: the kicked neuron or, if that is silent, the first that fires."""
        return self._control.timed + 1

    @property
    def numbers(self) -> np.ndarray:
        return np.array(list(self._readings), int)

    @property
    def phase(self) -> np.ndarray:
        return self.numbers / self.phases

    @property
    def advance(self) -> np.ndarray:
        """The lasting shift."""
        return self._each("advance_ms") / self.period_ms

    @property
    def next_advance_ms(self) -> np.ndarray:
        """The shift of the first onset after the start of the kick."""
        return self._each("next_advance_ms")

    @property
    def next_advance(self) -> np.ndarray:
        return self.next_advance_ms / self.period_ms

    @property
    def spike_change(self) -> np.ndarray:
        """Of the kicked neuron: in the first burst that differs, or in all if it is tonic. 0 if unknown."""
        return np.nan_to_num(counted_spike_change(self)).astype(int)

    @property
    def fate(self) -> np.ndarray:
        """What became of the rhythm: "same", "similar", "other", "silent", "irregular" or "failed"."""
        return self._each("fate", str)

    def kicked(self, phase: float) -> Scenario:
        """The run with the kick at this phase. Without its pulse, it is the run that it is compared with."""
        start_ms = self._control.onset_ms + phase * self.period_ms
        return self._control.scenario.replace(pulses=[Pulse(self.kick.neuron, start_ms, *self.kick[1:])])

    @property
    def summary(self) -> str:
        text = " ".join([*_shift_sentences(self), *_remarks(self)])
        return with_names(text, circuit_of(self._control.scenario).names)

    def __repr__(self) -> str:
        return f"<PhaseResponse. {self.summary}>"


def counted_spike_change(response: PhaseResponse) -> np.ndarray:
    """With NaN where the spikes were not counted."""
    return response._each("spike_change")


def spike_phases(response: PhaseResponse) -> list[np.ndarray]:
    """Of each neuron's spikes in the cycle that is kicked, as they come without a kick."""
    control, phases = response._control, []
    for index in range(control.scenario.neurons):
        times_ms = control.train(index, control.onset_ms + control.period_ms)[:, 0]
        at = (times_ms - control.onset_ms) / control.period_ms + 1e-9  # phase 0 in spite of round-off
        phases.append(at[(at >= 0) & (at < 1)])
    return phases


def onset_name(response: PhaseResponse, index: int) -> str:
    """What begins a cycle of this neuron."""
    return (
        "burst"
        if response._control.rules[index].finds_bursts
        else model_of_neuron(response._control.scenario, index).event
    )


def _effect(response: PhaseResponse, shifts: np.ndarray, subject: str, in_ms: bool) -> str:
    """The greatest delay and advance among these shifts, which are in cycles."""
    parts: list[str] = []
    for verb, sign in (("delays", -1), ("advances", 1)):
        k = np.nanargmax(sign * shifts)
        if (size := sign * shifts[k]) > NO_SHIFT:
            amount = f"{size:.3f} {'of a cycle' if size < 1 else 'cycles'}"
            if in_ms:
                time_ms = size * response.period_ms
                amount = model_of(response._control.scenario).units.amount(
                    time_ms, "ms", f".{1 + (time_ms < 1)}f"
                )
            parts.append(
                f"{verb} {'it' if parts else subject} by up to {amount} (at phase {response.phase[k]:.2f})"
            )
    return " and ".join(parts) or f"hardly moves {subject}"


def _shift_sentences(response: PhaseResponse) -> list[str]:
    whose = f" of neuron {response.timed_neuron}" * (response._control.scenario.neurons > 1)
    curves = (
        (response.advance, "the rhythm", False),
        (response.next_advance, f"the next {onset_name(response, response._control.timed)}{whose}", True),
    )
    effects = [_effect(response, *curve) for curve in curves if np.isfinite(curve[0]).any()]
    kick = response.kick.in_words(model_of(response._control.scenario))
    if not effects:
        return [f"The kick is {kick}."]
    return [f"A kick of {kick} {effects[0]}.", *(f"It {effect}." for effect in effects[1:])]


def _remarks(response: PhaseResponse) -> list[str]:
    control, fate = response._control, response.fate
    paced_by = onset_name(response, control.pacer)
    slip = f"one neuron gains a whole {paced_by} on another, and the shift is neuron {control.pacer + 1}'s"
    similar = f"the rhythm goes on slightly changed, and its shift is read from the next few {paced_by}s"
    model = model_of(control.scenario)
    wait, period = (
        model.units.long_time(least_wait_ms(control.scenario)),
        model.units.amount(control.period_ms, "ms", ".1f"),
    )
    wanders = f"the rhythm takes over {wait} to recover, and its shift builds up meanwhile"
    event = model_of_neuron(control.scenario, response.kick.neuron - 1).event
    counts = {
        f"it changes the number of {event}s": np.count_nonzero(response.spike_change),
        slip: response._each("slipped", bool).sum(),
        wanders: response._each("wandered", bool).sum(),
        similar: (fate == SIMILAR).sum(),
        "firing goes on in another pattern, so there is no lasting shift": (fate == OTHER).sum(),
        "it stops the firing": (fate == SILENT).sum(),
        "the solver cannot follow it": (fate == FAILED).sum(),
    }
    remarks = [f"At {count} of {len(fate)} phases {text}." for text, count in counts.items() if count]
    if not control.is_periodic:
        remarks.append(
            f"This is for one typical cycle, of {period}. "
            f"There is no lasting shift to read: {response._why_no_orbit}."
        )
    elif (count := control.cycles_in_period(control.pacer)) > 1:
        remarks.append(
            f"A cycle is the orbit's {period}, with {count} {paced_by}s of neuron {control.pacer + 1}."
        )
    return remarks


def _before_any_kick(plan: ResponsePlan, engine: Engine) -> PhaseResponse:
    kicked = plan.kick.neuron - 1
    try:
        orbit = find_orbit(plan.scenario, engine)
    except Aperiodic as refusal:
        if not (found := engine.call(typical_cycle, refusal.onward, kicked)):
            raise
        control = irregular_control(refusal.onward, found)
        return PhaseResponse(None, plan.kick, plan.phases, control, {}, str(refusal))
    if not orbit.stable:
        multiplier = multiplier_text(orbit.multipliers[1])
        raise NotApplicable(
            f"only exact symmetry holds this rhythm (multiplier {multiplier}): a kick ends it"
        )
    if not any(map(len, orbit.spikes)):
        raise NotApplicable(
            f"this run oscillates without {model_of(plan.scenario).an_event}, and a phase is counted from one"
        )
    return PhaseResponse(orbit, plan.kick, plan.phases, periodic_control(orbit, kicked), {})


def compute_response(plan: ResponsePlan, engine: Engine) -> Iterator[Progress[PhaseResponse]]:
    response = _before_any_kick(replace(plan, scenario=unforced(plan.scenario)), engine)
    yield Progress(0, plan.phases, response)
    # Each call has phases from all round the cycle, so that the whole curve shows early.
    count = min(math.ceil(plan.phases * cost_in_pairs(plan.scenario) / _PHASES_A_CALL), plan.phases)
    shares = [range(first, plan.phases, count) for first in range(count)]
    calls = [([response.kicked(k / plan.phases) for k in share], response._control) for share in shares]
    readings: dict[int, Reading] = {}
    for place, result in engine.each(read_kicked_runs, calls):
        readings.update(zip(shares[place], map(Reading._make, result["readings"]), strict=True))
        yield Progress(
            len(readings), plan.phases, replace(response, _readings=dict(sorted(readings.items())))
        )
