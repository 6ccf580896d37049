"""One cell of a circuit, with a model, a name and parameters of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike

from hco_core.base.errors import InputError
from hco_core.model.definition import Model
from hco_core.model.frozen import NOTHING, Frozen
from hco_core.model.parameters import quoted


@dataclass(frozen=True, repr=False)
class Neuron:
    """One cell. `model` is the name of a built-in model, the path of an .ode file, or a loaded model.

    A parameter that is left out is the scenario's if the cell has the scenario's model, and otherwise its
    own model's default. `i_ext` is its steady current, and `v_active` the level at which it spikes.
    `start` gives first values to variables by name. A scenario moves those into its `initial`.
    """

    model: str | PathLike[str] | Model | None = None
    name: str | None = None
    parameters: Mapping[str, float] = NOTHING
    start: Mapping[str, float] = field(default=NOTHING, kw_only=True)

    def __post_init__(self) -> None:
        for key in ("parameters", "start"):
            if not isinstance(given := getattr(self, key) or {}, Mapping):
                raise InputError(f"a cell's {key} must be a dictionary of numbers, not {quoted(given)}")
            vars(self)[key] = Frozen(given)

    def __repr__(self) -> str:
        own = "".join(f", {key}={x!r}" for key, x in vars(self).items() if x and key != "model")
        return f"Neuron({self.model!r}{own})"
