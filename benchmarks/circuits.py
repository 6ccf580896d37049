"""What circuits cost: for each further neuron, and for a phase-lag map."""

from statistics import median

from benchmarks.report import table, target, timed
from hco_core import Scenario, phase_lag_map, preset, simulate
from hco_core.model.parameters import CURRENT_KEYS
from hco_core.solver.lanes import warm_up

# The first current, the step to each next one, and G.
_ALL_TO_ALL = {"bursters": (0.2, 0.01, 0.05), "quiescent": (2, 0.02, 1.5), "tonic": (5, 0.02, 0.2)}


def _seconds_a_neuron(scenario: Scenario, result: str) -> float:
    """`result` is an attribute of the run. Its summary may need longer runs, which its spikes do not."""
    seconds, _ = timed(lambda: getattr(simulate(scenario, cache=False, progress=False), result))
    return seconds / scenario.neurons


def run(quick: bool) -> None:
    warm_up()
    rounds = 9 if quick else 41
    table("Circuits", "What", "Measured", "Target")
    for name, (first, step, g) in _ALL_TO_ALL.items():
        pair = Scenario(g=g).replace(**{key: first - k * step for k, key in enumerate(CURRENT_KEYS)})
        for result in ("spikes", "summary"):
            ratios = (
                _seconds_a_neuron(pair.replace(neurons=8), result) / _seconds_a_neuron(pair, result)
                for _ in range(rounds)
            )
            target(f"Time a neuron for its {result}, 8 against 2: {name}", median(ratios), "×", at_most=1.5)
    seconds = (
        timed(lambda: phase_lag_map(preset("motif"), workers=2, cache=False, progress=False))[0]
        for _ in range(1 if quick else 3)
    )
    target("Phase-lag map of the motif, 16 × 16 starts of 30 cycles", median(seconds), " s", at_most=30)
