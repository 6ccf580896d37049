"""The paper's five pairings, and one neuron's rebound."""

from typing import NamedTuple

from hco_core.scenario import Pulse, Scenario, unknown_name
from hco_core.sweeps.axes import Axis


class Preset(NamedTuple):
    title: str
    scenario: Scenario
    axis: Axis  # a diagram worth drawing from here
    zoom_ms: tuple[float, ...] = ()


BURSTERS = Scenario(i1=0.2, i2=0, g=0.06, duration=8000)
TONIC = Scenario(i1=5, i2=4.98, g=0.2, g_ca=1, duration=6000)
QUIESCENT = Scenario()
TONIC_QUIESCENT = Scenario(i1=4.1, i2=3.7, g=2.6)
BURSTER_QUIESCENT = Scenario(i1=1, i2=0.4, g=0.6)
# The paper gives no pulse. This one is mild enough that a small g_Ca does not rebound.
REBOUND = Scenario(neurons=1, initial="calm", duration=1600, pulses=(Pulse(1, 300, 200, -2),))

PRESETS = {
    "bursters": Preset("Two bursters", BURSTERS, Axis("g", 0, 0.06, 121)),
    "tonic": Preset("Two tonic", TONIC, Axis("g", 0, 4, 121), (5200, 6000)),
    "quiescent": Preset("Two quiescent", QUIESCENT, Axis("g", 0.5, 4, 141)),
    # Its bursts are irregular, so it takes a long run to see that they last.
    "tonic-quiescent": Preset(
        "Tonic + quiescent", TONIC_QUIESCENT.replace(duration=10_000), Axis("g", 1, 3, 101), (8000, 10_000)
    ),
    "burster-quiescent": Preset("Burster + quiescent", BURSTER_QUIESCENT, Axis("g", 0, 1, 101)),
    "rebound": Preset("Rebound, alone", REBOUND, Axis("i1", -0.5, 5, 221)),
}


def named_preset(name: str) -> Preset:
    key = str(name).strip().lower().replace("_", "-")
    if key not in PRESETS:
        raise unknown_name("preset", str(name), PRESETS)
    return PRESETS[key]


def preset(name: str) -> Scenario:
    """One of bursters, tonic, quiescent, tonic-quiescent, burster-quiescent and rebound."""
    return named_preset(name).scenario
