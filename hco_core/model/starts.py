"""The state that a circuit starts from: by name, or as numbers."""

from collections.abc import Iterable, Sequence
from itertools import cycle

from hco_core.base.errors import InputError
from hco_core.model.definition import Model
from hco_core.model.parameters import plain, quoted
from hco_core.model.registry import model_cache
from hco_core.model.state import resized


class NamedStart(tuple[float, ...]):
    """A state that remembers its name, so that it can follow a change in the number of neurons."""

    name = ""  # in a copy made from its numbers


@model_cache(256)
def named_start(model: Model, name: str, neurons: int = 2) -> NamedStart:
    """A lone neuron's state has room for a partner."""
    start = NamedStart(x for index in range(max(neurons, 2)) for x in model.start_of_neuron(name, index))
    start.name = name
    return start


def name_of_start(model: Model, state: Sequence[object]) -> str | None:
    neurons = len(state) // len(model.starts[model.usual_start][0])
    return next((name for name in model.starts if named_start(model, name, neurons) == state), None)


def checked_start(model: Model, start: str | Iterable[float], neurons: int) -> tuple[float, ...]:
    """Valid numbers for each neuron, with or without the gate of its synapses, from a name or a state."""
    name = start.name if isinstance(start, NamedStart) else start
    if isinstance(name, str) and name in model.starts:
        return named_start(model, name, neurons)
    size = len(model.starts[model.usual_start][0])
    sizes = (len(model.variables), len(model.variables) + (not model.has_own_synapses))
    whose = f"for {neurons} neurons" if neurons > 1 else f"or {2 * size}"
    names = ", ".join(model.starts)
    expected = f"initial must be {neurons * size} numbers {whose} ({size} a neuron) or one of {names}"
    if isinstance(start := plain(start), str) or not isinstance(start, Iterable):
        raise InputError(f"{expected}, not {quoted(start)}")
    values = tuple(map(plain, start))
    if any(all(isinstance(row, tuple | list) and len(row) == each for row in values) for each in sizes):
        values = tuple(x for row in values for x in row)  # it had a row for each neuron
    # For a cell of one variable, two numbers are its own and its partner's, and not its V and its gate.
    if neurons == 1 and len(values) in sizes and len(values) != 2 * sizes[0]:
        values += resized(model.start_of_neuron(model.usual_start, 1), len(values))
    given_size, spare = divmod(len(values), max(neurons, 2))
    if spare or given_size not in sizes:
        raise InputError(f"{expected}; {len(values)} were given")
    variables = cycle([*model.variables.values(), model.synapse.variable][:given_size])
    return tuple(
        variable.check(f"initial state of neuron {place // given_size + 1}", value)
        for place, (value, variable) in enumerate(zip(values, variables, strict=False))
    )
