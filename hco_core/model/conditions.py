"""Quantities at whose zero a model's equations jump, or its state is reset."""

from typing import Any

SIGN, WHOLE_NUMBER = "sign", "whole number"  # of a switch: its sign changes, or its whole part does
RISING, FALLING, EITHER_WAY = "rising", "falling", "either way"  # of a reset
OF_RESETS = (RISING, FALLING, EITHER_WAY)


def is_crossed(kind: str, before: Any, after: Any) -> Any:
    """Between these two values, which are NumPy's or a kernel's."""
    rises, falls = (before < 0) & ~(after < 0), (before > 0) & ~(after > 0)
    if kind in (RISING, FALLING):
        return rises if kind == RISING else falls
    turns_negative = ~(before < 0) & (after < 0)
    return turns_negative | (~(before > 0) & (after > 0) if kind == EITHER_WAY else rises)
