"""The settings of noise and of periodic drives, and their ranges."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from hco_core.base.errors import InputError
from hco_core.model.definition import Model
from hco_core.model.noise import HOLDS_PER_TAU, noise_hold_ms
from hco_core.model.parameters import CURRENT, DURATION, Quantity, checked_neuron, plain, quoted
from hco_core.model.wiring import neurons_text

MAX_DRIVES = 8
MAX_NOISE_SEED = 2**32 - 1
STEPS_PER_DRIVE_CYCLE = 16  # at least, so that no step passes over a cycle
_MOST_STEPS = 1e8  # that noise or a drive may ask of one run; only a file's units allow as many
_MOST_COUNTED = 1e13  # holds or cycles since the clock's start, beyond which times are too coarse

FORCING_QUANTITIES = {
    "noise": Quantity("Noise σ", CURRENT, 0, 50, "Standard deviation of each neuron's noisy current"),
    "noise_tau": Quantity("Noise τ", "ms", 0.1, 10_000, "Correlation time of the noise"),
    "signal_start": Quantity(
        "Signal start", "ms", 0, 1e9, "Where in the noise and in the drives' cycles the run begins"
    ),
}
DRIVE_QUANTITIES = {
    "period_ms": Quantity("drive period", "ms", 0.5, DURATION.high),
    "amplitude": Quantity("drive amplitude", CURRENT, -50, 50),
}
NO_FORCING: dict[str, Any] = {
    "noise": 0.0,
    "noise_tau": 5.0,
    "noise_seed": 1,
    "drives": (),
    "signal_start": 0.0,
}
FORCING_KEYS = tuple(NO_FORCING)


class Drive(NamedTuple):
    """A current of amplitude × sin(2π t / period), added to I_ext of a neuron."""

    neuron: int
    period_ms: float
    amplitude: float


def forcing_quantities(model: Model) -> dict[str, Quantity]:
    return {key: model.units.range_of(quantity) for key, quantity in FORCING_QUANTITIES.items()}


def _checked_drive(model: Model, drive: Any) -> Drive:
    if not isinstance(drive, tuple | list) or len(drive) != len(Drive._fields):
        raise InputError(f"a drive has three parts (neuron, period, amplitude), not {quoted(drive)}")
    neuron = checked_neuron("drive neuron", drive[0])
    quantities = zip(map(model.units.range_of, DRIVE_QUANTITIES.values()), drive[1:], strict=True)
    return Drive(neuron, *(quantity.check(quantity.symbol, number) for quantity, number in quantities))


def checked_drives(model: Model, drives: Sequence[Any]) -> tuple[Drive, ...]:
    if len(drives) > MAX_DRIVES:
        raise InputError(f"at most {MAX_DRIVES} drives are allowed, not {len(drives)}")
    return tuple(_checked_drive(model, drive) for drive in drives)


def checked_seed(seed: Any) -> int:
    if type(seed := plain(seed)) not in (int, float) or not 0 <= seed <= MAX_NOISE_SEED or seed % 1:
        raise InputError(f"noise_seed must be a whole number from 0 to {MAX_NOISE_SEED}, not {quoted(seed)}")
    return int(seed)


def stray_drives(drives: Iterable[Drive], neurons: int) -> dict[Drive, str]:
    """Those into a neuron that is not there, each with a message. A lone neuron may keep its partner's."""
    return {
        drive: f"a drive is for neuron {drive.neuron}, but {neurons_text(neurons)}"
        for drive in drives
        if drive.neuron > max(neurons, 2)
    }


def acting_among(drives: Iterable[Drive], neurons: int) -> list[Drive]:
    return [drive for drive in drives if drive.amplitude and drive.neuron <= neurons]


def drive_slots(drives: Iterable[Drive], neurons: int) -> int:
    """The sines that a kernel computes for each neuron: none, one or the most, to keep kernels few."""
    driven = [drive.neuron for drive in acting_among(drives, neurons)]
    return MAX_DRIVES if len(set(driven)) < len(driven) else min(len(driven), 1)


def forced_steps_per_ms(values: dict[str, Any]) -> float:
    """How many steps a scenario's noise and drives ask of the solver, whatever the neurons do."""
    rates = [STEPS_PER_DRIVE_CYCLE / x.period_ms for x in acting_among(values["drives"], values["neurons"])]
    of_noise = 1 / noise_hold_ms(values["noise_tau"]) if values["noise"] else 0
    return max(rates, default=0) + of_noise


def too_fine(values: dict[str, Any]) -> dict[str, str]:
    """By key, a message for noise or a drive that is too fast to follow for so long."""
    span = max(values["duration"] / _MOST_STEPS, values["signal_start"] / _MOST_COUNTED)
    problems = {}
    if values["noise"] and values["noise_tau"] < (least := HOLDS_PER_TAU * span):
        problems["noise"] = f"noise_tau must be at least {least:g} in this run, not {values['noise_tau']:g}"
    for drive in values["drives"]:
        if drive.period_ms < (least := STEPS_PER_DRIVE_CYCLE * span):
            problems["drives"] = (
                f"drive period must be at least {least:g} in this run, not {drive.period_ms:g}"
            )
    return problems
