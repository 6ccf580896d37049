"""A table of text as people save it, read into columns. The `csv` module parts the cells."""

import csv
import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest
from pathlib import Path

import numpy as np

from hco_core.base.errors import InputError
from hco_core.formats.numbers import tidy
from hco_core.formats.stamps import STAMP_NAME
from hco_core.model.parameters import quoted
from hco_core.recordings.columns import CELL_WORDS, Column, name_and_unit, unit_called

_LINES_LOOKED_AT, _ROWS_AT_ONCE, _ROWS_THAT_BEGIN_THE_DATA = 400, 20_000, 3
_MOST_CELLS_IN_A_DOUBTFUL_COLUMN, _LONGEST_LINE = 8, 500_000
_EMPTY = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_NUMBER = re.compile(r"[+-]?(?:\d[\d.,' ]*|[.,]\d+)(?:e[+-]?\d+)?", re.I)
_ONE_COMMA = re.compile(r"-?\d+(?:,\d+(?:e[+-]?\d+)?)?", re.I)
_WHOLE_CELL = re.compile(rf"{_ONE_COMMA.pattern}|[^,]+", re.I)
_GROUPED = {mark: re.compile(rf"[+-]?\d{{1,3}}(?:[{mark}' ]\d{{3}})+(?:[^{mark}\d]\d*)?") for mark in ",."}
_COMMENT = ("#", "%", "//", "```")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")

Row = list[str]


def _is_a_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(tidy(cell)))


def _is_a_word(cell: str) -> bool:
    return tidy(cell).lower() not in _EMPTY and not _is_a_number(cell)


def _is_a_comment(row: Row) -> bool:
    first = row[0].lstrip()
    return first.startswith(_COMMENT) and _is_a_word(first) and not _SPREADSHEET_ERROR.fullmatch(first)


def _has_decimal_commas_only(lines: list[str], body: list[str]) -> bool:
    """Whether lines such as 16,25 are one number each, and not two."""
    if not all(_ONE_COMMA.fullmatch(line) for line in body):
        return False
    pairs = [line.partition(",")[::2] for line in body]
    as_decimals = [float(line.replace(",", ".")) for line in body]
    wholes, fractions = ([float(part or 0) for part in parts] for parts in zip(*pairs, strict=True))
    could_be_cells = wholes[0] <= 1 and wholes[-1] <= _MOST_CELLS_IN_A_DOUBTFUL_COLUMN
    if above := lines[: lines.index(body[0])][-1:]:
        # A title may hold a comma too. But neither a clock nor a list of cells looks like these whole parts.
        headings = [cell for cell in above[0].split(",") if not unit_called(cell)]
        repeats = len(set(wholes)) < len(wholes) and not could_be_cells
        names_cells = CELL_WORDS.intersection(headings[0].casefold().split()) if headings else ()
        return len(headings) < 2 or (as_decimals == sorted(as_decimals) and repeats and not names_cells)
    if as_decimals != sorted(as_decimals):
        return min(as_decimals) < 0  # a voltage
    if all(part for _, part in pairs) and (could_be_cells or fractions == sorted(fractions)):
        raise InputError(
            f"{quoted(body[0])} may be one number with a decimal comma, or two numbers: add a header line"
        )
    return True


def _delimiter(lines: list[str]) -> str:
    """It is read from the lines of data, since a title may hold any mark."""
    lines = [line for line in map(str.strip, lines) if line.strip(',;\t"')]
    first = next((k for k, line in enumerate(lines) if re.match(r'"?[-+−]?[.,]?\d', line)), 0)
    body = [line for line in lines[max(first, len(lines) // 4) :] if not line.startswith(_COMMENT)]
    unquoted = [re.sub(r'"[^"]*"', "0", line) for line in body]

    def parts_most(mark: str) -> bool:
        return 4 * sum(mark in line for line in unquoted) > len(unquoted)

    for mark in "\t;|":
        if parts_most(mark):
            return mark
    if parts_most(","):
        if all(" " in line and all(map(_WHOLE_CELL.fullmatch, line.split())) for line in unquoted):
            return " "
        return ";" if _has_decimal_commas_only(lines, lines[first:]) else ","
    return " " if unquoted and all(" " in line for line in unquoted[: len(unquoted) // 2 + 1]) else ";"


def _number_reader(cells: Iterable[str]) -> tuple[Callable[[str], float], bool]:
    """A table has one decimal mark. The other may only group thousands. Also says whether it is the point."""
    numbers = [text for text in map(tidy, cells) if _NUMBER.fullmatch(text)]
    with_commas, with_points = ([text for text in numbers if mark in text] for mark in ",.")
    commas_group = with_points and all(map(_GROUPED[","].fullmatch, with_commas))
    decimal, grouping = ".," if commas_group or not with_commas else ",."

    def read(cell: str) -> float:
        if (text := tidy(cell)).lower() in _EMPTY:
            return math.nan
        if _GROUPED[grouping].fullmatch(text):
            text = re.sub(f"[{grouping}' ]", "", text)
        if grouping in text or not _NUMBER.fullmatch(text):
            raise ValueError(text)
        return float(text.replace(decimal, "."))

    return read, decimal == "."


def _numeric_places(rows: list[Row]) -> set[int]:
    """The columns that hold more numbers than words, below the rows that hold no number at all."""
    rows = [row for row in rows if any(map(_is_a_number, row)) and not _is_a_comment(row)]
    votes: Counter[int] = Counter()
    for row in rows:
        votes.update({place: _is_a_number(cell) - _is_a_word(cell) for place, cell in enumerate(row)})
    return {place for place, count in votes.items() if count > 0}


def _first_row_of_data(rows: list[Row], numeric: set[int]) -> int:
    """A title may hold a number, so the data begin below the last row of headings that precedes them."""
    first, in_a_row = None, 0
    for place, row in enumerate(rows):
        cells = [row[k] for k in numeric if k < len(row)]
        if any(map(_is_a_number, cells)) and not any(map(_is_a_word, cells)) and not _is_a_comment(row):
            first, in_a_row = place if first is None else first, in_a_row + 1
        elif sum(map(_is_a_word, row)) > 1 and not any(map(_is_a_number, row)) and not _is_a_comment(row):
            first, in_a_row = None, 0
        if in_a_row == _ROWS_THAT_BEGIN_THE_DATA:
            break
    if first is None:
        raise InputError("it holds no rows of numbers")
    # A faulty row between the headings and the sound rows is data too, so that its fault is told.
    labels = {cell for row in rows[first:] for k, cell in enumerate(row) if k not in numeric and cell}
    for place in reversed(range(first)):
        if not (any(map(_is_a_number, rows[place])) or labels.intersection(rows[place])):
            return place + 1 if sum(map(_is_a_word, rows[place])) > 1 else first
    return first


def _headings(above: list[Row], width: int, delimiter: str) -> list[str]:
    """From the last row above the data. A row of units may stand below that of the names."""
    above = [[re.sub(r"^(?:#|%|//)\s*", "", row[0].strip()), *row[1:]] for row in above]
    if delimiter == " ":  # a heading may hold a space before its unit
        above = [re.findall(r"\S+(?: [(\[]\S+)?", " ".join(row)) for row in above]
    if not above:
        return [""] * width
    row = [cell.strip() for cell in above[-1]]
    if len(above) > 1 and all(unit_called(cell) for cell in row if cell) and any(above[-2][1:]):
        row = [f"{name} {unit}" for name, unit in zip_longest(above[-2], row, fillvalue="")]
    if width == 1:
        return [" ".join(row)]
    row = row[:width] if not any(row[width:]) else row
    return [*row, *[""] * width][:width] if sum(map(bool, row)) > 1 and len(row) <= width else [""] * width


def _numbers(
    cells: tuple[str, ...], lines: list[int], read: Callable[[str], float], plain: bool
) -> np.ndarray:
    values = np.empty(len(cells))
    try:  # the quick way serves a column without empty cells or grouped digits
        values[:] = cells if plain else [cell.replace(".", "x").replace(",", ".") for cell in cells]
    except ValueError:
        for place, cell in enumerate(cells):
            try:
                values[place] = read(cell)
            except ValueError:
                raise InputError(f"line {lines[place]} has {quoted(cell)} in place of a number") from None
    if np.isinf(values).any():
        raise InputError(f"line {lines[int(np.isinf(values).argmax())]} has a number that is infinite")
    return values


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    """Those that are not empty, each with the number of its line."""
    reader = csv.reader(
        map(str.strip, lines) if delimiter == " " else lines, delimiter=delimiter, skipinitialspace=True
    )
    try:
        yield from ((reader.line_num, row) for row in reader if "".join(row).strip())
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not a row of a table: {error}") from None


def read_columns(path: Path) -> list[Column]:
    with path.open("rb") as file:
        encoding = json.detect_encoding(file.read(4))
    with path.open(encoding=encoding, errors="replace") as text:
        return _columns(text)


def _columns(text: Iterator[str]) -> list[Column]:
    """A long table is read a piece at a time, so that only its numbers stay in memory."""
    opening = list(islice(text, _LINES_LOOKED_AT))
    if "\0" in "".join(opening):
        raise InputError("it is not text: save the table as CSV")
    if max(map(len, opening), default=0) > _LONGEST_LINE:
        raise InputError(f"it has a line of over {_LONGEST_LINE:,} characters: give each value its own row")
    delimiter = _delimiter(opening)
    rows = _rows(chain(opening, text), delimiter)
    sample = list(islice(rows, _LINES_LOOKED_AT))
    numeric = _numeric_places([row for _, row in sample])
    first = _first_row_of_data([row for _, row in sample], numeric)
    above, data = (
        [row for _, row in sample[:first]],
        [row for _, row in sample[first:] if not _is_a_comment(row)],
    )
    width = max(k + 1 for row in data for k, cell in enumerate(row) if cell.strip())
    if width > 1 or delimiter != ";":  # a last column may have a heading and no values
        width = max(width, sum(map(bool, above[-1])) * (delimiter != " ") if above else 0)
    headings = _headings(above, width, delimiter)
    numeric |= {k for k in range(width) if not any(_is_a_word(row[k]) for row in data if k < len(row))}
    numeric |= {k for k, heading in enumerate(headings) if name_and_unit(heading)[1]}
    read, plain = _number_reader(row[k] for row in data for k in numeric if k < len(row))
    pieces: list[list[np.ndarray]] = [[] for _ in range(width)]
    body = (
        each
        for each in chain(sample[first:], rows)
        if not (each[1][0].startswith(_COMMENT) and _is_a_comment(each[1]))
    )
    while piece := list(islice(body, _ROWS_AT_ONCE)):
        lines = [line for line, _ in piece]
        columns = [*zip_longest(*(row for _, row in piece), fillvalue="")]
        for cells in columns[width:]:
            for line in (line for line, cell in zip(lines, cells, strict=True) if cell.strip()):
                raise InputError(f"line {line} has more columns than the {width} of the lines before it")
        for place, cells in enumerate([*columns, *[("",) * len(piece)] * width][:width]):
            is_numeric = place in numeric
            pieces[place].append(
                _numbers(cells, lines, read, plain) if is_numeric else np.array(cells, object)
            )
    # A title may state the unit for a whole table, as in "Spike times in s".
    stated = [unit for row in above if (unit := name_and_unit(" ".join(row))[1])]
    found = [Column.headed(heading, np.concatenate(pieces.pop(0))) for heading in headings]
    if len(set(stated)) == 1 and not any(column.unit for column in found):
        found = [replace(column, unit=stated[0]) for column in found]
    return [column for column in found if not column.name.startswith(STAMP_NAME)]
