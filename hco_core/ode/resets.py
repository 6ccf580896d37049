"""From a `global` line to a Reset."""

import math
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import NamedTuple

from hco_core.ode.declarations import Declarations, Global
from hco_core.ode.expansion import Expander
from hco_core.ode.spans import unknown
from hco_core.ode.system import Reset
from hco_core.ode.terms import NUMBER, PARAMETER, TIME, VARIABLE, Term, in_order

_SWITCHES = {
    "out_put": "out_put is left out: every point of the run is kept",
    "arret": "arret is left out: the run goes on where XPPAUT would stop",
    "no_interp": "no_interp is left out: the reset comes at the crossing, not at the end of a step",
}


class _Assignment(NamedTuple):
    target: str
    term: Term
    sees_new: set[str]  # the variables that it names
    sees_old: set[str]  # parameters, and the variables behind fixed quantities


def reset_of(written: Global, file: Declarations, expander: Expander) -> Reset:
    condition = expander.term(written.condition)
    if expander.has_noise(condition):
        raise written.span.refusal(
            "the condition of a reset cannot have a wiener, which would jump past it: "
            "put the noise into an equation or an assignment"
        )
    if written.direction == 0 and expander.names_in([condition], VARIABLE):
        raise written.span.refusal(
            "global 0 acts in XPPAUT only if a step ends exactly on 0: write global 1, global -1 or both"
        )
    watched = _crossing_at_its_zeros(condition, expander) if written.direction == 0 else condition
    assignments = []
    for name, formula, _ in written.assignments:
        if name.key in file.slopes or name.key in file.parameters:
            term, used = expander.term_and_names(formula)
            fixed = [expander.quantity(key) for key in used if key in file.fixed]
            sees_old = expander.names_in([term], PARAMETER) | expander.names_in(fixed, VARIABLE)
            assignments.append(_Assignment(name.key, term, used & file.slopes.keys(), sees_old))
        elif name.key in _SWITCHES:
            file.notes.add(name, _SWITCHES[name.key])
        elif name.key in file.names:
            raise name.refusal(f"a reset can set only variables and parameters, and {name.quoted} is neither")
        else:
            known = (file.names[key].text for key in (*file.slopes, *file.parameters))
            raise unknown("variable or parameter", name, known)
    try:
        ordered = tuple((one.target, one.term) for one in _in_sequence(assignments))
    except CycleError:
        raise written.span.refusal(
            "these assignments need both the old and the new value of a name: in XPPAUT, parameters and "
            "fixed quantities change only after the last of them"
        ) from None
    reset = Reset(written.direction, condition, ordered, written.span.line, watched)
    for note in _differences_from_xppaut(reset, expander):
        file.notes.add(written.span, note)
    return reset


def _crossing_at_its_zeros(condition: Term, expander: Expander) -> Term:
    """mod(u, b) only touches 0, and mod(u, b) − c also jumps over it. A sine crosses at just those zeros."""
    apply = expander.apply
    sawtooth, offset = condition, apply("+", 0, 0)
    if condition.operation == "-" and not expander.names_in(condition.operands[1:], TIME):
        sawtooth, offset = condition.operands
    if not (sawtooth.written_as and sawtooth.written_as[0] == "mod"):
        return condition
    clock, period = sawtooth.written_as[1]
    sine = apply("sin", apply("*", math.pi, apply("/", apply("-", clock, offset), period)))
    return apply("if", apply("&", apply("heav", offset), apply("<", offset, period)), sine, 1)


def _jumps(term: Term) -> bool:
    return any(part.operation in ("<", "==", "floor") for part in in_order([term]))


def _is_a_truth_value(term: Term) -> bool:
    choices = term.operands[1:] if term.operation == "if" else ()
    return term.operation in ("<", "==") or {(x.operation, x.value) for x in choices} == {
        (NUMBER, 0),
        (NUMBER, 1),
    }


def _differences_from_xppaut(reset: Reset, expander: Expander) -> Iterator[str]:
    condition = reset.condition
    if reset.direction == 0 and condition.operation != TIME:
        yield "XPPAUT may miss this reset, which acts here at every time at which its condition is 0"
        if reset.watched is condition and _jumps(condition):
            yield "this condition can jump: the reset acts wherever it leaves 0 or changes its sign"
    if reset.direction == 0 and condition.operation == TIME:
        values = [term for _, term in reset.assignments]
        used = expander.names_in(values, VARIABLE) | expander.names_in(values, PARAMETER)
        if any(target in used for target, _ in reset.assignments):
            yield "this reset acts once at the start, though XPPAUT applies it twice"
    is_lowered_by_one = condition.operation == "-" and condition.operands[1].value == 1
    if reset.direction and _is_a_truth_value(condition.operands[0] if is_lowered_by_one else condition):
        if reset.direction == (1 if is_lowered_by_one else -1):
            yield "this reset acts when its condition reaches 0, though XPPAUT waits for it to pass 0"
        else:
            yield "this reset never acts, as in XPPAUT: its condition is never on both sides of 0"


def _in_sequence(assignments: list[_Assignment]) -> list[_Assignment]:
    """An order in which each may see all before it, and yet gets the values that XPPAUT gives it."""
    before: dict[int, list[int]] = {index: [] for index in range(len(assignments))}
    is_reordered = False
    for (i, early), (j, late) in combinations(enumerate(assignments), 2):
        if early.target in late.sees_old:
            before[i].append(j)
            is_reordered = True
        needs_earlier = early.target == late.target or early.target in late.sees_new
        if needs_earlier or late.target in early.sees_new or late.target in early.sees_old:
            before[j].append(i)
    order = TopologicalSorter(before).static_order() if is_reordered else before
    return [assignments[index] for index in order]
