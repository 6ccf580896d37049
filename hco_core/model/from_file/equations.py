"""A file's equations on the solver's rows: slopes, conditions, resets and outputs."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from hco_core.base.errors import NotApplicable
from hco_core.model.conditions import is_crossed
from hco_core.model.coupling import Coupling
from hco_core.model.evaluation import Program
from hco_core.model.from_file.alike_neurons import NEURON_INDEX, formulas_for_all
from hco_core.model.from_file.keys import keys_for
from hco_core.model.from_file.roles import Roles, gains
from hco_core.model.from_file.rows import CLOCK, SPARE, arranged, shift_of, spike_resets
from hco_core.model.from_file.switches import conditions_of, may_hide_an_input
from hco_core.model.from_file.white_noise import constant_of
from hco_core.model.maths import NUMPY, Maths
from hco_core.model.parameters import NeuronConstants
from hco_core.model.state import V
from hco_core.ode.system import System
from hco_core.ode.terms import PARAMETER, TIME, VARIABLE, Term, names_in, term_of


def _with_earlier_parameters(now: Callable[[Term], Any], earlier: Callable[[Term], Any], term: Term) -> Any:
    return (earlier if term.operation == PARAMETER else now)(term)


class FileEquations:
    """`rows` has one row for a cell, and one for each neuron of a file that is a whole circuit."""

    def __init__(self, system: System, roles: Roles) -> None:
        self.system, self.roles, self.keys = system, roles, keys_for(system, len(roles.voltages) == 1)
        self._constants = self.keys | {name: constant_of(name) for name in system.wieners}
        self._constants[NEURON_INDEX.name] = "place"
        self.rows, self.slow = arranged(system, roles.voltages)
        self.places = {name: (k, j) for k, row in enumerate(self.rows) for j, name in enumerate(row) if name}
        found = gains(system, roles.voltages[0], roles.current) if roles.current else np.ones(1)
        self.gain = float(found[abs(found).argmax()])  # below 0 where the file's current is outward
        conditions = conditions_of(system)
        self.condition_kinds = tuple(condition.kind for condition in conditions)
        self.timed_conditions = tuple(not names_in([x.term], VARIABLE) for x in conditions)
        self.jumps_with_the_state = bool(system.resets) or not all(self.timed_conditions)
        self.may_hide_an_input = may_hide_an_input(system, roles.voltages)
        slopes, zero = system.slopes | {CLOCK: term_of(1)}, term_of(0)
        self._slopes = Program(
            formulas_for_all([[slopes.get(name, zero) for name in row] for row in self.rows])
        )
        self._conditions = Program([condition.term for condition in conditions])
        self._signals: dict[str, Program] = {}
        self._assignments = [[(name, Program([term])) for name, term in x.assignments] for x in system.resets]
        self.spike_resets = tuple(spike_resets(system, voltage) for voltage in roles.voltages)

    def start(self, changes: Mapping[str, float]) -> list[tuple[float, ...]]:
        values = self.system.start | {CLOCK: self.system.t0} | dict(changes)
        return [tuple(values.get(name, 0.0) for name in row) for row in self.rows]

    def _leaves(
        self, rows: Sequence[Sequence[Any]], p: NeuronConstants, current: Any
    ) -> Callable[[Term], Any]:
        def variable(name: str) -> Any:
            return rows[self.places[name][0]][self.places[name][1]]

        def leaf(term: Term) -> Any:
            if term.operation in (VARIABLE, TIME):
                return variable(term.name or CLOCK)
            value = current if term.name == self.roles.current else vars(p)[self._constants[term.name]]
            value = np.float64(value) if isinstance(value, int | float) else value  # or 1 / 0 would raise
            return value + variable(shift_of(term.name)) if shift_of(term.name) in self.places else value

        return leaf

    def _rows(self, y: Sequence[Any], maths: Maths[Any]) -> Sequence[Sequence[Any]]:
        return [y] if len(self.rows) == 1 else maths.whole_circuit(y, len(self.rows))

    def slopes(self, y: Sequence[Any], i: Coupling[Any], p: NeuronConstants, maths: Maths[Any]) -> list[Any]:
        """Of one neuron. In a whole circuit, the constant `place` says which."""
        received = i.syn + i.gap + p.held_g * (y[V] - p.held_e)
        current = p.i_ext - received if self.gain > 0 else p.i_ext + received
        own = self._slopes(self._leaves(self._rows(y, maths), p, current), y[V], maths)
        if self.slow:
            own[self.slow] = own[self.slow] * p.slow_speed
        return own if self.roles.current else [own[V] + current, *own[1:]]

    def conditions(self, y: Sequence[Any], p: NeuronConstants, maths: Maths[Any]) -> list[Any]:
        return self._conditions(self._leaves(self._rows(y, maths), p, p.i_ext), y[V], maths)

    def signal(self, name: str, y: Sequence[Any], p: NeuronConstants, maths: Maths[Any]) -> Any:
        """A variable, an `aux` or a fixed quantity of one cell, as a synapse senses it."""
        if name in self.system.slopes:
            return y[self.places[name][1]]
        if name not in self._signals:
            self._signals[name] = Program([self.system.outputs[name]])
        return self._signals[name](self._leaves([y], p, p.i_ext), y[V], maths)[0]

    def reset(self, rows: np.ndarray, due: Sequence[int], p: NeuronConstants) -> set[int]:
        """In place. A reset may set off others by its jump, each of them once. Returns all that acted."""
        leaf, done = self._leaves(rows, p, p.i_ext), set[int]()  # type: ignore[arg-type]
        while due:
            done.update(due)
            left = [k for k in range(len(self._assignments)) if k not in done]
            before = self._conditions(leaf, 0.0, NUMPY) if left else []
            # As in XPPAUT, the resets of one instant all see the parameters as they were before it.
            earlier = self._leaves(rows.copy(), p, p.i_ext)  # type: ignore[arg-type]
            seen = partial(_with_earlier_parameters, leaf, earlier)
            for name, program in (each for k in due for each in self._assignments[k]):
                variable, value = self._assigned(name, program(seen, 0.0, NUMPY)[0], leaf)
                rows[self.places[variable]] = value
            after = self._conditions(leaf, 0.0, NUMPY) if left else []
            due = [k for k in left if is_crossed(self.condition_kinds[k], before[k], after[k])]
        return done

    def _assigned(self, name: str, value: Any, leaf: Callable[[Term], Any]) -> tuple[str, Any]:
        """The variable that a reset sets, and its value. For a parameter, that is its shift."""
        if name not in self.system.parameters:
            return name, value
        shift = leaf(Term(VARIABLE, name=shift_of(name)))
        return shift_of(name), shift + (value - leaf(Term(PARAMETER, name=name)))

    def output(self, name: str, rows: np.ndarray, time: np.ndarray, p: NeuronConstants) -> np.ndarray:
        """A variable, or else an `aux` or a fixed quantity. `rows` has the samples in its last axis."""
        if name in self.system.slopes:
            return rows[self.places[name]]
        # The clock gathers round-off, which would put a sample on the wrong side of a step.
        clock = time + (rows[self.places[CLOCK]][0] if CLOCK in self.places else self.system.t0)
        leaf = self._leaves(rows, p, p.i_ext)  # type: ignore[arg-type]
        program = Program([self.system.outputs[name]])
        return program(lambda term: clock if term.operation == TIME else leaf(term), 0.0, NUMPY)[0] + 0 * time

    @property
    def spare(self) -> list[int]:
        """Places in the flat state of a whole circuit."""
        return [k for k, name in enumerate(name for row in self.rows for name in row) if name == SPARE]

    def check_autonomous(self, subject: str) -> None:
        if CLOCK in self.places:
            raise NotApplicable(f"this file's equations depend on the time t, so they have no {subject}")
