"""The lines with which another simulator makes its own noise, of the same statistics."""

from collections.abc import Sequence

from hco_core.export.dialects import Dialect
from hco_core.export.formulas import unit_noise_name
from hco_core.model.scenario import Scenario, circuit_of
from hco_core.model.signals import is_noisy

XPPAUT_SEED, BRIAN2_SEED = "seed", "NOISE_SEED"
_MOST_ASSIGNMENTS = 16  # XPPAUT takes 20 in one event
_XPPAUT_SEEDS = 2**31  # its seed is a signed integer


def another_sample(simulator: str) -> str:
    return f"{simulator} draws its own noise: the statistics are the same, but the signal is another sample"


def _numbers(scenario: Scenario) -> Sequence[int]:
    return range(1, scenario.neurons + 1) if scenario.noise else ()


def xppaut_noise(scenario: Scenario, dialect: Dialect, step_ms: float) -> list[str]:
    """They follow the neurons' equations, so that each column of the output keeps its place."""
    if not is_noisy(scenario):
        return []
    lines = [
        f"# {another_sample('XPPAUT')}.",
        "# Keep a method with a fixed step: most others leave a wiener at 0.",
        f"@ {XPPAUT_SEED}={scenario.noise_seed % _XPPAUT_SEEDS}",
    ]
    if not scenario.noise:
        return lines
    tau, step = dialect.added("noise_tau"), dialect.added("step")
    names = {unit_noise_name(k, dialect): dialect.added(f"white{k}") for k in _numbers(scenario)}
    starts = [f"{eta}={white}*sqrt({step})" for eta, white in names.items()]
    groups = (starts[k : k + _MOST_ASSIGNMENTS] for k in range(0, len(starts), _MOST_ASSIGNMENTS))
    return [
        *lines,
        "# An Ornstein-Uhlenbeck process of unit variance for each neuron.",
        f"wiener {','.join(names.values())}",
        *(f"{eta}'=-{eta}/{tau}+sqrt(2/{tau})*{white}" for eta, white in names.items()),
        f"# The first step draws its start, so that it is stationary. Keep {step} equal to dt.",
        f"number {step}={step_ms!r}",
        *(f"global 1 t-{step}/2 {{{';'.join(group)}}}" for group in groups),
    ]


def brian2_noise_variables(scenario: Scenario, dialect: Dialect) -> list[str]:
    return [f"{unit_noise_name(k, dialect)} : 1" for k in _numbers(scenario)]


def brian2_noise(scenario: Scenario, dialect: Dialect) -> str:
    if not scenario.noise:
        return ""
    names = [unit_noise_name(k, dialect) for k in _numbers(scenario)]
    return f"""\
# {another_sample("Brian2")}.
# Each is an Ornstein-Uhlenbeck process of unit variance, which the first step draws afresh. It is
# advanced exactly between steps, since xi in the equations would rule out Runge-Kutta for the neurons.
{BRIAN2_SEED} = {scenario.noise_seed}
b2.seed({BRIAN2_SEED})
updates = [f"{{eta}} = kept*{{eta}} + sqrt(1 - kept**2)*randn()" for eta in {names}]
decay = "kept = int(t > 0*ms)*exp(-dt/ms/{dialect.added("noise_tau")})"
circuit.run_regularly("\\n".join([decay, *updates]), name="advance_noise")
"""


def brian2_wieners(scenario: Scenario, names: Sequence[str]) -> str:
    if not names:
        return ""
    step = min(
        model.numerics.fixed_step_ms for model in circuit_of(scenario).models if model.numerics.white_noises
    )
    draws = [f"{name} = randn()/sqrt({step!r})" for name in names]
    return f"""\
# Each wiener takes a new value in every dt of the file.
b2.seed({scenario.noise_seed})
circuit.run_regularly("\\n".join({draws}), dt={step!r} * b2.ms, name="draw_wieners")
"""
