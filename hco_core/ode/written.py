"""A file's formulas as its author wrote them, for programs and pages that should read like the file.

The solver's terms have every function written out. These keep the calls, the names and XPPAUT's operators.
"""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from hco_core.ode.declarations import Declarations
from hco_core.ode.expansion import Expander
from hco_core.ode.formulas import Call, Formula, Name, Number
from hco_core.ode.operations import RENAMED
from hco_core.ode.terms import NUMBER, PARAMETER, TIME, Term, in_order

ARGUMENT, CALL = "argument", "call"  # of a function of the file, which the term names


class Function(NamedTuple):
    arguments: tuple[str, ...]
    body: Term


@dataclass
class Written:
    """Keys are names in lower case. Whatever a formula names is a leaf of that name, of any kind."""

    numbers: dict[str, float]
    functions: dict[str, Function] = field(default_factory=dict)  # each after those that it calls
    quantities: dict[str, Term] = field(default_factory=dict)  # each after those that it uses
    slopes: dict[str, Term] = field(default_factory=dict)


class _MustBeWrittenOut(Exception):
    """The formula has a sum or a shift, which depends on the order of the file's names."""


def with_operators(written_out: Term) -> Term:
    """A term of the solver's, with mod, log10 and <= in place of what they are composed of."""
    done: dict[Term, Term] = {}
    for term in in_order([written_out]):
        name, operands = term.written_as or (term.operation, term.operands)
        done[term] = Term(name, tuple(done.get(x, x) for x in operands)) if operands else term
    return done[written_out]


def _term(file: Declarations, written: Written, arguments: dict[str, str], formula: Formula) -> Term:
    inner, key = partial(_term, file, written, arguments), formula.span.key
    if isinstance(formula, Number):
        return Term(NUMBER, value=formula.value)
    if isinstance(formula, Name):
        if key in arguments:
            return Term(ARGUMENT, name=arguments[key])
        return Term(PARAMETER, name=key) if key in file.names else Term(TIME if key == "t" else "pi")
    if not isinstance(formula, Call):
        term = inner(formula.first)
        for operator, operand in formula.rest:
            term = Term(RENAMED.get(operator, operator), (term, inner(operand)))
        return term
    if key == "sum" or (key == "shift" and key not in file.functions):
        raise _MustBeWrittenOut
    operands = tuple(map(inner, formula.arguments))
    if key not in file.functions:
        return Term("neg" if key == "-" else RENAMED.get(key, key), operands)
    if key not in written.functions:
        _, body, names = file.functions[key]
        if len(set(names)) < len(names):
            raise _MustBeWrittenOut
        aliases = {f"arg{k}": name for k, name in enumerate(names, 1) if f"arg{k}" not in file.names}
        own = _term(file, written, aliases | {name: name for name in names}, body)
        written.functions[key] = Function(names, own)
    return Term(CALL, operands, name=key)


def as_written(file: Declarations, expander: Expander, slopes: dict[str, Term]) -> Written:
    """`slopes` are written out. They stand in for a formula that cannot be kept as it is."""
    written = Written(file.numbers)

    def kept(formula: Formula, written_out: Term) -> Term:
        try:
            return _term(file, written, {}, formula)
        except _MustBeWrittenOut:
            return with_operators(written_out)

    for key, formula in expander.quantities_in_order():
        written.quantities[key] = kept(formula, expander.quantity(key))
    written.slopes = {key: kept(file.slopes[key].formula, term) for key, term in slopes.items()}
    return written
