"""The fields of a scenario as keywords, so that an editor can complete and check them."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, SupportsFloat, SupportsIndex, TypedDict, TypeVar

import numpy as np

from hco_core.model.definition import Model

Rows = Sequence[Any] | np.ndarray  # one item, or several
F = TypeVar("F", bound=Callable[..., Any])


class Changes(TypedDict, total=False):
    i1: SupportsFloat
    i2: SupportsFloat
    i3: SupportsFloat
    i4: SupportsFloat
    i5: SupportsFloat
    i6: SupportsFloat
    i7: SupportsFloat
    i8: SupportsFloat
    g: SupportsFloat
    g_ca: SupportsFloat
    g_ca2: SupportsFloat | None
    tau_h_floor: SupportsFloat
    c_m: SupportsFloat
    g_leak: SupportsFloat
    e_leak: SupportsFloat
    g_na: SupportsFloat
    e_na: SupportsFloat
    g_k: SupportsFloat
    e_k: SupportsFloat
    v_shift: SupportsFloat
    m_t_half: SupportsFloat
    m_t_slope: SupportsFloat
    tau_m_floor: SupportsFloat
    h_t_half: SupportsFloat
    h_t_slope: SupportsFloat
    ca_influx: SupportsFloat
    shell_depth: SupportsFloat
    pump_rate: SupportsFloat
    pump_half: SupportsFloat
    ca_out: SupportsFloat
    temperature: SupportsFloat
    g_kca: SupportsFloat
    kca_on: SupportsFloat
    kca_off: SupportsFloat
    e_syn: SupportsFloat
    syn_threshold: SupportsFloat
    syn_slope: SupportsFloat
    syn_rise: SupportsFloat
    syn_decay: SupportsFloat
    duration: SupportsFloat
    initial: Rows | str
    pulses: Rows
    neurons: SupportsIndex
    synapses: Rows | None
    gaps: Rows
    noise: SupportsFloat
    noise_tau: SupportsFloat
    noise_seed: SupportsIndex
    drives: Rows
    signal_start: SupportsFloat
    burst_pause: SupportsFloat
    cells: Sequence[Any]
    delay: SupportsFloat
    tied: Mapping[str, Mapping[str, float] | Sequence[str]]
    model: str | PathLike[str] | Model
    parameters: Mapping[str, SupportsFloat | str | None]


def lists_its_changes(function: F) -> F:
    """An editor reads the names from `Changes`, but Jupyter completes them from the signature."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    changes = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=...)
        for name in Changes.__annotations__
    ]
    function.__signature__ = signature.replace(parameters=[*own, *changes])  # type: ignore[attr-defined]
    return function
