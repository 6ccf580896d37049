"""The period and the amplitude of the drives as parameters of a sweep. Each sets that of every drive."""

import math
from collections.abc import Collection
from dataclasses import replace

from hco_core.base.errors import InputError
from hco_core.model.forcing import DRIVE_QUANTITIES, Drive
from hco_core.model.scenario import Scenario
from hco_core.model.signals import acting_drives

PERIOD, AMPLITUDE = "drive_period", "drive_amplitude"
DRIVE_AXES = {
    PERIOD: replace(DRIVE_QUANTITIES["period_ms"], symbol="Drive period", meaning="Period of every drive"),
    AMPLITUDE: replace(
        DRIVE_QUANTITIES["amplitude"],
        symbol="Drive amplitude",
        meaning="Amplitude of the first drive; one of the other sign keeps its opposite sign",
    ),
}


def drive_value(scenario: Scenario, name: str) -> float | None:
    """None without a drive, or for drives that differ."""
    sizes = {drive.period_ms if name == PERIOD else abs(drive.amplitude) for drive in scenario.drives}
    if len(sizes) != 1:
        return None
    return scenario.drives[0].period_ms if name == PERIOD else scenario.drives[0].amplitude


def drives_at(scenario: Scenario, values: dict[str, float]) -> list[Drive]:
    """Where both are set, a scenario without a drive gets one into neuron 1."""
    drives = scenario.drives or (Drive(1, values[PERIOD], values[AMPLITUDE]),)
    sign = math.copysign(1, drives[0].amplitude)
    return [
        Drive(
            neuron,
            values.get(PERIOD, period_ms),
            values[AMPLITUDE] * math.copysign(1, sign * amplitude) if AMPLITUDE in values else amplitude,
        )
        for neuron, period_ms, amplitude in drives
    ]


def check_drive_axes(scenario: Scenario, names: Collection[str]) -> None:
    if PERIOD in names and AMPLITUDE not in names and not acting_drives(scenario):
        raise InputError(f"{PERIOD} has no effect without a drive: add one, with an amplitude other than 0")
    if AMPLITUDE in names and PERIOD not in names and not scenario.drives:
        raise InputError(f"{AMPLITUDE} needs a drive, for its neuron and its period: add one first")
