"""The one rule by which a measurement is compared with the paper."""

from collections.abc import Iterable
from typing import NamedTuple

AGREES, SHIFTED, DIFFERS = "agrees", "shifted", "differs"
CLOSE = 0.1
RULE = (
    "A claim agrees if what the paper describes occurs where it says: at the stated setting or, for a "
    f"threshold or other number, within {CLOSE:.0%} of its value. It is shifted if it occurs, but at another "
    "setting or value. It differs if it does not occur in the range searched. A claim at a stated setting is "
    "judged by a run at that very setting. A range beside it is from a scan on a grid, which may leave that "
    "setting out."
)


class Finding(NamedTuple):
    measured: str
    verdict: str
    value: float | None = None
    link: str = ""  # the query that opens the run or diagram behind it


def number(value: float, digits: int = 3) -> str:
    return f"{value:.{digits}g}".replace("-", "−")


def listed(values: Iterable[float]) -> str:
    return ", ".join(map(number, values))


def occurrence(measured: str, here: bool, elsewhere: bool = False, value: float | None = None) -> Finding:
    return Finding(measured, AGREES if here else SHIFTED if elsewhere else DIFFERS, value)


def quantity(paper: float, value: float | None, measured: str) -> Finding:
    close = value is not None and abs(value - paper) <= CLOSE * abs(paper)
    return occurrence(measured, close, value is not None, value)
