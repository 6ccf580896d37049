"""Files and arrays, read into channels."""

import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hco_core.base.errors import InputError
from hco_core.formats.stamps import STAMP_NAME
from hco_core.model.parameters import quoted
from hco_core.recordings.columns import Column, unit_called
from hco_core.recordings.layouts import VOLTAGE, Channel, Options, channels_of
from hco_core.recordings.text_tables import read_columns

MAX_FILE_BYTES = 1000 * 2**20


def _column(heading: Any, values: Any) -> Column:
    array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"each column must be one list of values, and {quoted(heading)} is not")
    try:
        numbers = np.asarray(array, float)
    except (TypeError, ValueError):
        return Column.headed(str(heading), array.astype(object))
    if np.isinf(numbers).any():
        raise InputError("it has a number that is infinite")
    return Column.headed(str(heading), numbers)


def _abf_columns(path: Path) -> list[Column]:
    try:
        from pyabf import ABF
    except ImportError:
        raise InputError("an ABF file needs pyabf, an optional extra: pip install pyabf") from None
    try:
        with warnings.catch_warnings(action="ignore"):
            abf = ABF(path)
    except Exception:  # pyabf has no error of its own for a damaged file
        raise InputError("it is not an ABF file that pyabf can read") from None
    step_s = 1 / abf.dataRate
    if abf.sweepCount > 1 and abf.sweepIntervalSec > abf.sweepLengthSec + step_s:
        raise InputError(
            f"it has {abf.sweepCount} sweeps with pauses between them: a rhythm needs one without gaps"
        )
    channels = zip(abf.adcNames, abf.adcUnits, abf.data, strict=True)
    columns = [
        Column(name.strip("\0? "), unit_called(unit) or unit, values) for name, unit, values in channels
    ]
    return [*columns, Column("time", "s", np.arange(abf.data.shape[1]) * step_s)]


def _npz_columns(path: Path, most_bytes: int) -> list[Column]:
    try:
        with zipfile.ZipFile(path) as archive:
            _check_size(sum(member.file_size for member in archive.infolist()), most_bytes)
        with np.load(path) as arrays:
            return [_column(name, arrays[name]) for name in arrays.files if name != STAMP_NAME]
    except InputError:
        raise
    except (ValueError, MemoryError, zipfile.BadZipFile):
        raise InputError("it is not an NPZ file of plain arrays") from None


def _check_size(size_bytes: int, most_bytes: int) -> None:
    if size_bytes > most_bytes:
        raise InputError(
            f"it has {size_bytes / 2**20:.0f} MB, and at most {most_bytes / 2**20:.0f} MB can be read"
        )


def _file_channels(path: Path, options: Options, most_bytes: int) -> list[Channel]:
    _check_size(path.stat().st_size, most_bytes)
    if path.suffix.lower() == ".abf":
        columns = _abf_columns(path)
        chosen = [*options.columns, "time"] if options.columns else ()
        return channels_of(columns, Options(kind=VOLTAGE, columns=chosen))
    if path.suffix.lower() == ".npz":
        return channels_of(_npz_columns(path, most_bytes), options)
    return channels_of(read_columns(path), options)


def channels_in_file(
    path: Path, options: Options, name: str | None = None, most_bytes: int = MAX_FILE_BYTES
) -> list[Channel]:
    """A file of one cell gives that cell its name. A file that was sent has a `name` apart from its path."""
    try:
        channels = _file_channels(path, options, most_bytes)
    except OSError as error:
        raise InputError(f"cannot read {name or str(path)!r}: {error.strerror}") from None
    except InputError as error:
        raise type(error)(f"{name or str(path)!r}: {error}") from None
    return [replace(channels[0], name=Path(name or path).stem)] if len(channels) == 1 else channels


def table_in_file(path: Path) -> dict[str, np.ndarray]:
    """Any table of text, by the names of its columns. One without a name only numbers the rows."""
    try:
        return {column.heading: column.values for column in read_columns(path) if column.heading}
    except OSError as error:
        raise InputError(f"cannot read {str(path)!r}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{str(path)!r}: {error}") from None


def channels_in_arrays(arrays: Any, options: Options) -> list[Channel]:
    """From a dictionary or a DataFrame of columns, from a list of columns, or from one column."""
    if hasattr(arrays, "keys") and not hasattr(arrays, "to_list"):
        columns = [_column(name if isinstance(name, str) else "", arrays[name]) for name in arrays.keys()]  # noqa: SIM118
        return channels_of(columns, options)
    if isinstance(arrays, np.ndarray) and arrays.ndim == 2:
        arrays = arrays.T if len(arrays) > arrays.shape[1] else arrays
    elif not isinstance(arrays, Iterable):
        raise InputError(f"a recording is a path, several paths, or arrays, and not {quoted(arrays)}")
    arrays = arrays if isinstance(arrays, np.ndarray) else list(arrays)
    if len(arrays) and np.ndim(arrays[0]):  # unlike a table without a header, these are one for each cell
        columns = [_column(f"cell {number}", each) for number, each in enumerate(arrays, 1)]
        return channels_of(columns, options)
    return channels_of([_column("", arrays)], options)
