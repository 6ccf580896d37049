"""Where the files that come with the package are: the page's assets, and the lessons."""

from pathlib import Path

_ROOT = Path(__file__).parent.parent.parent


def bundled(folder: str) -> Path:
    """A wheel has these folders inside the dashboard's package, and a checkout has them beside it."""
    in_a_wheel = _ROOT / "components" / folder
    return in_a_wheel if in_a_wheel.is_dir() else _ROOT / folder
