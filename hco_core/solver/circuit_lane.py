"""A lane for a circuit that is not uniform. It has a column for each cell, and then one for each wire."""

import numpy as np

from hco_core.model.circuit import Wire
from hco_core.model.scenario import Scenario, circuit_of
from hco_core.model.slopes import row_of_wire
from hco_core.solver import layout
from hco_core.solver.file_lane import FileLane
from hco_core.solver.lane import is_sharp
from hco_core.solver.lane_shapes import row_equations


def _load_wire(rows: np.ndarray, wire: Wire, millivolt: float) -> None:
    equations, values = wire.equations.of_its_row, vars(wire.constants)
    # Steps close in on the switch that these two describe.
    is_switched = wire.equations.kind.quantities.keys() >= {"syn_threshold", "syn_slope"}
    if is_switched and wire.g:
        values |= {"syn_threshold": wire.values["syn_threshold"], "syn_slope": abs(wire.values["syn_slope"])}
        rows[layout.RELEASES] = is_sharp(values["syn_slope"] * millivolt)
    own = layout.model_rows(equations)
    rows[own.constants : own.end] = [values[name] for name in equations.constants]
    rows[[layout.SYNAPSE_G, layout.SYNAPSE_E, layout.GAP_G]] = wire.g, wire.values["e_syn"], wire.g_el
    rows[[layout.SENDER, layout.RECEIVER, layout.DELAY]] = wire.source, wire.target, wire.delay_ms
    rows[layout.HAS_ARRIVED] = not wire.delay_ms


def load_circuit_constants(lane_rows: np.ndarray, scenario: Scenario) -> None:
    """Of the cells and the wires, into rows of zeros."""
    circuit = circuit_of(scenario)
    for index, (rows, equations) in enumerate(zip(lane_rows.T, circuit.cells, strict=False)):
        own = layout.model_rows(equations)
        rows[own.constants : own.end] = tuple(vars(circuit.constants(index)).values())
        rows[layout.RELEASES] = circuit.is_gated and is_sharp(
            scenario.syn_slope * equations.model.units.millivolt
        )
        rows[layout.RECEIVER] = index
    for rows, wire in zip(lane_rows.T[circuit.neurons :], circuit.wires, strict=True):
        _load_wire(rows, wire, circuit.models[wire.source].units.millivolt)


class CircuitLane(FileLane):
    known_past_ms = 0.0  # so much of the time before the start is in the kernel's records

    def stand_by(self) -> None:
        """Only lanes that have a task are stepped."""
        self.has_been_stiff = False

    def load(self, scenario: Scenario, tolerance: float | None = None) -> None:
        super().load(scenario, tolerance)
        circuit = self.circuit
        self._arrivals_ms = [max(ms - self.known_past_ms, 0) for ms in circuit.delays_ms]
        self._stops_ms = sorted(
            [*self._stops_ms, *(ms for ms in self._arrivals_ms if ms < scenario.duration)]
        )
        for number in circuit.late_places:  # for the first sample
            row = row_of_wire(scenario, number, circuit.start, 0.0)
            self.rows[layout.STATE : layout.STATE + len(row), circuit.neurons + number] = row

    def _load_constants(self, order: list[int]) -> None:
        load_circuit_constants(self.rows, self.scenario)

    def avoid_the_edge_of_stability(self) -> None:
        """Such a circuit has no stiff solver to go over to."""

    def _begin_stretch(self, now_ms: float, stop_ms: float) -> None:
        """A delayed synapse stands still, and passes nothing, until the start of the run has reached it."""
        super()._begin_stretch(now_ms, stop_ms)
        if now_ms in self._arrivals_ms:
            self.rows[layout.HAS_ARRIVED] = self.rows[layout.DELAY] - self.known_past_ms <= now_ms
            self.rows[layout.SLOPE_IS_KNOWN] = 0

    def _apply_resets(self) -> None:
        for column in np.flatnonzero(self.rows[layout.RESETS_DUE]).tolist():
            equations = row_equations(self.shape.parts[column])
            state = self.rows[layout.STATE : layout.STATE + equations.size, column]
            done = self._reset_column(column, equations, (changed := state[None].copy()))
            if column < self.circuit.neurons:
                self._after_resets([column] if done & self._spike_resets(column) else [])
            state[:] = changed[0]
        self.rows[layout.SLOPE_IS_KNOWN] = 0
