"""The model's own equations, traced into text for another simulator."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from hco_core.formats.numbers import number_text
from hco_core.model.coupling import Inputs, coupling, synaptic_activation
from hco_core.model.forcing import DRIVE_QUANTITIES, FORCING_QUANTITIES
from hco_core.model.maths import Maths
from hco_core.model.parameters import NeuronConstants, Quantity
from hco_core.model.scenario import (
    Pulse,
    Scenario,
    equations_of,
    model_of,
    start_of,
    stated_fields,
    synapses_of,
)
from hco_core.model.signals import acting_drives
from hco_core.model.state import V
from hco_core.model.wiring import G_EL, REVERSAL, WEIGHT

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_LEAST_UNDER_A_LOG = 1e-30


def _operator(sign: str, binding: int, reflected: bool = False) -> Callable[["Formula", Any], "Formula"]:
    def combine(self: "Formula", other: Any) -> "Formula":
        if binding == _SUM and not reflected and not other:  # a current with nothing to carry it
            return self
        left, right = (Formula.of(other), self) if reflected else (self, Formula.of(other))
        return Formula(left.within(binding) + sign + right.within(binding + 1), binding)

    return combine


class Formula:
    def __init__(self, text: str, binding: int = _ATOM) -> None:
        self.text, self.binding = text, binding

    @staticmethod
    def of(value: Any) -> "Formula":
        if isinstance(value, Formula):
            return value
        text = number_text(float(f"{value:.15g}"))
        return Formula(f"({text})" if value < 0 else text)

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def __neg__(self) -> "Formula":
        return Formula(f"(-{self.within(_POWER)})")

    def __abs__(self) -> "Formula":
        return Formula(f"abs({self.text})")

    def __lt__(self, other: Any) -> "Formula":
        return Formula(f"({self.within(_ATOM)}<{Formula.of(other).within(_ATOM)})")

    def __gt__(self, other: Any) -> "Formula":
        return Formula.of(other) < self

    __array_ufunc__ = None  # so that a NumPy number on the left leaves the operation to this one
    __add__, __radd__ = _operator("+", _SUM), _operator("+", _SUM, reflected=True)
    __sub__, __rsub__ = _operator("-", _SUM), _operator("-", _SUM, reflected=True)
    __mul__, __rmul__ = _operator("*", _PRODUCT), _operator("*", _PRODUCT, reflected=True)
    __truediv__, __rtruediv__ = _operator("/", _PRODUCT), _operator("/", _PRODUCT, reflected=True)
    __pow__ = _operator("**", _POWER)


class Dialect(Maths[Formula]):
    """How one simulator spells things. Each template has {} for its argument."""

    def __init__(
        self, log: str, linoid: str, at_most: str, pulse: str, name: Callable[[str], str], time: str = "t"
    ) -> None:
        self._log, self._linoid, self.pulse_template, self.name = log, linoid, pulse, name
        self._at_most, self.time = at_most, Formula(time)

    def added(self, name: str) -> str:
        """The name of something that is no part of the model."""
        return self.name(name)

    def exp(self, x: Formula) -> Formula:
        return Formula(f"exp({x.text})")

    def log(self, x: Formula) -> Formula:
        return Formula(self._log.format(x.text, _LEAST_UNDER_A_LOG))

    def at_most(self, x: Formula, limit: Any) -> Formula:
        return Formula(self._at_most.format(x.text, limit))

    def logistic(self, x: Formula) -> Formula:
        return 0.5 * (1 + Formula(f"tanh({(x / 2).text})"))  # the synapse would overflow exp

    def linoid(self, x: Formula, exp_x: Formula) -> Formula:
        return Formula(self._linoid.format(x.text))

    def pulse(self, pulse: Pulse) -> Formula:
        return pulse.amplitude * Formula(
            self.pulse_template.format(number_text(pulse.start_ms), number_text(pulse.end_ms))
        )


class System(NamedTuple):
    constants: dict[str, tuple[float, Quantity]]
    helpers: dict[str, str]  # in the order they depend on each other
    derivatives: dict[str, str]  # per ms
    initial: dict[str, float]


def traced_inputs(
    scenario: Scenario, states: list[list[Formula]], dialect: Dialect, system: System
) -> list[Inputs]:
    """For each neuron. A wire's own numbers become constants of the system, so that they can be varied."""

    def constant(name: str, value: float, quantity: Quantity) -> Formula:
        system.constants[dialect.name(name)] = (value, quantity)
        return Formula(dialect.name(name))

    g, e_syn, slope, threshold = (
        Formula(dialect.name(n)) for n in ("g", "e_syn", "syn_slope", "syn_threshold")
    )
    switch = NeuronConstants(syn_slope=slope, syn_threshold=threshold)
    synapses: list[list[Any]] = [[] for _ in states]
    gaps: list[list[Any]] = [[] for _ in states]
    for source, target, weight, own_e_syn in synapses_of(scenario):
        activation = states[source - 1][-1].text
        if not equations_of(scenario).is_gated:
            activation = dialect.name(f"s{source}" + " open" * model_of(scenario).is_from_a_file)
            system.helpers[activation] = synaptic_activation(states[source - 1][V], switch, dialect).text
        ends = f"{source}_{target}"
        conductance = g if scenario.synapses is None else constant(f"w_{ends}", weight, WEIGHT) * g
        reversal = e_syn if own_e_syn is None else constant(f"e_syn_{ends}", own_e_syn, REVERSAL)
        synapses[target - 1].append((conductance, reversal, Formula(activation)))
    for a, b, value in scenario.gaps:
        g_el = constant(f"g_el_{a}_{b}", value, G_EL)
        gaps[a - 1].append((g_el, states[b - 1][V]))
        gaps[b - 1].append((g_el, states[a - 1][V]))
    return list(map(Inputs, synapses, gaps))


def unit_noise_name(neuron: int, dialect: Dialect) -> str:
    return dialect.added(f"eta{neuron}")


def drive_names(number: int, dialect: Dialect) -> tuple[str, str]:
    """Of its period and its amplitude."""
    return dialect.added(f"period{number}"), dialect.added(f"sine_amp{number}")


def with_forcing(
    current: Formula, scenario: Scenario, neuron: int, dialect: Dialect, system: System
) -> Formula:
    """Plus a neuron's drives and noise, whose numbers become constants of the system."""

    def constant(key: str) -> Formula:
        system.constants[dialect.added(key)] = (getattr(scenario, key), FORCING_QUANTITIES[key])
        return Formula(dialect.added(key))

    def named(name: str, formula: Formula) -> Formula:
        system.helpers[dialect.added(name)] = formula.text
        return Formula(dialect.added(name))

    for number, drive in enumerate(acting_drives(scenario), 1):
        if drive.neuron == neuron:
            period, amplitude = names = drive_names(number, dialect)
            for name, value, quantity in zip(names, drive[1:], DRIVE_QUANTITIES.values(), strict=True):
                system.constants[name] = value, replace(quantity, meaning=quantity.symbol.capitalize())
            angle = 2 * Formula("pi") * (dialect.time + constant("signal_start")) / Formula(period)
            current = named(f"sine{number}_{neuron}", current + Formula(f"{amplitude}*sin({angle.text})"))
    if not scenario.noise:
        return current
    spread, _ = constant("noise"), constant("noise_tau")
    return named(f"noisy{neuron}", current + spread * Formula(unit_noise_name(neuron, dialect)))


def traced_system(scenario: Scenario, dialect: Dialect) -> System:
    equations, model = equations_of(scenario), model_of(scenario)
    stated = stated_fields(scenario).items()
    values = {name: x for name, x in stated if name in model.parameters and x is not None}
    system = System(
        {dialect.name(name): (x, model.parameters[name]) for name, x in values.items()}, {}, {}, {}
    )
    numbers = range(1, scenario.neurons + 1)
    states = [[Formula(dialect.name(f"{name}{k}")) for name in equations.variables] for k in numbers]
    for index, (y, inputs) in enumerate(
        zip(states, traced_inputs(scenario, states, dialect, system), strict=True)
    ):
        own = {name: key for name, key in equations.of_second.items() if index == 1 and key in values}
        own["i_ext"] = f"i{index + 1}"
        p: Any = NeuronConstants(
            **{name: Formula(dialect.name(own.get(name, name))) for name in equations.constants}
        )
        for count, pulse in enumerate((pulse for pulse in scenario.pulses if pulse.neuron == index + 1), 1):
            name = dialect.name(f"drive{count}_{index + 1}")
            system.helpers[name] = (p.i_ext + dialect.pulse(pulse)).text
            p.i_ext = Formula(name)
        p.i_ext = with_forcing(p.i_ext, scenario, index + 1, dialect, system)
        currents = model.currents(model.state(y), p, dialect) | coupling(y[V], inputs)._asdict()
        named = model.named_terms(model.state(y), p, dialect) | {
            f"i_{name}": i for name, i in currents.items() if i
        }
        for name, formula in named.items():
            system.helpers[dialect.name(f"{name}{index + 1}")] = _shortened(formula, system.helpers)
        slopes, start = equations.derivatives(y, inputs, p, dialect), start_of(scenario)[index].tolist()
        for x, slope, value in zip(y, slopes, start, strict=True):
            system.derivatives[x.text], system.initial[x.text] = _shortened(slope, system.helpers), value
    return system


def _shortened(formula: Formula, helpers: dict[str, str]) -> str:
    """With each helper's name in place of its formula."""
    text = formula.text
    for name, definition in helpers.items():
        text = text.replace(definition, name)
    return text
