"""What a file states, once its arrays, functions and fixed quantities have been written out."""

from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from hco_core.ode.terms import Term, in_order
from hco_core.ode.written import Written


class Reset(NamedTuple):
    """A `global` line."""

    direction: int  # 1 as the condition rises through 0, −1 as it falls, 0 either way or from exactly 0
    condition: Term
    assignments: tuple[tuple[str, Term], ...]  # to variables or parameters, each seeing those before it
    line: int
    watched: Term  # crosses 0 where the reset acts. That is the condition, unless it only touches 0


@dataclass(frozen=True, eq=False)
class System:
    """Keys are names in lower case, in the order of the file. Times are in the file's own unit."""

    slopes: dict[str, Term]  # by variable
    written: Written  # the same slopes, with the functions and fixed quantities that they name
    start: dict[str, float]  # of every variable
    parameters: dict[str, float]  # those of `par`; a `number` is part of the terms
    wieners: tuple[str, ...]  # white noises, which the terms have as parameters
    outputs: dict[str, Term]  # each `aux`, then each fixed or derived quantity of another name
    resets: tuple[Reset, ...]
    sets: dict[str, dict[str, float]]  # by title: values of parameters, starts of variables, and "@total"
    spellings: dict[str, str]  # each name as it is first declared
    units: dict[str, str]  # as a comment states them, by a name or by a kind of quantity
    total: float
    t0: float
    dt: float
    notes: tuple[str, ...]  # on what was left out or could be read in two ways, each with its line

    @property
    def term_count(self) -> int:
        """The distinct terms of all its formulas, which is what its memory and its compiling grow with."""
        of_resets = [[reset.watched, *(term for _, term in reset.assignments)] for reset in self.resets]
        return len(in_order(chain(self.slopes.values(), self.outputs.values(), *of_resets)))
