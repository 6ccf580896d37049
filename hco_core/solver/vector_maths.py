"""exp and log as inline polynomials, since a call into libm would leave the vector registers."""

import math
import struct
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hco_core.model.maths import Maths
from hco_core.model.parameters import NeuronConstants
from hco_core.ode.terms import INSTEAD_OF_ZERO
from hco_core.solver.neighbours import of_column
from hco_core.solver.simd import Pack, maximum, minimum, where, where_needed

_LN2 = math.log(2)
_MANTISSA_BITS = 52
_BEYOND_ALL_DOUBLES = 1100  # octaves above and below 1
_LEAST_NORMAL, _OCTAVES_OF_SUBNORMALS = 2.0**-1022, 54
_NEAR_A_JUMP = 1e-6  # of a modulus
_SATURATED = 25  # from here on the logistic function is 0 or 1, within 1.4e-11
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
_SINE_OVER_CYCLES = _fit(lambda squared: 2 * np.pi * np.sinc(2 * np.sqrt(squared)), 0, 0.25, 8)


def sine_of_cycles(cycles: Pack) -> Pack:
    """sin(2π cycles), within 1e-12."""
    cycles = cycles.rounded()
    fraction = cycles - ((cycles + _ROUNDER) - _ROUNDER)
    return fraction * _polynomial(fraction * fraction, _SINE_OVER_CYCLES)


def _split(octaves: Pack) -> tuple[Pack, Pack]:
    """The fraction from −½ to ½, and the whole part where a double has its exponent."""
    rounded = octaves + _ROUNDER
    return octaves - (rounded - _ROUNDER), rounded.on_bits("shl", _MANTISSA_BITS)


def rough_power(x: Pack, halvings: int) -> Pack:
    """x ** (−1 / 2**halvings) within a few percent, since a double's bits are nearly its logarithm."""
    one = _bits(1.0)
    return x.on_bits("lshr", halvings).on_bits("xor", -1).on_bits("add", one + (one >> halvings) + 1)


def _exp_of_any_double(x: Pack) -> Pack:
    """The power of two comes in two halves, so that the result overflows and underflows as C's does."""
    octaves = where(x / _LN2 > _BEYOND_ALL_DOUBLES, _BEYOND_ALL_DOUBLES, x / _LN2)  # which keeps a NaN
    octaves = where(octaves < -_BEYOND_ALL_DOUBLES, -_BEYOND_ALL_DOUBLES, octaves)
    fraction, exponent = _split(octaves)
    half = _split(0.5 * octaves)[1]
    first, second = (part.on_bits("add", _bits(1.0)) for part in (half, exponent.on_bits("sub", half)))
    return ((_polynomial(fraction, _EXP2) * first).rounded() * second).rounded()


def _modulus(a: Pack, b: Pack, roughly: Pack) -> Pack:
    """C's remainder is slow, and the rough one differs from it only next to a jump."""

    def exactly() -> Pack:
        remainder = a.by_element("fmod", b)
        return where(remainder < 0, remainder + b, remainder)

    margin = _NEAR_A_JUMP * (b + _NEAR_A_JUMP * abs(a))
    return where_needed(~((roughly > margin) & (roughly < b - margin)), exactly, roughly)


class VectorMaths(Maths[Pack]):
    def exp(self, x: Pack) -> Pack:
        # The bound keeps products of these clear of overflow and of slow subnormal numbers.
        fraction, exponent = _split(minimum(maximum(x / _LN2, -200), 200))
        return _polynomial(fraction, _EXP2).on_bits("add", exponent)

    def log(self, x: Pack) -> Pack:
        # x = 2^k · f with f in [√½, √2), and ln f = 2 atanh((f − 1) / (f + 1)).
        moved = x.on_bits("add", _bits(1.0) - _bits(math.sqrt(0.5)))
        biased_k = moved.on_bits("lshr", _MANTISSA_BITS).on_bits("or_", _bits(2.0**_MANTISSA_BITS))
        f = moved.on_bits("and_", 2**_MANTISSA_BITS - 1).on_bits("add", _bits(math.sqrt(0.5)))
        s = (f - 1) / (f + 1)
        return (biased_k - (2.0**_MANTISSA_BITS + 1023)) * _LN2 + s * _polynomial(s * s, _ATANH_OVER_S)

    def where(self, condition: Pack, then: Pack | float, otherwise: Pack | float) -> Pack:
        return where(condition, then, otherwise)

    def number(self, value: float, like: Pack) -> Pack:
        return like.lift(value)

    def function(self, name: str, *operands: Pack) -> Pack:
        x, *others = operands
        if name == "exp":
            return _exp_of_any_double(x)
        if name == "log":
            is_subnormal = x < _LEAST_NORMAL
            inside = self.log(where(is_subnormal, x * 2.0**_OCTAVES_OF_SUBNORMALS, x)).rounded()
            inside -= where(is_subnormal, _OCTAVES_OF_SUBNORMALS * _LN2, 0)
            outside = where(x < 0, math.nan, where(x.equals(0), -math.inf, x))
            return where((x > 0) & (x < math.inf), inside, outside)
        if name == "tanh":
            return where(abs(x) > 1e-3, 1 - 2 / (1 + self.exp(2 * x)), x - x * x * x / 3)
        if name == "cosh":
            half = _exp_of_any_double(abs(x) - _LN2)
            return half + 0.25 / half
        return x.call(name) if name in ("sqrt", "floor") else x.by_element(name, *others)

    def nonzero(self, x: Pack) -> Pack:
        return Pack(x.builder, where(x.equals(0), INSTEAD_OF_ZERO, x).value, x.constant)

    def is_true(self, x: Pack) -> Pack:
        return ~x.equals(0)

    def as_in_c(self, name: str, operands: Sequence[Pack], composed: Pack) -> Pack:
        a, b = operands[0], operands[-1]
        if name == "log10":
            return a.by_element(name)
        if name == "mod":
            return _modulus(a, b, composed)
        return where(a.equals(b) if name == "==" else (a < b) | a.equals(b), 1, 0)

    def expecting_log(self, x: Pack) -> Maths[Pack]:
        return _LogInHand(x)

    def at_both(self, gates: Callable[[Pack, Any, Any], Any], v: Pack, v_next: Pack, p: Any) -> list[Any]:
        doubled = NeuronConstants(**{name: value.joined(value) for name, value in vars(p).items()})
        both = gates(v.joined(v_next), doubled, self)
        return [both._make(gate._make(part.half(k) for part in gate) for gate in both) for k in range(2)]

    def switch(self, x: Pack) -> Pack:
        return where_needed(abs(x) < _SATURATED, lambda: self.logistic(x), where(x > 0, 1, 0))

    def exponentials(self, v: Pack, common_mv: int) -> Callable[[float, float], Pack]:
        # exp(x) and exp(−x) share their even and their odd terms.
        fraction, exponent = _split((minimum(maximum(v, -2000), 2000) / common_mv / _LN2).rounded())
        even, odd = (_polynomial(fraction * fraction, _EXP2[first::2]) for first in (0, 1))
        rising = (even + fraction * odd).on_bits("add", exponent)
        falling = (even - fraction * odd).on_bits("sub", exponent)

        def exponential(offset_mv: float, slope_mv: float) -> Pack:
            power, remainder = divmod(common_mv, abs(slope_mv))
            assert remainder == 0
            return math.exp(-offset_mv / slope_mv) * (rising if slope_mv > 0 else falling) ** int(power)

        return exponential


class _LogInHand(VectorMaths):
    """Takes the logarithm of x at once, so that the CPU is done with it when the equations need it."""

    def __init__(self, x: Pack) -> None:
        self._x, self._log = x, super().log(x)

    def log(self, x: Pack) -> Pack:
        return self._log if x is self._x else super().log(x)


class InLanes(VectorMaths):
    """For a model whose neurons read each other's variables."""

    def __init__(self, lane_width: int) -> None:
        self._lane_width = lane_width

    def whole_circuit(self, y: Sequence[Pack], neurons: int) -> list[list[Pack]]:
        return [[of_column(x, column, self._lane_width) for x in y] for column in range(neurons)]


VECTOR = VectorMaths()
