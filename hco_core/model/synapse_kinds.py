"""A kind of synapse, read from the text of an .ode file.

What the synapse senses, such as v_pre, becomes a variable without a slope, which the circuit fills in. So the
file is an ordinary model, and has the same switches, resets, kernels and exports as a cell's file.
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

from hco_core.base.errors import InputError
from hco_core.model import registry
from hco_core.model.animals import KINDS_OF_ANIMALS
from hco_core.model.builtin_synapses import BUILT_IN_KINDS, FOLLOWER, KindText
from hco_core.model.coupling import Coupling
from hco_core.model.from_file.file_model import made_from
from hco_core.model.from_file.recipe import Recipe, digest_of
from hco_core.model.from_file.roles import Roles
from hco_core.model.maths import Maths
from hco_core.model.names import name_key
from hco_core.model.parameters import ANY_SIZE, NeuronConstants, Quantity, quoted, unknown_name
from hco_core.model.synapse import OF_THE_KINETICS
from hco_core.ode.encoding import plain_text
from hco_core.ode.reading import declared_names

KIND_TEXTS = BUILT_IN_KINDS | KINDS_OF_ANIMALS
SENDER, RECEIVER, OF_THE_SENDER = "v_pre", "v_post", "_pre"
FILE_KIND_NAME = re.compile(r"([A-Za-z0-9_.-]{1,60}):([0-9a-f]{16})")  # the file's stem, and its digest
_NAMES_OF_THE_OPEN_SHARE = ("open", "s")
_OF_A_SYNAPSE = ("weight", "kind", "name", "reads")  # what follows the dot in syn1.weight
_END = re.compile(r"^[ \t]*d(one)?[ \t]*(#.*)?$|\Z", re.I | re.M)


class _Name(str):
    """It keeps its kind in memory, and takes the file's text along to a worker."""

    kind: "Kind"

    def __reduce__(self) -> tuple[Any, ...]:
        return _name_of, (self.kind.title, self.kind.text)


def _name_of(stem: str, text: str) -> str:
    return kind_from_text(stem, text).name


def _completed(text: str) -> tuple[str, list[str], list[str]]:
    """The text with a line for each name that it leaves to the circuit; those it senses; the parameters."""
    text = plain_text(text)
    declared = declared_names(text)
    used = dict.fromkeys(re.findall(r"\b[a-z]\w*", re.sub(r"#.*", "", text).lower()))
    sensed = [SENDER, *(x for x in used if x != SENDER and (x == RECEIVER or x.endswith(OF_THE_SENDER)))]
    for name in (name for name in sensed if name in declared):
        raise InputError(f"{name} comes from the circuit, so the file must not declare it: remove that")
    shared = [name for name in OF_THE_KINETICS if name in used and name not in declared]
    lines = [*(f"{name}'=0" for name in sensed), *(f"par {name}=1" for name in shared)]
    return _END.sub(lambda end: "\n".join(["", *lines, end[0]]), text, count=1), sensed, shared


class Kind:
    """A row of its model holds what it senses beside its own variables, with v_pre first."""

    def __init__(self, name: str, title: str, written: KindText, is_a_file: bool = False) -> None:
        self.name, self.title, self.about, self.text = name, title, written.about, written.text
        self.is_a_file = is_a_file
        text, self.sensed, self.shared = _completed(written.text)
        self.model = made_from(Recipe("", text, Roles((SENDER,), None), None), is_kept=False)
        system, row = self.model.system, self.model.equations.rows[0]
        self._check()
        self.open_share = next(name for name in _NAMES_OF_THE_OPEN_SHARE if name in self.model.own_names)
        self.sensed_places = [row.index(name) for name in self.sensed]
        self.moving_places = [place for place in range(len(row)) if place not in self.sensed_places]
        self.variables = {row[k]: self.model.variables[row[k]] for k in self.moving_places}
        self.start = [self.model.starts["written"][0][place] for place in self.moving_places]
        # The parameters that it leaves to the circuit, which are `shared`, have no default here.
        self.defaults = {key: x for key, x in system.parameters.items() if key not in self.shared}
        self.quantities = {
            key: written.quantities.get(key)
            or Quantity(
                system.spellings[key], system.units.get(key, ""), -ANY_SIZE, ANY_SIZE, "From the file"
            )
            for key in system.parameters
        }

    def _check(self) -> None:
        system = self.model.system
        if not set(_NAMES_OF_THE_OPEN_SHARE) & set(self.model.own_names):
            raise InputError("a synapse's file must say how far it is open, in open = … or in a variable s")
        if system.wieners:
            raise InputError(f"a synapse cannot have noise of its own, and this one has {system.wieners[0]}")
        for name in (name for name in _OF_A_SYNAPSE if name in system.parameters):
            raise InputError(f"every synapse has a {name}, so its file cannot: rename that parameter")
        for reset in system.resets:
            for name in (name for name, _ in reset.assignments if name in self.sensed):
                raise InputError(f"line {reset.line}: a synapse can read {name}, but cannot reset it")

    def constants(self, parameters: dict[str, float]) -> NeuronConstants:
        """What its equations read, given a value for each of its parameters."""
        usual = {key: x.default for key, x in self.model.parameters.items()} | self.model.further_constants(0)
        own = {key: parameters[name] for name, key in self.model.keys.items()}
        return NeuronConstants(i_ext=0.0, **usual | own)

    def row(self, own: Sequence[Any], sensed: Sequence[Any]) -> list[Any]:
        by_place = dict(zip((*self.moving_places, *self.sensed_places), (*own, *sensed), strict=True))
        return [by_place[place] for place in range(len(by_place))]

    def opening(self, row: Sequence[Any], p: NeuronConstants, maths: Maths[Any]) -> Any:
        return self.model.signal(self.open_share, row, p, maths)

    def slopes(self, row: Sequence[Any], p: NeuronConstants, maths: Maths[Any]) -> list[Any]:
        """Of its own variables."""
        slopes = self.model.derivatives(row, Coupling[Any](0, 0), p, maths) if self.moving_places else []
        return [slopes[place] for place in self.moving_places]


_from_files: WeakValueDictionary[str, Kind] = WeakValueDictionary()


@cache
def built_in_kind(name: str) -> Kind:
    return Kind(name, name, KIND_TEXTS[name])


@cache
def follower() -> Kind:
    return Kind("follower", "follower", FOLLOWER)


def kind_from_text(stem: str, text: str) -> Kind:
    plain_name = f"{stem}:{digest_of(text)}"
    if (known := _from_files.get(plain_name)) is None:
        name = _Name(plain_name)
        name.kind = Kind(name, stem, KindText(f"A synapse from the file {stem}.ode.", text, {}), True)
        known = _from_files.setdefault(plain_name, name.kind)
    return known


def kind_named(name: Any) -> Kind:
    """By a name from a link or a stored file, which is never taken as a path."""
    if isinstance(name, _Name):
        return name.kind
    text = name.strip() if isinstance(name, str) else ""
    if parts := FILE_KIND_NAME.fullmatch(text):
        return _from_files.get(text) or kind_from_text(parts[1], registry.text_with_digest(*parts.groups()))
    if (key := name_key(text).replace("_", "-")) in KIND_TEXTS:
        return built_in_kind(key)
    if key.endswith(".ode"):
        raise InputError(f"the kind {quoted(name)} is a file, which has to be opened first: a link cannot")
    raise unknown_name("kind of synapse", str(name), KIND_TEXTS)


def kind_from(choice: Any) -> Kind:
    """By a caller's own choice: a name or a path."""
    if not registry.is_a_path(choice) or FILE_KIND_NAME.fullmatch(str(choice)):
        return kind_named(choice)
    stem, text = registry.text_at_path(choice)
    try:
        return kind_from_text(stem, text)
    except InputError as error:
        raise InputError(f"{str(choice)!r}: {error}") from None
