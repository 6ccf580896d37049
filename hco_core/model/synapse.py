"""The chemical synapse: its parameters, its variable, how it opens, and the current that it passes."""

from dataclasses import dataclass
from typing import ClassVar

from hco_core.model.gates import Rates
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.parameters import CONDUCTANCE, NeuronConstants, Parameter
from hco_core.model.state import Variable

SYN_RISE = Parameter("τ_rise", "ms", 0.01, 1000, "Rise time of a synapse that decays", 1.0)
SYN_DECAY = Parameter("τ_decay", "ms", 0, 10_000, "Decay time of the synapse; at 0 it follows V at once", 0.0)


def synapse_parameters(
    g: float,
    most_g: float,
    threshold_mv: float,
    slope: float,
    e_syn_mv: float = -80.0,
    unit: str = CONDUCTANCE,
) -> dict[str, Parameter]:
    """With these defaults. They belong among the parameters of a model."""
    return {
        "g": Parameter("G", unit, 0, most_g, "How strongly each neuron inhibits the other", g),
        "e_syn": Parameter("E_syn", "mV", -110, 0, "Synaptic reversal potential", e_syn_mv),
        "syn_threshold": Parameter("θ", "mV", -80, 60, "Voltage that opens the synapse", threshold_mv),
        "syn_slope": Parameter("k_syn", "1/mV", 0.05, 200, "Steepness of the synaptic switch", slope),
        "syn_rise": SYN_RISE,
        "syn_decay": SYN_DECAY,
    }


SYNAPSE_KEYS = tuple(synapse_parameters(0, 1, 0, 1))
OF_THE_KINETICS = ("syn_threshold", "syn_slope", "syn_rise", "syn_decay")  # they say how a synapse opens


@dataclass(frozen=True)
class SynapseKind:
    """The sender's voltage sets a switch. The open share follows it at once or, if it decays, by a gate.

    Another kind is a subclass that replaces `gate`, and is given to a model as its `synapse`.
    """

    kind: ClassVar = "first-order"  # the same gate, for a wire that has times or a threshold of its own
    variable: ClassVar = Variable("s", "", 0, 1, "Share of the neuron's synapses that is open")
    of_a_wire: ClassVar = ("g", "e_syn")  # parameters that each wire may scale or replace
    of_the_gate: ClassVar = ("syn_rise", "syn_decay")  # parameters that only a synapse that decays reads

    def switch(self, v_sender: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> N:
        return maths.switch(p.syn_slope * (v_sender - p.syn_threshold))

    def gate(self, switch: N, p: NeuronConstants) -> Rates[N]:
        """The rates at which a synapse that decays opens and closes."""
        return Rates(switch / p.syn_rise, 1 / p.syn_decay)

    @staticmethod
    def current(v_receiver: N, g: N, e_syn: N, open_share: N) -> N:
        """Outward positive."""
        return g * (v_receiver - e_syn) * open_share
