"""A circuit of a file's cells, with its wires and pulses, written out for XPPAUT."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from hco_core.base.errors import InputError, NotApplicable
from hco_core.export.formulas import Dialect, Formula, System, traced_inputs, with_forcing
from hco_core.export.program_noise import xppaut_noise
from hco_core.export.stepping import forced_step_ms, noisy_file_step
from hco_core.formats.numbers import number_text
from hco_core.formats.stamps import stamp
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.from_file.keys import WIENER_SCALE, former_key
from hco_core.model.from_file.rows import CLOCK
from hco_core.model.parameters import CURRENT_KEYS, NeuronConstants
from hco_core.model.scenario import Scenario, equations_of, model_of, start_of, stated_fields
from hco_core.model.signals import is_noisy, white_noise_level

_NAME_LENGTH, _LONGEST_INLINE, _LONGEST_RESET = 9, 60, 200
_MOST_ROWS = 2e6
_FUNCTIONS = {"log": "ln", "floor": "flr"}


class _Writer(Dialect):
    """Gives out names that XPPAUT can hold, and a line of its own to each long part of a formula."""

    def __init__(self, system: System) -> None:
        super().__init__("", "", "", "(heav(t-{})-heav(t-{}))", self._name)
        self.system, self.names, self.is_inline = system, dict[str, str](), False
        self.states: list[list[Formula]] = []
        self._parts: dict[str, str] = {}

    def _name(self, wanted: str) -> str:
        if wanted not in self.names:
            plain, taken = former_key(wanted).replace(".", "").replace(" ", "_"), set(self.names.values())
            others = (f"{plain[: _NAME_LENGTH - 1 - len(str(k))]}_{k}" for k in count(1))
            is_fit = len(plain) <= _NAME_LENGTH and plain not in taken
            self.names[wanted] = plain if is_fit else next(name for name in others if name not in taken)
        return self.names[wanted]

    def added(self, name: str) -> str:
        return self._name(f".{name}")  # which no name of a file begins with

    def number(self, value: float, like: Formula) -> Formula:
        return Formula.of(value)

    def function(self, name: str, *operands: Formula) -> Formula:
        if name == "pow":
            return Formula(f"(({operands[0].text})^({operands[1].text}))")
        return Formula(f"{_FUNCTIONS.get(name, name)}({','.join(each.text for each in operands)})")

    def where(self, condition: Any, then: Formula, otherwise: Formula) -> Formula:
        if not isinstance(condition, Formula):
            return then if condition else otherwise
        return Formula(f"(if({condition.text})then({then.text})else({otherwise.text}))")

    def whole_circuit(self, y: Sequence[Formula], neurons: int) -> list[list[Formula]]:
        return self.states

    def part(self, x: Formula) -> Formula:
        if self.is_inline and len(x.text) > _LONGEST_RESET:
            raise NotApplicable(
                "a reset of this file is too long for XPPAUT once its functions are written out"
            )
        if self.is_inline or len(x.text) <= _LONGEST_INLINE:
            return x
        name = self._parts.setdefault(x.text, self.name(f"part {len(self._parts) + 1}"))
        self.system.helpers[name] = x.text
        return Formula(name)


def _states(scenario: Scenario, model: FileModel, writer: _Writer) -> Iterator[list[Formula]]:
    """The voltage of neuron 1 comes first in the output."""
    equations = equations_of(scenario)
    for index, start in enumerate(start_of(scenario)[: scenario.neurons].tolist()):
        own = model.equations.rows[index if model.is_a_circuit else 0]
        suffix = "" if model.is_a_circuit or scenario.neurons == 1 else f" {index + 1}"
        row = [
            Formula("t") + value if name == CLOCK else Formula(writer.name(name + suffix) if name else "0")
            for name, value in zip(own, start, strict=False)
        ]
        yield [*row, *[Formula(writer.name(f"syn s {index + 1}"))] * equations.is_gated]


def _resets(
    model: FileModel, rows: list[list[Formula]], p: NeuronConstants, writer: _Writer
) -> Iterator[str]:
    writer.is_inline = True  # XPPAUT does not bring fixed quantities up to date within a reset
    for reset, condition, assignments in model.equations.resets_on(rows, p, writer):
        if assignments:
            changes = ";".join(f"{variable.text}={value.text}" for variable, value in assignments)
            yield f"global {reset.direction} {condition.text} {{{changes}}}"
    writer.is_inline = False


def _wieners(scenario: Scenario, model: FileModel, index: int, writer: _Writer) -> dict[str, str]:
    """By the constant that each stands for. A cell has its own in every neuron."""
    suffix = "" if model.is_a_circuit or scenario.neurons == 1 else f" {index + 1}"
    pairs = zip(model.white_noises, model.system.wieners, strict=True) if white_noise_level(scenario) else ()
    return {constant: writer.name(name + suffix) for constant, name in pairs}


def _stepping(scenario: Scenario) -> tuple[float, float, str]:
    """XPPAUT's dt, the time between two rows of its result, and its method."""
    usual, least = model_of(scenario).fixed_step_ms, scenario.duration / _MOST_ROWS
    if is_noisy(scenario):
        step = noisy_file_step(scenario)
        steps_a_row = round(max(usual, least) / step)
        return step, step * steps_a_row, f"rungekutta, njmp={steps_a_row}"
    shortest = min([usual, forced_step_ms(scenario), *(pulse.length_ms / 2 for pulse in scenario.pulses)])
    step = max(shortest, least)
    return step, step, "cvode, toler=1e-9, atoler=1e-11"


def xppaut_file_of_a_file(scenario: Scenario) -> str:
    model, equations, system = model_of(scenario), equations_of(scenario), System({}, {}, {}, {})
    assert isinstance(model, FileModel)
    writer, resets, wieners = _Writer(system), list[str](), dict[str, None]()
    writer.states = states = list(_states(scenario, model, writer))
    stated = {key: value for key, value in stated_fields(scenario).items() if key in model.parameters}
    system.constants.update(
        {writer.name(key): (value, model.parameters[key]) for key, value in stated.items()}
    )
    for index, (y, inputs) in enumerate(
        zip(states, traced_inputs(scenario, states, writer, system), strict=True)
    ):
        own = {key: Formula(writer.name(key)) for key in equations.from_the_scenario}
        current = Formula.of(0) if model.is_a_circuit else Formula(writer.name(CURRENT_KEYS[index]))
        for pulse in (pulse for pulse in scenario.pulses if pulse.neuron == index + 1):
            current = writer.part(current + writer.pulse(pulse))
        current = with_forcing(current, scenario, index + 1, writer, system)
        p = NeuronConstants(i_ext=current, **own, **model.further_constants(index))
        for constant, name in _wieners(scenario, model, index, writer).items():
            vars(p)[constant], wieners[name] = own[WIENER_SCALE] * Formula(name), None
        slopes, start = equations.derivatives(y, inputs, p, writer), start_of(scenario)[index].tolist()
        for x, slope, value in zip(y, slopes, start, strict=True):
            if x.text in writer.names.values():  # and so neither the clock nor a spare place
                system.derivatives[x.text], system.initial[x.text] = writer.part(slope).text, value
        if not (model.is_a_circuit and index):
            resets += _resets(model, states if model.is_a_circuit else [y], p, writer)
    step, between_rows, method = _stepping(scenario)
    lines = [
        f"# The equations of {model.citation}, as wired in hco-lab, in that file's units.",
        "# Run it with: xppaut FILE.ode -silent. The result is output.dat: t, then the variables in order.",
        *(f"par {name}={number_text(value)}" for name, (value, _) in system.constants.items()),
        *(f"wiener {name}" for name in wieners),
        *(f"{name}={formula}" for name, formula in system.helpers.items()),
        *(f"{name}'={formula}" for name, formula in system.derivatives.items()),
        *xppaut_noise(scenario, writer, step),
        *resets,
        *(f"init {name}={number_text(value)}" for name, value in system.initial.items()),
        f"@ total={number_text(scenario.duration)}, dt={step!r}, bound=1e30",
        f"@ meth={method}, maxstor={int(scenario.duration / between_rows) + 10}",
        "done",
        f"# {stamp(vars(scenario))}",  # after the end, as XPPAUT cannot read a long line
    ]
    return "\n".join(lines) + "\n"


def check_unedited(text: str, stamped: Scenario) -> None:
    """It opens as its stamp says, so it must say the same."""

    def statements(program: str) -> list[str]:
        return ["".join(line.split()) for line in program.splitlines() if line.partition("#")[0].strip()]

    if statements(text) != statements(xppaut_file_of_a_file(stamped)):
        raise InputError(
            "this program differs from what its stamp says was exported: open it as a model instead"
        )
