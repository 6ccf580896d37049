"""A progress bar on stderr, for commands and for long calls from Python."""

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from hco_core.sweeps.engine import Progress

LONG_S = 2.0  # a quicker call prints nothing
_WITH_AN_ESTIMATE = "{l_bar}{bar}| {elapsed}, {remaining} left"
T = TypeVar("T")


class Bar:
    def __init__(self, bar: Any) -> None:
        self._bar = bar

    def tick(self) -> None:
        """As a checkpoint, this keeps the clock going through work that cannot tell how far it is."""
        self._bar.update(0)

    def show_share(self, share: float) -> None:
        """Of work that can tell how far it is, and so how long it will take."""
        self._bar.bar_format = _WITH_AN_ESTIMATE
        if share < self._bar.n:  # a run is solved again, to time a swing
            self._bar.last_print_n = share
        self._bar.update(share - self._bar.n)

    def follow(self, computation: Iterable[Progress[T]]) -> T:
        self._bar.bar_format = _WITH_AN_ESTIMATE
        for progress in computation:
            self._bar.total = progress.total
            self._bar.update(progress.done - self._bar.n)
        return progress.result


@contextmanager
def _telling_of_compilation(shown: bool) -> Iterator[None]:
    """No checkpoint is passed while a kernel is compiled, so the bar would stay silent."""
    logger, handler = logging.getLogger("hco_core.solver"), logging.StreamHandler()
    if shown:
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def open_bar(name: str, after_s: float = 0, shown: bool = True) -> Iterator[Bar]:
    from tqdm import tqdm  # slow to import, and the dashboard has bars of its own

    redraws = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    with (
        _telling_of_compilation(shown and redraws),
        tqdm(
            total=1,
            desc=name,
            bar_format="{desc}: {elapsed}",
            delay=after_s,
            miniters=0,
            mininterval=0.1 if redraws else 5,  # a log keeps every line
            smoothing=0,
            disable=not shown or sys.stderr is None,
        ) as bar,
    ):
        yield Bar(bar)
