"""The noise and the drives, as a picture's caption and file name state them."""

from collections.abc import Collection
from itertools import product

from hco_core.formats.numbers import number_text
from hco_core.model.forcing import Drive
from hco_core.model.parameters import CURRENT
from hco_core.model.scenario import Scenario, model_of
from hco_core.model.signals import acting_drives, ignored_words, is_noisy
from hco_core.sweeps.axes import moved_to
from hco_core.sweeps.plans import MapPlan, SweepPlan

_MOST_DRIVES = 3


def signed(number: float) -> str:
    return number_text(number).replace("-", "−")


def _amount(scenario: Scenario, number: float, unit: str) -> str:
    return f"{signed(number)} {model_of(scenario).units.of(unit)}".strip()


def corners(plan: SweepPlan | MapPlan) -> list[Scenario]:
    """At the ends of its axes, for each value of an overlay."""
    axes = (plan.x, plan.y) if isinstance(plan, MapPlan) else (plan.axis,)
    ends: dict[str, tuple[float, ...]] = {axis.name: (axis.start, axis.stop) for axis in axes}
    if isinstance(plan, SweepPlan) and plan.overlay:
        ends[plan.overlay] = plan.overlay_values
    return [moved_to(plan.scenario, dict(zip(ends, at, strict=True))) for at in product(*ends.values())]


def most_forced(plan: SweepPlan | MapPlan) -> Scenario:
    """A corner that has whatever acts anywhere in the picture. An axis may be the noise."""
    return max(corners(plan), key=lambda corner: is_noisy(corner) + len(acting_drives(corner)))


def _noise(scenario: Scenario, varied: Collection[str], seeds: int) -> list[str]:
    parts = []
    if scenario.noise and "noise" not in varied:
        parts.append(f"noise of {_amount(scenario, scenario.noise, CURRENT)}")
    if (scenario.noise or "noise" in varied) and "noise_tau" not in varied:
        parts.append(f"noise correlated over {_amount(scenario, scenario.noise_tau, 'ms')}")
    if is_noisy(scenario) or "noise" in varied:
        first = scenario.noise_seed
        parts.append(f"seeds {first} to {first + seeds - 1}" if seeds > 1 else f"seed {first}")
    return parts


def _drives(scenario: Scenario, varied: Collection[str]) -> list[str]:
    def words(drive: Drive) -> str:
        size = f" of {_amount(scenario, drive.amplitude, CURRENT)}" * ("drive_amplitude" not in varied)
        pace = f" with a period of {_amount(scenario, drive.period_ms, 'ms')}" * (
            "drive_period" not in varied
        )
        return f"drive{size} into neuron {drive.neuron}{pace}"

    drives = acting_drives(scenario)
    if "drive_amplitude" in varied:  # then one of amplitude 0 acts too
        drives = [drive for drive in scenario.drives if drive.neuron <= scenario.neurons]
    if not scenario.drives and {"drive_period", "drive_amplitude"} <= {*varied}:
        return ["drive into neuron 1"]
    return [*map(words, drives)] if len(drives) <= _MOST_DRIVES else [f"{len(drives)} drives"]


def forcing_caption(scenario: Scenario, varied: Collection[str], seeds: int = 0) -> list[str]:
    parts = [*_noise(scenario, varied, seeds), *_drives(scenario, varied)]
    is_late = bool(parts and scenario.signal_start) and "signal_start" not in varied
    return [*parts, *[f"signals from {_amount(scenario, scenario.signal_start, 'ms')} on"] * is_late]


def forcing_values(scenario: Scenario, varied: Collection[str]) -> dict[str, str]:
    """What tells two forced runs apart, in brief."""
    values = {}
    if scenario.noise and "noise" not in varied:
        values["noise"] = number_text(scenario.noise)
    if is_noisy(scenario):
        values["seed"] = str(scenario.noise_seed)
    if (drives := acting_drives(scenario)) and not {"drive_period", "drive_amplitude"} & {*varied}:
        periods = dict.fromkeys(number_text(drive.period_ms) for drive in drives)
        amplitudes = dict.fromkeys(number_text(drive.amplitude) for drive in drives)
        values |= {"drive_period": ";".join(periods), "drive_amplitude": ";".join(amplitudes)}
    return values


def ignored_by(part: str, scenario: Scenario, keeps_drives: bool = False) -> list[str]:
    """For a picture of forced runs of which one part is computed without the forcing."""
    ignored = ignored_words(scenario, keeps_drives)
    return [f"{part} without {ignored}"] * bool(ignored)
