"""Half-center oscillators: that of Nagornov et al. (arXiv:1412.2058), the classic ones, and your own.

The names here are the public interface. Submodules are private and may change.
"""

from hco_core.analysis.activity import Activity
from hco_core.analysis.equilibrium import Bifurcation, Branch
from hco_core.analysis.exponent import Exponent
from hco_core.analysis.rhythm import Rhythm
from hco_core.api.forcing import arnold_tongues, ensemble
from hco_core.api.mechanisms import (
    dissect,
    follow_equilibria,
    follow_orbit,
    handover,
    lag_drift,
    periodic_orbit,
    phase_response,
)
from hco_core.api.recordings import fit, load_recording, population
from hco_core.api.simulations import (
    equilibria,
    from_link,
    load_model,
    load_scenario,
    lyapunov,
    parameter_map,
    phase_lag_map,
    save_scenario,
    simulate,
    sweep,
    to_link,
)
from hco_core.base.displayable import register_display as _register_display
from hco_core.base.errors import InputError, SolverError
from hco_core.base.version import __version__
from hco_core.mechanisms.branch import OrbitBranch
from hco_core.mechanisms.dissection import Dissection
from hco_core.mechanisms.equilibrium_curves import EquilibriumCurve
from hco_core.mechanisms.handover import Handover
from hco_core.mechanisms.lag_drift import LagDrift
from hco_core.mechanisms.orbit import Orbit
from hco_core.mechanisms.phase_response import PhaseResponse
from hco_core.model.definition import Model
from hco_core.model.forcing import Drive
from hco_core.model.neuron import Neuron
from hco_core.model.scenario import Pulse, Scenario
from hco_core.model.wiring import Gap, Synapse
from hco_core.notebook import display as _display
from hco_core.notebook.figure_files import save_figure
from hco_core.paper.presets import preset
from hco_core.populations.fitting import Fit
from hco_core.populations.population import Population
from hco_core.recordings.recording import Recording
from hco_core.runs.run import Run
from hco_core.sweeps.ensembles import Ensemble
from hco_core.sweeps.point_lists import ParameterMap, Sweep
from hco_core.sweeps.rhythm_search import LagMap
from hco_core.sweeps.study import Point

_register_display(_display)

__all__ = [
    "Activity",
    "Bifurcation",
    "Branch",
    "Dissection",
    "Drive",
    "Ensemble",
    "EquilibriumCurve",
    "Exponent",
    "Fit",
    "Gap",
    "Handover",
    "InputError",
    "LagDrift",
    "LagMap",
    "Model",
    "Neuron",
    "Orbit",
    "OrbitBranch",
    "ParameterMap",
    "PhaseResponse",
    "Point",
    "Population",
    "Pulse",
    "Recording",
    "Rhythm",
    "Run",
    "Scenario",
    "SolverError",
    "Sweep",
    "Synapse",
    "__version__",
    "arnold_tongues",
    "dissect",
    "ensemble",
    "equilibria",
    "fit",
    "follow_equilibria",
    "follow_orbit",
    "from_link",
    "handover",
    "lag_drift",
    "load_model",
    "load_recording",
    "load_scenario",
    "lyapunov",
    "parameter_map",
    "periodic_orbit",
    "phase_lag_map",
    "phase_response",
    "population",
    "preset",
    "save_figure",
    "save_scenario",
    "simulate",
    "sweep",
    "to_link",
]
