"""One cycle of a bursting run, with its five stages marked on the traces."""

from typing import Any

import numpy as np

from hco_core.model.scenario import model_of
from hco_core.plots.captions import about
from hco_core.plots.style import FAINT, GREY, Figure, layout_key, meta_of, row_axis, subscripted
from hco_core.plots.traces import band, trace_figure
from hco_core.runs.cycle import Stages, Timing, stages_of
from hco_core.runs.run import Run

_LATEST_ONSET = 0.56  # as a share of the window, so that the burst's label fits on a phone
_INHIBITION_TINTS = ("rgba(213,94,0,0.09)", "rgba(31,134,201,0.09)")  # in a pair, the partner's colour


def cycle_window_ms(timing: Timing) -> tuple[float, float]:
    period_ms = timing.end_ms - timing.pause_ms
    start_ms = max(timing.pause_ms - 0.1 * period_ms, 0)
    end_ms = max(timing.end_ms + 0.2 * period_ms, start_ms + (timing.onset_ms - start_ms) / _LATEST_ONSET)
    return round(start_ms, 1), round(end_ms, 1)


def cycle_figure(run: Run, timing: Timing, current: str, whole: bool = False) -> Figure:
    """Its `meta` has the same story in a sentence. The run should be sampled finely over the cycle."""
    stages, index = stages_of(run, timing), timing.neuron
    drawn = trace_figure(run, current, "linear", cycle_window_ms(timing), whole)
    layout, v_axis, h_axis = drawn["layout"], row_axis(index), row_axis(run.scenario.neurons)
    faded_rows = {*meta_of(drawn)["spareRows"]} - {meta_of(drawn).get("forcedRow")}
    for trace in drawn["data"]:
        if trace["yaxis"] in faded_rows and trace["legendgroup"] != index + 1:
            trace["opacity"] = 0.25  # the others' slow variable and current
    symbol = model_of(run.scenario).slow_symbol
    held_ms, let_go_ms = stages.inhibition_ms or (timing.pause_ms, timing.onset_ms)
    if stages.inhibition_ms:
        tint = _INHIBITION_TINTS[index] if run.scenario.neurons == 2 else FAINT
        layout["shapes"].append(band(held_ms, let_go_ms, tint))

    def on_v(at_ms: float) -> tuple[float, float]:
        return at_ms, float(np.interp(at_ms, run.t, run.v[index]))

    def on_slow(at_ms: float) -> tuple[float, float]:
        return at_ms, float(np.interp(at_ms, run.t, run.slow[index]))

    h_top = 0.82 * layout[layout_key(h_axis)]["range"][1]
    pause_ms = (timing.pause_ms + timing.onset_ms) / 2
    places = [  # the axis, the spot that is meant, where its label stands, and on which side
        (v_axis, on_v((held_ms + let_go_ms) / 2), (min(held_ms, pause_ms), -25), "left"),
        (h_axis, on_slow(stages.filling_ms), (cycle_window_ms(timing)[0], h_top), "left"),
        (v_axis, on_v(let_go_ms), (let_go_ms, 35), "right"),
        (v_axis, on_v(timing.onset_ms), (timing.onset_ms, -62), "left"),
        (h_axis, on_slow(timing.end_ms), (cycle_window_ms(timing)[1], h_top), "right"),
    ]
    layout["annotations"] = [
        _label(f"<b>{number}</b> {subscripted(text)}", *place)
        for number, (text, place) in enumerate(zip(_stage_names(stages, symbol), places, strict=True), 1)
    ]
    meta_of(drawn)["spareRows"].remove(h_axis)
    story = _story(timing, stages, symbol)
    meta_of(drawn).update(about("cycle", run.scenario))
    meta_of(drawn).update({"description": f"One cycle. {story}", "story": story})
    return drawn


def _label(
    text: str, yaxis: str, spot: tuple[float, float], at: tuple[float, float], side: str
) -> dict[str, Any]:
    arrow = {"arrowcolor": GREY, "arrowwidth": 1, "arrowhead": 6, "arrowsize": 1, "borderpad": 1}
    anchors = {"xref": "x", "axref": "x", "yref": yaxis, "ayref": yaxis, "xanchor": side}
    return (
        {"name": "stage", "text": text, "x": spot[0], "y": spot[1], "ax": at[0], "ay": at[1]}
        | arrow
        | anchors
    )


def _stage_names(stages: Stages, symbol: str) -> list[str]:
    return [
        "inhibited" if stages.inhibition_ms else "sinks by itself",
        f"{symbol} fills" if stages.fills else f"{symbol} fills little",
        "released" if stages.inhibition_ms else "climbs back",
        "rebound burst" if stages.rebounds else "burst",
        f"{symbol} spent" if stages.fills else f"{symbol} little used",
    ]


def _story(timing: Timing, stages: Stages, symbol: str) -> str:
    if stages.inhibition_ms:
        held_ms, let_go_ms = stages.inhibition_ms
        how_long = f"for {let_go_ms - held_ms:.0f} ms" if let_go_ms > held_ms else "by one spike"
        pause, then = f"is inhibited {how_long}", "Released,"
    else:
        pause, then = f"pauses by itself for {timing.onset_ms - timing.pause_ms:.0f} ms", "Then"
    change = (
        f"{'fills' if stages.fills else 'only goes'} from {stages.slow_empty:.2g} to {stages.slow_full:.2g}"
    )
    return (
        f"Neuron {timing.neuron + 1} {pause}, and {symbol} {change}. {then} it fires {timing.spikes} "
        f"spike{'s' * (timing.spikes > 1)}, leaving {symbol} at {stages.slow_spent:.2g}."
    )
