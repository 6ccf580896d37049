"""A formula as a graph of a few simple operations, in which a part that is used twice stands once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

NUMBER, PARAMETER, VARIABLE, TIME = "number", "parameter", "variable", "time"
INSTEAD_OF_ZERO = 1e-150  # XPPAUT too divides by something tiny, so that 0 / 0 is 0, and files rely on it
# Each means what it does in C. A comparison gives 1 or 0, and `if` takes any number but 0 as true.
OPERAND_COUNTS = {
    **dict.fromkeys(("neg", "abs", "floor", "sqrt", "exp", "log", "erf", "erfc", "lgamma"), 1),
    **dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"), 1),
    **dict.fromkeys(("+", "-", "*", "/", "pow", "<", "==", "min", "max", "atan2"), 2),
    "if": 3,
}


def _operator(operation: str, is_reflected: bool = False) -> Callable[["Term", "Term | float"], "Term"]:
    def combine(self: "Term", other: "Term | float") -> "Term":
        if not other and (operation == "+" or (operation == "-" and not is_reflected)):
            return self  # such as a current that no wire carries
        return Term(operation, (term_of(other), self) if is_reflected else (self, term_of(other)))

    return combine


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Term:
    operation: str  # one of the four kinds of leaf, or a key of OPERAND_COUNTS; a writer of text knows more
    operands: tuple["Term", ...] = ()
    value: float = 0.0  # of a number
    name: str = ""  # of a parameter or a variable, in lower case
    # The log10, mod or <= that this term composes, with its operands. C's own differs in round-off and NaN.
    written_as: tuple[str, tuple["Term", ...]] | None = None

    # With these, a built-in model's Python turns into the same graph as a file's text.
    __array_ufunc__ = None  # so that a NumPy number on the left leaves the operation to the term
    __add__, __radd__ = _operator("+"), _operator("+", is_reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", is_reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", is_reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", is_reflected=True)
    __pow__ = _operator("pow")

    def __neg__(self) -> "Term":
        return Term("neg", (self,))


def term_of(value: Term | float) -> Term:
    return value if isinstance(value, Term) else Term(NUMBER, value=value)


def in_order(roots: Iterable[Term]) -> list[Term]:
    """Every term that these need, once each and after its operands. A long sum is too deep for recursion."""
    done: dict[Term, None] = {}
    waiting = [*roots][::-1]
    while waiting:
        if missing := [operand for operand in waiting[-1].operands if operand not in done]:
            waiting += missing[::-1]
        else:
            done[waiting.pop()] = None
    return list(done)


def names_in(roots: Iterable[Term], kind: str) -> list[str]:
    """The parameters or the variables that these terms depend on."""
    return list(dict.fromkeys(term.name for term in in_order(roots) if term.operation == kind))
