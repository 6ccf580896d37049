"""From the text of an .ode file to its System. Whatever is refused raises InputError, with its line."""

import re
from collections.abc import Iterable

from hco_core.base.errors import InputError
from hco_core.ode.arrays import written_out
from hco_core.ode.declarations import Declarations
from hco_core.ode.encoding import decoded, plain_text
from hco_core.ode.expansion import Expander
from hco_core.ode.limits import MAX_BYTES, MAX_NAME_LENGTH, MAX_OUTPUT_TERMS, MAX_TERMS
from hco_core.ode.lines import statements_of
from hco_core.ode.old_style import FIRST_LINE, read_old_style
from hco_core.ode.options import sets_of, times_of
from hco_core.ode.resets import reset_of
from hco_core.ode.slashed_names import with_plain_names
from hco_core.ode.spans import Notes, Span, checked_name, unknown
from hco_core.ode.statements import read_statement
from hco_core.ode.system import System
from hco_core.ode.terms import NUMBER, TIME, VARIABLE, Term
from hco_core.ode.units import stated_units
from hco_core.ode.wiener import note_the_method
from hco_core.ode.written import as_written

__all__ = ["MAX_BYTES", "declared_names", "decoded", "read_system"]


def read_system(text: str) -> System:
    file = _declarations(text := plain_text(text))
    if not file.slopes:
        reason = f" ({file.notes.on_the_end})" if file.notes.on_the_end else ""
        raise InputError(f"the file has no differential equation, such as v'=… or dv/dt=…{reason}")
    times = times_of(file)
    expander = Expander(file)
    _check_derived(file, expander)
    slopes = {key: expander.term(slope.formula) for key, slope in file.slopes.items()}
    compiled = _Count(MAX_TERMS, "equations and resets")
    for key, slope in slopes.items():
        compiled.add(file.names[key], [slope])
    note_the_method(file, slopes.values())
    resets = []
    for written in file.resets:
        resets.append(reset := reset_of(written, file, expander))
        compiled.add(written.span, [reset.watched, *(term for _, term in reset.assignments)])
    _note_stale_quantities(file, expander)
    outputs = _outputs(file, expander)
    shown = _Count(MAX_OUTPUT_TERMS, "aux and fixed quantities")
    for name, term in outputs.values():
        shown.add(name, [term])
    names = {key: name for key, (name, _) in outputs.items()} | file.names
    return System(
        slopes=slopes,
        written=as_written(file, expander, slopes),
        start=_start(file),
        parameters=file.parameters,
        wieners=tuple(file.wieners),
        outputs={key: term for key, (_, term) in outputs.items()},
        resets=tuple(resets),
        sets=sets_of(file),
        spellings={key: name.text for key, name in sorted(names.items(), key=lambda pair: pair[1].places[0])},
        units=stated_units(text, file.notes),
        total=times["total"],
        t0=times["t0"],
        dt=times["dt"],
        notes=file.notes.in_order(),
    )


def _declarations(text: str) -> Declarations:
    file = Declarations(Notes())
    lines = statements_of(text, file.notes)
    if count := FIRST_LINE.match(text):
        read_old_style(int(count[1]), lines, file)
    else:
        for statement in written_out(with_plain_names(lines, file.notes), file.notes):
            read_statement(statement, file)
    return file


def declared_names(text: str) -> set[str]:
    """In lower case. The file's formulas may use further names, which a caller then has to declare."""
    return set(_declarations(plain_text(text)).names)


class _Count:
    """The distinct terms behind some formulas, refused at the one that makes them too many."""

    def __init__(self, limit: int, what: str) -> None:
        self._terms: set[Term] = set()
        self._limit, self._what = limit, what

    def add(self, where: Span, roots: Iterable[Term]) -> None:
        waiting = list(roots)
        while waiting:
            if (term := waiting.pop()) not in self._terms:
                self._terms.add(term)
                waiting += term.operands
        if len(self._terms) > self._limit:
            raise where.refusal(f"written out, the {self._what} have more than {self._limit} distinct terms")


def _check_derived(file: Declarations, expander: Expander) -> None:
    for key, (name, _, _) in file.derived.items():
        if any(expander.names_in([expander.quantity(key)], kind) for kind in (VARIABLE, TIME)):
            raise name.refusal(
                f"{name.quoted} depends on time or on a variable, which XPPAUT does not follow in a "
                "! quantity: remove the !, or use parameters only"
            )
        if expander.has_noise(expander.quantity(key)):
            raise name.refusal(
                f"{name.quoted} depends on a wiener, which XPPAUT does not follow in a ! quantity: "
                "remove the !"
            )


def _note_stale_quantities(file: Declarations, expander: Expander) -> None:
    """XPPAUT works out its fixed quantities anew only after all the resets of one instant."""
    assigned: set[str] = set()
    for written in file.resets:
        for _, formula, _ in written.assignments:
            fixed = [
                expander.quantity(key) for key in expander.term_and_names(formula)[1] & file.fixed.keys()
            ]
            if assigned & expander.names_in(fixed, VARIABLE):
                file.notes.add(
                    written.span,
                    "if a reset above acts at the same instant, the fixed quantities here have their new "
                    "values, though XPPAUT gives them their old ones",
                )
        assigned |= {name.key for name, _, _ in written.assignments}


def _start(file: Declarations) -> dict[str, float]:
    given = list(file.starts)
    if file.array_starts:  # XPPAUT works these out last, and they alone may be formulas
        expander = Expander(file, parameters_are_numbers=True)
        for name, formula, _ in file.array_starts:
            if (term := expander.term(formula)).operation != NUMBER:
                other = "a wiener" if expander.has_noise(term) else "time or a variable"
                raise formula.span.refusal(f"a start can depend on parameters, but not on {other}")
            given.append((name, term.value))
    start: dict[str, float] = {}
    for name, value in given:
        if name.key in file.names and name.key not in file.slopes:
            raise name.refusal(f"{name.quoted} has no differential equation, so it cannot have a start")
        if name.key not in file.slopes:
            raise unknown("variable", name, (file.names[key].text for key in file.slopes))
        if start.get(name.key, value) != value:
            file.notes.add(name, f"{name.quoted} has a second start, {value:g}, which counts as in XPPAUT")
        start[name.key] = value
    return {key: start.get(key, 0.0) for key in file.slopes}


def _outputs(file: Declarations, expander: Expander) -> dict[str, tuple[Span, Term]]:
    outputs: dict[str, tuple[Span, Term]] = {}
    traced = {key: expander.quantity(key) for key in ("t", *file.slopes)}
    for written, formula, _ in file.auxiliaries:
        term = expander.term(formula)
        if traced.get(written.key) is term:
            continue
        # No formula uses the name of an aux, so XPPAUT allows any: that of a variable, or "K.E.".
        text = re.sub(r"[^A-Za-z0-9_]|^(?=[0-9])", "_", written.text)
        if text.lower() in traced or (text != written.text and text.lower() in file.names):
            text = f"{text[: MAX_NAME_LENGTH - 15]}_line{written.line}"
        name = checked_name(written.replaced(text))
        if name.key in traced:
            raise written.refusal(f"the aux {written.quoted} is already declared")
        if text != written.text:
            file.notes.add(written, f"the aux {written.quoted} is called {text} here")
        outputs[name.key], traced[name.key] = (name, term), term
    for key, name in file.names.items():
        if key in file.fixed or key in file.derived:
            outputs.setdefault(key, (name, expander.quantity(key)))
    return outputs


def reads_as_a_model(content: bytes) -> bool:
    try:
        return bool(read_system(decoded(content)).slopes)
    except InputError:
        return False
