"""What the commands share: workers, a progress bar, and where results go."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from hco_core.api.progress import open_bar
from hco_core.api.resources import default_cache
from hco_core.base.errors import InputError
from hco_core.cli.arguments import STREAM, TABLE_FORMATS, settings_of
from hco_core.export.mechanism_tables import Document
from hco_core.export.output import check_writable, write_whole
from hco_core.export.tables import Table, csv_bytes, npz_bytes
from hco_core.formats.files import scenario_document, scenario_json, sidecar_of
from hco_core.formats.settings import Settings, scenario_of
from hco_core.formats.stamps import stamp
from hco_core.sweeps.engine import Engine, Progress
from hco_core.sweeps.study import Point
from hco_core.sweeps.workers import open_workers

T = TypeVar("T")


def _format_of(arguments: Namespace, formats: Sequence[str]) -> str:
    return (arguments.format or formats[0]) if arguments.out == STREAM else arguments.out.suffix.lower()[1:]


def check_out(arguments: Namespace, formats: Sequence[str] = TABLE_FORMATS) -> str | None:
    """Before the work, so that it is not spent for nothing. Returns the format of what is to be written."""
    if not arguments.out:
        if arguments.format:
            raise InputError("--format goes with --out -")
        return None
    kind = _format_of(arguments, formats)
    if arguments.out == STREAM:
        if getattr(arguments, "json", False):
            raise InputError("--json and --out - would both write to standard output: give one of them")
        if kind in ("npz", "pdf", "png") and sys.stdout.isatty():
            raise InputError(
                f"{'an' if kind == 'npz' else 'a'} {kind.upper()} is not text: send it to a file or a pipe"
            )
        return kind
    if kind not in formats:
        endings = " or ".join(f".{each}" for each in formats)
        raise InputError(f"--out must end in {endings}, or be -, not {arguments.out.name!r}")
    if arguments.format not in (None, kind):
        raise InputError(f"--format is {arguments.format}, but --out ends in .{kind}")
    check_writable(arguments.out)
    return kind


def write_out(arguments: Namespace, data: bytes) -> None:
    if arguments.out != STREAM:
        return write_whole(arguments.out, data)
    left = memoryview(data)
    while left:  # an unbuffered pipe may take only a part
        left = left[sys.stdout.buffer.write(left) :]


def write_table(arguments: Namespace, table: Table, settings: Settings) -> None:
    if _format_of(arguments, TABLE_FORMATS) == "npz":
        write_out(arguments, npz_bytes(table, stamp(settings)))
    elif arguments.out == STREAM:  # nothing can lie beside it
        write_out(arguments, csv_bytes(table, stamp(settings)))
    else:
        write_out(arguments, csv_bytes(table))
        write_whole(sidecar_of(arguments.out), scenario_json(scenario_of(settings), settings).encode())


def tell(arguments: Namespace, lines: Iterable[str]) -> None:
    """Words for a person, kept out of a table that is being piped."""
    print(*lines, sep="\n", file=sys.stderr if arguments.out == STREAM else sys.stdout)


@contextmanager
def open_engine(arguments: Namespace) -> Iterator[Engine]:
    with open_workers(arguments.workers, arguments.scheduler) as workers:
        yield Engine(workers, default_cache(not arguments.no_cache))


@contextmanager
def prepared(arguments: Namespace) -> Iterator[tuple[Settings, Engine]]:
    settings = settings_of(arguments)
    check_out(arguments)
    with open_engine(arguments) as engine:
        yield settings, engine


def report(arguments: Namespace, lines: list[str], document: Document, table: Table, view: Settings) -> None:
    """The first line is the summary. `view` opens the same picture on the page."""
    if arguments.out:
        write_table(arguments, table, view)
    if arguments.json:
        document |= {"summary": lines[0], "scenario": scenario_document(scenario_of(view))}
    tell(arguments, [json.dumps(document, allow_nan=False)] if arguments.json else lines)


def remark(text: str) -> None:
    print(f"hco: {text}", file=sys.stderr)


def tell_of_failures(points: Sequence[Point]) -> None:
    if failed := [point for point in points if point.error]:
        remark(f"{len(failed)} points failed, first at {failed[0].values}: {failed[0].error}")


def with_bar(computation: Iterable[Progress[T]], name: str) -> T:
    with open_bar(name) as bar:
        return bar.follow(computation)
