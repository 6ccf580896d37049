"""What the page lays over a diagram, each on axes of its own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hco_core.analysis.equilibrium import Branch
from hco_core.analysis.exponent import Exponent
from hco_core.mechanisms.branch import OrbitBranch
from hco_core.mechanisms.equilibrium_curves import EquilibriumCurve, SpecialPoint
from hco_core.model.registry import model_called
from hco_core.model.units import USUAL_UNITS
from hco_core.plots.branches import equilibrium_traces, orbit_traces
from hco_core.plots.diagrams import VIEWS, orbit_values
from hco_core.plots.scales import padded
from hco_core.plots.style import GREY, PAIR_COLOURS, Figure, axis, dots, figure, notice
from hco_core.sweeps.axes import axes_of


def as_curve(branch: Branch) -> EquilibriumCurve:
    special = (SpecialPoint(kind.lower(), i_ext, (v_mv,), ()) for kind, i_ext, v_mv in branch.bifurcations)
    current = axes_of(branch.model)["i1"]
    return EquilibriumCurve(
        "i1", branch.i_ext, branch.v_mv[None], branch.growth_per_ms, tuple(special), branch.model, current
    )


def equilibria_figure(curves: Sequence[EquilibriumCurve]) -> Figure:
    if not curves:
        return figure([], "No equilibria.", annotations=notice("No equilibrium was found in this range"))
    quantity = curves[0].quantity
    return figure(
        list(equilibrium_traces(curves, range(len(curves[0].v_mv)), "y")),
        f"Equilibria against {quantity.symbol}.",
        xaxis=axis(quantity.title),
        yaxis=axis(model_called(curves[0].model).units.titled("V", "mV")),
        showlegend=True,
    )


def lone_equilibria_figure(branch: Branch) -> Figure:
    """It opens on the currents that a neuron may be given. The branch runs on to thousands."""
    curve, allowed = as_curve(branch), axes_of(branch.model)["i1"]
    special = tuple(point for point in curve.bifurcations if allowed.low <= point.value <= allowed.high)
    drawn = equilibria_figure([replace(curve, bifurcations=special)])
    currents = np.array([*model_called(branch.model).controls.currents, *(point.value for point in special)])
    low, high = drawn["layout"]["xaxis"]["range"] = padded(currents)
    if (seen := (low <= branch.i_ext) & (branch.i_ext <= high)).any():
        drawn["layout"]["yaxis"]["range"] = padded(
            branch.v_mv[seen], least_span=20 * model_called(branch.model).units.millivolt
        )
    return drawn


def orbit_branch_figure(branch: OrbitBranch, show: str) -> Figure:
    """Of the first neuron that fires."""
    view, quantity = VIEWS[show], branch.quantity
    index = next((k for orbit in branch.points for k, train in enumerate(orbit.spikes) if len(train)), 0)
    return figure(
        list(orbit_traces(branch, partial(orbit_values, view, index), 0, "y", named=True)),
        f"{view.label} of the orbit against {quantity.symbol}.",
        xaxis=axis(quantity.title),
        yaxis=axis(model_called(branch.model).units.titled(view.title, view.unit)),
        showlegend=True,
    )


def exponent_figure(exponent: Exponent) -> Figure:
    words, error = f"{exponent}: {exponent.verdict}", {"array": [exponent.uncertainty_per_s]}
    view = VIEWS["lyapunov"]
    mark = dots([0], [exponent.per_s], PAIR_COLOURS[0], words, "circle", 9, error_y=error)
    return figure(
        [mark],
        f"The largest Lyapunov exponent, {words}.",
        xaxis=axis("", visible=False),
        yaxis=axis(
            USUAL_UNITS.titled(view.title, view.unit), zeroline=True, zerolinecolor=GREY, **view.options
        ),
        showlegend=True,
    )
