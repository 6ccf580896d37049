"""The server's settings: from a flag such as --max-jobs, or else a variable such as HCO_MAX_JOBS."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from hco_core.base.bundled import bundled
from hco_core.base.cache import DEFAULT_CACHE_MB, default_cache_folder
from hco_core.base.errors import InputError
from hco_core.formats.numbers import read_whole_number
from hco_core.model.parameters import Quantity, quoted
from hco_core.model.registry import MOST_MODELS, MOST_TERMS
from hco_core.sweeps.workers import usable_cores


def _setting(
    default: Any, meaning: str, low: int = 1, high: int = 10**9, choices: tuple[str, ...] = ()
) -> Any:
    return field(default=default, metadata={"meaning": meaning, "range": (low, high), "choices": choices})


@dataclass(frozen=True)
class Config:
    host: str = _setting(
        "127.0.0.1", "Address to listen on; 0.0.0.0 serves the local network, and :: over IPv6 too"
    )
    port: int = _setting(8050, "Port to listen on, or else the variable PORT; 0 picks a free one", 0, 65535)
    prefix: str = _setting("/", "Path under which a proxy publishes the dashboard")
    proxies: int = _setting(0, "Proxies in front, whose X-Forwarded headers are to be believed", 0, 8)
    workers: int = _setting(
        0, "Cores to compute on, in each server process; 0 is all, within a container's CPU quota", 0, 1024
    )
    scheduler: str = _setting("", "Address of a Dask scheduler to run diagrams and maps on")
    cache_dir: str = _setting("", "Cache folder; by default in the user's cache directory")
    cache_mb: int = _setting(int(DEFAULT_CACHE_MB), "Size of the cache in MB; 0 turns it off", 0, 10**6)
    lessons: str = _setting("", "Folder of lesson files; by default the bundled one")
    warm: str = _setting("", "Names of lessons whose every slider stop is computed at the start")
    model: str = _setting("", "An XPPAUT file (.ode), which the bare address then opens")
    voltage: str = _setting("", "That file's voltage, or several for a whole circuit; by default a guess")
    current: str = _setting("", "That file's parameter for the injected current, or none; by default a guess")
    events: str = _setting("", "Whether that file's cell has spikes or plateaus; by default a guess")
    models: str = _setting("", "Folder of .ode files to list beside the built-in models")
    visitor_models: str = _setting(
        "local",
        "Whether visitors may open .ode files of their own: yes, no, or local for this computer only",
        choices=("local", "yes", "no"),
    )
    max_models: int = _setting(
        MOST_MODELS,
        "Most models of visitors in memory, where the least used makes room; 0 opens none",
        0,
        10_000,
    )
    max_model_terms: int = _setting(MOST_TERMS, "The same for the terms of their formulas, all together")
    max_duration: int = _setting(60_000, "Longest run of a pair, in ms")
    max_points: int = _setting(
        4000, "Most points in a diagram, all series together, starts in a phase-lag map, or members"
    )
    max_map_size: int = _setting(128, "Most points along a side of a map")
    max_work: int = _setting(100_000, "Most simulated seconds of a pair in one diagram or map")
    max_run_seconds: int = _setting(120, "Most seconds on a core for one run, or for one piece of a job")
    max_body_kb: int = _setting(512, "Largest request, in kB, after unpacking")
    max_recording_mb: int = _setting(
        10, "Largest recording, in MB, all files together; 0 takes none", 0, 1000
    )
    max_jobs: int = _setting(8, "Most diagrams and the like, and most runs, that one visitor has under way")
    max_queue: int = _setting(96, "The same for all visitors together", 1, 400)

    @property
    def cores(self) -> int:
        return self.workers or usable_cores()

    @property
    def cache_folder(self) -> Path:
        return Path(self.cache_dir).expanduser() if self.cache_dir else default_cache_folder()

    @property
    def lessons_folder(self) -> Path:
        return Path(self.lessons).expanduser() if self.lessons else bundled("lessons")


SETTINGS = {setting.name: setting for setting in fields(Config)}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def read_config(flags: Mapping[str, str | None] | None = None) -> Config:
    values: dict[str, Any] = {}
    for name, setting in SETTINGS.items():
        source, text = flag_of(name), (flags or {}).get(name)
        if text is None:
            source, text = f"HCO_{name.upper()}", os.environ.get(f"HCO_{name.upper()}")
        if name == "port" and not text:  # as container hosts say it
            source, text = "PORT", os.environ.get("PORT")
        if not text:
            continue
        if isinstance(setting.default, int):
            values[name] = read_whole_number(text, Quantity(source, "", *setting.metadata["range"]), source)
        elif choices := setting.metadata["choices"]:
            if (choice := text.strip().lower()) not in choices:
                raise InputError(f"{source} must be one of {', '.join(choices)}, not {quoted(text)}")
            values[name] = choice
        elif name == "prefix":
            if not re.fullmatch(r"[\w./~-]*", text, re.ASCII):
                raise InputError(f"{source} must be a path such as /lab/, not {quoted(text)}")
            values[name] = re.sub("/+", "/", f"/{text}/")
        else:
            values[name] = text.strip().strip("[]") if name == "host" else text.strip()
    for name in ("voltage", "current", "events"):
        if name in values and "model" not in values:
            raise InputError(f"{flag_of(name)} is about the file that --model names, so give that too")
    return Config(**values)
