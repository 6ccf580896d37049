"""A model's own equations, traced into LaTeX for the Model page."""

import re
from typing import Any

from hco_core.model.definition import Model
from hco_core.model.gates import Gate, Rates
from hco_core.model.maths import Maths
from hco_core.model.parameters import NeuronConstants

_SUM, _PRODUCT, _ATOM = range(3)


class Tex:
    def __init__(self, text: str, binding: int = _ATOM) -> None:
        self.text, self.binding = text, binding

    @staticmethod
    def of(value: Any) -> "Tex":
        return value if isinstance(value, Tex) else Tex(f"{value:g}", _SUM if value < 0 else _ATOM)

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else rf"\left({self.text}\right)"

    def __add__(self, other: Any) -> "Tex":
        if not isinstance(other, Tex) and other < 0:
            return self - -other
        return Tex(f"{self.text} + {Tex.of(other).text}", _SUM)

    def __sub__(self, other: Any) -> "Tex":
        if other == 0:
            return self
        if not isinstance(other, Tex) and other < 0:
            return self + -other
        return Tex(f"{self.text} - {Tex.of(other).within(_PRODUCT)}", _SUM)

    def __mul__(self, other: Any) -> "Tex":
        return Tex(rf"{self.within(_PRODUCT)}\,{Tex.of(other).within(_PRODUCT)}", _PRODUCT)

    def __truediv__(self, other: Any) -> "Tex":
        if not isinstance(other, Tex) and other < 0:
            return -(self / -other)
        return Tex(rf"\frac{{{self.text}}}{{{Tex.of(other).text}}}", _PRODUCT)

    def __pow__(self, exponent: int) -> "Tex":
        return Tex(f"{self.within(_ATOM)}^{{{exponent}}}", _PRODUCT)

    def __neg__(self) -> "Tex":
        return Tex(f"-{self.within(_PRODUCT)}", _SUM)

    def __radd__(self, other: float) -> "Tex":
        return Tex.of(other) + self

    def __rsub__(self, other: float) -> "Tex":
        return Tex.of(other) - self

    def __rmul__(self, other: float) -> "Tex":
        return Tex.of(other) * self

    def __rtruediv__(self, other: float) -> "Tex":
        return Tex.of(other) / self


def _applied(name: str, x: Tex) -> Tex:
    return Tex(rf"{name}\left({x.text}\right)")


class _TexMaths(Maths[Tex]):
    def exp(self, x: Tex) -> Tex:
        return _applied(r"\exp", x)

    def logistic(self, x: Tex) -> Tex:
        return _applied(r"\sigma", x)


def _symbol(text: str) -> Tex:
    """From a symbol such as g_Na."""
    return Tex(re.sub(r"_(\w+)", r"_\\mathrm{\1}", text))


def _with_symbols(text: str) -> str:
    return re.sub(r"\w+_\w+", lambda found: f"${_symbol(found[0]).text}$", text)


def _gate_equations(symbol: str, gate: Gate) -> list[str]:
    x = _symbol(symbol).text
    if isinstance(gate, Rates):
        slope, parts = (
            rf"\alpha_{{{x}}} (1 - {x}) - \beta_{{{x}}} {x}",
            (rf"\alpha_{{{x}}}", rf"\beta_{{{x}}}"),
        )
    else:
        slope, parts = rf"r_{{{x}}} ({x}_\infty - {x})", (rf"{x}_\infty", f"r_{{{x}}}")
    terms = (f"{name} = {Tex.of(term).text}" for name, term in zip(parts, gate, strict=True))
    return [rf"\frac{{d{x}}}{{dt}} = {slope}", *terms]


def _block(equations: list[str]) -> str:
    return "$$\n" + r" \qquad ".join(equations) + "\n$$"


def _constants(model: Model) -> NeuronConstants:
    return NeuronConstants(
        **{name: _symbol(parameter.symbol) for name, parameter in model.parameters.items()}
    )


def cell_markdown(model: Model) -> str:
    """For a model whose variables, after V, are all gates."""
    p, maths = _constants(model), _TexMaths()
    y = model.state([_symbol(variable.symbol) for variable in model.variables.values()])
    currents = {
        _symbol(model.current_symbols[name]).text: i for name, i in model.currents(y, p, maths).items()
    }
    outward = " - ".join([r"I_\mathrm{ext}", *currents, r"I_\mathrm{syn}", r"I_\mathrm{gap}"])
    gates = [(model.variables[name], gate) for name, gate in model.gates(y.v, p, maths).items()]
    parts = [
        f"## The {model.title} model",
        f"{model.about} After {model.citation}. Voltages are in mV, times in ms, currents in µA/cm² and "
        r"conductances in mS/cm², and $\sigma(x) = 1 / (1 + e^{-x})$.",
        _block([rf"{p.c_m.text} \frac{{dV}}{{dt}} = {outward}"]),
        _block([f"{symbol} = {current.text}" for symbol, current in currents.items()]),
        *(
            f"### {_with_symbols(x.meaning)}\n\n{_block(_gate_equations(x.symbol, gate))}"
            for x, gate in gates
        ),
        "### The synapse",
        r"Each neuron's voltage sets a switch $u$, which opens a share $s$ of its synapses onto the other.",
        _block(
            [
                r"I_\mathrm{syn} = G\, s_\mathrm{other} (V - E_\mathrm{syn})",
                r"u = \sigma(k_\mathrm{syn} (V - θ))",
            ]
        ),
    ]
    return "\n\n".join([*parts, _synaptic_gate(model)])


def _synaptic_gate(model: Model) -> str:
    p = _constants(model)
    decay = p.syn_decay.text
    opening = f"With ${decay} = 0$, $s = u$. Otherwise it rises and decays:"
    lead = "It rises and decays:" if model.parameters["syn_decay"].low else opening
    return f"{lead}\n\n{_block(_gate_equations('s', model.synaptic_gate(Tex('u'), p)))}\n"
