"""The release number, and a digest of the code that decides a result."""

import hashlib
from pathlib import Path

__version__ = "2.13.0"


def source_digest(*folders: str) -> str:
    """A short hash of the Python source in these folders of the package."""
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted((Path(__file__).parents[1] / folder).rglob("*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


# Part of every cache key, so no edit to the numerics can be answered with an old result.
SOLVER_VERSION = source_digest("ode", "model", "solver", "analysis", "opening", "sweeps", "mechanisms")
