"""The .ode files to measure: those in the folder HCO_BENCH_MODELS, or else the shipped examples."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

from hco_core import InputError, load_model
from hco_core.model.from_file.file_model import FileModel


def bench_paths() -> list[Path]:
    folder = os.environ.get("HCO_BENCH_MODELS") or Path(__file__).parents[1] / "examples"
    return sorted(Path(folder).glob("*.ode"))


def bench_models() -> Iterator[FileModel]:
    """The models of the files that open."""
    for path in bench_paths():
        try:
            with warnings.catch_warnings(action="ignore"):
                model = load_model(path)
        except InputError:
            continue
        assert isinstance(model, FileModel)
        yield model
