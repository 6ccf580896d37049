"""What the page offers for a model: its sliders, its presets, and the usual settings of its tools."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, NamedTuple

Range = tuple[str, float, float]  # a parameter, and the values at which it starts and stops


class Example(NamedTuple):
    """A preset."""

    title: str
    changes: Mapping[str, Any]  # to the model's usual scenario
    diagram: tuple[str, float, float, int]  # the parameter, its range and the number of points
    map: tuple[Range, ...] = ()  # across and up, where the model's usual map would be all of one colour
    view: Mapping[str, Any] = MappingProxyType({})  # further keys of its link, such as the zoom


def ring_of_three(g_range: tuple[float, float]) -> Example:
    """Each neuron inhibits the next."""
    changes = {"neurons": 3, "synapses": ((1, 2, 1), (2, 3, 1), (3, 1, 1))}
    return Example("Ring of three", changes, ("g", *g_range, 41))


def two_half_centers() -> Example:
    """Each neuron of the first weakly inhibits its like in the second."""
    synapses = ((1, 2, 1), (1, 3, 0.2), (2, 1, 1), (2, 4, 0.2), (3, 4, 1), (4, 3, 1))
    return Example("Two half-centers", {"neurons": 4, "synapses": synapses}, ("w_1_3", 0, 1, 41))


def for_the_why_tools(preset: str) -> dict[str, str]:
    """One preset for each tool that needs only a pair that takes turns."""
    return dict.fromkeys(("dissection", "handover", "prc", "orbit"), preset)


class Slider(NamedTuple):
    role: str  # in a word
    start: float
    stretches: Sequence[tuple[float, float]]  # each is (up to, in steps of); every step takes the same room
    ticks: Sequence[float]
    symbol: str = ""  # these two stand in place of the parameter's own
    meaning: str = ""


def even_slider(role: str, stop: float, step: float, symbol: str = "", meaning: str = "") -> Slider:
    """From 0, with four equal parts marked."""
    return Slider(role, 0, [(stop, step)], [stop * k / 4 for k in range(5)], symbol, meaning)


@dataclass(frozen=True)
class Controls:
    sliders: dict[str, Slider]  # of the first screen. That of `i1` is repeated for each neuron
    # Links leave out a tool's usual settings, so these three can never change.
    diagram: Range
    map: tuple[Range, Range]
    kick: tuple[float, float]  # for the phase response: its length in ms, and its amplitude
    pulse: tuple[float, float]  # a new pulse's length in ms, and its amplitude
    noise: float  # a standard deviation that visibly shakes the rhythm
    drive: float  # an amplitude that entrains the rhythm
    play_speed: float  # against real time
    currents: tuple[float, float]  # a range of I_ext that is worth a diagram
    examples: Mapping[str, Example] = field(default_factory=dict)
    circuits: Mapping[str, Example] = field(default_factory=dict)  # the presets of the Circuits page
    preset_for: Mapping[str, str] = field(default_factory=dict)  # by tool, one that a refusal can offer
    further_sliders: dict[str, Slider] = field(default_factory=dict)  # under More settings
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)  # of axes, where not a slider's
    overlays: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # where not around the default
    bottom_mv: float = -90  # of a voltage axis
    top_mv: float = 60
    excitatory_mv: float = 0.0  # the reversal potential of a new excitatory synapse
    gap_scale: float = 1  # multiplies the conductances that are offered for gap junctions
    always_cited: tuple[str, ...] = ()  # parameters that every caption and link states
    pairing_advice: str = ""  # what to try, if no synapse that was tried makes a pair take turns
    own_page: str = ""  # a text in assets, which the Model page shows in place of the printed equations
    other_readings: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # of the slow gate

    def without_the_circuit(self) -> "Controls":
        """For a further kind of cell in an animal, which shares the first one's scales."""
        return replace(self, sliders={}, examples={}, preset_for={})

    @property
    def tool_defaults(self) -> dict[str, Any]:
        """The usual diagram, map and kick, as keys of links."""
        keys = ("param", "start", "stop", "x", "x_start", "x_stop", "y", "y_start", "y_stop", "kick")
        return dict(zip(keys, (*self.diagram, *self.map[0], *self.map[1], (1, *self.kick)), strict=True))
