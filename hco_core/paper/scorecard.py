"""The paper's checkable claims, each measured at the chosen floor of τ_h and at the printed one."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from hco_core.analysis.rhythm import ANTIPHASE_BURSTING, ANTIPHASE_SPIKING
from hco_core.formats.links import LOCAL_ADDRESS
from hco_core.model.builtin.nagornov.parameters import FLOOR_MS, FLOOR_NAMES, PRINTED_FLOOR_MS
from hco_core.paper import burster_claims as bursters
from hco_core.paper import lone_claims as lone
from hco_core.paper import network_claims as network
from hco_core.paper.claim_meter import ClaimMeter
from hco_core.paper.network_claims import chaotic_at, is_forced, is_regime, not_chaotic_at, regime_at
from hco_core.paper.presets import QUIESCENT, TONIC, TONIC_QUIESCENT
from hco_core.paper.verdicts import AGREES, DIFFERS, RULE, SHIFTED, Finding
from hco_core.sweeps.axes import Axis
from hco_core.sweeps.engine import Engine, Progress


class Claim(NamedTuple):
    figure: str
    claim: str
    paper: str
    measure: Callable[[ClaimMeter], Finding]


class Row(NamedTuple):
    claim: Claim
    chosen: Finding
    as_printed: Finding


FLOOR_SOURCE = (
    f"The paper prints {PRINTED_FLOOR_MS:g} ms. The reconciled {FLOOR_MS:g} ms is that of the same cell in "
    "the CEPAGE toolbox; the authors have not confirmed it."
)
_ANTIPHASE = is_regime(ANTIPHASE_BURSTING)
CLAIMS = (
    Claim(
        "1",
        "Rebound needs a large g_Ca",
        "a burst with large g_Ca, none with small",
        lone.rebound_needs_calcium,
    ),
    Claim("2", "Lone neuron: lower edge of bursting", "I_ext ≈ −0.14", lone.lower_edge),
    Claim("2", "Most spikes per burst", "at I_ext ≈ −0.136", lone.most_spikes),
    Claim("2", "Upper edge of bursting", "I_ext ≈ 0.5", lone.upper_edge),
    Claim("2", "Upper Hopf point", "I_ext ≈ 0.8", lone.upper_hopf),
    Claim("2", "Nature of that Hopf point", "supercritical", lone.hopf_is_supercritical),
    Claim("2", "Fold, onset of tonic spiking", "I_ext ≈ 4", lone.fold),
    Claim("2", "The interval near that fold", "grows without bound", lone.interval_grows_without_bound),
    Claim("2", "Nature of the lower edge", "saddle-node", lone.lower_edge_is_saddle_node),
    Claim("2", "Effect of g_Ca on a lone neuron", "insignificant", lone.calcium_barely_matters),
    Claim("3", "I_ext = 0.2, 0.15: lag as G grows", "tends to π", bursters.lag_tends_to_pi),
    Claim("3", "Lag at larger g_Ca", "nearer π", bursters.calcium_brings_lag_nearer),
    Claim("3", "Antiphase bursting from many starts", "predominates", bursters.antiphase_prevails),
    Claim("3", "In-phase bursting coexists", "can be bistable", bursters.in_phase_coexists),
    Claim("4", "Onset of 1:1 locking against ΔI", "rises", bursters.threshold_grows_with_mismatch),
    Claim("4, 5", "I_ext = 0.2, 0: G = 0.02", "quasi-periodic", bursters.quasi_periodic),
    Claim("4, 5", "4:3 plateau", "includes G = 0.0445", bursters.four_to_three),
    Claim("4, 6", "Onset of 1:1 locking", "G ≈ 0.045", bursters.locking_onset),
    Claim("5, 6", "1:1 with varying spike counts", "G from 0.045 to 0.0485", bursters.counts_vary),
    Claim("5, 6", "That 1:1 locking at G = 0.0464", "chaotic", bursters.chaotic_locking),
    Claim("5, 6", "G = 0.048", "periodic 1:1 locking", bursters.periodic_locking),
    Claim("5", "Lag at large mismatch", "nearer π/2 than π", bursters.lag_near_quarter),
    Claim(
        "6",
        "Whose spike count varies",
        "neuron 1's; neuron 2's is nearly constant",
        bursters.neuron_1_varies_more,
    ),
    Claim("6", "Hysteresis at the onset of 1:1", "ΔG ≈ 0.00015", bursters.hysteresis),
    Claim(
        "7",
        "I_ext = 5, 4.98, g_Ca = 1: G = 0.2",
        "antiphase spiking",
        regime_at(TONIC, 0.2, is_regime(ANTIPHASE_SPIKING)),
    ),
    Claim("7", "G = 0.3", "chaotic spiking", chaotic_at(TONIC, 0.3)),
    Claim("7", "G = 2", "one spikes, the other swings below threshold", regime_at(TONIC, 2, is_forced)),
    Claim("7", "G = 4", "network bursting", regime_at(TONIC, 4, _ANTIPHASE)),
    Claim("8", "Onset of network bursting at g_Ca = 1", "G ≈ 3", network.bursting_onset(TONIC, 3)),
    Claim("8", "That onset at larger g_Ca", "lower", network.calcium_lowers_onset(TONIC)),
    Claim(
        "9",
        "I_ext = 2, 1.98: onset of rebound bursting",
        "lower at larger g_Ca",
        network.calcium_lowers_onset(QUIESCENT),
    ),
    Claim("9", "Starting rebound bursting", "needs unequal starts or a pulse", network.needs_a_kick),
    Claim("9", "Fluctuation of the long intervals", "about 10% off the mean", network.pauses_fluctuate),
    Claim("10", "G = 1.24", "antiphase bursting", regime_at(QUIESCENT, 1.24, _ANTIPHASE)),
    Claim("10", "Between the two bursts", "no quiescent gaps", network.no_gaps),
    Claim("10", "Shape of the Lissajous curve", "figure-eight", network.figure_eight),
    Claim(
        "10", "Modulation of that curve", "quasi-periodic", not_chaotic_at(QUIESCENT, (1.24,), modulated=True)
    ),
    Claim("11, 12", "I_ext = 4.1, 3.7: neuron 2 starts firing", "G ≈ 1.75", network.second_neuron_starts),
    Claim("12", "G = 1", "neuron 2 swings below threshold", regime_at(TONIC_QUIESCENT, 1, is_forced)),
    Claim(
        "12",
        "G = 1.8",
        "2:1 spiking",
        regime_at(TONIC_QUIESCENT, 1.8, network.is_two_to_one_spiking, Axis("g", 1.5, 2.5, 51)),
    ),
    Claim("12", "Onset of network bursting", "G ≈ 2", network.bursting_onset(TONIC_QUIESCENT, 2)),
    Claim("12", "G = 2", "chaotic antiphase bursting", chaotic_at(TONIC_QUIESCENT, 2, _ANTIPHASE)),
    Claim("11", "G above 2.5", "regular bursting", not_chaotic_at(TONIC_QUIESCENT, (2.6, 3, 4))),
    Claim("13", "I_ext = 1, 0.4: neuron 1 is recruited", "above a threshold of G", network.recruitment),
    Claim(
        "all",
        "Conclusion: the region of antiphase bursting",
        "widens with g_Ca",
        network.rebound_widens_antiphase,
    ),
    Claim(
        "text",
        "Both neurons inhibited by a third burster",
        "in-phase synchrony can prevail",
        bursters.third_burster_brings_in_phase,
    ),
)


def floor_text(floor_ms: float) -> str:
    return f"{floor_ms:g} ms" + (f" ({FLOOR_NAMES[floor_ms]})" if floor_ms in FLOOR_NAMES else "")


def headings(floor_ms: float) -> tuple[str, ...]:
    return (
        "Fig.",
        "Claim",
        "Paper",
        *(f"Ours, τ_h floor {floor_text(ms)}" for ms in (floor_ms, PRINTED_FLOOR_MS)),
    )


def compute_scorecard(engine: Engine, floor_ms: float) -> Iterator[Progress[list[Row]]]:
    rows: list[Row] = []
    for claim in CLAIMS:
        findings = (ClaimMeter(engine, ms).finding(claim.measure) for ms in (floor_ms, PRINTED_FLOOR_MS))
        rows = [*rows, Row(claim, *findings)]
        yield Progress(len(rows), len(CLAIMS), rows)


def tally(rows: list[Row], floor_ms: float) -> str:
    def counted(findings: list[Finding]) -> str:
        counts = Counter(finding.verdict for finding in findings)
        return f"{counts[AGREES]} agree, {counts[SHIFTED]} shifted, {counts[DIFFERS]} differ"

    chosen, printed = counted([row.chosen for row in rows]), counted([row.as_printed for row in rows])
    which = (
        f"Of {len(rows)} claims"
        if len(rows) == len(CLAIMS)
        else f"With {len(rows)} of {len(CLAIMS)} claims measured"
    )
    return f"{which}, at {floor_ms:g} ms: {chosen}. As printed: {printed}."


def evidence_label(finding: Finding) -> str:
    return "diagram" if "&diagram=" in finding.link else "lags" if "&lags=" in finding.link else "run"


def scorecard_document(rows: list[Row], floor_ms: float) -> dict[str, Any]:
    def fields(finding: Finding) -> dict[str, Any]:
        return finding._replace(link=LOCAL_ADDRESS + finding.link)._asdict()

    claims = [
        {"figure": claim.figure, "claim": claim.claim, "paper": claim.paper}
        | fields(chosen)
        | {"as_printed": fields(as_printed)}
        for claim, chosen, as_printed in rows
    ]
    floors_ms = {"reconciled": floor_ms, "as printed": PRINTED_FLOOR_MS}
    return {"claims": claims, "rule": RULE, "tau_h_floor_ms": floors_ms}


def scorecard_markdown(rows: list[Row], floor_ms: float) -> str:
    """The addresses stand below the table, which keeps it readable as text."""
    table = [headings(floor_ms), ("---",) * len(headings(floor_ms))]
    places: dict[str, int] = {}

    def cell(finding: Finding) -> str:
        place = places.setdefault(finding.link, len(places) + 1)
        return f"**{finding.verdict}**: {finding.measured} ([{evidence_label(finding)}][{place}])"

    table += [(*claim[:3], *map(cell, findings)) for claim, *findings in rows]
    lines = "\n".join(f"| {' | '.join(cells)} |" for cells in table)
    addresses = "\n".join(f"[{place}]: {LOCAL_ADDRESS}{link}" for link, place in places.items())
    return "\n\n".join([RULE, tally(rows, floor_ms), lines, addresses]) + "\n"
