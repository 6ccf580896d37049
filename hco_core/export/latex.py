"""A model's equations as Markdown with LaTeX in it, for the Model page."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from hco_core.export.dialects import ATOM, POWER, PRODUCT, SUM, Dialect, Template, Text
from hco_core.model.definition import Model
from hco_core.model.gates import Gate, Rates
from hco_core.model.maths import TERMS
from hco_core.model.parameters import NeuronConstants
from hco_core.model.scenario import Scenario, circuit_of
from hco_core.ode.operations import FUNCTIONS
from hco_core.ode.system import System
from hco_core.ode.terms import NUMBER, PARAMETER, TIME, Term, in_order, term_of
from hco_core.ode.written import with_operators

_MOST_SYMBOLS_IN_A_FORMULA, _MOST_FORMULAS = 300, 200  # more would be no easier to read than the file
_MOST_CURRENTS_IN_A_LINE = 4
_BRACKETS = r"\left({}\right)"
_SIGNS = {
    "<": "<",
    ">": ">",
    "<=": r"\le",
    ">=": r"\ge",
    "==": "=",
    "!=": r"\ne",
    "&": r"\land",
    "|": r"\lor",
}
_TEMPLATES = {
    **{
        name: Template(rf"\operatorname{{{{{name}}}}}\left({{0}}\right)")
        for name in (*FUNCTIONS, "not", "floor")
    },
    **{
        name: Template(rf"\operatorname{{{{{name}}}}}\left({{0}}, {{1}}\right)")
        for name, n in FUNCTIONS.items()
        if n == 2
    },
    **{sign: Template(rf"\left({{0}} {latex} {{1}}\right)") for sign, latex in _SIGNS.items()},
    "+": Template("{0} + {1}", SUM),
    "-": Template("{0} - {1}", SUM, (SUM, PRODUCT)),
    "*": Template(r"{0}\,{1}", PRODUCT, (PRODUCT, PRODUCT)),
    "/": Template(r"\frac{{{0}}}{{{1}}}", PRODUCT),
    "pow": Template("{0}^{{{1}}}", POWER, (ATOM, SUM)),
    "neg": Template("-{0}", SUM, (PRODUCT,)),
    "if": Template(r"\begin{{cases}} {1} & \text{{if }} {0} \\ {2} & \text{{otherwise}} \end{{cases}}", SUM),
    "sqrt": Template(r"\sqrt{{{0}}}"),
    "abs": Template(r"\left|{0}\right|"),
    "exp": Template(r"\exp\left({0}\right)"),
    "log": Template(r"\ln\left({0}\right)"),
    "logistic": Template(r"\sigma\left({0}\right)"),
    "pi": Template(r"\pi"),
    TIME: Template("t"),
}


@dataclass(frozen=True)
class _Latex(Dialect):
    def number(self, value: float) -> Text:
        digits, _, exponent = f"{value:.10g}".partition("e")
        if exponent:
            return Text(rf"{digits} \times 10^{{{int(exponent)}}}", SUM if value < 0 else PRODUCT)
        return Text(digits, SUM if value < 0 else ATOM)

    def joined(self, term: Term, operands: Sequence[Text]) -> Text:
        """The sign of a negative number moves out, so that a + (−3) reads a − 3."""
        operation, last = term.operation, term.operands[-1] if term.operands else term
        if operation not in ("+", "-", "/") or last.operation != NUMBER or last.value >= 0:
            return super().joined(replace(term, name=term.name and self.name(term.name)), operands)
        positive = [operands[0], self.number(-last.value)]
        if operation == "/":
            return super().joined(Term("neg"), [super().joined(term, positive)])
        return super().joined(Term("-" if operation == "+" else "+"), positive)


def _subscripted(symbol: str) -> str:
    """From a symbol such as g_Na."""
    return re.sub(r"_(\w+)", r"_\\mathrm{\1}", symbol)


_LATEX = _Latex(_TEMPLATES, _subscripted, brackets=_BRACKETS)


def _symbol(text: str) -> Term:
    return Term(PARAMETER, name=text)


def _with_symbols(text: str) -> str:
    return re.sub(r"\w+_\w+", lambda found: f"${_subscripted(found[0])}$", text)


def _gate_equations(symbol: str, gate: Gate) -> list[str]:
    x = _subscripted(symbol)
    steady = rf"{x[:-1]},\infty}}" if "_" in symbol else rf"{x}_\infty"
    if isinstance(gate, Rates):
        slope, parts = (
            rf"\alpha_{{{x}}} (1 - {x}) - \beta_{{{x}}} {x}",
            (rf"\alpha_{{{x}}}", rf"\beta_{{{x}}}"),
        )
    else:
        slope, parts = rf"r_{{{x}}} ({steady} - {x})", (steady, f"r_{{{x}}}")
    terms = (f"{name} = {_LATEX.text(term_of(term))}" for name, term in zip(parts, gate, strict=True))
    return [rf"\frac{{d{x}}}{{dt}} = {slope}", *terms]


def _block(equations: list[str]) -> str:
    return "$$\n" + r" \qquad ".join(equations) + "\n$$"


def _constants(model: Model) -> NeuronConstants:
    return NeuronConstants(
        **{name: _symbol(parameter.symbol) for name, parameter in model.parameters.items()}
    )


def cell_markdown(model: Model, with_the_synapse: bool = True) -> str:
    """For a model whose variables, after V, are all gates and pools."""
    p = _constants(model)
    y = model.state([_symbol(variable.symbol) for variable in model.variables.values()])
    currents = {
        _subscripted(model.current_symbols[name]): i for name, i in model.currents(y, p, TERMS).items()
    }
    outward = " - ".join([r"I_\mathrm{ext}", *currents, r"I_\mathrm{syn}", r"I_\mathrm{gap}"])
    relaxing = model.gates(y.v, p, TERMS) | model.pools(y, p, TERMS)
    gates = [(model.variables[name], gate) for name, gate in relaxing.items()]
    written = [f"{symbol} = {_LATEX.text(current)}" for symbol, current in currents.items()]
    lines = [[each] for each in written] if len(written) > _MOST_CURRENTS_IN_A_LINE else [written]
    parts = [
        f"## {model.title}: the equations" if model.animal else f"## The {model.title} model",
        f"{model.about} After {model.citation}. Voltages are in mV, times in ms, currents in "
        f"{model.units.current} and conductances in {model.units.conductance}, "
        r"and $\sigma(x) = 1 / (1 + e^{-x})$.",
        _block([rf"{_LATEX.text(p.c_m)} \frac{{dV}}{{dt}} = {outward}"]),
        *map(_block, lines),
        *(
            f"### {_with_symbols(x.meaning)}\n\n{_block(_gate_equations(x.symbol, gate))}"
            for x, gate in gates
        ),
    ]
    if not with_the_synapse:
        return "\n\n".join(parts) + "\n"
    parts += [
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


def circuit_markdown(scenario: Scenario) -> str:
    """The equations of each kind of cell and synapse in a circuit of built-in ones."""
    circuit = circuit_of(scenario)
    parts = [cell_markdown(model, with_the_synapse=False) for model in dict.fromkeys(circuit.models)]
    parts += [
        "## The synapses",
        r"Each passes $\mathrm{weight} \cdot G\, s\, (V - E_\mathrm{syn})$, where $s$ is the share that is "
        r"open.",
    ]
    parts[-1] += " The Circuits page has the values of each."
    for kind in dict.fromkeys(wire.equations.kind for wire in circuit.synapses):
        formulas = [x for _, section in _sections(kind.model.system, kind.sensed) for x in section]
        parts += [f"### The kind {kind.title}", kind.about, *(_block([formula]) for formula in formulas)]
    return "\n\n".join(parts) + "\n"


def _synaptic_gate(model: Model) -> str:
    p = _constants(model)
    decay = _LATEX.text(p.syn_decay)
    opening = f"With ${decay} = 0$, $s = u$. Otherwise it rises and decays:"
    lead = "It rises and decays:" if model.parameters["syn_decay"].low else opening
    return f"{lead}\n\n{_block(_gate_equations('s', model.synapse.gate(_symbol('u'), p)))}\n"


def _is_short(formula: Term) -> bool:
    """A part that is used twice is written twice, so the text can be far longer than the graph."""
    symbols: dict[Term, int] = {}
    for term in in_order([formula]):
        symbols[term] = 1 + sum(symbols[operand] for operand in term.operands)
    return symbols[formula] <= _MOST_SYMBOLS_IN_A_FORMULA


def _dialect_with(spellings: Mapping[str, str]) -> Dialect:
    """A file's names have several letters, so a product needs its dot."""

    def name(key: str) -> str:
        spelled = re.sub(r"[^A-Za-z0-9]", r"\\_", spellings.get(key, key))
        return rf"\mathit{{{spelled}}}" if len(spelled) > 1 else spelled

    product = Template(r"{0} \cdot {1}", PRODUCT, (PRODUCT, PRODUCT))
    return _Latex({**_TEMPLATES, "*": product}, name, brackets=_BRACKETS)


def _sections(system: System, sensed: Sequence[str] = ()) -> Iterator[tuple[str, list[str]]]:
    latex, written = _dialect_with(system.spellings), system.written

    def text(formula: Term) -> str:
        return latex.text(formula) if _is_short(formula) else r"\text{(too long to show here)}"

    def equation(name: str, formula: Term) -> str:
        return f"{latex.name(name)} = {text(formula)}"

    slopes = ((name, formula) for name, formula in written.slopes.items() if name not in sensed)
    yield "Equations", [rf"\frac{{d{latex.name(x)}}}{{dt}} = {text(y)}" for x, y in slopes]
    used = [equation(name, formula) for name, formula in written.quantities.items()]
    used += [equation(name, term_of(value)) for name, value in written.numbers.items()]
    for name, (arguments, body) in written.functions.items():
        used.append(f"{latex.name(name)}({', '.join(map(latex.name, arguments))}) = {text(body)}")
    yield "Quantities and functions in them", used
    ways, resets = {1: "rises through", -1: "falls through", 0: "passes"}, []
    for reset in system.resets:
        resets.append(
            rf"\text{{When }} {text(with_operators(reset.condition))} \text{{ {ways[reset.direction]} 0:}}"
        )
        resets += [rf"{latex.name(x)} \leftarrow {text(with_operators(y))}" for x, y in reset.assignments]
    yield "Resets", resets


def system_markdown(system: System) -> str:
    """A file's formulas, with its own names."""
    parts = []
    for title, formulas in (section for section in _sections(system) if section[1]):
        parts += [f"## {title}", _block(formulas[:_MOST_FORMULAS])]
        if len(formulas) > _MOST_FORMULAS:
            parts.append(f"The other {len(formulas) - _MOST_FORMULAS} are in the file’s text below.")
    return "\n\n".join(parts) + "\n"
