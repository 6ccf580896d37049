"""Units that a file states in a comment, its typeset equations, and a slow variable of any range."""

import json
import re

import numpy as np
import pytest

import hco_core as hco
from components.common.typesetting import typeset
from hco_core.analysis.readings import readings
from hco_core.export.latex import system_markdown
from hco_core.ode.reading import read_system
from tests.files.conftest import EXAMPLES

CELL = (EXAMPLES / "rebound-cell.ode").read_text()
HINDMARSH_ROSE = """
par i=2, r=0.001, s=4, xr=-1.6
x'=y-x^3+3*x^2-z+i
y'=1-5*x^2-y
z'=r*(s*(x-xr)-z)
init x=-1.5, y=-10, z=2
@ total=4000
"""


@pytest.mark.parametrize(
    ("comment", "units"),
    [
        ("# units: t = s, V = mV; Ca = uM", {"t": "s", "time": "s", "v": "mV", "voltage": "mV", "ca": "µM"}),
        ("# Units: mV, ms, uA/cm^2, uF/cm2.", {"voltage": "mV", "time": "ms", "current": "µA/cm²"}),
        ("% UNITS: millivolts, msec and microsiemens,", {"voltage": "mV", "time": "ms", "conductance": "µS"}),
        ("#units: time in seconds, current: pA", {"time": "s", "current": "pA"}),
        ("# units: tau = s, rates per ms", {"tau": "s"}),
        ("# units of conductance were converted from nS", {}),
        ("# units: v = <b>mV</b>, t = %{x}", {}),
    ],
)
def test_a_comment_states_units(comment, units):
    system = read_system(f"{comment}\nv'=-v\n")
    assert (system.units, system.notes) == (units, ())


@pytest.mark.parametrize("space", ["\t", "\N{NO-BREAK SPACE}", "  "])
def test_any_kind_of_space_may_part_the_units(space):
    comment = "# units: t = s and ca in uM\n".replace(" ", space)
    assert read_system(comment + "ca'=-ca").units == {"t": "s", "time": "s", "ca": "µM"}


def test_two_units_for_one_quantity_show_none():
    system = read_system("v'=-v\n# units: ms, mV\n# units: s\n")
    assert system.units == {"time": "", "voltage": "mV"}
    assert system.notes == ("line 3: time is in ms and in s, so it shows no unit",)


def texts_in(figure):
    """Titles, hover texts and captions."""
    text = json.dumps(json.loads(figure.update_layout(template=None).to_json()), ensure_ascii=False)
    return re.sub(r'"bdata": "[^"]*"', "", text)


def every_figure(pair):
    run, axis = hco.simulate(pair), ("gca", 0.3, 0.302)
    diagram, orbits = hco.sweep(pair, "g", 0.6, 0.7, 2), hco.follow_orbit(pair, *axis)
    yield from (run.plot(view) for view in ("traces", "lissajous", "returns", "plane"))
    yield from (diagram.plot(view) for view in ("isi", "period", "voltage", "active", "frequency"))
    yield hco.parameter_map(pair, axis, ("i1", 0, 0.01), 2).plot("period")
    tools = (hco.dissect(pair), hco.handover(pair), hco.phase_response(pair, phases=4), orbits)
    yield from (each.plot() for each in (*tools, hco.follow_equilibria(pair, *axis)))


@pytest.mark.slow
@pytest.mark.parametrize("comment", ["", "# units: t = min, v = uV, iapp = pA, g = nS, h = %\n"])
def test_no_figure_shows_a_unit_that_the_file_does_not_state(written, comment):
    pair = hco.Scenario(model=written(comment + CELL), neurons=2)
    texts = "".join(map(texts_in, every_figure(pair)))
    assert not re.findall(r".{30}\b(?:ms|mV|Hz|mS|0 to 1\))\b|cm²", texts)
    titles = ("Time (min)", "V (µV)", "h (%)", "G (nS)", "iapp 1 (pA)", "Period (min)", "(per 1000 min)")
    assert [title in texts for title in titles] == [bool(comment)] * len(titles)


def test_units_reach_the_readings_but_not_the_names_of_columns(written):
    cell = written("# units: ms, mV, uA/cm2, mS/cm2\n" + CELL)
    pair = hco.Scenario(model=cell, neurons=2)
    assert readings(hco.simulate(pair).rhythm, model=cell)["period"].endswith(" ms")
    assert hco.sweep(pair, "g", 0.6, 0.7, 2).to_frame().columns[0] == "g"


def test_a_files_equations_are_typeset_with_its_own_names():
    text = "par g_Na=2\nf(x)=if(x>=0)then(x^2)else(-1e-7)\nI=g_Na*f(V)/(1+exp(V/-5))\n"
    text += "V'=-I\nglobal 1 V-1 {V=0}\n"
    markdown = system_markdown(read_system(text))
    assert r"\frac{dV}{dt} = -I" in markdown
    assert r"I = \frac{\mathit{g\_Na} \cdot f\left(V\right)}{1 + \exp\left(\frac{V}{-5}\right)}" in markdown
    assert r"\text{When } V - 1 \text{ rises through 0:} \qquad V \leftarrow 0" in markdown
    assert typeset(markdown).count("<math") == 5


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("v'=v" + "/v" * 140, "<mfrac>"),
        ("v'=v" + "+v" * 400, "too long to show"),
        (
            "v'=0\nf0(x)=x*x\n"
            + "".join(f"f{k + 1}(x)=f{k}(f{k}(x))\n" for k in range(6))
            + "global 1 f6(v) {v=0}",
            "too long",
        ),
        ("u[1..210]=v\nv'=" + "+".join(f"u{k + 1}" for k in range(210)), "The other 10 are in"),
    ],
    ids=["deep", "long", "doubling", "many"],
)
def test_a_large_file_is_typeset_in_part(lines, words):
    assert words in typeset(system_markdown(read_system(lines + "\n"))).replace("\u00a0", " ")


def test_the_dissection_of_hindmarsh_rose_has_its_known_folds(written):
    """Its fast equilibria lie on z = 1 + i − x³ − 2x², which folds at x = 0 and at x = −4/3."""
    found = hco.dissect(hco.Scenario(model=written(HINDMARSH_ROSE, voltage="x", current="i")))
    low, high = found.free.slow_range
    assert 1 < low < found.h_t.min() < found.h_t.max() < high
    folds = [(point.h_t, point.v_mv) for point in found.bifurcations if point.kind == "fold"]
    assert folds == [pytest.approx((3 - 32 / 27, -4 / 3), abs=1e-4)]
    spiking = found.free.spiking_h_t[np.isfinite(found.free.spiking_v_min_mv)]
    assert spiking.min() < folds[0][0] < spiking.max() == pytest.approx(found.h_t.max(), abs=0.05)
    assert f"It can spike from {spiking.min():.3g} or less to {spiking.max():.3g}." in found.summary
    layout = found.plot().layout
    assert (list(layout.xaxis.range), layout.yaxis.title.text) == ([low, high], "x")
