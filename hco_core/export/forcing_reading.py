"""The noise and the drives that an exported program states."""

import re
from collections.abc import Mapping
from typing import Any

from hco_core.export.dialects import Dialect
from hco_core.export.formulas import drive_names
from hco_core.export.program_noise import BRIAN2_SEED, XPPAUT_SEED
from hco_core.formats.lists import read_drives
from hco_core.model.forcing import FORCING_KEYS, FORCING_QUANTITIES
from hco_core.model.scenario import Scenario, model_of
from hco_core.model.signals import acting_drives

_SINE = re.compile(r"sine(\d)_?(\d)")  # a current with one more drive: its number, then the neuron's
Texts = Mapping[str, str]  # by name


def seed_in(options: Texts) -> str | None:
    return options.get(XPPAUT_SEED, options.get(BRIAN2_SEED))


def _drives(constants: Texts, equations: Texts, dialect: Dialect) -> list[list[str]]:
    """Any value will do for one that is missing, since the comparison then refuses the program."""
    sines = sorted(found.groups() for found in map(_SINE.fullmatch, equations) if found)
    return [
        [neuron, *(constants.get(name, "1") for name in drive_names(int(number), dialect))]
        for number, neuron in sines
    ]


def stated_forcing(constants: Texts, equations: Texts, before: Scenario, dialect: Dialect) -> dict[str, Any]:
    """Settings that are still to be read. What does not act is not in the program, and stays as `before`."""
    stated = {key: getattr(before, key) for key in FORCING_KEYS} | {"noise": 0.0}
    stated |= {
        key: constants[name] for key in FORCING_QUANTITIES if (name := dialect.added(key)) in constants
    }
    written, acting = iter(_drives(constants, equations, dialect)), acting_drives(before)
    drives = [next(written, None) if drive in acting else list(drive) for drive in before.drives]
    return stated | {"drives": [*filter(None, drives), *written]}


def as_written(scenario: Scenario, constants: Texts, equations: Texts, dialect: Dialect) -> Scenario:
    """One whose export has the lines of this program, which keeps those of a noise or a drive edited to 0."""
    drives = read_drives(model_of(scenario), _drives(constants, equations, dialect), "drives")
    return scenario.replace(
        noise=scenario.noise or float(dialect.added("noise") in constants),
        drives=[drive._replace(amplitude=drive.amplitude or 1.0) for drive in drives],
    )
