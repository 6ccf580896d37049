"""The scenario that an XPPAUT file or a Brian2 script would run, edits included.

The scenario is built from the program's numbers, and then exported again. Whatever else differs between
the two programs is an edit that no scenario can hold, and is refused.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import combinations, permutations
from typing import Any

from hco_core.base.errors import InputError
from hco_core.export.dialects import BRIAN2, XPPAUT, Dialect
from hco_core.export.forcing_reading import as_written, seed_in, stated_forcing
from hco_core.export.program_statements import Role, Statement, brian2_statements, xppaut_statements
from hco_core.export.programs import SCENARIO_WRITERS
from hco_core.formats.links import Stored
from hco_core.formats.numbers import read_number
from hco_core.formats.settings import Settings, completed, scenario_of, strict_settings, usual_settings
from hco_core.formats.stamps import changes_since, notes_on, read_stamp
from hco_core.formats.versions import FORMAT
from hco_core.model.builtin import BUILT_IN
from hco_core.model.equations import equations_for
from hco_core.model.parameters import FEW_NEURONS, quoted
from hco_core.model.scenario import Pulse, Scenario, model_of, start_of
from hco_core.model.state import resized

Program = dict[tuple[Role, str], Statement]  # by role and name
Structure = dict[tuple[Role, str], str]

_DIALECTS = {"ode": XPPAUT, "py": BRIAN2}
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?"
_DRIVE = re.compile(r"drive\d+_?\d")  # a neuron's current with one more pulse; the last digit is the neuron
_RATE_BOUND = re.compile(r"\(((?:alpha|kca).*)\)\*(?:min|clip)\(.*,1\)")  # around a gate's derivative
# What earlier releases wrote for every scenario.
_FORMER_OPTIONS = {"meth": "83dp", "toler": "1e-10", "atoler": "1e-12", "dt": "0.05", "STEP_MS": "0.001"}
_DESCRIPTIONS: dict[Role, str] = {
    "constant": "the parameter",
    "start": "the initial value of",
    "duration": "the duration,",
    "equation": "the equation for",
    "code": "the statement",
}


def _program(kind: str, text: str) -> Program:
    program: Program = {}
    for statement in xppaut_statements(text) if kind == "ode" else brian2_statements(text):
        earlier = program.setdefault((statement.role, statement.name), statement)
        if earlier.text != statement.text:
            raise InputError(
                f"{quoted(statement.name)} is given more than once, with different values: "
                f"on lines {earlier.line} and {statement.line}"
            )
    return program


def _of_role(program: Program, role: Role) -> dict[str, str]:
    return {name: statement.text for (its_role, name), statement in program.items() if its_role == role}


def _drives(program: Program, dialect: Dialect) -> Iterator[tuple[str, re.Match[str]]]:
    """Each equation that adds a pulse: what it is added to, the sign, the amplitude, its start and end."""
    window = re.escape(dialect.templates["between times"].text.format("@", "@").replace(" ", ""))
    window = window.replace("@", f"({_NUMBER})")
    pattern = re.compile(rf"(\w+)([-+])\(?({_NUMBER})\)?\*{window}")
    for name, formula in _of_role(program, "equation").items():
        if _DRIVE.fullmatch(name) and (found := pattern.fullmatch(formula)):
            yield name, found


def _pulses(program: Program, exported: Program, before: Scenario, dialect: Dialect) -> list[Any]:
    """A program has a pulse's end and a rounded amplitude, so an unedited pulse is taken from the stamp."""
    acting = sorted((p for p in before.pulses if p.neuron <= before.neurons), key=lambda p: p.neuron)
    written = [(name, found[0]) for name, found in _drives(exported, dialect)]
    drives = list(_drives(program, dialect))
    if [(name, found[0]) for name, found in drives] == written:
        return list(before.pulses)
    unedited, pulses = dict(zip(written, acting, strict=True)), []
    for name, found in drives:
        amplitude, start_ms, end_ms = map(float, found.group(3, 4, 5))
        sign = -1 if found[2] == "-" else 1
        edited = Pulse(int(name[-1]), start_ms, round(end_ms - start_ms, 9), sign * amplitude)
        pulses.append(unedited.get((name, found[0]), edited))
    return pulses + [pulse for pulse in before.pulses if pulse not in acting]


def _wires(program: Program, neurons: int, before: Scenario, dialect: Dialect) -> Settings:
    constants, numbers = _of_role(program, "constant"), range(1, neurons + 1)

    def constant(name: str, ends: tuple[int, int]) -> str | None:
        return constants.get(dialect.name(f"{name}_{ends[0]}_{ends[1]}"))

    synapses = [(*ends, constant("w", ends), constant("e_syn", ends)) for ends in permutations(numbers, 2)]
    gaps = [(*ends, constant("g_el", ends)) for ends in combinations(numbers, 2)]
    weighted = [synapse for synapse in synapses if synapse[2] is not None]
    all_inhibit_all = (
        before.synapses is None if neurons == 1 else ("equation", dialect.name("i_syn1")) in program
    )
    return {
        "synapses": None if all_inhibit_all and not weighted else weighted,
        "gaps": [gap for gap in gaps if gap[2] is not None],
    }


def _stated_scenario(program: Program, exported: Program, before: Scenario, dialect: Dialect) -> Scenario:
    """Any value will do for one that is missing, since the comparison then refuses the program."""
    constants, starts = _of_role(program, "constant"), _of_role(program, "start")
    equations = _of_role(program, "equation")
    neurons = max(
        (k for k in range(1, FEW_NEURONS + 1) if equations.keys() & {f"v{k}'", f"dv{k}/dt"}), default=1
    )
    model = model_of(before)
    stated = {key: constants[dialect.name(key)] for key in model.parameters if dialect.name(key) in constants}
    durations = [("duration", text) for text in _of_role(program, "duration").values()]
    wires = _wires(program, neurons, before, dialect)
    stated |= stated_forcing(constants, equations, before, dialect)
    if (seed := seed_in(_of_role(program, "option"))) not in (None, seed_in(_of_role(exported, "option"))):
        stated |= {"noise_seed": seed} if dialect.added("noise") in constants else {}
    settings = strict_settings([("model", model.name), *stated.items(), *durations, *wires.items()])
    variables = equations_for(model, completed(settings)["syn_decay"] > 0).variables
    initial = [
        read_number(starts[name], variable, f"the initial value of {name}")
        if name in starts
        else variable.low
        for number in range(1, neurons + 1)
        for name, variable in ((dialect.name(f"{x}{number}"), q) for x, q in variables.items())
    ]
    if neurons == 1:  # the state has room for a partner, which the program leaves out
        initial += resized(start_of(before)[1].tolist(), len(variables))
    start = (
        before.initial if initial == start_of(before).ravel().tolist() else initial
    )  # which keeps its name
    pulses = _pulses(program, exported, before, dialect)
    return scenario_of(
        settings | {"neurons": neurons, "initial": start, "pulses": pulses, "burst_pause": before.burst_pause}
    )


def _structure(program: Program, dialect: Dialect) -> Structure:
    """All but the numbers that a scenario takes over, and the simulator's options."""
    structure = {key: s.text * (s.role == "equation") for key, s in program.items() if s.role != "option"}
    return structure | {("equation", name): f"{found[1]}+pulse" for name, found in _drives(program, dialect)}


def _editions(today: Structure, dialect: Dialect) -> Iterator[Structure]:
    """The same program as each release has written it."""
    yield today
    yield (edition := {key: _RATE_BOUND.sub(r"\1", text) for key, text in today.items()})  # before 2.4
    # Before 2.2 the synapse's activation had no name, and a lone neuron had a synapse of no strength.
    edition = dict(edition)
    for name in ("s1", "s2"):
        if activation := edition.pop(("equation", name), None):
            edition = {key: re.sub(rf"\b{name}\b", f"({activation})", text) for key, text in edition.items()}
    if ("start", "v2") not in edition:
        i_t, i_syn, e_syn, slope, threshold = map(
            dialect.name, ("i_t1", "i_syn1", "e_syn", "syn_slope", "syn_threshold")
        )
        edition = {key: text.replace(f"-{i_t})", f"-{i_t}-{i_syn})") for key, text in edition.items()}
        edition["equation", i_syn] = f"0*(v1-{e_syn})*(0.5*(1+tanh({slope}*(v1-{threshold})/2)))"
    yield edition


def _differences(program: Program, found: Structure, expected: Structure) -> list[str]:
    def named(role: Role, name: str) -> str:
        return f"{_DESCRIPTIONS[role]} {quoted(name)}"

    return [
        *(
            f"{named(*key)} on line {program[key].line} "
            + ("is not the model's" if key in expected else "is no part of an export")
            for key, text in found.items()
            if expected.get(key) != text
        ),
        *(f"{named(*key)} is missing" for key in expected if key not in found),
    ]


def _notes_on_options(program: Program, exports: Iterable[Program]) -> tuple[str, ...]:
    usual = {
        *_FORMER_OPTIONS.items(),
        *(pair for each in exports for pair in _of_role(each, "option").items()),
    }
    edited = [name for name, value in _of_role(program, "option").items() if (name, value) not in usual]
    note = f"left out, since a scenario does not hold another simulator's options: {', '.join(edited[:6])}"
    return (note,) * bool(edited)


def _likeliest(program: Program, kind: str) -> Scenario:
    """The usual scenario of the model whose program differs least from this one in its names."""
    usual = (Scenario(model=name) for name in BUILT_IN)
    return min(
        usual, key=lambda each: len(program.keys() ^ _program(kind, SCENARIO_WRITERS[kind](each)).keys())
    )


def read_program(kind: str, text: str) -> Stored:
    """`kind` is ode or py. The stamp, if there is one, only supplies what the program does not show."""
    dialect, program, stamped = _DIALECTS[kind], _program(kind, text), read_stamp(text)
    if not _of_role(program, "equation"):
        raise InputError("the equations are missing: the file may have been cut short")
    before = scenario_of(stamped.settings()) if stamped else _likeliest(program, kind)
    exported = _program(kind, SCENARIO_WRITERS[kind](before))
    scenario = _stated_scenario(program, exported, before, dialect)
    written = as_written(scenario, _of_role(program, "constant"), _of_role(program, "equation"), dialect)
    again = exported if written == before else _program(kind, SCENARIO_WRITERS[kind](written))
    found, editions = _structure(program, dialect), _editions(_structure(again, dialect), dialect)
    if differences := min((_differences(program, found, edition) for edition in editions), key=len):
        way_out = ". For the scenario as it was exported, open the link in its stamp" * bool(stamped)
        raise InputError(
            f"{differences[0]}. Only edits to parameters, initial values, pulses, the duration and the "
            f"numbers of noise and drives can be opened{way_out}"
        )
    notes = notes_on(changes_since(stamped, scenario)) + _notes_on_options(program, (exported, again))
    usual = usual_settings(model_of(scenario))
    settings = {key: value for key, value in vars(scenario).items() if value != usual[key]}
    return Stored(settings, stamped.format() if stamped else FORMAT, notes=notes)
