"""A file's variables as the solver holds them: a row for each neuron, with its voltage first."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from hco_core.model.evaluation import Program
from hco_core.model.maths import NUMPY
from hco_core.ode.system import Reset, System
from hco_core.ode.terms import NUMBER, PARAMETER, TIME, VARIABLE, Term, in_order, names_in

CLOCK = "t"  # a variable in files that use the time, so that a run can go on from another's last state
SPARE = ""  # a place that another neuron of the same file needs
Rows = tuple[tuple[str, ...], ...]


def shift_of(parameter: str) -> str:
    """The variable that holds how far resets have moved a parameter."""
    return f"{parameter}.shift"


def _values_at(system: System, terms: Sequence[Term], changes: Mapping[str, Any]) -> list[np.ndarray]:
    """At the file's own start and parameters and without noise, but for these changes."""
    silence = dict.fromkeys(system.wieners, 0.0)
    values = system.start | system.parameters | silence | {CLOCK: system.t0} | dict(changes)

    def leaf(term: Term) -> np.ndarray:
        return np.asarray(values[CLOCK if term.operation == TIME else term.name], float)

    return Program(terms)(leaf, 0.0, NUMPY)


def slopes_at(system: System, changes: Mapping[str, Any]) -> dict[str, np.ndarray]:
    return dict(zip(system.slopes, _values_at(system, [*system.slopes.values()], changes), strict=True))


def spike_resets(system: System, voltage: str) -> frozenset[int]:
    """The places of the resets that set this voltage when it has risen far enough. Each is a spike."""

    def is_a_spike(reset: Reset) -> bool:
        if voltage not in dict(reset.assignments) or voltage not in names_in([reset.condition], VARIABLE):
            return False
        around = system.start[voltage] + (1e-3 * abs(system.start[voltage]) + 1e-6) * np.array([-1, 1])
        ((below, above),) = _values_at(system, [reset.condition], {voltage: around})
        return not reset.direction * (above - below) < 0  # or else it is a floor under the voltage

    return frozenset(place for place, reset in enumerate(system.resets) if is_a_spike(reset))


def slope_by(system: System, variable: str, name: str, changes: Mapping[str, Any]) -> np.ndarray:
    """The derivative of a variable's slope by a variable or a parameter."""
    value = np.asarray((system.start | system.parameters | dict(changes))[name])
    nudge = 1e-5 * abs(value) + 1e-8
    below, above = (slopes_at(system, {**changes, name: value + way * nudge})[variable] for way in (-1, 1))
    with np.errstate(all="ignore"):
        return np.nan_to_num((above - below) / (2 * nudge), posinf=0, neginf=0)


def sources_of(system: System) -> dict[str, set[str]]:
    """By variable, those that its equation or its resets read."""
    sources = {name: set(names_in([slope], VARIABLE)) for name, slope in system.slopes.items()}
    for reset in system.resets:
        for name, term in reset.assignments:
            sources.get(name, set()).update(names_in([term, reset.condition], VARIABLE))
    return sources


def reached(first: str, following: Callable[[str], Sequence[str] | set[str]]) -> list[str]:
    """All that can be reached from this one, nearest first."""
    found = [first]
    for name in found:
        found += sorted(set(following(name)) - set(found))
    return found


def _groups(system: System, voltages: Sequence[str]) -> list[list[str]]:
    """Each variable goes with the voltage that drives it most directly."""
    sources, groups = sources_of(system), {voltage: [voltage] for voltage in voltages}
    for name in (name for name in system.slopes if name not in voltages):
        drivers = [each for each in reached(name, sources.__getitem__) if each in voltages]
        direct = [each for each in drivers if each in sources[name]] or drivers[:1] or voltages
        groups[min(direct, key=lambda voltage: len(groups[voltage]))].append(name)
    return list(groups.values())


def relaxation_rate(system: System, name: str) -> float:
    """At the start, per unit of time."""
    return abs(float(slope_by(system, name, name, {})))


def _slowest(system: System, group: Sequence[str], voltages: Sequence[str]) -> str | None:
    """Of those that act on a voltage. One that does not relax at all, such as a timer, comes last."""
    sources = sources_of(system)
    acting = {name for voltage in voltages for name in reached(voltage, sources.__getitem__)}
    rates = {name: relaxation_rate(system, name) for name in group[1:]}
    return min(rates, key=lambda name: (name not in acting, not rates[name], rates[name]), default=None)


def arranged(system: System, voltages: Sequence[str]) -> tuple[Rows, int]:
    """The rows, and the place of the slow variable in each. One neuron keeps the order of the file."""
    groups = _groups(system, voltages)
    slowest = [_slowest(system, group, voltages) for group in groups]
    if len(groups) > 1 and any(slowest):
        if len(set(map(len, groups))) == 1:  # alike, though their starts may make different variables slowest
            slowest = [group[groups[0].index(slowest[0] or "")] for group in groups]
        groups = [
            [group[0], slow or SPARE, *(name for name in group[1:] if name != slow)]
            for group, slow in zip(groups, slowest, strict=True)
        ]
    assigned = [pair for reset in system.resets for pair in reset.assignments]
    used = in_order([*system.slopes.values(), *(x.watched for x in system.resets), *(x for _, x in assigned)])
    shifts = dict.fromkeys(shift_of(name) for name, _ in assigned if name in system.parameters)
    for name in (*shifts, *[CLOCK] * any(term.operation == TIME for term in used)):
        min(groups, key=len).append(name)
    size = max(map(len, groups))
    rows = tuple((*group, *[SPARE] * (size - len(group))) for group in groups)
    return rows, 0 if not any(slowest) else 1 if len(rows) > 1 else rows[0].index(slowest[0])


def _is_zero(term: Term) -> bool:
    """As it is written, and so at every time, state and value of the parameters."""
    if term.operation == NUMBER:
        return term.value == 0
    return term.operation in ("*", "neg") and any(map(_is_zero, term.operands))


def constant_variables(system: System) -> list[str]:
    """Those with a slope of 0, whose start can therefore make one neuron differ from the next."""
    assigned = {name for reset in system.resets for name, _ in reset.assignments}
    return [name for name, slope in system.slopes.items() if _is_zero(slope) and name not in assigned]


def parameters_in_slope(system: System, variable: str) -> list[str]:
    return [name for name in names_in([system.slopes[variable]], PARAMETER) if name in system.parameters]
