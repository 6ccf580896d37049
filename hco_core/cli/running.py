"""What the commands share: workers, a progress bar, and tables on disk."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from tqdm import tqdm

from hco_core.cache import default_cache
from hco_core.errors import InputError
from hco_core.export.output import check_writable, write_whole
from hco_core.export.tables import Table, csv_bytes, npz_bytes
from hco_core.formats.files import scenario_json, sidecar_of, stamp
from hco_core.formats.settings import Settings, scenario_of
from hco_core.sweeps.engine import Lab, Progress
from hco_core.sweeps.workers import open_workers

T = TypeVar("T")


def check_out(path: Path, suffixes: Iterable[str] = (".csv", ".npz")) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"--out must end in {' or '.join(suffixes)}, not {path.name!r}")
    check_writable(path)


def write_table(path: Path, table: Table, settings: Settings) -> None:
    if path.suffix.lower() == ".npz":
        write_whole(path, npz_bytes(table, stamp(settings)))
    else:
        write_whole(path, csv_bytes(table))
        write_whole(sidecar_of(path), scenario_json(scenario_of(settings), settings).encode())


@contextmanager
def open_lab(arguments: Namespace) -> Iterator[Lab]:
    with open_workers(arguments.workers, arguments.scheduler) as workers:
        yield Lab(workers, default_cache(not arguments.no_cache))


def with_bar(computation: Iterable[Progress[T]], name: str) -> T:
    pace_s = 0.1 if sys.stderr.isatty() else 5
    with tqdm(
        total=1, desc=name, bar_format="{l_bar}{bar}| {elapsed}, {remaining} left", mininterval=pace_s
    ) as bar:
        for progress in computation:
            bar.total = progress.total
            bar.update(progress.done - bar.n)
    return progress.result
