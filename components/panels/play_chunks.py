"""One chunk of Play. This runs on a worker, so it imports no Dash."""

import base64
from typing import Any

import numpy as np

from components.hosting.config import Config
from components.hosting.limits import check_scenario
from components.hosting.run_source import run_source
from hco_core.base.errors import InputError
from hco_core.formats.settings import Settings, scenario_of, settings_text
from hco_core.model.scenario import Scenario, circuit_of, model_of
from hco_core.model.signals import acting_drives
from hco_core.parallel.cores import Turn
from hco_core.plots.injected import forced_currents
from hco_core.plots.style import packed
from hco_core.plots.traces import FAST_CURRENTS, screen_sampling, thinned_together
from hco_core.runs.run import Run
from hco_core.solver.onward import integrate_onward
from hco_core.solver.single import Sampling

_LONGEST_CHUNK_MS = 1000
_SHARE_OF_A_REQUEST = 0.75  # that the past may take, beside the settings
_SAMPLES_PER_CHUNK, _COARSEST_MS = 60, 4.0
_SAMPLES_PER_DRIVE_CYCLE, _MOST_SAMPLES = 16, 1000


def _with_a_past(
    config: Config, scenario: Scenario, sampling: Sampling, past: str, turn: Turn
) -> tuple[Run, Run, str]:
    """The run, the same on a clock that began with its past, and the past of the next chunk as text."""
    check_scenario(config, scenario)
    try:
        records = np.frombuffer(base64.b64decode(past), "<f8")
    except ValueError:
        raise InputError(
            "the past that came with this request is damaged: press Stop, and then Play"
        ) from None
    (outcome, samples), known_ms, onward = integrate_onward(scenario, sampling, records, turn)
    text = base64.b64encode(onward.astype("<f8").tobytes()).decode()
    if len(text) > _SHARE_OF_A_REQUEST * 1000 * config.max_body_kb:
        raise InputError(
            "Play carries the signals that are on their way from one piece to the next, and here they are "
            "more "
            "than this server takes (--max-body-kb): make the delays shorter"
        )
    samples = samples[bool(known_ms) :]  # the first is taken before the past has been looked at
    later = np.column_stack([samples[:, 0] + known_ms, samples[:, 1:]])
    return Run(scenario, outcome, samples), Run(scenario, outcome, later), text


def play_chunk(config: Config, settings: Settings, past: str, turn: Turn) -> dict[str, Any]:
    scenario = scenario_of(settings)
    model = model_of(scenario)
    circuit, unit = circuit_of(scenario), model.units.millisecond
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
    if circuit.delays_ms:
        run, since_its_past, past = _with_a_past(config, scenario, sampling, past, turn)
    else:
        run = since_its_past = run_source(config).alone(turn, scenario, sampling)
        past = ""
    shown = settings["current"]
    currents = () if shown == "none" else (since_its_past if shown == "syn" else run).current(shown)
    kept = thinned_together(run.t, (*run.v, *currents), 2 * spacing_ms) if is_fast else slice(None)
    v_max_mv = run.v.max(axis=1)
    senders = {
        wire.source
        for wire in circuit.synapses
        if wire.g and v_max_mv[wire.source] > wire.values["syn_threshold"]
    }
    return {
        "t": packed(run.t[kept]),
        # In the order of the figure's.
        "traces": [packed(y[kept]) for y in (*run.v, *run.slow, *currents)],
        "forced": {k + 1: packed(y[kept]) for k, y in forced_currents(run, settings["current"]).items()},
        "spikes": [train.tolist() for train in run.spikes],
        "releases": [k in senders for k in range(scenario.neurons)],
        # Above its level, a cell without spikes is active.
        "levels": [
            None if x.has_spikes else circuit.scales(k).threshold_mv for k, x in enumerate(circuit.models)
        ],
        "past": past,
        "finalState": settings_text({"initial": circuit.nudged(run.final_state)}, model)["initial"],
    }
