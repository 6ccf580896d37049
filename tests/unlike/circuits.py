"""Circuits that several tests share."""

from hco_core import Neuron, Scenario, Synapse, preset
from tests.rig import ROOT

CELL_FILE, KIND_FILE = ROOT / "examples/rebound-cell.ode", ROOT / "examples/synapses/slow-synapse.ode"
ESCAPING = Scenario(model="wang-rinzel", g_ca=1)
TIRING = {"syn_decay": 2, "tau_tire": 500, "tau_recover": 50}
CIRCUITS = {
    "own values": preset("flexor-extensor").replace(duration=1000),
    "kinds": ESCAPING.replace(
        synapses=[
            Synapse(1, 2, kind="graded", parameters={"syn_decay": 3}),
            Synapse(2, 1, kind="depressing", name="back", parameters=TIRING),
        ]
    ),
    "two types": ESCAPING.replace(
        cells=[Neuron(), Neuron(), Neuron("matveev", "LP")],
        synapses=[(1, 2, 1), (2, 1, 1), (1, "LP", 3), ("LP", "LP", 0.1)],
        gaps=[(1, 2, 0.001)],
        tied={"mutual": {"syn1.weight": 1, "syn2.weight": 1}},
    ),
    "delays": ESCAPING.replace(delay=2, parameters={"syn2.delay": 5}),
    "twenty": preset("chain-of-ten").replace(duration=1500),
}


def from_files():
    """A cell and a kind of synapse, each from a file, follow a pair."""
    wires = [(1, 2, 1), (2, 1, 1), Synapse(1, 3, 2, kind=KIND_FILE, parameters={"tau_free": 3})]
    return ESCAPING.replace(cells=[Neuron(), Neuron(), Neuron(CELL_FILE, "PY", {"gca": 1})], synapses=wires)


def every_kind():
    """Each of them acts on a follower, with a delay, under a pulse and a drive."""
    kinds = (
        "instant",
        "first-order",
        "held-open",
        "graded",
        "logistic",
        "depressing",
        "facilitating",
        "spike",
    )
    wires = [
        Synapse(1, 3, 0.6, kind=kind, parameters={"delay": k / 2} | ({"syn_decay": 4} if k else {}))
        for k, kind in enumerate(kinds)
    ]
    return ESCAPING.replace(
        neurons=3,
        synapses=[(1, 2, 1), (2, 1, 1), *wires],
        parameters={"n3.phi": 2},
        pulses=[(3, 300, 20, -1)],
        drives=[(2, 90, 0.05)],
    )
