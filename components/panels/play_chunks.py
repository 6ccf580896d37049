"""One chunk of Play. This runs on a worker, so it imports no Dash."""

from typing import Any

from components.hosting.config import Config
from components.hosting.run_source import run_source
from hco_core.base.errors import InputError
from hco_core.formats.settings import Settings, scenario_of, settings_text
from hco_core.model.scenario import circuit_of, model_of
from hco_core.model.signals import acting_drives
from hco_core.parallel.cores import Turn
from hco_core.plots.injected import forced_currents
from hco_core.plots.style import packed
from hco_core.plots.traces import FAST_CURRENTS, screen_sampling, thinned_together

_LONGEST_CHUNK_MS = 1000
_SAMPLES_PER_CHUNK, _COARSEST_MS = 60, 4.0
_SAMPLES_PER_DRIVE_CYCLE, _MOST_SAMPLES = 16, 1000


def play_chunk(config: Config, settings: Settings, turn: Turn) -> dict[str, Any]:
    scenario = scenario_of(settings)
    model = model_of(scenario)
    circuit, unit = circuit_of(scenario), model.units.millisecond
    if circuit.delays_ms:
        raise InputError(
            "Play goes on in short pieces, which would lose the signals on their way: set every delay to 0"
        )
    if scenario.duration > _LONGEST_CHUNK_MS * unit:
        raise InputError(
            f"a chunk of play lasts at most {model.units.amount(_LONGEST_CHUNK_MS * unit, 'ms')}"
        )
    spacing_ms = min(scenario.duration / _SAMPLES_PER_CHUNK, _COARSEST_MS * unit)
    if periods_ms := [drive.period_ms for drive in acting_drives(scenario)]:
        following_ms = max(min(periods_ms) / _SAMPLES_PER_DRIVE_CYCLE, scenario.duration / _MOST_SAMPLES)
        spacing_ms = min(spacing_ms, following_ms)
    is_fast = settings["current"] in FAST_CURRENTS and model.has_spikes
    sampling = screen_sampling(scenario, current=settings["current"]) if is_fast else ((0, spacing_ms),)
    run = run_source(config).alone(turn, scenario, sampling)
    currents = () if settings["current"] == "none" else run.current(settings["current"])
    kept = thinned_together(run.t, (*run.v, *currents), 2 * spacing_ms) if is_fast else slice(None)
    senders = {
        wire.source
        for wire in circuit.synapses
        if wire.g and run.v[wire.source].max() > wire.values["syn_threshold"]
    }
    return {
        "t": packed(run.t[kept]),
        # In the order of the figure's.
        "traces": [packed(y[kept]) for y in (*run.v, *run.slow, *currents)],
        "forced": {k + 1: packed(y[kept]) for k, y in forced_currents(run, settings["current"]).items()},
        "spikes": [train.tolist() for train in run.spikes],
        "releases": [k in senders for k in range(scenario.neurons)],
        "finalState": settings_text({"initial": run.final_state}, model)["initial"],
    }
