"""The kinds of synapse that come with the laboratory, written as a user would write one in a file."""

from typing import NamedTuple

from hco_core.model.parameters import Quantity

INSTANT = "instant"
_SWITCH = "on = 0.5*(1 + tanh(syn_slope*(v_pre - syn_threshold)/2))\n"


class KindText(NamedTuple):
    about: str
    text: str
    quantities: dict[str, Quantity]  # of its parameters, beside those that every synapse may have


def time_constant(symbol: str, meaning: str) -> Quantity:
    return Quantity(symbol, "ms", 0.001, 1e6, meaning)


BUILT_IN_KINDS = {
    INSTANT: KindText("It follows the sender's voltage at once.", _SWITCH + "open = on", {}),
    "first-order": KindText(
        "It opens while the sender is above the threshold, and closes at a steady rate.",
        _SWITCH + "s' = on*(1 - s)/syn_rise - s/syn_decay",
        {},
    ),
    "held-open": KindText(
        "It opens while the sender is above the threshold, and closes only while that is below.",
        _SWITCH + "s' = on*(1 - s)/syn_rise - (1 - on)*s/syn_decay",
        {},
    ),
    "graded": KindText(
        "It follows the sender's voltage, and the faster the higher that is.",
        _SWITCH + "s' = (on - s)/max(syn_decay*(1 - on), tau_least)\npar syn_decay=40, tau_least=0.02",
        {"tau_least": time_constant("τ_least", "Shortest time constant, which it has when fully open")},
    ),
    "logistic": KindText(
        "It builds up over many spikes, and so depends steeply on the sender's firing rate.",
        _SWITCH + "s' = on*s*(1 - s)/syn_rise - (s - s_rest)/syn_decay\n"
        "par syn_rise=20, syn_decay=200, s_rest=0.001",
        {"s_rest": Quantity("s_rest", "", 1e-9, 1, "Share that is open at rest")},
    ),
    "depressing": KindText(
        "It tires while the sender is above the threshold, and recovers while that is below.",
        _SWITCH + "s' = on*(d - s)/syn_rise - (1 - on)*s/syn_decay\n"
        "d' = (1 - on)*(1 - d)/tau_recover - on*d/tau_tire\n"
        "init d=1\npar syn_rise=0.1, syn_decay=100, tau_tire=100, tau_recover=1000",
        {
            "tau_tire": time_constant("τ_tire", "Time constant with which it tires"),
            "tau_recover": time_constant("τ_recover", "Time constant with which it recovers"),
        },
    ),
    "facilitating": KindText(
        "It grows stronger while the sender is above the threshold, and fades while that is below.",
        _SWITCH + "s' = on*(f_rest + (1 - f_rest)*f - s)/syn_rise - (1 - on)*s/syn_decay\n"
        "f' = on*(1 - f)/tau_grow - (1 - on)*f/tau_fade\n"
        "par syn_rise=0.1, syn_decay=10, f_rest=0.2, tau_grow=20, tau_fade=500",
        {
            "f_rest": Quantity("f_rest", "", 0, 1, "Its strength after a long rest"),
            "tau_grow": time_constant("τ_grow", "Time constant with which it grows stronger"),
            "tau_fade": time_constant("τ_fade", "Time constant with which that gain fades"),
        },
    ),
    # Two stages in a row give the difference of two exponentials, and also its limit for equal times.
    "spike": KindText(
        "Each rise of the sender through the threshold adds two exponentials, whose peak is 1.",
        "ratio = ln(syn_decay/syn_rise)\n"
        "peak = if(abs(ratio) < 1e-6)then(1)else(ratio/(1 - exp(-ratio)))\n"
        "s' = (exp(peak)*x - s)/syn_decay\nx' = -x/syn_rise\n"
        "global 1 v_pre - syn_threshold {x = x + 1}\npar syn_rise=2, syn_decay=11",
        {},
    ),
}
# For the wires that have no equation of their own: one that its sender's gate opens, and a gap junction.
FOLLOWER = KindText("It is as open as the gate of its sender.", "open = v_pre", {})
