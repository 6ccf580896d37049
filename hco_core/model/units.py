"""The units that a model's numbers are in, and how such numbers are written for a reader.

The code names every quantity as if it were in ms, mV, µA/cm² and mS/cm². A file's model may use others.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from hco_core.model.parameters import ANY_SIZE, CONDUCTANCE, CURRENT, Quantity


def without_exponent(text: str) -> str:
    """126400 for 1.264e+05. A number that would need many zeros keeps its exponent."""
    if "e" not in text or not 1e-6 <= abs(float(text)) < 1e12:
        return text
    return format(Decimal(text), "+f" if text.startswith("+") else "f")


def digits_text(value: float, digits: int) -> str:
    """With this many significant digits, as a reader would write it."""
    return without_exponent(f"{value:.{digits}g}")


@dataclass(frozen=True)
class Units:
    """An empty text stands for a unit that is not known."""

    time: str = "ms"
    voltage: str = "mV"
    current: str = CURRENT
    conductance: str = CONDUCTANCE
    of_names: Mapping[str, str] = field(default_factory=dict)  # of further variables and parameters
    any_size: bool = False  # its numbers may be of any size, so they have no limits and no fixed decimals
    millivolt: float = 1  # the voltage that plays the part of 1 mV
    millisecond: float = 1  # the time that plays the part of 1 ms
    current_scale: float = 1  # widens the limits of pulses, noise and drives, for a small unit of current
    synaptic_scale: float = 1  # the conductance of a synapse with a G of 1, where G has another unit
    is_slow: bool = False  # so that a reader is given its times in seconds

    def of(self, usual: str) -> str:
        """The unit that this model has in place of a usual one."""
        per_1000 = usual if self.time == "ms" else f"per 1000 {self.time or 'units of time'}"
        return {
            "ms": self.time,
            "mV": self.voltage,
            "1/mV": self.voltage and f"1/{self.voltage}",
            CURRENT: self.current,
            CONDUCTANCE: self.conductance,
            "Hz": per_1000,
            "1/s": per_1000,
        }.get(usual, usual)

    def suffix(self, usual: str) -> str:
        """The unit as it follows a number."""
        return f" {self.of(usual)}".rstrip()

    def titled(self, title: str, usual: str) -> str:
        """Such as "Time (ms)"."""
        return f"{title} ({own})" if (own := self.of(usual)) else title

    def amount(self, value: float, usual: str, form: str = "g") -> str:
        """Such as "12.5 ms"."""
        return f"{without_exponent(format(value, self._form(form)))}{self.suffix(usual)}"

    def hover(self, coordinate: str, usual: str, form: str) -> str:
        """The same, as a part of a figure's hover template."""
        return f"%{{{coordinate}:{self._form(form)}}}{self.suffix(usual)}"

    def long_time(self, time_ms: float, form: str = "g") -> str:
        """In seconds, if the unit of time is the millisecond."""
        return self.amount(time_ms / 1000, "s", form) if self.time == "ms" else self.amount(time_ms, "ms")

    def range_of(self, quantity: Quantity) -> Quantity:
        """A time, voltage, current or conductance with the unit and the limits that it has in this model."""
        if not self.any_size:
            scale, unit = self.current_scale if quantity.unit == CURRENT else 1, self.of(quantity.unit)
            if scale == 1 and unit == quantity.unit:
                return quantity
            return replace(quantity, unit=unit, low=quantity.low * scale, high=quantity.high * scale)
        low = -ANY_SIZE if quantity.low < 0 else min(quantity.low, 1e-9)
        return replace(quantity, unit=self.of(quantity.unit), low=low, high=ANY_SIZE)

    def _form(self, form: str) -> str:
        return f"{'+' * ('+' in form)}.5g" if self.any_size else form


USUAL_UNITS = Units()
PICOAMPERES, NANOSIEMENS = "pA", "nS"
OF_A_WHOLE_CELL = Units(current=PICOAMPERES, conductance=NANOSIEMENS, current_scale=100)
