"""A scenario as an XPPAUT file and as a Brian2 script."""

import json
from collections.abc import Callable, Iterator
from typing import NamedTuple

from hco_core.base.errors import NotApplicable
from hco_core.export.circuit_program import transcribe_circuit
from hco_core.export.dialects import BRIAN2, IN_CPP, XPPAUT, Dialect
from hco_core.export.file_program import dialect_for_a_file, transcribe_system
from hco_core.export.formulas import ResetText, System, trace_system
from hco_core.export.program_noise import brian2_noise, brian2_noise_variables, brian2_wieners, xppaut_noise
from hco_core.export.stepping import EULER, RUNGE_KUTTA, fixed_stepping, goes_part_by_part, xppaut_stepping
from hco_core.formats.ascii_text import SPELLED_OUT
from hco_core.formats.files import scenario_json
from hco_core.formats.numbers import number_text
from hco_core.formats.stamps import stamp
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.gates import FASTEST_GATE_PER_MS
from hco_core.model.scenario import Scenario, circuit_of, model_of, scales_of

_ABOUT = f"""\
# The half-center oscillator of {{citation}}.
# Units: mV, ms, uA/cm2, mS/cm2, uF/cm2, mM.
# A gate pinned at one end is held to a rate of {FASTEST_GATE_PER_MS:g}/ms, or the run would stall."""
_ABOUT_A_FILE = "# The equations of {citation}, as wired in hco-lab, in that file's units."
_LINOID = {"linoid(x)": "if(abs(x)<1e-6)then(1-x/2)else(x/(exp(x)-1))"}
_LONGEST_XPPAUT_LINE = 1000
_MOST_XPPAUT_FORMULAS = 1800  # it takes about 1950, and each neuron's noise adds two
RESET_SHIFT = 1e-9  # XPPAUT misses a crossing in the last 1e-10 of a step


class _Program(NamedTuple):
    about: str  # the comment that opens it
    system: System
    bound: str = "1e9"  # XPPAUT ends a run when a variable passes this
    voltage_axis: tuple[float, float] = (-100, 60)


def _about_the_parts(scenario: Scenario) -> str:
    circuit = circuit_of(scenario)
    cells = (
        f"# Cell {number}{f' ({name})' if name else ''}: {model.citation}."
        for number, (name, model) in enumerate(zip(circuit.names, circuit.models, strict=True), 1)
    )
    naming = "# A name ends in the number of its cell, or in s and the number of its synapse."
    text = "\n".join(["# A circuit as wired in hco-lab, in the units of its cells.", naming, *cells])
    return text.encode("ascii", SPELLED_OUT).decode()


def _program(scenario: Scenario, dialect: Dialect, step_ms: float) -> _Program:
    model, has_functions = model_of(scenario), dialect is XPPAUT
    if goes_part_by_part(scenario):
        system = System(dialect_for_a_file(dialect, None), has_functions, functions=dict(_LINOID))
        transcribe_circuit(scenario, system, step_ms)
        axis = model.controls.bottom_mv, model.controls.top_mv
        return _Program(_about_the_parts(scenario), system, "1e300" if system.resets else "1e30", axis)
    if isinstance(model, FileModel):
        system = System(dialect_for_a_file(dialect, model), has_functions)
        transcribe_system(scenario, model, system, step_ms)
        about, axis = (
            _ABOUT_A_FILE.format(citation=model.citation),
            (model.controls.bottom_mv, model.controls.top_mv),
        )
        return _Program(about, system, "1e300" if system.resets else "1e30", axis)
    system = System(dialect, has_functions, functions=dict(_LINOID))
    trace_system(scenario, system)
    return _Program(_ABOUT.format(citation=model.citation), system)


def _xppaut_resets(resets: list[ResetText]) -> Iterator[str]:
    if resets:
        yield "# XPPAUT misses a condition that reaches 0 just as a step ends, so each is shifted slightly."
    for direction, condition, _, assignments, _ in resets:
        changes = ";".join(f"{name}={value}" for name, value in assignments)
        # A reset that acts either way does so as its condition leaves 0, and the others as it gets there.
        for way, shift in ((direction, direction),) if direction else ((1, -1), (-1, 1)):
            line = f"global {way} {condition}{RESET_SHIFT * shift:+g} {{{changes}}}"
            if len(line) > _LONGEST_XPPAUT_LINE:
                raise NotApplicable("a reset of this file has too many assignments for a line of XPPAUT's")
            yield line


def xppaut_file(scenario: Scenario) -> str:
    step_ms, method, row_ms = xppaut_stepping(scenario)
    about, system, bound, (lowest, highest) = _program(scenario, XPPAUT, step_ms)
    if (formulas := len(system.helpers) + len(system.derivatives)) > _MOST_XPPAUT_FORMULAS:
        raise NotApplicable(
            f"this circuit needs {formulas} formulas, and XPPAUT has room for about {_MOST_XPPAUT_FORMULAS}: "
            "use fewer synapses, or export it for Brian2"
        )
    total, rows = number_text(scenario.duration), scenario.duration / row_ms
    jumps = f", njmp={round(row_ms / step_ms)}" if method in (RUNGE_KUTTA, EULER) else ""
    lines = [
        about,
        "# Run it with: xppaut FILE.ode -silent. The result is output.dat: t, then the variables in order.",
        *(f"par {name}={number_text(value)}" for name, (value, _) in system.constants.items()),
        *(f"number {name}={number_text(value)}" for name, value in system.numbers.items()),
        *(f"wiener {name}" for name in system.wieners),
        *(f"{name}={formula}" for name, formula in (system.functions | system.helpers).items()),
        *(f"{name}'={formula}" for name, formula in system.derivatives.items()),
        *xppaut_noise(scenario, system.dialect, step_ms),
        *_xppaut_resets(system.resets),
        *(f"init {name}={number_text(system.initial[name])}" for name in system.derivatives),
        "# The default bound and maxstor would end the run early.",
        f"@ total={total}, dt={step_ms!r}, bound={bound}, maxstor={int(rows) + 10}",
        f"@ meth={method}{jumps}",
        *(
            f"@ delay={number_text(delay_ms + 2 * step_ms)}"
            for delay_ms in circuit_of(scenario).delays_ms[-1:]
        ),
        f"@ xp=t, yp={system.voltages[0]}, xlo=0, xhi={total}, ylo={lowest:g}, yhi={highest:g}",
        "done",
        f"# {stamp(vars(scenario))}",  # after the end, as XPPAUT cannot read a long line
    ]
    return "\n".join(lines) + "\n"


def _brian2_resets(system: System) -> tuple[list[str], str, dict[int, list[str]]]:
    """Their variables, the lines that apply them after each step, and by neuron the flags of its spikes."""
    variables, first, finding, applying, spikes = [], [], [], [], dict[int, list[str]]()
    for number, reset in enumerate(system.resets, 1):
        before, now, due = (system.dialect.added(f"{name}{number}") for name in ("before", "now", "due"))
        crossed = {
            1: f"{before} < 0 and {now} >= 0",
            -1: f"{before} > 0 and {now} <= 0",
            0: f"({before} >= 0 and {now} < 0) or ({before} <= 0 and {now} > 0)",
        }[reset.direction]
        variables += [f"{before} : 1", f"{due} : 1"]
        first.append(f"{before} = choose(t/ms, {before}, {reset.condition_at_the_start})")
        finding += [f"{now} = {reset.condition}", f"{due} = int({crossed})", f"{before} = {now}"]
        applying += [f"{name} = choose({due}, {value}, {name})" for name, value in reset.assignments]
        for neuron in reset.spikes:
            spikes.setdefault(neuron, []).append(f"{due} > 0")
    script = _BRIAN_RESETS.format(first="\n".join(first), after="\n".join([*finding, *applying]))
    return variables, script if variables else "", spikes


def _brian2_functions(text: str) -> str:
    """Those that this text calls, and that Brian2 lacks."""
    definitions = (
        _BRIAN_FUNCTION.format(
            name=name,
            typed=", ".join(f"double {each}" for each in operands.split(", ")),
            units=", ".join(f"{each}=1" for each in operands.split(", ")),
            operands=operands,
            formula=formula,
        )
        for name, (operands, formula) in IN_CPP.items()
        if f"{name}(" in text
    )
    return "".join(definitions)


def brian2_script(scenario: Scenario) -> str:
    step_ms, method, _ = fixed_stepping(scenario)
    about, system, *_ = _program(scenario, BRIAN2, step_ms)
    of_resets, resets, reset_spikes = _brian2_resets(system)
    equations = [
        *(f"{name} = {formula} : 1" for name, formula in system.helpers.items()),
        *(f"d{name}/dt = ({formula})/ms : 1" for name, formula in system.derivatives.items()),
        *brian2_noise_variables(scenario, system.dialect),
        *(f"{name} : 1" for name in system.wieners),
        *of_resets,
    ]
    constants = [
        *(f'    "{name}": {x!r},  # {quantity.meaning}' for name, (x, quantity) in system.constants.items()),
        *(f'    "{name}": {x!r},' for name, x in system.numbers.items()),
    ]
    levels = [scales_of(scenario, index).threshold_mv for index in range(scenario.neurons)]
    level, numbers = levels[0], list(range(1, scenario.neurons + 1))
    events = f'{{f"spike{{k}}": f"v{{k}} >= {level} and not above{{k}}" for k in NEURONS}}'
    above = f'f"above{{k}} = v{{k}} >= {level}" for k in NEURONS'
    if reset_spikes or system.voltages != [f"v{k}" for k in numbers]:
        rises = {k: [f"{v} >= {levels[k - 1]} and not above{k}"] for k, v in enumerate(system.voltages, 1)}
        events = json.dumps({f"spike{k}": " or ".join(each) for k, each in (rises | reset_spikes).items()})
        above = json.dumps([f"above{k} = {v} >= {levels[k - 1]}" for k, v in enumerate(system.voltages, 1)])
    has_own_step = goes_part_by_part(scenario) and method != EULER
    wieners = brian2_wieners(scenario, system.wieners)
    return _BRIAN_SCRIPT.format(
        about=about,
        stamp=stamp(vars(scenario)),
        constants="\n".join(constants),
        initial="\n".join(f'    "{name}": {value!r},' for name, value in system.initial.items()),
        equations="\n".join(equations),
        functions=_brian2_functions("".join([*equations, resets])) + (_BRIAN_STEP if has_own_step else ""),
        method='"euler"' if method == EULER else "runge_kutta" if has_own_step else '"rk4"',
        events=events,
        above=above,
        further=brian2_noise(scenario, system.dialect) + wieners + resets,
        duration=scenario.duration,
        step_ms=step_ms,
        numbers=numbers,
    )


SCENARIO_WRITERS: dict[str, Callable[[Scenario], str]] = {
    "json": scenario_json,
    "ode": xppaut_file,
    "py": brian2_script,
}

_BRIAN_SCRIPT = '''\
{about}
# Needs Brian2 and a C++ compiler. Prints the spike times as JSON.
# {stamp}
import json

import brian2 as b2

DURATION_MS = {duration!r}
# The synapse and the fastest current need a fixed time step this short.
STEP_MS = {step_ms!r}
NEURONS = {numbers}
CONSTANTS = {{
{constants}
}}
INITIAL = {{
{initial}
}}
# All neurons are one Brian2 unit, so that every Runge-Kutta stage sees the others' voltages.
EQUATIONS = """
{equations}
"""
{functions}
b2.set_device("cpp_standalone", directory=None)
b2.defaultclock.dt = STEP_MS * b2.ms
flags = "".join(f"above{{k}} : boolean\\n" for k in NEURONS)
events = {events}
circuit = b2.NeuronGroup(1, EQUATIONS + flags, method={method}, events=events, namespace=CONSTANTS)
circuit.set_states(INITIAL)
{further}circuit.run_regularly("\\n".join({above}), when="start")
monitors = [b2.EventMonitor(circuit, event) for event in events]
b2.Network(circuit, *monitors).run(DURATION_MS * b2.ms)
print(json.dumps({{"spikes": [(monitor.t / b2.ms).tolist() for monitor in monitors]}}))
b2.device.delete(force=True)
'''
_BRIAN_FUNCTION = '''

@b2.implementation("cpp", "double {name}({typed}) {{ return {formula}; }}")
@b2.check_units({units}, result=1)
def {name}({operands}):
    """Only its C++ is run."""


CONSTANTS["{name}"] = {name}
'''
_BRIAN_STEP = '''

def runge_kutta(equations, variables=None, method_options=None):
    """The classical fourth-order step. Brian2's own would take minutes to expand a large circuit."""
    formulas = [each for each in equations.ordered if each.expr is not None]
    moving, lines = sorted(equations.diff_eq_names), []
    for k, share in enumerate((0, 0.5, 0.5, 1)):
        staged = {each.varname: f"_{each.varname}_{k}" for each in formulas} | {"t": f"(t + {share}*dt)"}
        lines += [f"{staged[x]} = {x}" + (f" + {share}*dt*_slope_{x}_{k - 1}" if k else "") for x in moving]
        for each in formulas:
            formula = b2.utils.stringtools.word_substitute(each.expr.code, staged)
            lines.append(f"{'_slope' * (each.varname in moving)}{staged[each.varname]} = {formula}")
    for x in moving:
        lines.append(f"{x} += dt*(_slope_{x}_0 + 2*_slope_{x}_1 + 2*_slope_{x}_2 + _slope_{x}_3)/6")
    return "\\n".join(lines)

'''
_BRIAN_RESETS = '''\
# A reset acts after the step in which its condition has crossed 0.
circuit.run_regularly("""
{first}
""", when="start", name="first_conditions")
circuit.run_regularly("""
{after}
""", when="groups", order=1, name="apply_resets")
'''
