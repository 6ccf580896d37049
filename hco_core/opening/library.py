"""The model files that this process has been given, by the digest of their text."""

import re
import threading
import warnings
from collections import OrderedDict
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from hco_core.base.cache import NO_CACHE, ResultCache, cache_key
from hco_core.base.errors import InputError
from hco_core.base.waiting import KeyedLocks
from hco_core.model import registry
from hco_core.model.definition import Model
from hco_core.model.from_file.attributes import notes_on_names
from hco_core.model.from_file.file_model import FileModel, made_from
from hco_core.model.from_file.recipe import Recipe, digest_of
from hco_core.model.from_file.roles import checked_roles
from hco_core.model.from_file.survey import Survey
from hco_core.model.parameters import ANY_SIZE, Quantity, quoted
from hco_core.ode.reading import MAX_BYTES, decoded, read_system
from hco_core.opening.trials import surveyed

_MOST_TEXTS, _MOST_CHARACTERS = 1024, 8_000_000  # from which a model that was dropped is opened again


def is_named_ode(file_name: str) -> bool:
    """Some editors and browsers add .txt to the name of a file that they save."""
    return file_name.lower().endswith((".ode", ".ode.txt"))


def stem_of(file_name: str) -> str:
    """What is safe in a link, a header and the name of an export."""
    stem = re.sub(r"(?i)(\.ode)?(\.txt)?$", "", re.split(r"[/\\]", file_name)[-1])
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", stem)[:60].strip("-._") or "model"


class Library:
    def __init__(self) -> None:
        self.store: ResultCache = NO_CACHE  # through which a server's processes share texts and surveys
        self._texts: OrderedDict[str, str] = OrderedDict()  # the least recently opened first
        self._texts_lock = threading.Lock()
        self._surveys: WeakKeyDictionary[Model, Survey] = WeakKeyDictionary()  # by uncalibrated model
        self._opening = KeyedLocks()  # by the name of the uncalibrated model

    def remember(self, text: str) -> None:
        """So that the names with its digest can be opened. It is checked when one is."""
        with self._texts_lock:
            self._texts[digest := digest_of(text)] = text
            self._texts.move_to_end(digest)
            while len(self._texts) > _MOST_TEXTS or sum(map(len, self._texts.values())) > _MOST_CHARACTERS:
                self._texts.popitem(last=False)
        self.store.put({f"model {digest}": text})

    def text_of(self, digest: str) -> str | None:
        text = self._texts.get(digest) or self.store.get(f"model {digest}")
        return text if isinstance(text, str) and digest_of(text) == digest else None

    def from_text(self, text: str, stem: str, *roles: Any) -> FileModel:
        """`roles` are the voltage, the current and the kind of events, as far as they are given."""
        system = read_system(text)
        for name, value in (system.parameters | system.start).items():
            Quantity(name, "", -ANY_SIZE, ANY_SIZE).check(name, value)
        recipe = Recipe(stem, text, checked_roles(system, *roles), None)
        self.remember(text)
        with self._opening[recipe.uncalibrated.name]:
            uncalibrated = made_from(recipe.uncalibrated, is_kept=False)
            if isinstance(known := registry.find(recipe.name), FileModel):
                return made_from(known.recipe)
            return made_from(recipe._replace(survey=self._survey(uncalibrated)))

    def has_surveyed(self, uncalibrated: Recipe) -> bool:
        """Whether opening it needs no trial run, and so no compiler."""
        known = registry.find(uncalibrated.name)
        return bool(
            (known and known in self._surveys) or self.store.get(cache_key("survey", uncalibrated.name))
        )

    def _survey(self, uncalibrated: FileModel) -> Survey:
        if uncalibrated not in self._surveys:
            if not (stored := self.store.get(key := cache_key("survey", uncalibrated.name))):
                self.store.put({key: (stored := surveyed(uncalibrated))})
            self._surveys[uncalibrated] = Survey._make(tuple(x) if isinstance(x, list) else x for x in stored)
        return self._surveys[uncalibrated]

    def text_at_path(self, path: Any) -> tuple[str, str]:
        """The file's stem, and its text."""
        try:
            with (path := Path(path).expanduser()).open("rb") as file:
                data = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot read {str(path)!r}: {error.strerror}") from None
        except (TypeError, ValueError, RuntimeError):
            raise InputError(f"a model file is given by its path, not {quoted(path)}") from None
        try:
            self.remember(text := decoded(data))
        except InputError as error:
            raise InputError(f"{str(path)!r}: {error}") from None
        return stem_of(path.name), text

    def from_path(self, path: Any, *roles: Any) -> FileModel:
        stem, text = self.text_at_path(path)
        try:
            return self.from_text(text, stem, *roles)
        except InputError as error:
            raise InputError(f"{str(Path(path).expanduser())!r}: {error}") from None

    def by_name(self, name: str) -> FileModel:
        if not (parts := registry.FILE_MODEL_NAME.fullmatch(name)):
            raise InputError(f"unknown model {quoted(name)}")
        stem, *roles, digest = parts.groups()
        return self.from_text(self.text_with_digest(stem, digest), stem, *roles)

    def text_with_digest(self, stem: str, digest: str) -> str:
        if (text := self.text_of(digest)) is None:
            raise InputError(
                f"the model file {stem}.ode with the digest {digest} is not open here. "
                "Open that file first, or a scenario file or an export, which carries it"
            )
        return text


def load(path: Any, *roles: Any) -> FileModel:
    """For Python, which is warned of whatever in the file was left out or could be read in two ways."""
    model = LIBRARY.from_path(path, *roles)
    for note in (*model.system.notes, *notes_on_names(model.equations)):
        warnings.warn(f"{model.citation}: {note}", stacklevel=3)
    return model


LIBRARY = Library()
registry.register_opener(
    registry.Opener(load, LIBRARY.by_name, LIBRARY.text_at_path, LIBRARY.text_with_digest)
)
