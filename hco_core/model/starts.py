"""The state that a circuit starts from: by name, or as numbers."""

from collections.abc import Iterable, Sequence
from itertools import cycle

from hco_core.base.errors import InputError
from hco_core.model.circuit import Circuit
from hco_core.model.definition import Model
from hco_core.model.neuron import Neuron
from hco_core.model.parameters import plain, quoted, unknown_name
from hco_core.model.registry import model_cache
from hco_core.model.state import Variable, resized


class NamedStart(tuple[float, ...]):
    """A state that remembers its name, so that it can follow a change in the number of neurons."""

    name = ""  # in a copy made from its numbers
    is_of_unlike_cells = False  # so that its numbers are not those of one model's start of this name


@model_cache(256)
def named_start(model: Model, name: str, neurons: int = 2) -> NamedStart:
    """A lone neuron's state has room for a partner."""
    start = NamedStart(x for index in range(max(neurons, 2)) for x in model.start_of_neuron(name, index))
    start.name = name
    return start


def name_of_start(model: Model, state: Sequence[object]) -> str | None:
    if isinstance(state, NamedStart) and state.is_of_unlike_cells:
        return state.name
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


def _named_start_of_circuit(circuit: Circuit, name: str) -> NamedStart:
    """A cell whose model has no start of this name has its usual one."""
    rows = (
        resized(model.start_of_neuron(name if name in model.starts else model.usual_start, index), cell.size)
        for index, (model, cell) in enumerate(zip(circuit.models, circuit.cells, strict=True))
    )
    start = NamedStart(x for row in rows for x in row)
    start.name, start.is_of_unlike_cells = name, True
    return start


def checked_start_of_circuit(circuit: Circuit, start: str | Iterable[float]) -> tuple[float, ...]:
    """Of a circuit that is not uniform: each cell's variables in turn, and at will those of the synapses."""
    name = start.name if isinstance(start, NamedStart) else start
    if isinstance(name, str) and name in circuit.model.starts:
        return _named_start_of_circuit(circuit, name)

    def of_the_cells(has_gates: bool) -> list[tuple[str, Variable]]:
        return [
            (f"neuron {number}", variable)
            for number, model in enumerate(circuit.models, 1)
            for variable in (*model.variables.values(), *[model.synapse.variable] * has_gates)
        ]

    of_the_synapses = [("a synapse", variable) for variable in circuit.variables[circuit.firsts[-1] :]]
    bare, whole = of_the_cells(False), of_the_cells(circuit.is_gated) + of_the_synapses
    layouts = {len(layout): layout for layout in (bare, of_the_cells(True), whole)}
    with_synapses = f", or {len(whole)} with those of its synapses" * (len(whole) > len(bare))
    names = ", ".join(circuit.model.starts)
    expected = f"initial must be {len(bare)} numbers for these cells{with_synapses}, or one of {names}"
    if isinstance(start := plain(start), str) or not isinstance(start, Iterable):
        raise InputError(f"{expected}, not {quoted(start)}")
    rows = [row if isinstance(row, tuple | list) else [row] for row in map(plain, start)]
    values = [x for row in rows for x in row]
    if circuit.neurons == 1 and len(values) not in layouts and len(values) / 2 in layouts:
        values = values[: len(values) // 2]  # without its partner's
    if len(values) not in layouts:
        raise InputError(f"{expected}; {len(values)} were given")
    return tuple(
        variable.check(f"initial state of {whose}", value)
        for value, (whose, variable) in zip(values, layouts[len(values)], strict=True)
    )


def with_own_starts(circuit: Circuit, cells: Sequence[Neuron]) -> tuple[float, ...]:
    """The circuit's start, with the values that its cells give to their variables by name."""
    start = circuit.start.tolist()
    for index, (cell, equations) in enumerate(zip(cells, circuit.cells, strict=True)):
        names, whose = list(equations.variables), cell.name or f"n{index + 1}"
        for written, value in cell.start.items():
            if (name := str(written).lower()) not in names:
                raise unknown_name(f"variable of {whose}", str(written), names)
            checked = equations.variables[name].check(f"the start of {whose}.{name}", value)
            start[circuit.firsts[index] + names.index(name)] = checked
    return (*start, *circuit.partner_start)
