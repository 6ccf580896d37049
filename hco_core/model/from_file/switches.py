"""Where a file's right-hand side jumps, and how it depends on time."""

from collections.abc import Iterable
from typing import NamedTuple

from hco_core.model.conditions import EITHER_WAY, FALLING, RISING, SIGN, WHOLE_NUMBER
from hco_core.ode.system import System
from hco_core.ode.terms import TIME, VARIABLE, Term, in_order

_STEPWISE = ("<", "==", "floor")
_CORNERS = ("abs", "min", "max")
_STRAIGHT = ("+", "-", "neg", "if", *_STEPWISE, *_CORNERS)


class Condition(NamedTuple):
    kind: str
    term: Term


def _following(terms: Iterable[Term], *leaves: str) -> set[Term]:
    """Those that change smoothly with such leaves, and not only in steps."""
    found: set[Term] = set()
    for term in terms:
        operands = () if term.operation in _STEPWISE else term.operands[term.operation == "if" :]
        if term.operation in leaves or any(operand in found for operand in operands):
            found.add(term)
    return found


def terms_of(system: System) -> list[Term]:
    """All that the solver computes at each step."""
    return in_order([*system.slopes.values(), *(reset.condition for reset in system.resets)])


def conditions_of(system: System) -> list[Condition]:
    """Those of the resets, then what no step may straddle: each switch, and each corner in time."""
    terms = terms_of(system)
    moving, with_the_state = _following(terms, TIME, VARIABLE), _following(terms, VARIABLE)
    found = [
        Condition({1: RISING, -1: FALLING, 0: EITHER_WAY}[reset.direction], reset.condition)
        for reset in system.resets
    ]
    for term in (term for term in terms if any(operand in moving for operand in term.operands)):
        if term.operation == "floor":
            found.append(Condition(WHOLE_NUMBER, term.operands[0]))
        elif term.operation == "<" or (term.operation in _CORNERS and term not in with_the_state):
            found.append(Condition(SIGN, Term("-", term.operands) if term.operands[1:] else term.operands[0]))
    return found


def curves_in_time(system: System) -> bool:
    """Whether something like a bell or a sine of t could come and go within one long step."""
    terms = terms_of(system)
    timed = _following(terms, TIME) - _following(terms, VARIABLE)

    def bends(term: Term) -> bool:
        first, *others = (operand in timed for operand in term.operands)
        return {"*": first and any(others), "/": any(others)}.get(
            term.operation, term.operation not in _STRAIGHT
        )

    return any(bends(term) for term in timed if term.operands)
