"""Terms as text. Each language is a table of templates, which one small writer fills in."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from keyword import kwlist
from typing import NamedTuple

from hco_core.formats.numbers import number_text
from hco_core.ode.operations import FUNCTIONS
from hco_core.ode.terms import NUMBER, PARAMETER, TIME, Term, in_order

# How tightly a piece of text holds together. It needs brackets wherever a tighter one is asked for.
SUM, PRODUCT, POWER, ATOM = range(4)


class Text(NamedTuple):
    text: str
    binding: int = ATOM


class Template(NamedTuple):
    """`{0}` is the first operand, and `{value}` the term's own number."""

    text: str
    binding: int = ATOM
    of_operands: Sequence[int] = (SUM,) * 20


@dataclass(frozen=True)
class Dialect:
    templates: Mapping[str, Template]  # by operation. Any other is written as a call
    name: Callable[[str], str] = str  # a model's name as this language can hold it
    reserved: str = ""  # a pattern for the names that a file's must not take
    longest_name: int = 100
    brackets: str = "({})"

    def symbol(self, name: str) -> Term:
        return Term(PARAMETER, name=self.added(name))

    def added(self, name: str) -> str:
        """The name of something that is no part of the model."""
        return self.name(name)

    def number(self, value: float) -> Text:
        text = number_text(float(f"{value:.15g}"))
        return Text(f"({text})" if value < 0 else text)

    def joined(self, term: Term, operands: Sequence[Text]) -> Text:
        """One term, given the texts of its operands."""
        if term.operation == NUMBER:
            return self.number(term.value)
        if not (template := self.templates.get(term.operation)):
            arguments = self.brackets.format(",".join(each.text for each in operands)) if operands else ""
            return Text((term.name or term.operation) + arguments)
        texts = (
            each.text if each.binding >= needed else self.brackets.format(each.text)
            for each, needed in zip(operands, template.of_operands, strict=False)
        )
        return Text(template.text.format(*texts, value=term.value), template.binding)

    def written(self, root: Term) -> Text:
        texts: dict[Term, Text] = {}
        for term in in_order([root]):
            texts[term] = self.joined(term, [texts[operand] for operand in term.operands])
        return texts[root]

    def text(self, root: Term) -> str:
        return self.written(root).text


class DistinctNames:
    """Gives each name one that a language can hold, and that no other name gets."""

    def __init__(self, dialect: Dialect) -> None:
        self._longest, self._reserved = dialect.longest_name, re.compile(dialect.reserved)
        self._given: dict[str, str] = {}
        self._taken = set[str]()

    def __call__(self, wanted: str) -> str:
        """A space becomes an underscore. A point marks a name that is not the file's, and is dropped."""
        if wanted not in self._given:
            plain = re.sub(r"^(?=_)", "x", wanted.lstrip(".").replace(".", "_").replace(" ", "_"))
            squeezed = plain.replace("_", "")[: None if plain[-1].isdigit() else self._longest]
            numbered = (f"{plain[: self._longest - 1 - len(str(k))]}_{k}" for k in count(1))
            choices = (name for names in ((plain, squeezed), numbered) for name in names)
            self._given[wanted] = next(filter(self._is_free, choices))
            self._taken.add(self._given[wanted])
        return self._given[wanted]

    def _is_free(self, name: str) -> bool:
        return len(name) <= self._longest and name not in self._taken and not self._reserved.fullmatch(name)


_COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
_ATOMS = (ATOM, ATOM)
_IN_BOTH = {
    **{sign: Template(f"{{0}}{sign}{{1}}", SUM, (SUM, PRODUCT)) for sign in "+-"},
    **{sign: Template(f"{{0}}{sign}{{1}}", PRODUCT, (PRODUCT, POWER)) for sign in "*/"},
    "pow": Template("{0}**{1}", POWER, _ATOMS),
    "neg": Template("(-{0})", ATOM, (POWER,)),
    "logistic": Template("0.5*(1+tanh({0}/2))", PRODUCT, (PRODUCT,)),  # the synapse would overflow exp
}
_XPPAUT_NAME_LENGTH = 9
XPPAUT = Dialect(
    {
        **_IN_BOTH,
        **{sign: Template(f"({{0}}{sign}{{1}})", ATOM, _ATOMS) for sign in (*_COMPARISONS, "&", "|")},
        TIME: Template("t"),
        "not": Template("(not({0}))"),
        "if": Template("(if({0})then({1})else({2}))"),
        "log": Template("ln({0})"),
        "floor": Template("flr({0})"),
        "ceil": Template("(-flr(-{0}))", ATOM, _ATOMS),
        "log of a positive": Template("ln(max({0},1e-30))"),
        "at most": Template("min({0},{value})"),
        "delayed": Template("delay({0},{1})"),
        "between times": Template("(heav(t-{0})-heav(t-{1}))"),
    },
    lambda name: name.replace("_", "")[:_XPPAUT_NAME_LENGTH],
    "|".join(FUNCTIONS) + r"|t|pi|of|set|sum|start|end|ran|normal|poisson|delay|i?shift|arg\d+|linoid",
    _XPPAUT_NAME_LENGTH,
)

# Brian2 can delay only spikes. This keeps a value at each whole step in a ring, and interpolates in that.
_DELAYED_IN_CPP = (
    "[&] { static std::vector<std::vector<double>> rings; if (rings.size() <= slot) rings.resize(slot + 1); "
    "auto& ring = rings[slot]; long size = steps_back + 4, now = lround(step); ring.resize(size, value); "
    "if (fabs(step - now) < 0.01) ring[now % size] = value; double then = fmax(step - steps_back, 0); "
    "long k = then; return ring[k % size] + (then - k) * (ring[(k + 1) % size] - ring[k % size]); }()"
)
# Brian2 lacks these functions, so a script brings them along: by name, the operands and a formula in C++.
IN_CPP = {
    "choose": ("c, a, b", "c ? a : b"),
    "smaller": ("a, b", "a < b ? a : b"),
    "larger": ("a, b", "a > b ? a : b"),
    "c_mod": ("a, b", "fmod(a, b) + b * (fmod(a, b) < 0)"),
    "c_delayed": ("slot, step, steps_back, value", _DELAYED_IN_CPP),
    "c_atan2": ("a, b", "atan2(a, b)"),
    **{f"c_{name}": ("a", f"{name}(a)") for name in ("erf", "erfc", "lgamma")},
}
_BRIAN2_WORDS = (
    r"t|dt|i|j|e|pi|inf|xi(_.*)?|.*_(pre|post)|.*_|above\d+|kept|exprel|expm1|log1p|arc(sin|cos|tan)|floor|clip",
    r"randn?|poisson|timestep|lastspike|not_refractory|t_in_timesteps|[mu]s|[cmu]m[23]?",
    r"[pnumk]?(met(re|er)|second|amp(ere)?|volt|ohm|farad|siemens|mol(e|ar)?|kelvin|(kilo)?gram(me)?)[23]?",
    r"[pnumk]?(hertz|joule|watt|coulomb|lit(re|er)|pascal)[23]?",
    r"int|long|short|char|bool|float|double|void|auto|const|static|new|do|case|this|default|union|pow|fmod",
)
BRIAN2 = Dialect(
    {
        **_IN_BOTH,
        **{sign: Template(f"int({{0}}{sign}{{1}})") for sign in _COMPARISONS},
        **{name: Template(f"arc{name[1:]}({{0}})") for name in ("asin", "acos", "atan")},
        **{name: Template(f"c_{name}({{0}})") for name in ("erf", "erfc", "lgamma")},
        TIME: Template("(t/ms)"),
        "&": Template("int({0}!=0 and {1}!=0)"),
        "|": Template("int({0}!=0 or {1}!=0)"),
        "not": Template("int({0}==0)"),
        "heav": Template("int({0}>=0)"),
        "if": Template("choose({0},{1},{2})"),
        "min": Template("smaller({0},{1})"),
        "max": Template("larger({0},{1})"),
        "mod": Template("c_mod({0},{1})"),
        "atan2": Template("c_atan2({0},{1})"),
        "log of a positive": Template("log(clip({0},1e-30,1e9))"),
        "linoid": Template("(1/exprel({0}))"),
        "at most": Template("clip({0},0,{value})"),
        "delayed": Template("c_delayed({value},t/dt,{1}*ms/dt,{0})", ATOM, (SUM, PRODUCT)),
        "between times": Template("int(t>={0}*ms and t<{1}*ms)"),
    },
    reserved="|".join([*_BRIAN2_WORDS, *FUNCTIONS, *IN_CPP, *kwlist]),
)
