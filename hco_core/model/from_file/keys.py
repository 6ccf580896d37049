"""A file's parameters as keys of scenarios and links, which have keys of their own."""

import re

from hco_core.model.parameters import CURRENT_KEYS
from hco_core.ode.system import System

_OF_A_SCENARIO = "model duration initial pulses neurons synapses gaps parameters replace of_neuron"
_ADDED_LATER = """
    noise noise_tau noise_seed drives drive_period drive_amplitude signal_start seeds burst_pause plot_zoom
    cells tied delay sliders traces vary target members population recorded max_runs"""
_OF_THE_SOLVER = "i_ext i_both delta_i v_active held_g held_e place slow_speed"
_OF_LINKS_AND_FILES = """
    v set pulse synapse gap color format version made_by scenario none param start stop points spacing carry
    overlay values x x_start x_stop y y_start y_stop size grid cycles starts seed kick phases page lesson step
    figure current h_scale zoom cycle compare orbit_ms cell follow tool beside enlarge embed show colour
    diagram map lags prc drift"""
_OF_THE_PAGE = "constructor wire reversal weight"
_OF_FUNCTIONS = "cache progress workers scheduler sample_ms measure_ms period_ms log lyapunov handover source"
# A test holds these against the keys and the keywords themselves.
_TAKEN = set(
    " ".join(
        (_OF_A_SCENARIO, _ADDED_LATER, _OF_THE_SOLVER, _OF_LINKS_AND_FILES, _OF_THE_PAGE, _OF_FUNCTIONS)
    ).split()
)
WIENER_SCALE = "wiener_scale"  # of a file that has any
_OF_A_CELL = (*CURRENT_KEYS, "g", "e_syn", "syn_threshold", "syn_slope", "syn_rise", "syn_decay")
_OF_WIRES = r"(w|g_el)(_[1-8]){1,2}|g_el"
# Mail and social sites add these to a link, so they are dropped from it.
TRACKING = r"(utm|mc|pk|mtm|hsa|vero|oly)_\w+|_\w+|\w*clid|[gw]braid|igsh(id)?|si|ref(_\w+)?|mkt_tok|srsltid"


def former_key(key: str) -> str:
    """The key that a file's parameter had before a later setting took its name."""
    name = key.removeprefix("file_")
    return name if name in _ADDED_LATER.split() else key


def is_reserved(key: str) -> bool:
    """Whether scenarios, links or functions have this key for every model."""
    return key in _TAKEN or bool(re.fullmatch(f"{_OF_WIRES}|{TRACKING}", key))


def keys_for(system: System, is_a_cell: bool) -> dict[str, str]:
    """By the name of each parameter. One that is taken, as g is by our synapses, becomes file_g."""
    keys, shared = {}, _OF_A_CELL * is_a_cell + (WIENER_SCALE,) * bool(system.wieners)
    for name in system.parameters:
        key = name
        while is_reserved(key) or key in shared or (key != name and key in system.parameters):
            key = f"file_{key}".replace("clid", "cl_id")
        keys[name] = key
    return keys
