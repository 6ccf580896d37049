"""The tables of a recording, a population and a fit."""

import numpy as np

from hco_core.export.forcing_tables import numbers
from hco_core.export.tables import Table, point_table
from hco_core.populations.fitting import Fit
from hco_core.populations.population import MET, Census
from hco_core.recordings.recording import Recording, each_cycle

_MEMBERS_AT_ONCE = 2000


def _as_text(name: str) -> str:
    """A spreadsheet would take a name such as =A1 for a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name


def _joined(tables: list[Table]) -> Table:
    """A column that only some of them have is empty in the others."""
    sizes = [len(next(iter(table.values()))) for table in tables]
    return {
        name: np.concatenate(
            [table.get(name, np.full(size, np.nan)) for table, size in zip(tables, sizes, strict=True)]
        )
        for name in dict.fromkeys(name for table in tables for name in table)
    }


def _of_each_cell(recording: Recording, tables: list[Table]) -> Table:
    counts = [len(next(iter(table.values()))) for table in tables]
    return {
        "neuron": np.repeat(np.arange(len(tables)) + 1, counts),
        "name": np.repeat(list(map(_as_text, recording.names)), counts),
    } | _joined(tables)


def burst_table(recording: Recording) -> Table:
    """A row for each burst, active phase or single spike, also in the transient."""
    table = _of_each_cell(recording, [each_cycle(recording, index) for index in range(len(recording.names))])
    table["lag_cycles"] = table.pop("lag")
    return table | {"counted": (table["onset_ms"] >= recording.rhythm.transient_ms).astype(int)}


def recorded_spike_table(recording: Recording) -> Table:
    return _of_each_cell(recording, [{"t_ms": times_ms} for times_ms in recording.spikes])


def reading_table(recording: Recording) -> Table:
    readings = recording.readings
    means, sds, cycles = np.array([*readings.values()]).reshape(-1, 3).T
    return {"reading": np.array([*readings], str), "mean": means, "sd": sds, "cycles": cycles.astype(int)}


RECORDING_TABLES = {"bursts": burst_table, "spikes": recorded_spike_table, "readings": reading_table}


def member_table(census: Census) -> Table:
    """The columns of a sweep's points, and whether each member meets the target."""
    places = np.flatnonzero(census.flags)
    pieces = np.array_split(places, max(len(places) // _MEMBERS_AT_ONCE, 1))
    tables = [point_table([x.whole() for k in piece if (x := census.members[k])]) for piece in pieces]
    return _joined(tables) | {"meets_target": (census.flags[places] & MET > 0).astype(int)}


def fit_table(fit: Fit) -> Table:
    """A row for each reading of the target."""
    columns = zip(*fit.readings.values(), strict=True) if fit.readings else [()] * 4
    named = zip(("value", "low", "high", "outside_by"), map(numbers, columns), strict=True)
    return {"reading": np.array([*fit.readings], str), **dict(named)}
