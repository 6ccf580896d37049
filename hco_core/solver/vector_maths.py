"""exp and log as inline polynomials, since a call into libm would leave the vector registers."""

import math
import struct
from collections.abc import Callable, Sequence

import numpy as np

from hco_core.model.maths import Maths
from hco_core.solver.simd import Pack, maximum, minimum, where, where_needed

_LN2 = math.log(2)
_MANTISSA_BITS = 52
_SATURATED = 37  # from here on the logistic function is 0 or 1, to rounding
# Adding this to a double rounds it to an integer, left in the low bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS


def _fit(function: Callable[[np.ndarray], np.ndarray], low: float, high: float, degree: int) -> list[float]:
    """Coefficients of the Chebyshev interpolant, rounded so that every platform gets the same ones."""
    fitted = np.polynomial.Chebyshev.interpolate(function, degree, domain=[low, high])
    return [float(f"{c:.15g}") for c in fitted.convert(kind=np.polynomial.Polynomial).coef]


def _bits(x: float) -> int:
    return struct.unpack("<q", struct.pack("<d", x))[0]


def _polynomial(x: Pack, coefficients: Sequence[Pack | float]) -> Pack:
    """Estrin's scheme: a shorter chain of dependent operations than Horner's."""
    while len(coefficients) > 1:
        paired: list[Pack | float] = [
            low + x * high for low, high in zip(coefficients[::2], coefficients[1::2], strict=False)
        ]
        coefficients = [*paired, *coefficients[2 * len(paired) :]]
        x = x * x
    return x.lift(coefficients[0])


_EXP2 = _fit(np.exp2, -0.5, 0.5, 9)
_ATANH_OVER_S = [2 / (2 * k + 1) for k in range(7)]


def _exp2(octaves: Pack) -> Pack:
    rounded = octaves + _ROUNDER
    fraction = octaves - (rounded - _ROUNDER)
    return _polynomial(fraction, _EXP2).on_bits("add", rounded.on_bits("shl", _MANTISSA_BITS))


class VectorMaths(Maths):
    def exp(self, x: Pack) -> Pack:
        # The bound keeps products of these clear of overflow and of slow subnormal numbers.
        return _exp2(minimum(maximum(x / _LN2, -200), 200))

    def log(self, x: Pack) -> Pack:
        # x = 2^k · f with f in [√½, √2), and ln f = 2 atanh((f − 1) / (f + 1)).
        moved = x.on_bits("add", _bits(1.0) - _bits(math.sqrt(0.5)))
        biased_k = moved.on_bits("lshr", _MANTISSA_BITS).on_bits("or_", _bits(2.0**_MANTISSA_BITS))
        f = moved.on_bits("and_", 2**_MANTISSA_BITS - 1).on_bits("add", _bits(math.sqrt(0.5)))
        s = (f - 1) / (f + 1)
        return (biased_k - (2.0**_MANTISSA_BITS + 1023)) * _LN2 + s * _polynomial(s * s, _ATANH_OVER_S)

    def where(self, condition: Pack, then: Pack | float, otherwise: Pack | float) -> Pack:
        return where(condition, then, otherwise)

    def quotient(self, x: Pack, y: Pack) -> Pack:
        return x / y

    def switch(self, x: Pack) -> Pack:
        return where_needed(abs(x) < _SATURATED, lambda: self.logistic(x), where(x > 0, 1, 0))

    def exponentials(self, v: Pack, common_mv: int) -> Callable[[float, int], Pack]:
        falling = _exp2((minimum(maximum(v, -2000), 2000) / -common_mv / _LN2).rounded())
        rising = 1 / falling

        def exponential(offset_mv: float, slope_mv: int) -> Pack:
            power, remainder = divmod(common_mv, abs(slope_mv))
            assert remainder == 0
            return math.exp(-offset_mv / slope_mv) * (rising if slope_mv > 0 else falling) ** power

        return exponential


VECTOR = VectorMaths()
