"""A scenario as an XPPAUT file and as a Brian2 script."""

from collections.abc import Callable

from hco_core.base.errors import NotApplicable
from hco_core.export.file_program import xppaut_file_of_a_file
from hco_core.export.formulas import Dialect, traced_system
from hco_core.export.program_noise import brian2_noise, brian2_noise_variables, xppaut_noise
from hco_core.export.stepping import fixed_step_ms, output_step_ms, xppaut_can_adapt
from hco_core.formats.files import scenario_json
from hco_core.formats.numbers import number_text
from hco_core.formats.stamps import stamp
from hco_core.model.gates import FASTEST_GATE_PER_MS
from hco_core.model.scenario import Scenario, model_of, scales_of

_ABOUT = f"""\
# The half-center oscillator of {{citation}}.
# Units: mV, ms, uA/cm2, mS/cm2, uF/cm2, mM.
# A gate pinned at one end is held to a rate of {FASTEST_GATE_PER_MS:g}/ms, or the run would stall."""
_XPP_NAME_LENGTH = 9

XPP = Dialect(
    log="ln(max({},{}))",
    linoid="linoid({})",
    at_most="min({},{})",
    pulse="(heav(t-{})-heav(t-{}))",
    name=lambda name: name.replace("_", "")[:_XPP_NAME_LENGTH],
)
BRIAN = Dialect(
    log="log(clip({},{},1e9))",
    linoid="(1/exprel({}))",
    at_most="clip({},0,{})",
    pulse="int(t>={}*ms and t<{}*ms)",
    name=str,
    time="(t/ms)",
)


def xppaut_file(scenario: Scenario) -> str:
    if model_of(scenario).is_from_a_file:
        return xppaut_file_of_a_file(scenario)
    system = traced_system(scenario, XPP)
    output_ms = output_step_ms(scenario)
    rows = int(scenario.duration / output_ms) + 10
    step_ms, method = output_ms, "5dp, toler=1e-10, atoler=1e-12"  # 83dp overflows at a synapse
    if not xppaut_can_adapt(scenario):
        step_ms = fixed_step_ms(scenario)
        method = f"rungekutta, njmp={round(output_ms / step_ms)}"
    lines = [
        _ABOUT.format(citation=model_of(scenario).citation),
        "# Run it with: xppaut FILE.ode -silent. The result is output.dat: t, then the variables in order.",
        *(f"par {name}={number_text(value)}" for name, (value, _) in system.constants.items()),
        "linoid(x)=if(abs(x)<1e-6)then(1-x/2)else(x/(exp(x)-1))",
        *(f"{name}={formula}" for name, formula in system.helpers.items()),
        *(f"{name}'={formula}" for name, formula in system.derivatives.items()),
        *xppaut_noise(scenario, XPP, step_ms),
        *(f"init {name}={number_text(value)}" for name, value in system.initial.items()),
        "# The default bound and maxstor would end the run early.",
        f"@ total={number_text(scenario.duration)}, dt={step_ms!r}, bound=1e9, maxstor={rows}",
        f"@ meth={method}",
        f"@ xp=t, yp=v1, xlo=0, xhi={number_text(scenario.duration)}, ylo=-100, yhi=60",
        "done",
        f"# {stamp(vars(scenario))}",  # after the end, as XPPAUT cannot read a long line
    ]
    return "\n".join(lines) + "\n"


def brian2_script(scenario: Scenario) -> str:
    if model_of(scenario).is_from_a_file:
        raise NotApplicable("a model from a file can be written for XPPAUT, but not for Brian2")
    system = traced_system(scenario, BRIAN)
    equations = [
        *(f"{name} = {formula} : 1" for name, formula in system.helpers.items()),
        *(f"d{name}/dt = ({formula})/ms : 1" for name, formula in system.derivatives.items()),
        *brian2_noise_variables(scenario, BRIAN),
    ]
    constants = (
        f'    "{name}": {x!r},  # {quantity.meaning}' for name, (x, quantity) in system.constants.items()
    )
    initial = (f'    "{name}": {value!r},' for name, value in system.initial.items())
    return _BRIAN_SCRIPT.format(
        about=_ABOUT.format(citation=model_of(scenario).citation),
        stamp=stamp(vars(scenario)),
        constants="\n".join(constants),
        initial="\n".join(initial),
        equations="\n".join(equations),
        noise=brian2_noise(scenario, BRIAN),
        duration=scenario.duration,
        step_ms=fixed_step_ms(scenario),
        numbers=list(range(1, scenario.neurons + 1)),
        threshold=scales_of(scenario).threshold_mv,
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

b2.set_device("cpp_standalone", directory=None)
b2.defaultclock.dt = STEP_MS * b2.ms
flags = "".join(f"above{{k}} : boolean\\n" for k in NEURONS)
events = {{f"spike{{k}}": f"v{{k}} >= {threshold} and not above{{k}}" for k in NEURONS}}
circuit = b2.NeuronGroup(1, EQUATIONS + flags, method="rk4", events=events, namespace=CONSTANTS)
circuit.set_states(INITIAL)
{noise}circuit.run_regularly("\\n".join(f"above{{k}} = v{{k}} >= {threshold}" for k in NEURONS), when="start")
monitors = [b2.EventMonitor(circuit, event) for event in events]
b2.Network(circuit, *monitors).run(DURATION_MS * b2.ms)
print(json.dumps({{"spikes": [(monitor.t / b2.ms).tolist() for monitor in monitors]}}))
b2.device.delete(force=True)
'''
