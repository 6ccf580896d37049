"""The pattern generators of real animals. Each module here holds one, and has its cells' models in `MODELS`.

The first of those has the animal's name, its presets and its `animal` part.
"""

from importlib import import_module
from pkgutil import iter_modules

from hco_core.model.definition import Model

_FOUND: list[Model] = [
    model for module in iter_modules(__path__) for model in import_module(f"{__name__}.{module.name}").MODELS
]
_WITH_AN_ANIMAL = [(model, model.animal) for model in _FOUND if model.animal]

ANIMALS = {model.name: model for model, _ in sorted(_WITH_AN_ANIMAL, key=lambda pair: pair[1].order)}
CELLS_OF_ANIMALS = ANIMALS | {model.name: model for model in _FOUND}
KINDS_OF_ANIMALS = {name: kind for _, animal in _WITH_AN_ANIMAL for name, kind in animal.kinds.items()}
ANIMAL_OF_PRESET = {name: model for model in ANIMALS.values() for name in model.controls.examples}
