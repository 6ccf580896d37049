"""The half-center oscillator of Nagornov et al. (arXiv:1412.2058).

The names here are the public interface. Submodules are private and may change.
"""

from hco_core.analysis.activity import Activity
from hco_core.analysis.equilibrium import Bifurcation, Branch, equilibria
from hco_core.analysis.exponent import Exponent
from hco_core.analysis.rhythm import Rhythm
from hco_core.api import (
    from_link,
    load_scenario,
    lyapunov,
    parameter_map,
    phase_lag_map,
    save_scenario,
    simulate,
    sweep,
    to_link,
)
from hco_core.errors import InputError, SolverError
from hco_core.model.wiring import Gap, Synapse
from hco_core.paper.presets import preset
from hco_core.run import Run
from hco_core.scenario import Pulse, Scenario
from hco_core.sweeps.rhythm_search import LagMap
from hco_core.sweeps.study import Point
from hco_core.version import __version__

__all__ = [
    "Activity",
    "Bifurcation",
    "Branch",
    "Exponent",
    "Gap",
    "InputError",
    "LagMap",
    "Point",
    "Pulse",
    "Rhythm",
    "Run",
    "Scenario",
    "SolverError",
    "Synapse",
    "__version__",
    "equilibria",
    "from_link",
    "load_scenario",
    "lyapunov",
    "parameter_map",
    "phase_lag_map",
    "preset",
    "save_scenario",
    "simulate",
    "sweep",
    "to_link",
]
