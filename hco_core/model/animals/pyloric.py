"""The pyloric network of the lobster's stomach: a pacemaker and two followers, which burst in turn."""

from collections.abc import Sequence
from typing import Any

from hco_core.model import animal
from hco_core.model.animal import (
    CODE,
    OURS,
    SECOND_HAND,
    Animal,
    Cells,
    Check,
    Credit,
    Expected,
    Name,
    Range,
    Reading,
)
from hco_core.model.controls import Controls, Example, Slider, even_slider
from hco_core.model.definition import Model, Scales
from hco_core.model.gates import Gate, Relaxation
from hco_core.model.maths import NUMPY, Maths, N
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import CONDUCTANCE, NeuronConstants, Parameter, steady_currents
from hco_core.model.parts import Numerics, VariableRoles
from hco_core.model.state import State, Variable, gate_variable, voltage
from hco_core.model.synapse import synapse_parameters
from hco_core.model.units import NANOSIEMENS, Units
from hco_core.model.wiring import Synapse

_AREA_CM2, _MS_PER_NS = 0.628e-3, 1e-6
_E_NA_MV, _E_K_MV, _E_H_MV = 50, -80, -20
_CA_AT_REST_UM, _CA_OUTSIDE_UM = 0.05, 3000
_NERNST_MV = 12.194  # RT / 2F at 283 K
_UM_PER_CURRENT = 9.395  # 14.96 µM/nA, times the area
_OPEN_AT_REST = 0.02  # mS/cm², roughly
_CONDUCTANCES = {
    "g_na": Parameter("g_Na", CONDUCTANCE, 0, 1000, "Fast sodium conductance", 400.0),
    "g_cat": Parameter("g_CaT", CONDUCTANCE, 0, 30, "Transient calcium conductance", 2.5),
    "g_cas": Parameter("g_CaS", CONDUCTANCE, 0, 30, "Slow calcium conductance", 6.0),
    "g_a": Parameter("g_A", CONDUCTANCE, 0, 150, "Transient potassium conductance", 50.0),
    "g_kca": Parameter("g_KCa", CONDUCTANCE, 0, 100, "Calcium-activated potassium conductance", 10.0),
    "g_kd": Parameter("g_Kd", CONDUCTANCE, 0, 400, "Delayed rectifier potassium conductance", 100.0),
    "g_h": Parameter("g_H", CONDUCTANCE, 0, 1, "Conductance of the h current", 0.01),
    "g_leak": Parameter("g_L", CONDUCTANCE, 0, 1, "Leak conductance", 0.0),
}
_PARAMETERS = {
    **steady_currents(0.0, -10, 10),
    **synapse_parameters(
        g=30.0, most_g=2000, threshold_mv=-35.0, slope=0.2, e_syn_mv=-70.0, unit=NANOSIEMENS
    ),
    **_CONDUCTANCES,
    "e_leak": Parameter("E_L", "mV", -100, -30, "Leak reversal potential", -50.0),
    "tau_ca": Parameter("τ_Ca", "ms", 10, 5000, "Time constant with which calcium is removed", 200.0),
    "c_m": Parameter("C_m", "µF/cm²", 0.1, 10, "Membrane capacitance", 1.0),
}


def _curve(v: N, half_mv: float, slope_mv: float, maths: Maths[N]) -> N:
    return maths.logistic((v - half_mv) / slope_mv)


class Pyloric(Model):
    def currents(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, N]:
        e_ca = _NERNST_MV * maths.log(_CA_OUTSIDE_UM / y.ca)
        return {
            "leak": p.g_leak * (y.v - p.e_leak),
            "h": p.g_h * y.m_h * (y.v - _E_H_MV),
            "a": p.g_a * y.m_a**3 * y.h_a * (y.v - _E_K_MV),
            "kca": p.g_kca * y.m_kca**4 * (y.v - _E_K_MV),
            "kd": p.g_kd * y.m_kd**4 * (y.v - _E_K_MV),
            "na": p.g_na * y.m_na**3 * y.h_na * (y.v - _E_NA_MV),
            "cat": p.g_cat * y.m_cat**3 * y.h_cat * (y.v - e_ca),
            "cas": p.g_cas * y.m_cas**3 * y.h_cas * (y.v - e_ca),
        }

    def gates(self, v: N, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Gate]:
        def curve(half_mv: float, slope_mv: float) -> N:
            return _curve(v, half_mv, slope_mv, maths)

        def flanks(right_mv: float, rising_mv: float, left_mv: float, falling_mv: float) -> N:
            return maths.exp((v - right_mv) / rising_mv) + maths.exp((left_mv - v) / falling_mv)

        rate_h = (maths.exp(-14.59 - 0.086 * v) + maths.exp(0.0701 * v - 1.87)) / 2
        return {
            "m_na": Relaxation(curve(-25.5, 5.29), 1 / (2.64 - 2.52 * curve(-120, 25))),
            "h_na": Relaxation(
                curve(-48.9, -5.18), 1 / (1.34 * curve(-62.9, 10) * (1.5 + curve(-34.9, -3.6)))
            ),
            "m_cat": Relaxation(curve(-27.1, 7.2), 1 / (43.4 - 42.6 * curve(-68.1, 20.5))),
            "h_cat": Relaxation(curve(-32.1, -5.5), 1 / (210 - 179.6 * curve(-55, 16.9))),
            "m_cas": Relaxation(curve(-33, 8.1), 1 / (2.8 + 14 / flanks(-27, 10, -70, 13))),
            "h_cas": Relaxation(curve(-60, -6.2), 1 / (120 + 300 / flanks(-55, 9, -65, 16))),
            "m_a": Relaxation(curve(-27.2, 8.7), 1 / (23.2 - 20.8 * curve(-32.9, 15.2))),
            "h_a": Relaxation(curve(-56.9, -4.9), 1 / (77.2 - 58.4 * curve(-38.9, 26.5))),
            "m_kd": Relaxation(curve(-12.3, 11.8), 1 / (14.4 - 12.8 * curve(-28.3, 19.2))),
            "m_h": Relaxation(curve(-75, -5.5), rate_h),
        }

    def pools(self, y: State, p: NeuronConstants, maths: Maths[N] = NUMPY) -> dict[str, Relaxation]:
        i = self.currents(y, p, maths)
        return {
            "ca": Relaxation(_CA_AT_REST_UM - _UM_PER_CURRENT * (i["cat"] + i["cas"]), 1 / p.tau_ca),
            "m_kca": Relaxation(
                _curve(y.v, -28.3, 12.6, maths) * y.ca / (y.ca + 3),
                1 / (180.6 - 150.2 * _curve(y.v, -46, 22.7, maths)),
            ),
        }

    def membrane(self, p: NeuronConstants) -> tuple[float, float]:
        """A cell may have no leak, and then rests on what its channels leave open."""
        return max(p.g_leak, _OPEN_AT_REST), p.c_m

    def scales(self, p: NeuronConstants) -> Scales:
        return Scales(-10.0, slow_ms=p.tau_ca, recovery_ms=150, has_no_known_pause=True)


# The cells of the paper's grid, numbered from 1, with their conductances in the order of _CONDUCTANCES.
CELL_TYPES: dict[str, list[tuple[float, ...]]] = {
    "PD": [
        (400, 2.5, 6, 50, 10, 100, 0.01, 0),
        (100, 2.5, 6, 50, 5, 100, 0.01, 0),
        (200, 2.5, 4, 50, 5, 50, 0.01, 0),
        (200, 5, 4, 40, 5, 125, 0.01, 0),
        (300, 2.5, 2, 10, 5, 125, 0.01, 0),
    ],
    "LP": [
        (100, 0, 8, 40, 5, 75, 0.05, 0.02),
        (100, 0, 6, 30, 5, 50, 0.05, 0.02),
        (100, 0, 10, 50, 5, 100, 0, 0.03),
        (100, 0, 4, 20, 0, 25, 0.05, 0.03),
        (100, 0, 6, 30, 0, 50, 0.03, 0.02),
    ],
    "PY": [
        (100, 2.5, 2, 50, 0, 125, 0.05, 0.01),
        (200, 7.5, 0, 50, 0, 75, 0.05, 0),
        (200, 10, 0, 50, 0, 100, 0.03, 0),
        (400, 2.5, 2, 50, 0, 75, 0.05, 0),
        (500, 2.5, 2, 40, 0, 125, 0.01, 0.03),
        (500, 2.5, 2, 40, 0, 125, 0, 0.02),
    ],
}
# AB and PD are one cell here. It sends glutamate as AB, and the slower acetylcholine as PD.
_SYNAPSES = ("AB_LP", "PD_LP", "AB_PY", "PD_PY", "LP_PD", "LP_PY", "PY_LP")
_ACETYLCHOLINE = {"e_syn": -80, "syn_decay": 100}


def network(cell_types: Sequence[int], strengths_ns: Sequence[float]) -> dict[str, Any]:
    """A point of the paper's grid, as changes to the model's usual scenario."""
    cells = [
        Neuron(name=name, parameters=dict(zip(_CONDUCTANCES, types[number - 1], strict=True)))
        for (name, types), number in zip(CELL_TYPES.items(), cell_types, strict=True)
    ]
    synapses = [
        Synapse(
            name[:2].replace("AB", "PD"),
            name[3:],
            kind="graded",
            name=name,
            parameters={"g": g, **(_ACETYLCHOLINE if name.startswith("PD") else {})},
        )
        for name, g in zip(_SYNAPSES, strengths_ns, strict=True)
    ]
    return {"cells": cells, "synapses": synapses}


def _gap_ms(cells: Cells, first: str, second: str) -> float:
    return cells[second].onset_ms - cells[first].end_ms


# Each is the mean ± 2 standard deviations.
_RANGES = [
    Range(animal.period("PD"), 952, 2067),
    Range(animal.active("PD", "PD burst"), 317, 847),
    Range(animal.active("LP", "LP burst"), 172, 625),
    Range(animal.active("PY", "PY burst"), 230, 830),
    Range(Reading("Gap from PD to LP", "ms", lambda cells: _gap_ms(cells, "PD", "LP")), 4, 439),
    Range(Reading("Gap from LP to PY", "ms", lambda cells: _gap_ms(cells, "LP", "PY")), -181, 59),
    Range(Reading("Delay of LP", "ms", lambda cells: cells["LP"].onset_ms), 464, 1142),
    Range(Reading("Delay of PY", "ms", lambda cells: cells["PY"].onset_ms), 709, 1572),
    Range(animal.duty_cycle("PD"), 0.305, 0.464),
    Range(animal.duty_cycle("LP"), 0.146, 0.383),
    Range(animal.duty_cycle("PY"), 0.24, 0.456),
    Range(
        Reading("First gap ÷ period", "", lambda x: _gap_ms(x, "PD", "LP") / x["PD"].period_ms), 0.018, 0.278
    ),
    Range(
        Reading("Second gap ÷ period", "", lambda x: _gap_ms(x, "LP", "PY") / x["PD"].period_ms),
        -0.108,
        0.029,
    ),
    Range(animal.lag("LP"), 0.426, 0.64),
    Range(animal.lag("PY"), 0.638, 0.877),
]
_PYLORIC, _PYLORIC_LIKE = "pyloric", "pyloric-like"


def _name_of(cells: Cells) -> Name | None:
    """By the paper's two rules."""
    pd, lp, py = cells.values()
    is_in_order = pd.end_ms < lp.onset_ms < py.onset_ms and lp.end_ms < py.end_ms
    if not (is_in_order and all(cell.has_phases for cell in cells.values())):
        return None
    met = sum(low <= reading.of(cells) <= high for reading, low, high in _RANGES)
    share = f"{'all' if met == len(_RANGES) else f'{met} of the'} {len(_RANGES)}"
    meaning = f"PD, LP and PY burst in three phases, within {share} ranges from lobsters"
    return Name(_PYLORIC if met == len(_RANGES) else _PYLORIC_LIKE, meaning)


def _example(title: str, cell_types: Sequence[int], strengths_ns: Sequence[float]) -> Example:
    view = {"zoom": (7000, 12_000), "show": "period", "current": "none", "size": 12}
    sides = ("PD.g_cas", 1, 9), ("LP_PY.g", 0, 20)
    return Example(title, network(cell_types, strengths_ns), ("PD.g_cas", 1, 10, 37), sides, view)


def _synapse_slider(role: str, symbol: str, meaning: str) -> Slider:
    return Slider(role, 0, [(10, 0.5), (30, 1), (100, 5)], (0, 3, 10, 30, 100), symbol, meaning)


def _check(title: str, preset: str, period_ms: float, bursts_ms: Sequence[float], *lags: float) -> Check:
    of_bursts = [Expected(x.reading, ms, 0.03) for x, ms in zip(_RANGES[1:], bursts_ms, strict=False)]
    of_lags = [Expected(animal.lag(name), lag, 0.01) for name, lag in zip(("LP", "PY"), lags, strict=True)]
    return Check(
        title, {"duration": 20_000}, [Expected(animal.period("PD"), period_ms), *of_bursts, *of_lags], preset
    )


_CONTROLS = Controls(
    sliders={
        "PD.g_cas": even_slider(
            "pacemaker", 12, 0.1, "g_CaS of PD", "The calcium current behind PD’s bursts"
        ),
        "LP.g_h": even_slider("rebound", 0.2, 0.005, "g_H of LP", "The h current lifts LP out of inhibition"),
        "LP_PD.g": _synapse_slider("feedback", "LP → PD", "The only synapse back onto the pacemaker"),
        "LP_PY.g": _synapse_slider("delays PY", "LP → PY", "The one synapse that has to be weak"),
    },
    examples={
        "pyloric": _example("Network 1", (1, 2, 2), (30, 10, 100, 1, 3, 1, 3)),
        "pyloric-p2": _example("Network 2", (5, 2, 6), (30, 10, 1, 30, 0, 0, 30)),
        "pyloric-p3": _example("Network 3", (3, 3, 1), (30, 10, 10, 30, 10, 3, 100)),
    },
    diagram=("g", 0.0, 100.0),
    map=(("g", 0.0, 100.0), ("g_cas", 1.0, 10.0)),
    kick=(50.0, -0.5),
    pulse=(300.0, -1.0),
    noise=0.05,
    drive=0.1,
    currents=(-1.0, 1.0),
    play_speed=1.0,
)
_ANIMAL = Animal(
    order=2,
    cells=tuple(CELL_TYPES),
    try_this="Compare the three networks: their cells and synapses differ widely, and their rhythm hardly "
    "does.",
    name_of=_name_of,
    labels=(_PYLORIC, _PYLORIC_LIKE),
    ranges=_RANGES,
    ranges_are_of="99 lobsters",
    credits=[
        Credit(
            "The equations and the table of cells were read in mackelab/pyloric, which is a "
            "reimplementation, "
            "and the 15 ranges in mackelab/IdentifyMechanisticModels_2020.",
            CODE,
        ),
        Credit("The paper’s grid of cells and synapses, and its rules for the two names.", SECOND_HAND),
        Credit(
            "The three networks are our own draws from that grid. They are not the paper’s figures.", OURS
        ),
        Credit(
            "A synapse’s time constant is held above 0.02 ms, where the equations let it fall to 0.", OURS
        ),
    ],
    checks=[
        _check("Network 1", "pyloric", 1589.7, (549.8, 421.3, 508.3), 0.505, 0.669),
        _check("Network 2", "pyloric-p2", 1679.0, (680.7, 254.8, 437.0), 0.544, 0.714),
        _check("Network 3", "pyloric-p3", 1688.9, (558.3, 298.3, 470.0), 0.485, 0.670),
    ],
)
MODELS = [
    Pyloric(
        name="pyloric",
        title="Lobster stomach",
        citation="Prinz, Bucher and Marder (2004), Nat Neurosci 7:1345",
        about="A pacemaker and two followers burst in turn, and work the pylorus, which filters the food.",
        parameters=_PARAMETERS,
        variables={
            "v": voltage(),
            "m_na": gate_variable("m_Na", "Sodium activation"),
            "h_na": gate_variable("h_Na", "Sodium inactivation"),
            "m_cat": gate_variable("m_CaT", "Transient calcium activation"),
            "h_cat": gate_variable("h_CaT", "Transient calcium inactivation"),
            "m_cas": gate_variable("m_CaS", "Slow calcium activation"),
            "h_cas": gate_variable("h_CaS", "Slow calcium inactivation"),
            "m_a": gate_variable("m_A", "Transient potassium activation"),
            "h_a": gate_variable("h_A", "Transient potassium inactivation"),
            "m_kd": gate_variable("m_Kd", "Delayed rectifier activation"),
            "m_h": gate_variable("m_H", "Activation of the h current"),
            "ca": Variable("Ca", "µM", 1e-6, 1e5, "Calcium inside the cell", span=10, log_offset=0),
            "m_kca": gate_variable("m_KCa", "Activation of I_KCa"),
        },
        current_symbols={
            name.lower(): f"I_{name}" for name in ("CaS", "CaT", "Na", "A", "KCa", "Kd", "H", "leak")
        },
        starts={"shut": [(-50, *[0] * 10, _CA_AT_REST_UM, 0)] * 3},
        duration_ms=12_000.0,
        watch_ms=6000.0,
        roles=VariableRoles(slow="ca", frozen={"tau_ca": 1e30}, slow_in_words="calcium"),
        numerics=Numerics(fixed_step_ms=0.005, tolerance=1e-4, fastest_gate="m_na"),
        controls=_CONTROLS,
        units=Units(synaptic_scale=_MS_PER_NS / _AREA_CM2, is_slow=True),
        animal=_ANIMAL,
        has_spikes=True,
        highest_rest_mv=60.0,
    )
]
