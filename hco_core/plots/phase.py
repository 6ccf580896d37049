"""The phase response to a kick, and the drift of a pair's lag."""

from typing import Any

import numpy as np

from hco_core.mechanisms.kicked_run import FAILED, OTHER, SILENT, SIMILAR
from hco_core.mechanisms.lag_drift import LagDrift, simulated_steps
from hco_core.mechanisms.phase_response import PhaseResponse, ResponsePlan, onset_name, spike_phases
from hco_core.model.forcing import FORCING_KEYS
from hco_core.model.scenario import Scenario, model_of
from hco_core.model.signals import is_forced
from hco_core.model.units import Units
from hco_core.plots import style
from hco_core.plots.captions import about_unforced
from hco_core.plots.style import (
    GREY,
    NEURON_COLOURS,
    PAIR_COLOURS,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    line,
    packed,
)

_ZERO_LINE = {"zeroline": True, "zerolinecolor": GREY, "zerolinewidth": 1}
_LEAST_SPAN = 1e-3
_JUMP = 0.4  # cycles, across which no line is drawn
_NEXT_COLOUR = PAIR_COLOURS[2]
_WITHOUT_A_SHIFT = {
    OTHER: ("other rhythm", "x"),
    SILENT: ("firing stops", "square"),
    FAILED: ("failed", "star"),
}


def _set_by_a_click(scenario: Scenario) -> list[str]:
    """A click loads another start with a pulse, and no noise or drive. That does not outdate the picture."""
    return ["initial", "pulses", "duration", *FORCING_KEYS * is_forced(scenario)]


def _joined(phase: np.ndarray, shifts: np.ndarray, colour: str, name: str) -> Trace:
    jumps = np.flatnonzero(abs(np.diff(shifts)) > _JUMP) + 1
    x, y = (np.insert(values, jumps, np.nan) for values in (phase, shifts))
    return line(x, y, colour, "", 1, showlegend=False, hoverinfo="skip", legendgroup=name)


def _hover_texts(response: PhaseResponse, units: Units, events: str) -> np.ndarray:
    texts, onset = [], onset_name(response, response.timed_neuron - 1)
    for next_ms, lasting, spikes, fate in zip(
        response.next_advance_ms, response.advance, response.spike_change, response.fate, strict=True
    ):
        advance = units.amount(next_ms, "ms", "+.2f")
        parts = [f"next {onset} {advance}" if np.isfinite(next_ms) else f"no next {onset}"]
        parts += [f"lasting {lasting:+.4f} cycles"] if np.isfinite(lasting) else []
        parts += [f"{spikes:+d} {events}"] if spikes else []
        parts += ["rhythm slightly changed"] if fate == SIMILAR else []
        parts += _WITHOUT_A_SHIFT.get(fate, ())[:1]
        texts.append("<br>".join(parts).replace("-", "−"))
    return np.array(texts)


def _shift_traces(response: PhaseResponse, units: Units, events: str) -> list[Trace]:
    """The two curves. A change of spikes is marked on the lasting one, if there is one."""
    phase, lasting, first, texts = (
        response.phase,
        response.advance,
        response.next_advance,
        _hover_texts(response, units, events),
    )
    colour, change, fate = NEURON_COLOURS[response.kick.neuron - 1], response.spike_change, response.fate
    next_name = f"next {onset_name(response, response.timed_neuron - 1)}"
    marked = lasting if response.orbit else first
    marks = [
        (next_name, first, np.isfinite(first), _NEXT_COLOUR, "diamond", 5),
        ("lasting", lasting, np.isfinite(lasting) & (change == 0), colour, "circle", 6),
        (f"more {events}", marked, change > 0, PAIR_COLOURS[0], "triangle-up", 9),
        (f"fewer {events}", marked, change < 0, PAIR_COLOURS[1], "triangle-down", 9),
        ("similar rhythm", lasting, fate == SIMILAR, GREY, "circle-open", 12),
        *(
            (name, np.nan_to_num(first), fate == kind, GREY, symbol, 8)
            for kind, (name, symbol) in _WITHOUT_A_SHIFT.items()
        ),
    ]
    traces = [_joined(phase, first, _NEXT_COLOUR, next_name), _joined(phase, lasting, colour, "lasting")]
    for name, shifts, chosen, mark_colour, symbol, size in marks:
        if chosen.any():
            options: dict[str, Any] = {
                "customdata": packed(response.numbers[chosen], "i4"),
                "text": texts[chosen].tolist(),
                "hovertemplate": "phase %{x:.3g}<br>%{text}<extra></extra>",
                "legendgroup": name,
            }
            traces.append(dots(phase[chosen], shifts[chosen], mark_colour, name, symbol, size, **options))
    return traces


def response_figure(plan: ResponsePlan, response: PhaseResponse) -> Figure:
    """Each mark's customdata is the number of its phase."""
    model = model_of(plan.scenario)
    events = "spikes" if model.has_spikes else "onsets"
    data = _shift_traces(response, model.units, events)
    ticks: dict[str, Any] = {"yaxis": "y2", "hoverinfo": "skip"}
    for index, at in enumerate(spike_phases(response)):
        x, y = np.repeat(at, 3), np.tile([index + 0.1, index + 0.9, np.nan], len(at))
        data.append(
            line(
                x,
                y,
                NEURON_COLOURS[index],
                f"{events.title()} of neuron {index + 1}",
                1,
                showlegend=False,
                **ticks,
            )
        )
    neurons = plan.scenario.neurons
    strip = min(0.02 + 0.04 * neurons, 0.2)
    meta = about_unforced("phase-response", plan.scenario)
    meta |= {
        "varied": _set_by_a_click(plan.scenario),
        "caption": [*meta["caption"], f"kick: {plan.kick.in_words(model_of(plan.scenario))}"],
    }
    return figure(
        data,
        "The shift of the next onset, and the lasting shift of the rhythm, against the phase of the kick.",
        meta,
        showlegend=True,
        xaxis=axis("Phase of the kick (cycles)", range=[-0.015, 1.005], anchor="y2"),
        yaxis=axis(
            "Advance (cycles)",
            domain=[strip + 0.03, 1],
            autorangeoptions={"include": [-_LEAST_SPAN, _LEAST_SPAN]},
            **_ZERO_LINE,
        ),
        yaxis2=axis(
            "",
            domain=[0, strip],
            range=[neurons, 0],
            tickvals=[neurons / 2],
            ticktext=[events],
            ticks="",
            showgrid=False,
            fixedrange=True,
        ),
    )


def drift_figure(drift: LagDrift) -> Figure:
    """A simulated mark's customdata is its start."""
    data = []
    steps = [(place, *simulated_steps(lags)) for place, lags in drift.simulated.items()]
    if steps:
        places, lags, changes = zip(*steps, strict=True)
        cells = packed(np.repeat(places, list(map(len, lags))), "i4")
        hover: dict[str, Any] = {"hovertemplate": "lag %{x:.2f}, change %{y:.3g}"}
        data.append(
            dots(
                np.concatenate(lags),
                np.concatenate(changes),
                NEURON_COLOURS[1],
                "simulated",
                "circle",
                4,
                customdata=cells,
                **hover,
            )
        )
    data.append(line(drift.lag, drift.drift, NEURON_COLOURS[0], "predicted", 2, hoverinfo="skip"))
    for stable, name, symbol in ((False, "unstable lag", "circle-open"), (True, "stable lag", "circle")):
        if at := [each.lag for each in drift.locked if each.stable == stable]:
            data.append(
                dots(at, np.zeros(len(at)), NEURON_COLOURS[0], name, symbol, 10, hovertemplate="lag %{x:.3f}")
            )
    if ends := list(drift.ends.values()):
        options: dict[str, Any] = {
            "customdata": packed(list(drift.ends), "i4"),
            "hovertemplate": "lag %{x:.3f}",
        }
        data.append(dots(ends, np.zeros(len(ends)), NEURON_COLOURS[1], "simulated end", "x", 9, **options))
    return figure(
        data,
        "The change of the lag in one cycle against the lag, predicted and simulated.",
        about_unforced("lag-drift", drift.scenario) | {"varied": _set_by_a_click(drift.scenario)},
        showlegend=True,
        xaxis=axis("Lag of neuron 2 (cycles)", range=[-0.015, 1.015], **style.PAIR_LAG_TICKS),
        yaxis=axis("Change of lag (cycles)", **_ZERO_LINE),
    )
