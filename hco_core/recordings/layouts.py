"""What a table holds: spike times, the starts and ends of bursts, or voltages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hco_core.base.errors import InputError
from hco_core.model.parameters import MAX_NEURONS, quoted, unknown_name
from hco_core.recordings.columns import (
    CELL_WORDS,
    END_WORDS,
    MS_PER_UNIT,
    MV_PER_UNIT,
    START_WORDS,
    TIME_WORDS,
    Column,
)

KINDS = SPIKES, BURSTS, VOLTAGE = "spikes", "bursts", "voltage"
_VOLTAGE_NAME = re.compile(r"(?:v|vm|voltage|potential)[ _]?\d*", re.I)
_NUMBERED = re.compile(r"(?:v|n|cell|neuron)?[ _]?\d+", re.I)
_SUMMARIES = {"total", "sum", "mean", "average"}
_LEAST_SAMPLES, _ROWS_FOR_EACH_LABEL, _FEW_COLUMNS = 20, 3, 8


class UnitNeeded(InputError):
    """Neither the file nor the user has said what its times mean. A page can then ask."""


class Options(NamedTuple):
    """What the user says of the files."""

    time_unit: str | None = None
    rate_hz: float | None = None
    kind: str | None = None
    columns: Sequence[str | int] = ()  # by heading, or by number from 1


class Trace(NamedTuple):
    t_ms: np.ndarray
    values: np.ndarray
    unit: str  # mV, or empty if it is not known


@dataclass(frozen=True)
class Channel:
    """One cell as its file has it: spikes, or bursts, or a trace."""

    name: str  # empty if it has only a number
    times_ms: np.ndarray = field(default_factory=lambda: np.empty(0))  # of spikes, or of the starts of bursts
    ends_ms: np.ndarray | None = None
    trace: Trace | None = None


def _in_ms(column: Column, options: Options, others: Sequence[Column] = ()) -> np.ndarray:
    """A column without a unit takes that of the other columns of times, if they agree."""
    units = {each.unit for each in ([column] if column.unit else others) if each.unit}
    if wrong := units - MS_PER_UNIT.keys():
        raise InputError(f"the column {quoted(column.name)} should hold times, but its unit is {min(wrong)}")
    if options.time_unit and units - {options.time_unit}:
        raise InputError(
            f"its header gives times in {min(units - {options.time_unit})}, and not in {options.time_unit} "
            "as you said"
        )
    units |= {options.time_unit} if options.time_unit else set()
    if len(units) != 1:
        raise UnitNeeded("it does not say whether its times are in s or in ms: give the unit of time")
    return column.values * MS_PER_UNIT[units.pop()]


def _own_name(column: Column, role: set[str]) -> str:
    """What is left of a heading such as "PD start" without the words for its role."""
    words = re.split(r"[\s_]+", re.sub(r"(?<=[a-z])(?=(?:Start|End|Time)s?\b)", " ", column.name))
    name = " ".join(word for word in words if word.casefold() not in {*role, *TIME_WORDS, "burst", "of"})
    return "" if _NUMBERED.fullmatch(name) else name.strip()


def _looks_like_labels(column: Column) -> bool:
    if column.is_text:
        return True
    labels = np.unique(column.present)
    return bool((labels % 1 == 0).all()) and 0 < len(labels) * _ROWS_FOR_EACH_LABEL <= len(column.values)


def _label_column(columns: list[Column]) -> Column | None:
    """The one that says which cell a row belongs to."""
    is_headed = any(column.name for column in columns)
    for column in columns:
        is_plain = set(column.words) <= {*CELL_WORDS, "number", "no", "index"} and not column.unit
        if column.says(CELL_WORDS) and is_plain:
            return column
    numeric = [column for column in columns if not column.is_text]
    if not is_headed and len(columns) <= 3:
        return next(filter(_looks_like_labels, columns), None) if len(columns) > 1 else None
    # Beside a column for each cell, or beside voltages, words are only remarks.
    has_one_row_an_event = len(numeric) == 1 or sum(x.says(START_WORDS) for x in numeric) == 1
    return next((x for x in columns if x.is_text), None) if has_one_row_an_event else None


def _rows_by_cell(labels: Column | None, rows: int) -> dict[str, np.ndarray]:
    """Numbered cells come in the order of their numbers, and named ones in that of the file."""
    if labels is None:
        return {"": np.arange(rows)}
    texts = [" ".join(str(x).split()) if labels.is_text else f"{x:g}" for x in labels.values.tolist()]
    spelled = {text.casefold(): text for text in reversed(texts)}
    keys = np.array([text.casefold() for text in texts], object)
    if "" in spelled or (not labels.is_text and "nan" in spelled):
        row = int(np.isin(keys, ("", "nan")).argmax()) + 1
        raise InputError(f"row {row} of its data does not say which cell it belongs to")
    for word in spelled.keys() & _SUMMARIES:
        raise InputError(f"its row {quoted(spelled[word])} is not of a cell: delete it")
    if len(spelled) > MAX_NEURONS:
        raise InputError(f"it names {len(spelled)} cells, and at most {MAX_NEURONS} can be read")
    order = list(dict.fromkeys(keys)) if labels.is_text else sorted(spelled, key=float)
    return {spelled[key]: np.flatnonzero(keys == key) for key in order}


def _cell_name(label: str, place: int) -> str:
    return "" if label == str(place + 1) else label


def _bursts(name: str, starts_ms: np.ndarray, ends_ms: np.ndarray) -> Channel:
    order = np.argsort(starts_ms)[: (~np.isnan(starts_ms)).sum()]
    starts_ms, ends_ms = starts_ms[order], ends_ms[order]
    whose = f" of {name}" * bool(name)
    if np.isnan(ends_ms[:-1]).any():
        raise InputError(f"burst {np.isnan(ends_ms).argmax() + 1}{whose} has no end")
    for fault, is_wrong in (
        ("ends before it starts", ends_ms < starts_ms),
        (
            "ends after the next one starts: add a column that names each row’s cell",
            ends_ms[:-1] > starts_ms[1:],
        ),
    ):
        if is_wrong.any():
            raise InputError(f"burst {is_wrong.argmax() + 1}{whose} {fault}")
    if (ends_ms == starts_ms).all():  # as our table of phases has single spikes
        return Channel(name, starts_ms)
    return Channel(name, starts_ms, ends_ms[~np.isnan(ends_ms)])


def _of_bursts(columns: list[Column], labels: Column | None, options: Options) -> list[Channel]:
    starts, ends = ([x for x in columns if x.says(words)] for words in (START_WORDS, END_WORDS))
    if not (starts or ends):
        starts, ends = columns[::2], columns[1::2]
    if len(starts) != len(ends) or (labels and len(starts) > 1):
        raise InputError("bursts need one column of starts and one of ends for each cell: choose the columns")
    ends_by_name = {_own_name(end, END_WORDS).casefold(): end for end in ends}
    channels = []
    for start, end in zip(starts, ends, strict=True):
        name = _own_name(start, START_WORDS)
        end = ends_by_name.get(name.casefold(), end) if name else end
        starts_ms, ends_ms = (_in_ms(column, options, (start, end)) for column in (start, end))
        for place, (label, rows) in enumerate(_rows_by_cell(labels, len(starts_ms)).items()):
            channels.append(
                _bursts(_cell_name(label, place) if labels else name, starts_ms[rows], ends_ms[rows])
            )
    return channels


def _of_spikes(columns: list[Column], labels: Column | None, options: Options) -> list[Channel]:
    if labels:
        timed = (
            [x for x in columns if x.says(TIME_WORDS) and x.unit]
            or [x for x in columns if x.says(TIME_WORDS)]
            or columns
        )
        if len(timed) > 1:
            raise InputError("several columns could hold the spike times: choose the columns")
        times_ms = _in_ms(timed[0], options)
        return [
            Channel(_cell_name(label, place), np.unique(times_ms[rows][~np.isnan(times_ms[rows])]))
            for place, (label, rows) in enumerate(_rows_by_cell(labels, len(times_ms)).items())
        ]
    channels = []
    for column in columns:
        times_ms = _in_ms(column, options, columns)
        times_ms = times_ms[~np.isnan(times_ms)]
        falls = times_ms[1:] < times_ms[:-1]
        if falls.any() and not falls.all() and options.kind != SPIKES:
            raise InputError(
                f"its spike times go back after {column.present[falls.argmax()]:g}. If they are only "
                "out of order, say that the kind is spikes. If they are voltages, give their rate"
            )
        channels.append(Channel(_own_name(column, set()), np.unique(times_ms)))
    return channels


def _time_column(columns: list[Column]) -> Column | None:
    """Of a table of voltages. Without headings, it can only be the first."""
    named = [x for x in columns if x.says(TIME_WORDS) or x.unit in MS_PER_UNIT]
    if named or len(columns) < 2:
        return named[0] if named else None
    return columns[0] if columns[0].rises and not any(x.rises for x in columns[1:]) else None


def _of_voltages(columns: list[Column], options: Options) -> list[Channel]:
    clock = _time_column(columns)
    others = [x for x in columns if x is not clock and len(x.present)]
    voltages = (
        others * bool(options.columns)
        or [x for x in others if x.unit in MV_PER_UNIT]
        or [x for x in others if _VOLTAGE_NAME.fullmatch(x.name)]
        or [x for x in others if not x.unit]
    )
    if not voltages:
        raise InputError("it has no column of voltages")
    if clock and not (options.rate_hz and not clock.unit and not options.time_unit):
        t_ms = _in_ms(clock, options)
    elif options.rate_hz:
        t_ms = np.arange(max(len(x.values) for x in voltages)) * (1000 / options.rate_hz)
    else:
        raise InputError("it has voltages but no column of times: give the rate at which they were sampled")
    if (goes_back := t_ms[1:] < t_ms[:-1]).any():
        raise InputError(
            f"its time goes back after {t_ms[goes_back.argmax()]:g} ms: give one sweep at a time"
        )
    channels = []
    for column in voltages:
        own_ms = t_ms[: len(column.values)]
        is_known = ~(np.isnan(column.values) | np.isnan(own_ms))
        own_ms, values = (x if is_known.all() else x[is_known] for x in (own_ms, column.values))
        if len(values) < _LEAST_SAMPLES or own_ms[-1] == own_ms[0]:
            raise InputError(f"it has only {len(values)} voltages, which is too few to hold a rhythm")
        if column.unit in MV_PER_UNIT and column.unit != "mv":
            values = values * MV_PER_UNIT[column.unit]
        name = "" if _VOLTAGE_NAME.fullmatch(column.name) else column.name
        channels.append(Channel(name, trace=Trace(own_ms, values, "mV" * (column.unit in MV_PER_UNIT))))
    return channels


def _take_turns_exactly(first: Column, second: Column) -> bool:
    starts, ends = first.present, second.present
    return len(starts) == len(ends) and bool((starts < ends).all() and (ends[:-1] < starts[1:]).all())


def _kind_of(columns: list[Column], labels: Column | None, options: Options) -> str:
    if any(x.says(START_WORDS) for x in columns) and any(x.says(END_WORDS) for x in columns):
        return BURSTS
    is_headed = any(column.name for column in columns)
    if labels:
        return BURSTS if len(columns) == 2 and not is_headed else SPIKES
    if options.rate_hz or any(column.unit in MV_PER_UNIT for column in columns):
        return VOLTAGE
    if all(column.rises for column in columns):
        if len(columns) == 2 and not is_headed and _take_turns_exactly(*columns):
            raise InputError(
                "its two columns may be the starts and ends of bursts, or the spikes of two cells: "
                "add a header line, or say whether the kind is bursts or spikes"
            )
        return SPIKES
    falls = [np.mean(x.present[1:] < x.present[:-1]) for x in columns if len(x.present) > 1]
    has_a_clock = len(columns) > 1 and columns[0].rises and _time_column(columns) and not columns[1].unit
    is_a_signal = any(0.1 < share < 1 for share in falls) and not all(
        x.unit or x.says(TIME_WORDS) for x in columns
    )
    return VOLTAGE if has_a_clock or is_a_signal else SPIKES


def _chosen(columns: list[Column], wanted: Sequence[str | int]) -> list[Column]:
    by_name = {column.name.casefold(): column for column in columns if column.name}
    by_name |= {str(number): column for number, column in enumerate(columns, 1)}
    for choice in wanted:
        if Column.headed(str(choice), np.empty(0)).name.casefold() not in by_name:
            raise unknown_name("column", str(choice), [x.name or str(k) for k, x in enumerate(columns, 1)])
    return [by_name[Column.headed(str(choice), np.empty(0)).name.casefold()] for choice in wanted]


def _counts_the_rows(column: Column) -> bool:
    """As the first column does that pandas and R write."""
    is_nameless = set(column.words) <= {"index", "row", "no", "n", "sample", "burst", "spike", "number"}
    values = column.values
    return (
        is_nameless
        and not column.is_text
        and len(values) > 2
        and values[0] in (0, 1)
        and bool((np.diff(values) == 1).all())
    )


def _rows_as_cells(columns: list[Column]) -> list[Column]:
    """A table without headings that is wider than it is long has a row for each cell, if its rows rise."""
    if any(x.name or x.is_text for x in columns) or len(columns) <= max(len(columns[0].values), _FEW_COLUMNS):
        return columns
    rows = np.column_stack([column.values for column in columns])
    turned = [Column(f"cell {number}", columns[0].unit, row) for number, row in enumerate(rows, 1)]
    return turned if all(column.rises for column in turned) else columns


def channels_of(columns: list[Column], options: Options) -> list[Channel]:
    if options.columns:
        columns = _chosen(columns, options.columns)
    elif len(columns) > 1 and _counts_the_rows(columns[0]):
        # Before voltages without headings, it is their clock.
        columns = columns[any(x.name or x.is_text or x.rises for x in columns[1:]) :]
    elif columns:
        columns = _rows_as_cells(columns)
    columns = [x for x in columns if x.is_text or len(x.present) or x.name or len(x.values) == 0]
    labels = None if options.kind == VOLTAGE or options.rate_hz else _label_column(columns)
    if labels and any(column.unit in MV_PER_UNIT for column in columns) and not options.kind:
        raise InputError(
            "it has both a column of cells and one of voltages. If each row is a spike, say that the kind is "
            "spikes. Traces need a column for each cell"
        )
    numeric = [column for column in columns if column is not labels and not column.is_text]
    if not any(len(column.present) for column in numeric):
        raise InputError("it holds no numbers")
    kind = options.kind or _kind_of(numeric, labels, options)
    if kind == VOLTAGE:
        return _of_voltages(numeric, options)
    return (_of_bursts if kind == BURSTS else _of_spikes)(numeric, labels, options)
