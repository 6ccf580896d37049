"""The value of a Term, by NumPy and SciPy rather than by the reader's own arithmetic."""

import numpy as np
from scipy import special

from hco_core.ode.reading import read_system
from hco_core.ode.terms import NUMBER, TIME, in_order

OPERATIONS = {
    **{name: getattr(np, name) for name in ("abs", "floor", "sqrt", "exp", "log")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(np, f"arc{name[1:]}") for name in ("asin", "acos", "atan", "atan2")},
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "pow": np.power, "neg": np.negative},
    **{"<": np.less, "==": np.equal, "min": np.minimum, "max": np.maximum, "if": np.where},
    **{"erf": special.erf, "erfc": special.erfc, "lgamma": special.gammaln},
    **{"<=": np.less_equal, "log10": np.log10, "mod": lambda a, b: np.fmod(a, b) + b * (np.fmod(a, b) < 0)},
}


def value_of(root, values, t=0.0):
    found = {}
    with np.errstate(all="ignore"):
        for term in in_order([root]):
            if term.written_as:
                name, operands = term.written_as
                found[term] = float(OPERATIONS[name](*(value_of(x, values, t) for x in operands)))
            elif term.operands:
                found[term] = float(OPERATIONS[term.operation](*map(found.get, term.operands)))
            else:
                found[term] = {NUMBER: term.value, TIME: t}.get(term.operation, values.get(term.name))
    return found[root]


def slopes_at_start(text):
    system = read_system(text)
    values = system.parameters | system.start
    return {name: value_of(slope, values, system.t0) for name, slope in system.slopes.items()}


def after_reset(system, reset):
    values = system.parameters | system.start
    for name, term in reset.assignments:
        values[name] = value_of(term, values, system.t0)
    return values
