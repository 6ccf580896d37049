"""Whether a program exported from a file's model or from unlike cells still says what its stamp says.

Releases lay their programs out differently, so a program with other lines is compared by its values.
"""

import re
from contextlib import suppress

import numpy as np

from hco_core.base.errors import InputError
from hco_core.export.programs import RESET_SHIFT, SCENARIO_WRITERS
from hco_core.model.evaluation import Program
from hco_core.model.maths import NUMPY
from hco_core.model.scenario import Scenario, circuit_of, pulse_edges_ms
from hco_core.ode.reading import read_system
from hco_core.ode.terms import TIME

_STATED = re.compile(r"^[ \t]*(?:par |init |@(?= *total)) *\w+ *= *([^\s,]+)", re.M)
_TRIAL_STATES = 16


def _statements(program: str) -> list[str]:
    return ["".join(line.split()) for line in program.splitlines() if line.partition("#")[0].strip()]


def _values(program: str, scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """The formulas, and the resets' conditions, near the start and on both sides of each edge of a pulse."""
    system, random = read_system(program), np.random.default_rng(0)
    edges_ms = np.array(pulse_edges_ms(scenario))
    times_ms = np.concatenate(
        [random.uniform(0, scenario.duration, _TRIAL_STATES), edges_ms * 0.999999, edges_ms]
    )
    values = {
        name: x + (abs(x) + 0.1) * random.uniform(0, 0.1, len(times_ms)) for name, x in system.start.items()
    }
    values |= {
        name: x + 0 * times_ms for name, x in (system.parameters | dict.fromkeys(system.wieners, 0)).items()
    }
    # A reset that acts either way may be written as two, so only what differs from the last is kept.
    formulas, conditions = [*system.slopes.values()], []
    for reset, before in zip(system.resets, (None, *system.resets), strict=False):
        if not before or before.assignments != reset.assignments:
            formulas += [term for _, term in reset.assignments]
            conditions.append(reset.watched)
    evaluate = Program(formulas + conditions)
    found = evaluate(lambda leaf: times_ms if leaf.operation == TIME else values[leaf.name], 0.0, NUMPY)
    table = np.array(np.broadcast_arrays(*found, times_ms))
    return table[: len(formulas)], table[len(formulas) :]


def _has_the_same_values(text: str, fresh: str, scenario: Scenario) -> bool:
    if _STATED.findall(text) != _STATED.findall(fresh):
        return False
    try:
        expected = _values(fresh, scenario)
    except InputError:  # it is too large for the reader, so its parameters and starts must do
        return True
    with suppress(InputError):
        parts = zip(_values(text, scenario), expected, (1e-20, 2 * RESET_SHIFT), strict=True)
        return all(a.shape == b.shape and np.allclose(a, b, 1e-9, gap, equal_nan=True) for a, b, gap in parts)
    return False


def check_unedited(kind: str, text: str, stamped: Scenario) -> None:
    """It opens as its stamp says, so it must say the same. `kind` is ode or py."""
    fresh = SCENARIO_WRITERS[kind](stamped)
    can_be_read = kind == "ode" and not circuit_of(stamped).delays_ms
    if _statements(text) != _statements(fresh) and not (
        can_be_read and _has_the_same_values(text, fresh, stamped)
    ):
        way_out = "open it as a model instead" if can_be_read else "open the link in its stamp instead"
        raise InputError(f"this program differs from what its stamp says was exported: {way_out}")
