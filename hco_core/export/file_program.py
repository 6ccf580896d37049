"""A circuit of a file's cells as the parts of a program, with the file's own names and functions."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from itertools import count

from hco_core.export.dialects import Dialect, DistinctNames, Text
from hco_core.export.formulas import ResetText, System, injected, traced_inputs
from hco_core.model.coupling import Inputs, coupling
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.from_file.keys import WIENER_SCALE
from hco_core.model.from_file.rows import CLOCK, SPARE, shift_of
from hco_core.model.maths import TERMS
from hco_core.model.parameters import CURRENT_KEYS, NeuronConstants
from hco_core.model.scenario import Scenario, equations_of, start_of, stated_fields
from hco_core.model.signals import white_noise_level
from hco_core.model.state import V
from hco_core.ode.system import Reset
from hco_core.ode.terms import PARAMETER, TIME, Term, in_order, term_of
from hco_core.ode.written import ARGUMENT, CALL, Written, with_operators

_LONGEST_PART = 300  # characters. A line of XPPAUT's holds 1024, and a formula joins at most three parts
_LONGEST_RESET = 800
_GATE = "syn s"  # the variable of a synapse that decays


class _FileDialect(Dialect):
    def added(self, name: str) -> str:
        return self.name(f".{name}")  # which no name of a file begins with


def dialect_for_a_file(dialect: Dialect, model: FileModel | None) -> Dialect:
    """The file's own names are given out first, so that ours step aside."""
    names = DistinctNames(dialect)
    for name in model.system.spellings if model else ():
        names(name)
    return _FileDialect(dialect.templates, names)


def _depending_on(names: set[str], written: Written) -> set[str]:
    """These names, and the functions and fixed quantities that use them, however indirectly."""
    formulas = written.quantities | {name: function.body for name, function in written.functions.items()}
    uses = {
        key: {x.name for x in in_order([term]) if x.operation != ARGUMENT} for key, term in formulas.items()
    }
    found = set(names)
    while more := {key for key in formulas.keys() - found if uses[key] & found}:
        found |= more
    return found


def every_name_of(model: FileModel) -> set[str]:
    """For a copy that shares nothing with another."""
    written = model.system.written
    return {*model.system.spellings, *model.equations.places, *written.functions, *written.quantities} - {
        CLOCK
    }


class FileCopy:
    """The file's formulas once: for one neuron, or for a file that is a whole circuit."""

    def __init__(self, model: FileModel, system: System, suffix: str, own: set[str]) -> None:
        """The `own` names differ from one copy to the next, and so end in the `suffix`."""
        self._model, self._system, self._suffix, self._own = model, system, suffix, own
        self._dialect, self._written = system.dialect, model.system.written
        self.leaves: dict[str, Term] = {}  # what stands for a name, where that is not the name itself
        self._calls: dict[tuple[object, ...], Text] = {}
        self._numbers = count(1)

    def bind(self, clock: Term, noise: Term | None, current: Term | int) -> None:
        """Say what the time, the white noises and the injected current are. `noise` is the scale of those."""
        model = self._model
        self.leaves[CLOCK] = clock
        for key in model.system.wieners:
            self.leaves[key] = noise * self.symbol(key) if noise else term_of(0)
        self._system.wieners += [self.name(key) for key in model.system.wieners if noise]
        if model.current:
            self._system.helper(self.name(model.current), term_of(current))
        for key in (key for key in model.system.parameters if shift_of(key) in model.equations.places):
            usual = self.symbol(key) if key == model.current else self.leaves[key]
            self.leaves[key] = usual + self.symbol(shift_of(key))

    def write_quantities(self, are_shared_ones_written: bool = False) -> None:
        for key, formula in self._written.quantities.items():
            if key in self._own or not are_shared_ones_written:
                self._system.helpers[self.name(key)] = self.line(key, formula).text

    def slope(self, key: str, current: Term | int) -> Text:
        """A file without an injected current has the `current` added to the slope itself."""
        slope = self.line(key, self._written.slopes.get(key, term_of(0)))
        if current and not self._model.current:
            return self._dialect.joined(Term("+"), [slope, self._dialect.written(term_of(current))])
        return slope

    def write_resets(self, spike_resets: Mapping[int, frozenset[int]], step_ms: float) -> None:
        """`spike_resets` has, by the number of a neuron, the places of the resets that are its spikes."""
        file = self._model.system
        if self._system.has_functions:  # XPPAUT's white noise grows as its step is made shorter
            self.leaves |= {key: self.leaves[key] * math.sqrt(step_ms / file.dt) for key in file.wieners}
        # Brian2 resets after a step, but its time is still that of the step's start.
        clock_lag_ms = 0 if self._system.has_functions else step_ms
        for place, reset in enumerate(file.resets):
            if reset.assignments:
                spikes = [number for number, own in spike_resets.items() if place in own]
                self._system.resets.append(self._reset(reset, spikes, clock_lag_ms))

    def name(self, key: str) -> str:
        return self._dialect.name(key + self._suffix if key in self._own else key)

    def symbol(self, key: str) -> Term:
        return Term(PARAMETER, name=self.name(key))

    def helper(self, owner: str, text: Text) -> Text:
        """A further line, named after the formula that it is part of."""
        name = self._dialect.added(f"{owner}{self._suffix}")
        while name in self._system.helpers:
            name = self._dialect.added(f"{owner}{self._suffix} {next(self._numbers)}")
        self._system.helpers[name] = text.text
        return Text(name)

    def _call(self, key: str, operands: list[Text], shorten: Callable[[Text], Text]) -> Text:
        """Of the function itself where the program can have it, and otherwise of a line with its value."""
        arguments, body = self._written.functions[key]
        if key not in self._own and self._system.has_functions and self._define(key):
            return self._dialect.joined(Term(CALL, name=self.name(key)), operands)
        if (key, *operands) not in self._calls:
            value = self.text(body, shorten, dict(zip(arguments, operands, strict=True)))
            self._calls[key, *operands] = self.helper(key, value)
        return self._calls[key, *operands]

    def _define(self, key: str) -> bool:
        """Returns whether the function fits on a line, with every function that it calls."""
        arguments, body = self._written.functions[key]
        names = {argument: Text(self._dialect.name(argument)) for argument in arguments}
        heading = f"{self.name(key)}({','.join(name.text for name in names.values())})"
        if heading not in self._system.functions:
            if not all(self._define(term.name) for term in in_order([body]) if term.operation == CALL):
                return False
            if len(text := self.text(body, lambda part: part, names).text) > 3 * _LONGEST_PART:
                return False
            self._system.functions[heading] = text
        return True

    def text(
        self, root: Term, shorten: Callable[[Text], Text], arguments: Mapping[str, Text] | None = None
    ) -> Text:
        """`shorten` is given each part, and may put a name in its place."""
        texts: dict[Term, Text] = {}
        for term in in_order([root]):
            operands, key = [texts[x] for x in term.operands], CLOCK if term.operation == TIME else term.name
            if term.operation == CALL:
                text = self._call(key, operands, shorten)
            elif term.operation == ARGUMENT and arguments:
                text = arguments[key]
            elif key:
                text = self._dialect.written(self.leaves.get(key) or self.symbol(key))
            else:
                text = self._dialect.joined(term, operands)
            texts[term] = text if term is root else shorten(text)
        return texts[root]

    def line(self, owner: str, root: Term) -> Text:
        return self.text(
            root, lambda part: self.helper(owner, part) if len(part.text) > _LONGEST_PART else part
        )

    def _up_to_date(self, longest: int, owner: str, part: Text) -> Text:
        """Within a reset, XPPAUT leaves a fixed quantity as it was, but works out a function anew."""
        if len(part.text) <= longest:
            return part
        if not self._system.has_functions:
            return self.helper(owner, part)
        name = self._dialect.added(f"new {owner} {len(self._system.functions)}")
        self._system.functions[f"{name}({self._dialect.added('unused')})"] = part.text
        return Text(f"{name}(0)")

    def _reset(self, reset: Reset, spikes: list[int], clock_lag_ms: float) -> ResetText:
        def text(owner: str, term: Term, longest: int) -> Text:
            whole = self.text(with_operators(term), partial(self._up_to_date, _LONGEST_PART, owner))
            return self._up_to_date(longest, owner, whole)

        assignments, longest = [], _LONGEST_RESET // (len(reset.assignments) + 1)
        clock, at_the_start = self.leaves[CLOCK], text("reset", reset.watched, longest).text
        self.leaves[CLOCK] = clock + clock_lag_ms
        condition = text("reset", reset.watched, longest).text if clock_lag_ms else at_the_start
        for key, value in reset.assignments:
            new = text(key, value, longest)
            if key in self._model.system.parameters:  # a variable holds how far resets have moved it
                key, unmoved = shift_of(key), self._dialect.written(self.leaves[key].operands[0])
                new = self._dialect.joined(Term("-"), [new, unmoved])
            assignments.append((self.name(key), new.text))
        self.leaves[CLOCK] = clock
        return ResetText(reset.direction, condition, at_the_start, assignments, spikes)


class _Circuit:
    """Fills in a system, neuron by neuron. The variables keep the order of the state."""

    def __init__(self, scenario: Scenario, model: FileModel, system: System) -> None:
        self._scenario, self._model, self._system, file = scenario, model, system, model.system
        self._equations, self._starts = equations_of(scenario), start_of(scenario).tolist()
        self._shifted = [key for key in file.parameters if shift_of(key) in model.equations.places]
        is_repeated, count = not model.has_own_synapses and scenario.neurons > 1, scenario.neurons
        moving = {*model.equations.places, *file.wieners, *self._shifted, model.current or "", _GATE}
        self._own = _depending_on(moving - {CLOCK, ""}, file.written) if is_repeated else set()
        suffixes = [f" {k + 1}" for k in range(count)] if is_repeated else [""]
        self.copies = [FileCopy(model, system, suffix, self._own) for suffix in suffixes]
        gate = [_GATE] * self._equations.is_gated
        self._keys = [[*model.equations.rows[k * model.has_own_synapses], *gate] for k in range(count)]

    def _copy_of(self, index: int) -> FileCopy:
        return self.copies[min(index, len(self.copies) - 1)]

    def _parameter(self, key: str) -> Term:
        own = [name for name, its_key in self._model.keys.items() if its_key == key]
        return (
            Term(PARAMETER, name=self._system.dialect.name(own[0]))
            if own
            else self._system.dialect.symbol(key)
        )

    def _bind_names(self, index: int, current: Term | int) -> None:
        """Say what each of the file's names stands for in this neuron, and write its fixed quantities."""
        copy, model = self.copies[index], self._model
        row, place = model.equations.places.get(CLOCK, (0, None))
        copy.leaves |= {
            key: self._parameter(model.keys[key]) for key in self._shifted if key != model.current
        }
        noise = self._parameter(WIENER_SCALE) if white_noise_level(self._scenario) else None
        copy.bind(Term(TIME) + (0 if place is None else self._starts[row + index][place]), noise, current)
        copy.write_quantities(are_shared_ones_written=index > 0)

    def _add_neuron(self, index: int, state: list[Term], inputs: Inputs) -> None:
        model, system, dialect, copy = self._model, self._system, self._system.dialect, self._copy_of(index)
        steady = 0 if model.has_own_synapses else self._parameter(CURRENT_KEYS[index])
        current, outward = (
            injected(steady, self._scenario, index + 1, system),
            sum(coupling(state[V], inputs)),
        )
        current = current - outward if model.equations.gain > 0 else current + outward
        if index < len(self.copies):
            self._bind_names(index, current)
        for place, (key, start) in enumerate(zip(self._keys[index], self._starts[index], strict=True)):
            if key in (CLOCK, SPARE):
                continue
            slope = copy.slope(key, current if place == V else 0)
            if key == _GATE:
                p = NeuronConstants(**{x: self._parameter(x) for x in self._equations.from_the_scenario})
                slope = dialect.written(self._equations.gate_slope(state[V], state[-1], p, TERMS)[0])
            system.derivatives[copy.name(key)], system.initial[copy.name(key)] = slope.text, start
        system.voltages.append(state[V].name)

    def fill_in(self, step_ms: float) -> None:
        scenario, model, system = self._scenario, self._model, self._system
        for key, value in stated_fields(scenario).items():
            if key in model.parameters:
                system.constant(self._parameter(key).name, value, model.parameters[key])
        system.numbers |= {system.dialect.name(key): x for key, x in model.system.written.numbers.items()}
        states = [
            [self._copy_of(index).symbol(key) for key in keys if key not in (CLOCK, SPARE)]
            for index, keys in enumerate(self._keys)
        ]
        for index, inputs in enumerate(traced_inputs(scenario, states, system)):
            self._add_neuron(index, states[index], inputs)
        for index in range(len(self.copies)):
            self.copies[index].write_resets(dict(enumerate(model.roles.spike_resets, index + 1)), step_ms)


def transcribe_system(scenario: Scenario, model: FileModel, system: System, step_ms: float) -> None:
    """Fills in the system from the file's own formulas. `step_ms` is the other simulator's."""
    _Circuit(scenario, model, system).fill_in(step_ms)
