"""The models that come with the laboratory. Each module here holds one, as `MODEL`."""

from importlib import import_module
from pkgutil import iter_modules

from hco_core.model.definition import Model

DEFAULT_MODEL = "nagornov"
_FOUND: list[Model] = [import_module(f"{__name__}.{module.name}").MODEL for module in iter_modules(__path__)]
BUILT_IN = {model.name: model for model in sorted(_FOUND, key=lambda model: model.name != DEFAULT_MODEL)}
