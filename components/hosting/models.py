"""The model files of a server: those of its host, and those that visitors open."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from components.hosting.config import Config
from components.hosting.limits import Busy
from hco_core.base.cache import ResultCache
from hco_core.base.errors import InputError
from hco_core.model import registry
from hco_core.model.from_file.file_model import FileModel
from hco_core.model.from_file.recipe import Recipe, digest_of
from hco_core.model.from_file.roles import checked_roles
from hco_core.model.synapse_kinds import kind_from_text
from hco_core.ode.reading import MAX_BYTES, decoded, read_system
from hco_core.opening.library import LIBRARY, is_named_ode, stem_of

# Each new model has a compiler of its own, whose time and memory grow with the model's terms.
_MOST_AT_ONCE, _MOST_TERMS_AT_ONCE = 12, 10_000
_log = logging.getLogger("hco")


class Listed(NamedTuple):
    """One of the host's models, which need not have been compiled yet."""

    name: str
    title: str


def _recipe(text: str, stem: str) -> Recipe:
    """Checked, but not compiled."""
    return Recipe(stem, text, checked_roles(read_system(text), None, None), None)


def _recipes_in(folder: Path) -> list[Recipe]:
    try:
        paths = sorted(path for path in folder.iterdir() if is_named_ode(path.name) and path.is_file())
    except OSError as error:
        raise InputError(f"cannot read the folder {str(folder)!r} (--models): {error.strerror}") from None
    if not paths:
        _log.warning("The folder %r (--models) has no .ode files", str(folder))
    recipes = []
    for path in paths:
        try:
            with path.open("rb") as file:
                recipes.append(_recipe(decoded(file.read(MAX_BYTES + 1)), stem_of(path.name)))
        except (InputError, OSError) as error:
            _log.warning("The model %r is left out: %s", str(path), error)
    return recipes


class Models:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.opening: FileModel | None = None  # what the bare address shows
        self.listed: tuple[Listed, ...] = ()
        self.is_local = False
        self._texts: dict[str, str] = {}  # the host's, by digest
        self._lock = threading.Lock()
        self.bounds = registry.Bounds(config.max_models, config.max_model_terms)
        # For each request that waits for a new model, its name and its terms. A class may all bring one file.
        self._under_way: list[tuple[str, int]] = []

    def start(self, store: ResultCache, is_local: bool) -> None:
        """From now on, this process opens the name of a model only by this server's rules."""
        config, self.is_local, LIBRARY.store = self._config, is_local, store
        recipes = _recipes_in(Path(config.models).expanduser()) if config.models else []
        if config.model:
            roles = (role or None for role in (config.voltage, config.current, config.events))
            self.opening = LIBRARY.from_path(config.model, *roles)
            first = self.opening.recipe
            recipes = [first, *(x for x in recipes if (x.stem, x.text) != (first.stem, first.text))]
        for recipe in recipes:
            self._texts[digest_of(recipe.text)] = recipe.text
            LIBRARY.remember(recipe.text)
        self.bounds = self.bounds._replace(exempt=frozenset(recipe.uncalibrated.name for recipe in recipes))
        registry.set_bounds(self.bounds)
        self.listed = tuple(Listed(recipe.name, recipe.stem) for recipe in recipes)
        registry.register_opener(
            registry.Opener(LIBRARY.from_path, self._by_name, LIBRARY.text_at_path, self._text_of_a_synapse)
        )

    @property
    def takes_files(self) -> bool:
        """From anyone at all. `trust` says from whom."""
        return {"yes": True, "no": False, "local": self.is_local}[self._config.visitor_models]

    def _by_name(self, name: str) -> FileModel:
        if not (parts := registry.FILE_MODEL_NAME.fullmatch(name)):
            return LIBRARY.by_name(name)  # which refuses it
        stem, *roles, digest = parts.groups()
        return self.open(self._text(stem, digest), stem, *roles)

    def _text_of_a_synapse(self, stem: str, digest: str) -> str:
        text = self._text(stem, digest)
        self._check_terms(kind_from_text(stem, text).model.term_count)
        return text

    def _text(self, stem: str, digest: str) -> str:
        # The store may hold files from a time when the server took them.
        if text := self._texts.get(digest) or (LIBRARY.text_of(digest) if self.takes_files else None):
            return text
        advice = (
            "Drop that file on the page, or a scenario file or an export, which carries it"
            if self.takes_files
            else "It opens only its host's models"
        )
        raise InputError(f"this server lacks the model file {stem}.ode with the digest {digest}. {advice}")

    def open(self, text: str, stem: str, *roles: Any) -> FileModel:
        """Other roles make another model, which counts like another file."""
        system = read_system(text)
        uncalibrated = Recipe(stem, text, checked_roles(system, *roles), None).uncalibrated
        with (
            nullcontext()
            if uncalibrated.name in self.bounds.exempt
            else self._admitted(uncalibrated, system.term_count)
        ):
            return LIBRARY.from_text(text, stem, *roles)

    def _check_terms(self, terms: int) -> None:
        if not self.bounds.models:
            raise InputError(
                "this server has no room for models that visitors open or change (--max-models is 0)"
            )
        if terms > self.bounds.terms:
            raise InputError(
                f"this model has {terms} terms, and this server keeps at most {self.bounds.terms} "
                "(--max-model-terms)"
            )

    @contextmanager
    def _admitted(self, uncalibrated: Recipe, terms: int) -> Iterator[None]:
        """For a visitor's model. One that has been opened before is never told to wait."""
        self._check_terms(terms)
        if LIBRARY.has_surveyed(uncalibrated):
            yield
            return
        with self._lock:
            terms_of = dict(self._under_way)
            is_full = len(terms_of) >= _MOST_AT_ONCE or sum(terms_of.values()) >= _MOST_TERMS_AT_ONCE
            if is_full and uncalibrated.name not in terms_of:
                raise Busy("the server is compiling other models: try again in a minute")
            self._under_way.append((uncalibrated.name, terms))
        try:
            yield
        finally:
            with self._lock:
                self._under_way.remove((uncalibrated.name, terms))
