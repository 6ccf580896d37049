"""A file's `wiener` names, as constants that the solver fills with white noise."""

from collections.abc import Mapping

from hco_core.ode.system import System
from hco_core.ode.terms import PARAMETER, names_in
from hco_core.ode.wiener import is_shaken


def constant_of(wiener: str) -> str:
    """No key can have this form."""
    return f"{wiener}.white"


def acts(system: System, parameters: Mapping[str, float]) -> bool:
    """With these parameters fixed, by the file's names. One that no equation has may act on an output."""
    assigned = [pair for reset in system.resets for pair in reset.assignments]
    dynamics, moved = [*system.slopes.values(), *(term for _, term in assigned)], dict(assigned)
    constants = {name: value for name, value in parameters.items() if name not in moved}
    only_shown = set(system.wieners).difference(names_in(dynamics, PARAMETER))
    return is_shaken(dynamics, system.wieners, constants) or (
        bool(only_shown) and is_shaken(system.outputs.values(), only_shown, constants)
    )
