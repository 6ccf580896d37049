"""What a file's model is made from, and the name that follows from that."""

import hashlib
from typing import NamedTuple

from hco_core.model.from_file.roles import NO_CURRENT, Roles
from hco_core.model.from_file.survey import Survey


class Recipe(NamedTuple):
    """All that a model is made from, so that another process can make the same."""

    stem: str  # of the file's name; empty in an uncalibrated model
    text: str
    roles: Roles
    survey: Survey | None  # None in the uncalibrated model, with which the trial runs are made

    @property
    def name(self) -> str:
        roles = f"{','.join(self.roles.voltages)}:{self.roles.current or NO_CURRENT}"
        if self.roles.events:
            roles += f":{self.roles.events}"
        return f"{self.stem}:{roles}:{digest_of(self.text)}"

    @property
    def uncalibrated(self) -> "Recipe":
        """Files that differ only in their names share this, and so one compile and one survey."""
        return self._replace(stem="", survey=None)


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
