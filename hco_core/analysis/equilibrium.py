"""The lone neuron's equilibria against I_ext, with their Hopf and fold points.

At a given V every other variable has one steady value, and one current holds the neuron there. So the
whole branch, with its folds, is a function of V, and no continuation is needed.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hco_core.analysis.stability import HOPF, bifurcations_along, eigenvalues
from hco_core.base.displayable import Displayable
from hco_core.base.errors import NotApplicable
from hco_core.model.builtin import DEFAULT_MODEL
from hco_core.model.scenario import Scenario, equations_of


class Bifurcation(NamedTuple):
    kind: str  # "Hopf" or "fold"
    i_ext: float
    v_mv: float


@dataclass(frozen=True, eq=False, repr=False)
class Branch(Displayable):
    """Equilibria in order of V. `growth_per_ms` is the leading eigenvalue's real part."""

    v_mv: np.ndarray
    i_ext: np.ndarray
    growth_per_ms: np.ndarray
    bifurcations: tuple[Bifurcation, ...]
    model: str = DEFAULT_MODEL

    @property
    def stable(self) -> np.ndarray:
        return self.growth_per_ms < 0

    def __repr__(self) -> str:
        found = "".join(f", {kind} at I_ext = {i_ext:.5g}" for kind, i_ext, _ in self.bifurcations)
        return f"<Branch of {len(self.v_mv)} equilibria{found}>"


def equilibria(scenario: Scenario) -> Branch:
    """The equilibria of neuron 1 on its own, for every I_ext."""
    p, equations = scenario.of_neuron(0), equations_of(scenario)
    equations.model.check_fit_for("one cell")
    equations.model.check_fit_for("equilibria")
    grid_mv = equations.model.voltage_grid(-300, 0, (5.0, 0.2))

    def spectrum_at(v_mv: np.ndarray) -> np.ndarray:
        return eigenvalues(equations, equations.steady_states(v_mv, p), p)

    def current_at(v_mv: np.ndarray) -> float:
        return float(equations.holding_current(equations.steady_states(v_mv, p), p))

    branch = equations.steady_states(grid_mv, p)
    if not (is_found := np.isfinite(branch).all(axis=1)).all():
        where = f"with the voltage held at {grid_mv[~is_found][0]:.4g}"
        raise NotApplicable(f"{where}, the other variables have no steady state that could be found")
    spectra = eigenvalues(equations, branch, p)
    found = tuple(
        Bifurcation("Hopf" if kind == HOPF else kind, current_at(v), float(v))
        for _, kind, v in bifurcations_along(grid_mv, spectra, spectrum_at)
    )
    return Branch(
        grid_mv, equations.holding_current(branch, p), spectra[:, 0].real, found, equations.model.name
    )
