"""The paper's five pairings, one neuron's rebound, seven circuits, and those that other models state."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from hco_core.formats.fields import DIAGRAM_KEYS, MAP_KEYS, RESPONSE_KEYS, SEARCH_KEYS
from hco_core.formats.links import write_query
from hco_core.formats.settings import Settings, axis_settings, map_plan_of, plan_settings, usual_settings
from hco_core.mechanisms.phase_response import Kick
from hco_core.model.animals import ANIMAL_OF_PRESET
from hco_core.model.builtin import BUILT_IN
from hco_core.model.controls import Example
from hco_core.model.definition import Model
from hco_core.model.registry import model_cache
from hco_core.model.scenario import Pulse, Scenario, model_of, unknown_name
from hco_core.paper import circuits
from hco_core.sweeps.axes import Axis


class Preset(NamedTuple):
    title: str
    scenario: Scenario
    axis: Axis  # a diagram worth drawing from here
    zoom_ms: tuple[float, ...] = ()
    tools: Mapping[str, Any] = {}  # what the page's other tools need here, where their defaults do not suit


def _map(x: tuple[str, float, float], y: tuple[str, float, float], **others: Any) -> Settings:
    """Each side is a parameter and its range."""
    keys = ("x", "x_start", "x_stop", "y", "y_start", "y_stop")
    return dict(zip(keys, (*x, *y), strict=True)) | others


BURSTERS = Scenario(i1=0.2, i2=0, g=0.06, duration=8000)
TONIC = Scenario(i1=5, i2=4.98, g=0.2, g_ca=1, duration=6000)
QUIESCENT = Scenario()
TONIC_QUIESCENT = Scenario(i1=4.1, i2=3.7, g=2.6)
BURSTER_QUIESCENT = Scenario(i1=1, i2=0.4, g=0.6)
# The paper gives no pulse. This one is mild enough that a small g_Ca does not rebound.
REBOUND = Scenario(neurons=1, initial="calm", duration=1600, pulses=(Pulse(1, 300, 200, -2),))

PRESETS = {
    "bursters": Preset(
        "Two bursters",
        BURSTERS,
        Axis("g", 0, 0.06, 121),
        tools=_map(("g", 0, 0.08), ("delta_i", 0, 0.3), colour="ratio"),
    ),
    "tonic": Preset("Two tonic", TONIC, Axis("g", 0, 4, 121), (5200, 6000), {"kick": Kick(1, 5, -1)}),
    "quiescent": Preset("Two quiescent", QUIESCENT, Axis("g", 0.5, 4, 141)),
    # Its bursts are irregular, so it takes a long run to see that they last.
    "tonic-quiescent": Preset(
        "Tonic + quiescent", TONIC_QUIESCENT.replace(duration=10_000), Axis("g", 1, 3, 101), (8000, 10_000)
    ),
    "burster-quiescent": Preset(
        "Burster + quiescent",
        BURSTER_QUIESCENT,
        Axis("g", 0, 1, 101),
        tools=_map(("g", 0, 1.5), ("i1", 0.5, 2)),
    ),
    "rebound": Preset(
        "Rebound, alone",
        REBOUND,
        Axis("i1", -0.5, 5, 221),
        tools=_map(("i1", -0.5, 5), ("g_ca", 0, 3), show="voltage"),
    ),
}
_LAST_CYCLES_MS = (4000, 6000)


def _circuit(
    title: str, scenario: Scenario, axis: Axis, up: tuple[str, float, float], **tools: Any
) -> Preset:
    """Its diagram shows the lags, and its map has the same range across. No current is drawn."""
    across = (axis.name, axis.start, axis.stop)
    return Preset(
        title, scenario, axis, _LAST_CYCLES_MS, _map(across, up, size=16, show="lag", current="none") | tools
    )


CIRCUIT_PRESETS = {
    "motif": _circuit("Three-cell motif", circuits.MOTIF, Axis("g", 0, 0.2, 41), ("i3", 0, 0.45)),
    "driven-pair": _circuit("Driven by a third", circuits.DRIVEN_PAIR, Axis("w_3", 0, 20, 41), ("g", 0, 0.1)),
    "gap-pair": _circuit("Gap junction", circuits.GAP_PAIR, Axis("g_el", 0, 0.01, 51), ("g", 0, 0.15)),
    "two-half-centers": _circuit(
        "Two half-centers", circuits.TWO_HALF_CENTERS, Axis("w_1_3", 0, 1, 41), ("i3", 0, 0.4), phases=40
    ),
    "chain": _circuit(
        "Chain of four",
        circuits.CHAIN,
        Axis("g", 0.02, 0.3, 29),
        ("i1", 0.05, 0.45),
        size=12,
        starts=24,
        phases=24,
    ),
    "flexor-extensor": Preset(
        "Flexor and extensor",
        circuits.FLEXOR_EXTENSOR,
        Axis.along(circuits.FLEXOR_EXTENSOR, "i1", 0, 1.5, 31),
        (1400, 2000),
        _map(("i1", 0, 1.5), ("n2.g_ca", 0.8, 1.6), size=16, show="active", sliders="n2.g_ca"),
    ),
    "chain-of-ten": Preset(
        "Chain of ten",
        circuits.CHAIN_OF_TEN,
        Axis.along(circuits.CHAIN_OF_TEN, "link", 0.02, 0.3, 15),
        (2600, 3000),
        _map(("link", 0.02, 0.3), ("g", 0.2, 0.5), size=8, show="lag", current="none", traces=(1, 7, 13, 19)),
    ),
}


def _as_presets(model: Model, examples: Mapping[str, Example], **tools: Any) -> dict[str, Preset]:
    presets = {}
    for name, (title, changes, axis, sides, view) in examples.items():
        scenario, own_map = Scenario(model=model.name, **changes), _map(*sides) if sides else {}
        own = tools | own_map | {key: value for key, value in view.items() if key != "zoom"}
        presets[name] = Preset(title, scenario, Axis.along(scenario, *axis), view.get("zoom", ()), own)
    return presets


@model_cache()
def examples_of(model: Model) -> dict[str, Preset]:
    return _as_presets(model, model.controls.examples)


def circuits_of(model: Model) -> dict[str, Preset]:
    own = _as_presets(model, model.controls.circuits, size=16, show="lag", current="none")
    return presets_for(model, CIRCUIT_PRESETS) | own


def presets_for(model: Model, among: dict[str, Preset]) -> dict[str, Preset]:
    return {name: each for name, each in among.items() if each.scenario.model == model.name}


EVERY_PRESET = PRESETS | CIRCUIT_PRESETS
EVERY_PRESET |= {
    name: each
    for model in BUILT_IN.values()
    for name, each in (examples_of(model) | circuits_of(model)).items()
}


def preset_settings(chosen: Preset) -> Settings:
    """What its button sets. No tool keeps a range that was meant for another preset."""
    keys = (
        *DIAGRAM_KEYS,
        *MAP_KEYS,
        *SEARCH_KEYS,
        *RESPONSE_KEYS,
        "show",
        "colour",
        "follow",
        "sliders",
        "traces",
    )
    usual = usual_settings(model_of(chosen.scenario))
    tools = {key: usual[key] for key in keys} | axis_settings(chosen.axis) | dict(chosen.tools)
    return vars(chosen.scenario) | tools | {"zoom": chosen.zoom_ms}


def first_view(name: str) -> Settings:
    """What the card of an animal's preset opens."""
    settings, animal = preset_settings(named_preset(name)), ANIMAL_OF_PRESET[name].animal
    if animal and animal.opens_with_its_map:
        return settings | {"map": write_query(plan_settings(map_plan_of(settings)))}
    return settings


def named_preset(name: str, model: Model | None = None) -> Preset:
    """A model's own presets are also found by their titles."""
    presets = EVERY_PRESET
    if model:
        own = examples_of(model) | circuits_of(model)
        presets = presets | {_key_of(each.title): each for each in own.values()} | own
    if (key := _key_of(name)) in presets:
        return presets[key]
    if key not in ANIMAL_OF_PRESET:  # those are made only when they are asked for, since that takes a while
        raise unknown_name("preset", str(name), [*presets, *ANIMAL_OF_PRESET])
    return examples_of(ANIMAL_OF_PRESET[key])[key]


def _key_of(name: str) -> str:
    return str(name).strip().lower().replace("_", "-")


def preset(name: str) -> Scenario:
    """One of bursters, tonic, quiescent, tonic-quiescent, burster-quiescent and rebound.

    Or a circuit: motif, driven-pair, gap-pair, two-half-centers, chain, flexor-extensor or chain-of-ten.
    Or one of another model, such as wang-rinzel-escape. Or an animal's: leech-heart, pyloric, crab-hub,
    breathing, sodium-half-center, mouse-gaits, sea-slug or depression.
    """
    return named_preset(name).scenario
