"""The columns that noise, a drive and many seeds add to a table, and an ensemble as JSON."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from hco_core.analysis.entrainment import Entrainment
from hco_core.analysis.rhythm import Rhythm
from hco_core.sweeps.ensembles import Ensemble, Estimate

Columns = dict[str, np.ndarray]
# By attribute. The braces take the end of the interval, so that a name still ends in its unit.
_ESTIMATES = {
    "survival": "survival{}",
    "period_ms": "ensemble_period{}_ms",
    "period_cv": "ensemble_period_cv{}",
    "lag_jitter": "ensemble_lag_jitter{}_cycles",
}
_ENDS = ("", "_low", "_high")
_NEVER_SEEN = Estimate(0, math.nan, math.nan)


def numbers(values: Iterable[float | None]) -> np.ndarray:
    return np.array([math.nan if value is None else value for value in values], float)


def jitter_columns(rhythms: Sequence[Rhythm | None]) -> Columns:
    return {
        "period_cv": numbers(rhythm.period_cv if rhythm else None for rhythm in rhythms),
        "lag_jitter_cycles": numbers(rhythm.lag_jitter if rhythm else None for rhythm in rhythms),
    }


def entrainment_columns(found: Sequence[Entrainment | None]) -> Columns:
    """The rhythm has n cycles in m of the drive."""
    ratios = [each.ratio if each and each.ratio else (None, None) for each in found]
    return {
        "entrained": numbers(each.entrained if each else None for each in found),
        "entrainment_n": numbers(n for n, _ in ratios),
        "entrainment_m": numbers(m for _, m in ratios),
        "entrainment_phase_cycles": numbers(each.phase if each else None for each in found),
    }


def _with_intervals(names: Iterable[str], estimates: Sequence[Estimate | None]) -> Columns:
    columns = np.array([each or (math.nan,) * 3 for each in estimates], float).T
    return dict(zip(names, columns, strict=True))


def ensemble_table(ensembles: Sequence[Ensemble | None]) -> Columns:
    """A row for each."""
    table = {
        "seeds": np.array([each.seeds if each else 0 for each in ensembles]),
        "failed_seeds": np.array([each.failed if each else 0 for each in ensembles]),
    }
    for key, name in _ESTIMATES.items():
        table |= _with_intervals(map(name.format, _ENDS), [getattr(each, key, None) for each in ensembles])
    for rhythm in sorted({name for each in ensembles if each for name in each.time_in}):
        shares = [each.time_in.get(rhythm, _NEVER_SEEN) if each else None for each in ensembles]
        table |= _with_intervals((f"time_in_{rhythm.replace(' ', '_')}{end}" for end in _ENDS), shares)
    return table


def _estimate_document(estimate: Estimate | None) -> dict[str, float | None] | None:
    if estimate is None:
        return None
    return {key: None if math.isnan(x) else float(x) for key, x in estimate._asdict().items()}


def ensemble_document(ensemble: Ensemble) -> dict[str, Any]:
    return {
        "seeds": ensemble.seeds,
        "failed": ensemble.failed,
        **{key: _estimate_document(getattr(ensemble, key)) for key in _ESTIMATES},
        "time_in": {name: _estimate_document(share) for name, share in ensemble.time_in.items()},
    }
