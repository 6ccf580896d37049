"""The paper's thirteen figures as recipes. A caption states settings, and a notice where to look."""

from dataclasses import replace
from typing import NamedTuple

from hco_core.model.builtin.nagornov.cell import G_CA_SERIES
from hco_core.model.builtin.nagornov.parameters import FLOOR_MS
from hco_core.model.scenario import Pulse, Scenario
from hco_core.paper.presets import BURSTER_QUIESCENT, BURSTERS, QUIESCENT, REBOUND, TONIC, TONIC_QUIESCENT
from hco_core.paper.verdicts import listed
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.plans import SweepPlan


class Traces(NamedTuple):
    title: str
    scenario: Scenario
    last_ms: float = 0  # show only the end of the run
    current: str = "none"
    lissajous: bool = False

    def at_floor(self, floor_ms: float) -> "Traces":
        return self._replace(scenario=self.scenario.replace(tau_h_floor=floor_ms))


class Diagram(NamedTuple):
    title: str
    plan: SweepPlan
    show: str = "isi"

    def at_floor(self, floor_ms: float) -> "Diagram":
        return self._replace(
            plan=replace(self.plan, scenario=self.plan.scenario.replace(tau_h_floor=floor_ms))
        )


class Recipe(NamedTuple):
    title: str
    notice: str
    caption: str
    panels: tuple[Traces | Diagram, ...]


class Citation(NamedTuple):
    authors: str
    title: str
    number: str
    address: str


PAPER = Citation(
    "R. Nagornov, G. Osipov, M. Komarov, A. Pikovsky and A. Shilnikov",
    "Mixed mode synchronization and network bursting of neurons with post-inhibitory rebound",
    "arXiv:1412.2058",
    "https://arxiv.org/abs/1412.2058",
)
NOTICES_HOLD = f"What to notice is written for a floor of τ_h of {FLOOR_MS:g} ms."
SMALL_G_CA = 0.1
NEAR_G_CA_SERIES = (1.5, 2.0, 2.5)
MISMATCHES = (0.05, 0.1, 0.15, 0.2)
LONE = Scenario(neurons=1, duration=9000)
LONE_CURRENTS = Axis("i1", -0.5, 5, 111)
FAR_BURSTERS = BURSTERS.replace(duration=24_000)
NEAR_BURSTERS = FAR_BURSTERS.replace(i2=0.15)


def _at(scenario: Scenario, g: float, last_ms: float, lissajous: bool = False) -> Traces:
    return Traces(f"G = {g:g}", scenario.replace(g=g), last_ms, lissajous=lissajous)


def _isis(scenario: Scenario, start: float, stop: float, g_ca_values: tuple[float, ...] = ()) -> Diagram:
    overlay = "g_ca" if g_ca_values else None
    plan = SweepPlan(
        scenario.replace(duration=10_000), Axis("g", start, stop, 101), "same", overlay, g_ca_values
    )
    return Diagram("Interspike intervals against G", plan)


FIGURES = {
    1: Recipe(
        "Rebound after a pulse",
        "Look just after the grey band. Whether release from the pulse brings a burst depends on g_Ca, and "
        "on how far h_T filled.",
        "A resting neuron is held down by a pulse of current and let go. The paper gives neither the pulse "
        "nor the two values of g_Ca, so these are our choice. The choice matters: the last panel repeats "
        "the small g_Ca with a deeper, longer pulse.",
        (
            Traces(f"g_Ca = {REBOUND.g_ca:g}", REBOUND, current="ext"),
            Traces(f"g_Ca = {SMALL_G_CA:g}", REBOUND.replace(g_ca=SMALL_G_CA), current="ext"),
            Traces(
                f"g_Ca = {SMALL_G_CA:g}, deep pulse",
                REBOUND.replace(g_ca=SMALL_G_CA, pulses=(Pulse(1, 300, 600, -4),)),
                current="ext",
            ),
        ),
    ),
    2: Recipe(
        "A lone neuron against its current",
        "More current does not mean more firing: the neuron bursts, then falls silent, then spikes "
        "steadily. The intervals grow long at the lower edge of each range.",
        "Intervals between spikes in the two ranges where a lone neuron fires. Two bands mean bursts: short "
        "intervals inside a burst, long ones between bursts. The last panel adds the equilibria.",
        (
            Diagram("Low currents", SweepPlan(LONE, Axis("i1", -0.2, 0.8, 126))),
            Diagram("High currents", SweepPlan(LONE, Axis("i1", 3.8, 5, 121))),
            Diagram("Equilibria and voltage range", SweepPlan(LONE, LONE_CURRENTS), "voltage"),
        ),
    ),
    3: Recipe(
        "Phase lag of two similar bursters",
        "Follow the lag towards π as G grows: stronger inhibition makes the turns more even. Then compare "
        "how near π each g_Ca comes.",
        "I_ext = 0.2 and 0.15. A lag of π is antiphase. There is a lag only where the bursts are locked 1:1. "
        f"The paper's text does not list its values of g_Ca; we chose {listed(NEAR_G_CA_SERIES)}.",
        (
            Diagram(
                "Lag against G",
                SweepPlan(NEAR_BURSTERS, Axis("g", 0, 0.1, 41), "same", "g_ca", NEAR_G_CA_SERIES),
                "lag",
            ),
        ),
    ),
    4: Recipe(
        "Burst frequencies merge",
        "Find the G at which the two frequencies join: it is larger the more the neurons differ. A flat "
        "step in the ratio before that is another locking, such as 4:3.",
        "I_ext 1 = 0.2 and I_ext 2 = 0.2 − ΔI. Where the two branches join, the pair is locked 1:1. "
        f"The paper's text names only the largest ΔI; we chose {listed(MISMATCHES)}.",
        tuple(
            Diagram(
                title, SweepPlan(FAR_BURSTERS, Axis("g", 0, 0.06, 41), "same", "delta_i", MISMATCHES), show
            )
            for title, show in (("Frequencies against G", "frequency"), ("Their ratio", "ratio"))
        ),
    ),
    5: Recipe(
        "Two unlike bursters lock",
        "Watch the Lissajous curve from panel to panel. It fills an area while the neurons are unlocked, "
        "and closes when the rhythm repeats. The exponent tells a thick curve that is chaotic from one "
        "that is not.",
        "I_ext = 0.2 and 0, at the paper's four values of G (reading its 0.464 as 0.0464). In turn, the "
        "paper finds quasi-periodic motion, 4:3 locking, chaotic 1:1 locking and periodic 1:1 locking.",
        tuple(_at(FAR_BURSTERS, g, 4000, lissajous=True) for g in (0.02, 0.0445, 0.0464, 0.048)),
    ),
    6: Recipe(
        "Spikes per burst at the onset of 1:1",
        "Compare the rows: it is neuron 1 whose count of spikes scatters. A solid mark without a hollow "
        "one around it was reached in one direction only.",
        "The pair of Fig. 5. Each point carries on from its neighbour, once with G rising and once falling. "
        "Where the two differ, the rhythm depends on its history.",
        (
            Diagram(
                "Up and down",
                SweepPlan(BURSTERS.replace(duration=12_000), Axis("g", 0.042, 0.05, 65), "both"),
                "spikes",
            ),
        ),
    ),
    7: Recipe(
        "Two tonic spikers",
        "Inhibition alone changes the kind of rhythm. Compare who fires in each panel, and look at h_T in "
        "the last: it fills only when the partner holds a neuron far down.",
        "I_ext = 5 and 4.98, g_Ca = 1, at the paper's four values of G.",
        tuple(
            _at(TONIC.replace(duration=20_000), g, last_ms)
            for g, last_ms in ((0.2, 600), (0.3, 1000), (2, 600), (4, 1500))
        ),
    ),
    8: Recipe(
        "From tonic spiking to network bursting",
        "Bursting begins where the intervals split into a short band and a long one. Compare that G from "
        "row to row: it falls as g_Ca rises.",
        "The pair of Fig. 7. The paper's text does not list its three values of g_Ca; we chose "
        f"{listed(G_CA_SERIES)}.",
        (_isis(TONIC, 0, 4, G_CA_SERIES),),
    ),
    9: Recipe(
        "Two quiescent neurons",
        "Left of a threshold of G the pair is silent, and right of it there are bursts at once. Compare "
        "the threshold from row to row: it falls as g_Ca rises.",
        "I_ext = 2 and 1.98, with neuron 1 started primed to rebound. We chose g_Ca = "
        f"{listed(G_CA_SERIES)}.",
        (_isis(QUIESCENT, 0, 4, G_CA_SERIES),),
    ),
    10: Recipe(
        "Rebound bursting",
        "Each neuron's h_T fills while its partner bursts, and drains in its own burst. That exchange "
        "draws the figure-eight.",
        "The pair of Fig. 9 at g_Ca = 1.75. Neither neuron would fire alone.",
        (_at(QUIESCENT.replace(duration=6000), 1.24, 1500, lissajous=True),),
    ),
    11: Recipe(
        "A tonic spiker with a quiescent neuron",
        "Find where neuron 2 first fires: inhibition recruits a neuron that is silent alone. Further "
        "right, the intervals of both split into the two bands of bursting.",
        "I_ext = 4.1 and 3.7, g_Ca = 1.75.",
        (_isis(TONIC_QUIESCENT, 1, 3),),
    ),
    12: Recipe(
        "Three rhythms of that pair",
        "Follow neuron 2 as G grows: it answers each spike of neuron 1 with a dip and an overshoot, until "
        "the overshoot is enough to fire.",
        "The pair of Fig. 11 at the paper's three values of G. In turn, the paper finds one-sided "
        "spiking, 2:1 spiking and chaotic antiphase bursting.",
        tuple(_at(TONIC_QUIESCENT.replace(duration=12_000), g, 1500) for g in (1, 1.8, 2)),
    ),
    13: Recipe(
        "A burster with a quiescent neuron",
        "Find where neuron 1 joins in, driven by nothing but release from the bursts of neuron 2, and see "
        "how the pauses of neuron 2 change there.",
        "I_ext = 1 and 0.4, g_Ca = 1.75. Only neuron 2 would fire alone.",
        (_isis(BURSTER_QUIESCENT, 0, 1),),
    ),
}
