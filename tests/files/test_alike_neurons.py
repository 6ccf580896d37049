"""A file that is a whole circuit is computed by one formula for all of its alike neurons."""

import numpy as np
import pytest

from hco_core.model.evaluation import Program
from hco_core.model.from_file.alike_neurons import NEURON_INDEX, formulas_for_all
from hco_core.model.maths import NUMPY
from hco_core.ode.reading import read_system
from hco_core.ode.terms import in_order

RATE = "rate(v)=(v+40)/(1-exp(-(v+40)/10))"
RING = f"""
{RATE}
par g[1..4]=[j]
v5=v1
v[1..4]'=-g[j]*m[j]^3*v[j]+tanh(v[j+1])+mod(v[j],3)
m[1..4]'=rate(v[j])*(1-m[j])
"""
UNLIKE = f"""
{RATE}
par g=2
v1'=rate(v1)-v2+g
m1'=m1^2
v2'=rate(v2)-v1
m2'=m2^3
v3'=rate(v3)-v1+g
m3'=m1^2
v4'=1
m4'=g
"""


def rows_of(system):
    return [[system.slopes[f"{name}{k}"] for name in "vm"] for k in range(1, 5)]


@pytest.mark.parametrize("text", [RING, UNLIKE], ids=["ring", "unlike"])
def test_each_neuron_gets_the_values_of_its_own_formulas(text):
    system, random = read_system(text), np.random.default_rng(0)
    values = {name: np.append(random.uniform(-60, 20, 5), -40) for name in system.slopes}  # −40 gives 0/0
    values |= system.parameters
    merged = Program(formulas_for_all(rows_of(system)))
    for index, row in enumerate(rows_of(system)):
        own = values | {NEURON_INDEX.name: index}
        found, expected = (
            each(lambda x, own=own: own[x.name], 0.0, NUMPY) for each in (merged, Program(row))
        )
        assert all(np.allclose(a, b, rtol=1e-4, atol=0) for a, b in zip(found, expected, strict=True))


def test_alike_neurons_share_their_costly_functions():
    operations = [term.operation for term in in_order(formulas_for_all(rows_of(read_system(RING))))]
    assert [operations.count(name) for name in ("exp", "tanh", "pow")] == [1, 1, 1]
