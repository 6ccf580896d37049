"""What the lines of a file declare, before any formula is looked into."""

from dataclasses import dataclass, field
from typing import NamedTuple

from hco_core.ode.formulas import Formula, parsed
from hco_core.ode.limits import MAX_EQUATIONS, MAX_PARAMETERS, MAX_WIENERS
from hco_core.ode.spans import Notes, Span, checked_name

_RESERVED = ("t", "if", "then", "else", "not")


class Item(NamedTuple):
    """`name=value` in a list."""

    name: Span
    value: Span | None


class Definition(NamedTuple):
    name: Span
    formula: Formula
    arguments: tuple[str, ...] = ()


class Global(NamedTuple):
    span: Span
    direction: int
    condition: Formula
    assignments: list[Definition]


@dataclass
class Declarations:
    """Keys are names in lower case, in the order of the file."""

    notes: Notes
    names: dict[str, Span] = field(default_factory=dict)  # all that a formula may use
    slopes: dict[str, Definition] = field(default_factory=dict)
    parameters: dict[str, float] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    wieners: list[str] = field(default_factory=list)
    derived: dict[str, Definition] = field(default_factory=dict)
    fixed: dict[str, Definition] = field(default_factory=dict)
    functions: dict[str, Definition] = field(default_factory=dict)
    auxiliaries: list[Definition] = field(default_factory=list)
    starts: list[tuple[Span, float]] = field(default_factory=list)
    array_starts: list[Definition] = field(default_factory=list)
    resets: list[Global] = field(default_factory=list)
    options: list[Item] = field(default_factory=list)
    sets: list[tuple[Span, list[Item]]] = field(default_factory=list)

    def declare(self, name: Span) -> str:
        if checked_name(name).key in _RESERVED:
            raise name.refusal(f"{name.quoted} is a word of the language: choose another name")
        if first := self.names.get(name.key):
            case = "" if first.text == name.text else f" as {first.quoted}, and letter case does not count"
            raise name.refusal(f"{name.quoted} is already declared on line {first.line}{case}")
        self.names[name.key] = name
        return name.key

    def define(
        self, kind: dict[str, Definition], name: Span, formula: Span, arguments: tuple[str, ...] = ()
    ) -> None:
        key = self.declare(name)
        if kind is self.slopes and len(kind) == MAX_EQUATIONS:
            raise name.refusal(f"the file has more than {MAX_EQUATIONS} equations")
        kind[key] = Definition(name, parsed(formula, self.notes), arguments)

    def add_parameter(self, name: Span, value: float) -> None:
        if len(self.parameters) == MAX_PARAMETERS:
            raise name.refusal(f"the file has more than {MAX_PARAMETERS} parameters")
        self.parameters[self.declare(name)] = value

    def add_wiener(self, name: Span) -> None:
        if len(self.wieners) == MAX_WIENERS:
            raise name.refusal(f"the file has more than {MAX_WIENERS} wiener names")
        self.wieners.append(self.declare(name))
