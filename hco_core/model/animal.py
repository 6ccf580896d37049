"""What an animal's file states beside its equations: its credits, its names for rhythms, and its checks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hco_core.model.builtin_synapses import KindText

# How well a figure or a statement is known.
CODE = "from public code"
SECOND_HAND = "second-hand"
UNCONFIRMED = "unconfirmed"
INDEPENDENT = "independent solver"
OURS = "our own choice"
MARKS = {
    CODE: "It was read in the program that is named, and not in the paper.",
    SECOND_HAND: "It comes from a summary of the paper.",
    UNCONFIRMED: "It was checked against no source, so do not cite it as published.",
    INDEPENDENT: "Another solver gave it, from the same equations. It is not a published value.",
    OURS: "It is not in the source.",
}


class Cell(NamedTuple):
    """What one cell does after the transient. A number that it does not have is NaN."""

    fires: bool
    has_phases: bool  # it has bursts or active phases, and not single spikes
    period_ms: float
    active_ms: float
    spikes: float  # in the mean burst
    highest_mv: float
    lag: float  # in cycles behind the first cell that fires, if the two are locked 1:1

    @property
    def duty_cycle(self) -> float:
        return self.active_ms / self.period_ms

    @property
    def frequency_hz(self) -> float:
        return 1000 / self.period_ms

    @property
    def onset_ms(self) -> float:
        return self.lag * self.period_ms

    @property
    def end_ms(self) -> float:
        return self.onset_ms + self.active_ms


Cells = Mapping[str, Cell]  # by name


class Name(NamedTuple):
    """What the field calls a rhythm."""

    label: str
    meaning: str  # it follows the label and a colon


class Reading(NamedTuple):
    title: str
    unit: str
    of: Callable[[Cells], float]
    is_a_phase: bool = False  # so that 0 and 1 are the same


def period(cell: str, title: str = "Period") -> Reading:
    return Reading(title, "ms", lambda cells: cells[cell].period_ms)


def frequency(cell: str) -> Reading:
    return Reading(f"Frequency of {cell}", "Hz", lambda cells: cells[cell].frequency_hz)


def active(cell: str, title: str = "") -> Reading:
    return Reading(title or f"{cell} is active for", "ms", lambda cells: cells[cell].active_ms)


def duty_cycle(cell: str) -> Reading:
    return Reading(f"Duty cycle of {cell}", "", lambda cells: cells[cell].duty_cycle)


def spikes(cell: str) -> Reading:
    return Reading(f"Spikes in a burst of {cell}", "", lambda cells: cells[cell].spikes)


def lag(cell: str) -> Reading:
    return Reading(f"Phase of {cell}", "cycles", lambda cells: cells[cell].lag, is_a_phase=True)


class Expected(NamedTuple):
    """A value from elsewhere. Without `within`, it is shown only for comparison."""

    reading: Reading
    value: float
    within: float | None = 0.005  # as a share of the value, or in cycles for a phase
    mark: str = INDEPENDENT
    note: str = ""


class Check(NamedTuple):
    """One run, and the values that it is held against."""

    title: str
    changes: Mapping[str, Any]  # to the preset
    expected: Sequence[Expected]
    preset: str = ""  # if not the animal's first


class Range(NamedTuple):
    """The values that a reading has in real animals."""

    reading: Reading
    low: float
    high: float


class Credit(NamedTuple):
    text: str
    mark: str


class Body(NamedTuple):
    """An outline of the animal, on which its read cells are drawn where they act."""

    outline: str  # a path of SVG
    view: tuple[float, float, float, float]  # left, top, width, height
    spots: Sequence[tuple[float, float]]
    meaning: str


@dataclass(frozen=True, kw_only=True)
class Animal:
    """Its presets are its model's `examples`. The first has the model's name."""

    order: int  # among the cards
    cells: tuple[str, ...]  # the names of its first cells, from which its rhythm is read
    has_unread_cells: bool = False  # further cells only pass signals on, and have no say in the name
    try_this: str  # what a visitor should do first
    credits: Sequence[Credit]
    checks: Sequence[Check]
    name_of: Callable[[Cells], Name | None] = lambda _: None  # None leaves the rhythm its general name
    labels: Sequence[str] = ()  # all that `name_of` can give, in the order of their colours on a map
    kinds: Mapping[str, KindText] = field(default_factory=dict)  # of its own synapses
    ranges: Sequence[Range] = ()
    ranges_are_of: str = ""  # such as "99 lobsters"
    spots: Sequence[
        tuple[float, float]
    ] = ()  # of every cell in the drawing, where the usual ones do not suit
    body: Body | None = None
    opens_with_its_map: bool = False  # drawn beside the traces

    def is_among(self, names: Sequence[str | None]) -> bool:
        """Whether a circuit with cells of these names still has those that the rhythm is read from."""
        return tuple(names[: len(self.cells)]) == self.cells


def is_near(lag: float, wanted: float, within: float) -> bool:
    """Of two phases in cycles. It is False for NaN."""
    return abs((lag - wanted + 0.5) % 1 - 0.5) <= within
