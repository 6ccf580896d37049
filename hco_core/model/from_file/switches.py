"""Where a file's right-hand side jumps, and how it depends on time."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from hco_core.model.conditions import EITHER_WAY, FALLING, RISING, SIGN, WHOLE_NUMBER
from hco_core.model.from_file.rows import reached
from hco_core.ode.system import System
from hco_core.ode.terms import NUMBER, TIME, VARIABLE, Term, in_order, names_in

_STEPWISE = ("<", "==", "floor")
_CORNERS = ("abs", "min", "max")
_STRAIGHT = ("+", "-", "neg", "if", *_STEPWISE, *_CORNERS)


class Condition(NamedTuple):
    kind: str
    term: Term


def _following(terms: Iterable[Term], is_source: Callable[[Term], bool]) -> set[Term]:
    """The terms that change smoothly with such leaves, and not only in steps."""
    found: set[Term] = set()
    for term in terms:
        operands = () if term.operation in _STEPWISE else term.operands[term.operation == "if" :]
        if is_source(term) or any(operand in found for operand in operands):
            found.add(term)
    return found


def terms_of(system: System) -> list[Term]:
    """All that the solver computes at each step."""
    return in_order([*system.slopes.values(), *(reset.watched for reset in system.resets)])


def conditions_of(system: System) -> list[Condition]:
    """Those of the resets, then what no step may straddle: each switch, and each corner in time."""
    terms = terms_of(system)
    moving = _following(terms, lambda leaf: leaf.operation in (TIME, VARIABLE))
    with_the_state = _following(terms, lambda leaf: leaf.operation == VARIABLE)
    found = [
        Condition({1: RISING, -1: FALLING, 0: EITHER_WAY}[reset.direction], reset.watched)
        for reset in system.resets
    ]
    for term in (term for term in terms if any(operand in moving for operand in term.operands)):
        if term.operation == "floor":
            found.append(Condition(WHOLE_NUMBER, term.operands[0]))
        elif term.operation == "<" or (term.operation in _CORNERS and term not in with_the_state):
            found.append(Condition(SIGN, Term("-", term.operands) if term.operands[1:] else term.operands[0]))
    return found


def has_only_plain_conditions(system: System) -> bool:
    """Whether no condition counts whole numbers, or holds a further switch or corner."""
    conditions = conditions_of(system)
    inner = in_order([condition.term for condition in conditions])
    return all(condition.kind == SIGN for condition in conditions) and not any(
        term.operation in (*_STEPWISE, *_CORNERS) for term in inner
    )


def _input_variables(system: System, voltages: Sequence[str]) -> set[str]:
    """The variables that move of their own accord, as a timer or the phase of a stimulus does."""
    sources = {name: names_in([slope], VARIABLE) for name, slope in system.slopes.items()}
    return {
        name
        for name, slope in system.slopes.items()
        if (slope.operation, slope.value) != (NUMBER, 0)
        and (not sources[name] or not set(voltages) & set(reached(name, sources.__getitem__)))
    }


def may_hide_an_input(system: System, voltages: Sequence[str]) -> bool:
    """Whether a bell, a sine or the like could come and go within one long step, unseen by error control.

    It is a curved function of the time or of a variable that acts as a clock, or any sine that moves.
    """
    terms, inputs = terms_of(system), _input_variables(system, voltages)
    still = {name for name, slope in system.slopes.items() if (slope.operation, slope.value) == (NUMBER, 0)}
    driven = system.slopes.keys() - inputs - still

    def following(names: Iterable[str], kinds: tuple[str, ...] = ()) -> set[Term]:
        leaves = {(VARIABLE, name) for name in names} | {(kind, "") for kind in kinds}
        return _following(terms, lambda leaf: (leaf.operation, leaf.name) in leaves)

    of_the_cell, of_variables = following(driven), following(system.slopes)
    timed = following(inputs, (TIME,)) - of_the_cell

    def bends(term: Term) -> bool:
        first, *others = (operand in timed for operand in term.operands)
        if term.operation in _CORNERS:  # one in the time alone is a condition, which no step straddles
            return term in of_variables
        return {"*": first and any(others), "/": any(others)}.get(
            term.operation, term.operation not in _STRAIGHT
        )

    is_periodic = any(term.operation in ("sin", "cos") for term in of_the_cell)
    return is_periodic or any(bends(term) for term in timed if term.operands)
