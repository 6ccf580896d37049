"""Where a file's `wiener` names act. In its terms each is a parameter, which the solver keeps changing."""

from collections.abc import Collection, Iterable, Mapping

from hco_core.ode.declarations import Declarations
from hco_core.ode.operations import value_in_c
from hco_core.ode.terms import NUMBER, PARAMETER, VARIABLE, Term, in_order

# XPPAUT knows a method by its first letter. Gear, CVODE, Dormand–Prince, Rosenbrock and symplectic:
_METHODS_WITHOUT_NOISE = tuple("gc582y")


def is_shaken(roots: Iterable[Term], wieners: Collection[str], constants: Mapping[str, float]) -> bool:
    """Whether noise reaches these terms, past every factor and every `if` that the constants decide."""
    roots, known, shaken = list(roots), dict[Term, float](), set[Term]()
    for term in in_order(roots):
        operands, values = term.operands, [known.get(operand) for operand in term.operands]
        if term.operation == NUMBER:
            known[term] = term.value
        elif term.operation == PARAMETER and term.name in wieners:
            shaken.add(term)
        elif term.operation == PARAMETER and term.name in constants:
            known[term] = constants[term.name]
        elif (term.operation == "*" and 0 in values) or (term.operation == "/" and values[0] == 0):
            known[term] = 0.0
        elif operands and None not in values and term.operation != "if":
            known[term] = value_in_c(term.operation, *(known[operand] for operand in operands))
        else:
            if term.operation == "if" and values[0] is not None:
                operands = (operands[1 if values[0] else 2],)
                known |= {term: known[operands[0]]} if operands[0] in known else {}
            if not shaken.isdisjoint(operands):
                shaken.add(term)
    return not shaken.isdisjoint(roots)


def _is_multiplied_by_the_state(slopes: Iterable[Term], wieners: Collection[str]) -> bool:
    noisy, moving = set[Term](), set[Term]()
    for term in in_order(slopes):
        if term.operation in ("*", "/"):
            a, b = term.operands
            if (a in noisy and b in moving) or (b in noisy and a in moving):
                return True
        if (term.operation == PARAMETER and term.name in wieners) or not noisy.isdisjoint(term.operands):
            noisy.add(term)
        if term.operation == VARIABLE or not moving.isdisjoint(term.operands):
            moving.add(term)
    return False


def note_the_method(file: Declarations, slopes: Iterable[Term]) -> None:
    """With noise, the method decides what XPPAUT solves, and not only how well."""
    methods = [value for name, value in file.options if value and name.key.startswith("meth")]
    if not (file.wieners and methods):
        return
    if (method := methods[-1]).key.startswith(_METHODS_WITHOUT_NOISE):
        file.notes.add(
            method, f"wiener is noise here, though XPPAUT draws none with the method {method.quoted}"
        )
    elif method.key.startswith("e") and _is_multiplied_by_the_state(slopes, file.wieners):
        file.notes.add(
            method,
            "noise that is multiplied by a variable has Stratonovich's meaning here, as with XPPAUT's "
            "Runge-Kutta method: Euler's method gives it Ito's",
        )
