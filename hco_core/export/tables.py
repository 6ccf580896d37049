"""Traces, spikes, diagrams and maps as named columns. A column's name ends in its unit."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from hco_core.analysis.activity import Activity
from hco_core.analysis.exponent import Exponent
from hco_core.analysis.readings import groups_text
from hco_core.analysis.rhythm import Rhythm
from hco_core.export.forcing_tables import ensemble_table, entrainment_columns, jitter_columns, numbers
from hco_core.formats.ascii_text import SPELLED_OUT
from hco_core.formats.stamps import STAMP_NAME
from hco_core.model.definition import OF_A_FILE
from hco_core.model.names import CELL, SYNAPSE
from hco_core.model.parameters import Quantity
from hco_core.model.registry import model_called
from hco_core.model.scenario import circuit_of, equations_of, model_of
from hco_core.model.signals import acting_drives, is_noisy
from hco_core.plots.injected import forced_currents
from hco_core.plots.point_texts import entrainment_of
from hco_core.runs.run import Run
from hco_core.sweeps.axes import quantity_along
from hco_core.sweeps.rhythm_search import LagMap
from hco_core.sweeps.study import Point

Table = dict[str, np.ndarray]
# The stamp, and the two names that numpy.savez takes for its own.
_RESERVED = (STAMP_NAME, "file", "allow_pickle")
_UNIT_IN_ASCII = str.maketrans({"µ": "u", "²": "2", "/": " per "})


def column_name(name: str, unit: str) -> str:
    return "_".join([name, *re.findall(r"\w+", unit.removeprefix("1").translate(_UNIT_IN_ASCII))])


def axis_column(model: str, name: str, quantity: Quantity) -> str:
    """A unit that a file states stays out of the name, so that adding a comment breaks no script."""
    return name if model_called(model).units.any_size else column_name(name, quantity.unit)


def renamed_beside(own: Table, ours: Iterable[str]) -> Table:
    """Columns under a file's names. One that a column of ours has too, in any letter case, gains file_."""
    taken, renamed = {name.lower() for name in (*ours, *_RESERVED)}, {}
    for name, column in own.items():
        while name in taken or name in renamed:
            name = f"file_{name}"
        renamed[name] = column
    return renamed


def _traces_of_a_file(run: Run) -> Table:
    """By the file's own names, with the neuron's number where the cell is there several times."""
    model = model_of(run.scenario)
    gate = [*equations_of(run.scenario).variables][len(model.variables) :]
    traces = {name: run.variable(name) for name in (*model.own_names, *gate)}
    count = len(next(iter(traces.values())))
    return {name + f"_{k + 1}" * (count > 1): rows[k] for k in range(count) for name, rows in traces.items()}


def _traces_of_each_cell(run: Run) -> Table:
    table = {}
    for number, cell in enumerate(circuit_of(run.scenario).cells, 1):
        for name in dict.fromkeys(
            (*(cell.model.own_names or cell.variables), *[*cell.variables][len(cell.model.variables) :])
        ):
            column = (
                f"{name}_{number}"
                if cell.model.own_names
                else column_name(f"{name}{number}", cell.variables[name].unit)
            )
            table[column] = run.variable(f"{CELL}{number}.{name}")[0]
    return table


def trace_table(run: Run) -> Table:
    """The variables of the cells, and then those of each synapse that has any."""
    circuit, table = circuit_of(run.scenario), {"t_ms": run.t}
    if circuit.model.own_names and set(circuit.models) == {circuit.model}:
        table |= renamed_beside(_traces_of_a_file(run), table)
    else:
        table |= _traces_of_each_cell(run)
    for number, wire in enumerate(circuit.synapses if circuit.wires_with_a_state else (), 1):
        names = (f"{SYNAPSE}{number}.{name}" for name in wire.equations.kind.variables)
        table |= {name: run.variable(name)[0] for name in names}
    return table


def shown_traces(run: Run, current: str) -> Table:
    """The traces, and after them the currents that their picture shows: this one, and that of a drive."""
    table, model = trace_table(run), model_of(run.scenario)
    rows = {("ext", index): values for index, values in forced_currents(run, current).items()}
    if current != "none" and not current.startswith(OF_A_FILE):  # a file's own quantities are there already
        rows = {(current, index): values for index, values in enumerate(run.current(current))} | rows
    unit = "" if model.units.any_size else model.units.current
    currents = {column_name(f"i_{name}{index + 1}", unit): values for (name, index), values in rows.items()}
    return table | {f"{'shown_' * (name in table)}{name}": values for name, values in currents.items()}


def spike_table(run: Run) -> Table:
    neurons = np.repeat(np.arange(len(run.spikes)) + 1, [len(train) for train in run.spikes])
    return {"neuron": neurons, "t_ms": np.concatenate(run.spikes)}


def phase_table(run: Run) -> Table:
    """A row for each burst or active phase from t = 0 that has ended. A tonic spike is one of no length."""
    neurons = run.rhythm.neurons
    onsets_ms = np.concatenate([each.onsets_ms[: len(each.ends_ms)] for each in neurons])
    ends_ms = np.concatenate([each.ends_ms for each in neurons])
    numbers = np.repeat(np.arange(len(neurons)) + 1, [len(each.ends_ms) for each in neurons])
    return {"neuron": numbers, "onset_ms": onsets_ms, "end_ms": ends_ms, "active_ms": ends_ms - onsets_ms}


RUN_TABLES = {"traces": trace_table, "spikes": spike_table, "phases": phase_table}


def _coordinates(points: Sequence[Point], others: Iterable[str]) -> Table:
    table = {
        axis_column(points[0].scenario.model, name, quantity_along(points[0].scenario, name)): np.array(
            [point.values[name] for point in points]
        )
        for name in points[0].values
    }
    table = renamed_beside(table, (*others, *["direction"] * (points[0].direction != "same")))
    if points[0].direction != "same":
        table["direction"] = np.array([point.direction for point in points])
    return table


def isi_table(points: Sequence[Point]) -> Table:
    """A row for each interval after the transient, so a silent point has none."""
    trains = [
        (place, number, neuron.isis_ms)
        for place, point in enumerate(points)
        for number, neuron in enumerate(point.rhythm.neurons if point.rhythm else (), 1)
    ]
    counts = np.array([len(isis) for _, _, isis in trains], int)
    places, neurons = np.repeat(
        np.array([train[:2] for train in trains], int).reshape(-1, 2), counts, axis=0
    ).T
    coordinates = [
        (name, column[places]) for name, column in _coordinates(points, ("neuron", "isi_ms")).items()
    ]
    isis_ms = np.concatenate([[], *(isis for _, _, isis in trains)])
    return dict([*coordinates[:1], ("neuron", neurons), ("isi_ms", isis_ms), *coordinates[1:]])


_OF_NEURON: dict[str, Callable[[Activity], Any]] = {
    "regime{}": lambda neuron: neuron.regime,
    "period{}_ms": lambda neuron: neuron.period_ms,
    "spikes_per_burst{}": lambda neuron: (
        neuron.spikes_per_burst.mean() if len(neuron.spikes_per_burst) else None
    ),
    "duty_cycle{}": lambda neuron: neuron.duty_cycle,
    "v_min{}_mV": lambda neuron: neuron.v_min_mv,
    "v_max{}_mV": lambda neuron: neuron.v_max_mv,
}


def _usual_columns(neurons: Sequence[Activity]) -> Table:
    table = {
        name.format(""): np.array([math.nan if (x := measure(each)) is None else x for each in neurons])
        for name, measure in _OF_NEURON.items()
    }
    if any(each.period_cv is not None for each in neurons):
        table["period_cv"] = numbers(each.period_cv for each in neurons)
    return table


def activity_table(neurons: Sequence[Activity]) -> Table:
    """A row for each neuron."""
    return _usual_columns(neurons) | {"active_ms": numbers(each.active_ms for each in neurons)}


def rhythm_table(rhythm: Rhythm) -> Table:
    """A row for each neuron. The jitter of the lags is in all, and the entrainment in that of its neuron."""
    table, count = _usual_columns(rhythm.neurons), len(rhythm.neurons)
    if rhythm.lag_jitter is not None:
        table["lag_jitter_cycles"] = np.full(count, rhythm.lag_jitter)
    if found := rhythm.entrainment:
        table |= entrainment_columns([found if k + 1 == found.neuron else None for k in range(count)])
    return table | activity_table(rhythm.neurons)  # a column that a later release added comes last


def exponent_table(exponents: Sequence[Exponent | None]) -> Table:
    per_s, uncertainty_per_s = np.array([each or (math.nan, math.nan) for each in exponents]).T
    return {"lyapunov_per_s": per_s, "lyapunov_uncertainty_per_s": uncertainty_per_s}


def point_table(points: Sequence[Point]) -> Table:
    """A row for each point. A number that does not apply is NaN."""

    def column(of_rhythm: Callable[[Any], Any], missing: Any = math.nan) -> np.ndarray:
        values = (of_rhythm(point.rhythm) if point.rhythm else None for point in points)
        return np.array([missing if value is None else value for value in values])

    table = {
        "regime": column(lambda rhythm: rhythm.regime, "failed"),
        "settled": column(lambda rhythm: int(rhythm.settled), 0),
        "locking_n": column(lambda rhythm: rhythm.locking and rhythm.locking[0]),
        "locking_m": column(lambda rhythm: rhythm.locking and rhythm.locking[1]),
        "frequency_ratio": column(lambda rhythm: rhythm.frequency_ratio),
        "lag_pi": column(lambda rhythm: rhythm.lag_pi),
    }
    for index in range(points[0].scenario.neurons):
        for name, measure in _OF_NEURON.items():
            missing = "failed" if name == "regime{}" else math.nan
            table[name.format(index + 1)] = column(
                lambda rhythm, measure=measure, index=index: measure(rhythm.neurons[index]),  # type: ignore[misc]
                missing,
            )
    if (neurons := points[0].scenario.neurons) > 2:
        table["pattern"] = column(lambda rhythm: rhythm.pattern, "")
        for index in range(neurons):
            table[f"lag{index + 1}_cycles"] = column(lambda rhythm, index=index: rhythm.lags[index])  # type: ignore[misc]
    if any(point.exponent for point in points):
        table |= exponent_table([point.exponent for point in points])
    if neurons > 2:
        table["locked_groups"] = column(groups_text, "")
    if any(point.handover for point in points):
        table["handover"] = np.array([point.handover or "" for point in points])
    if any(is_noisy(point.scenario) for point in points):
        table |= jitter_columns([point.rhythm for point in points])
    if any(acting_drives(point.scenario) for point in points):
        table |= entrainment_columns(list(map(entrainment_of, points)))
    if any(point.ensemble for point in points):
        table |= ensemble_table([point.ensemble for point in points])
    for index in range(neurons):
        table[f"active{index + 1}_ms"] = column(lambda rhythm, index=index: rhythm.neurons[index].active_ms)  # type: ignore[misc]
    if any(point.handover for point in points):
        table["handover_kind"] = np.array([point.handover_kind or "" for point in points])
    if circuit_of(points[0].scenario).animal:
        table["known_as"] = column(lambda rhythm: rhythm.known_as, "")
    return _coordinates(points, table) | table


def lag_table(lag_map: LagMap) -> Table:
    """A row for each cycle of each start. Cycle 0 is the start itself."""
    trajectories = lag_map.trajectories
    counts = [len(trajectory.lags) for trajectory in trajectories]
    lags = np.concatenate([trajectory.lags for trajectory in trajectories])
    settled = [int(bool(point.rhythm and point.rhythm.settled)) for *_, point in trajectories]
    return {
        "start": np.repeat([trajectory.start + 1 for trajectory in trajectories], counts),
        "cycle": np.concatenate([np.arange(count) for count in counts]),
        **{f"lag{number}_cycles": column for number, column in enumerate(lags.T, 1)},
        "reaches": np.repeat([trajectory.reaches for trajectory in trajectories], counts),
        "settled": np.repeat(settled, counts),
    }


def csv_bytes(table: Table, stamp: str = "") -> bytes:
    """In ASCII, which every spreadsheet reads. A stamp is a last column, since CSV has no comments."""
    heading, columns = list(table), [column.tolist() for column in table.values()]
    if stamp := stamp.replace(",", "%2C"):  # so that its end is plain, whatever is put beside it
        size = len(columns[0])
        heading.append(STAMP_NAME if size else f"{STAMP_NAME} {stamp}")
        columns.append([stamp, *[""] * size][:size])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(heading)
    writer.writerows(
        [("" if x != x else f"{x:.12g}") if isinstance(x, float) else x for x in row]
        for row in zip(*columns, strict=True)
    )
    return text.getvalue().encode("ascii", SPELLED_OUT)


def npz_bytes(table: Table, stamp: str) -> bytes:
    archive = io.BytesIO()
    arrays: dict[str, Any] = {STAMP_NAME: np.array(stamp), **table}
    np.savez(archive, **arrays)
    return archive.getvalue()
