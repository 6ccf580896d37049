"""The constants of the paper's cell. They are also the fields of a `Scenario`."""

from dataclasses import dataclass, field, fields
from typing import Any

from hco_core.model.parameters import CONDUCTANCE, CURRENT, Parameter
from hco_core.model.synapse import SYN_DECAY, SYN_RISE

# The floor of τ_h. assets/model.md gives the source of each.
FLOOR_MS, FORMER_FLOOR_MS, PRINTED_FLOOR_MS = 62.7, 85.0, 22.7
FLOOR_NAMES = {FLOOR_MS: "reconciled", FORMER_FLOOR_MS: "as in release 1", PRINTED_FLOOR_MS: "as printed"}


def _field(parameter: Parameter) -> Any:
    return field(default=parameter.default, metadata={"parameter": parameter})


def _constant(default: float | None, symbol: str, unit: str, low: float, high: float, meaning: str) -> Any:
    return _field(Parameter(symbol, unit, low, high, meaning, default))


def _current(neuron: int, default: float = 2.0) -> Any:
    return _constant(default, f"I_ext {neuron}", CURRENT, -10, 20, f"Steady current into neuron {neuron}")


# Links leave defaults out, so the defaults are part of the link format.
@dataclass(frozen=True, kw_only=True)
class Parameters:
    i1: float = _current(1)
    i2: float = _current(2, 1.98)
    i3: float = _current(3)
    i4: float = _current(4)
    i5: float = _current(5)
    i6: float = _current(6)
    i7: float = _current(7)
    i8: float = _current(8)
    g: float = _constant(1.5, "G", CONDUCTANCE, 0, 10, "How strongly each neuron inhibits the other")
    g_ca: float = _constant(1.75, "g_Ca", CONDUCTANCE, 0, 5, "Calcium conductance behind rebound")
    g_ca2: float | None = _constant(None, "g_Ca 2", CONDUCTANCE, 0, 5, "g_Ca of neuron 2, where it differs")
    tau_h_floor: float = _constant(FLOOR_MS, "τ_h floor", "ms", 5, 300, "Shortest time constant of h_T")
    c_m: float = _constant(1.0, "C_m", "µF/cm²", 0.5, 3, "Membrane capacitance")
    g_leak: float = _constant(0.05, "g_L", CONDUCTANCE, 0.02, 0.5, "Leak conductance")
    e_leak: float = _constant(-78.0, "E_L", "mV", -100, -40, "Leak reversal potential")
    g_na: float = _constant(100.0, "g_Na", CONDUCTANCE, 0, 200, "Sodium conductance")
    e_na: float = _constant(50.0, "E_Na", "mV", 30, 70, "Sodium reversal potential")
    g_k: float = _constant(10.0, "g_K", CONDUCTANCE, 2, 50, "Potassium conductance")
    e_k: float = _constant(-95.0, "E_K", "mV", -110, -60, "Potassium reversal potential")
    v_shift: float = _constant(0.0, "V_shift", "mV", -60, 10, "Shift of the sodium and potassium rates")
    m_t_half: float = _constant(-52.0, "V_m", "mV", -70, -35, "Half-activation voltage of I_T")
    m_t_slope: float = _constant(7.4, "k_m", "mV", 4, 12, "Width of the activation curve of I_T")
    tau_m_floor: float = _constant(0.44, "τ_m floor", "ms", 0.1, 5, "Shortest time constant of m_T")
    h_t_half: float = _constant(-80.0, "V_h", "mV", -95, -60, "Half-inactivation voltage of I_T")
    h_t_slope: float = _constant(5.0, "k_h", "mV", 3, 10, "Width of the inactivation curve of I_T")
    ca_influx: float = _constant(0.1, "k", "", 0, 10, "Factor from calcium current to concentration")
    shell_depth: float = _constant(1.0, "d", "µm", 0.5, 5, "Depth of the shell that calcium enters")
    pump_rate: float = _constant(1e-4, "K_T", "mM/ms", 1e-5, 1e-3, "Top speed of the calcium pump")
    pump_half: float = _constant(1e-4, "K_d", "mM", 1e-5, 1e-3, "Calcium at half the pump's top speed")
    ca_out: float = _constant(2.0, "Ca_0", "mM", 0.5, 5, "Calcium outside the cell")
    temperature: float = _constant(309.15, "T", "K", 273, 320, "Temperature in the Nernst equation")
    g_kca: float = _constant(10.0, "g_KCa", CONDUCTANCE, 0, 50, "Calcium-activated potassium conductance")
    kca_on: float = _constant(48.0, "α_KCa", "1/(ms·mM²)", 0, 200, "Opening rate of I_KCa")
    kca_off: float = _constant(0.03, "β_KCa", "1/ms", 0.001, 1, "Closing rate of I_KCa")
    e_syn: float = _constant(-80.0, "E_syn", "mV", -110, 0, "Synaptic reversal potential")
    syn_threshold: float = _constant(20.0, "θ", "mV", -40, 40, "Voltage that opens the synapse")
    syn_slope: float = _constant(100.0, "k_syn", "1/mV", 0.1, 200, "Steepness of the synaptic switch")
    syn_rise: float = _field(SYN_RISE)
    syn_decay: float = _field(SYN_DECAY)


PARAMETERS: dict[str, Parameter] = {f.name: f.metadata["parameter"] for f in fields(Parameters)}
