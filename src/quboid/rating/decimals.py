"""Numbers that people can read and type."""

import math
from decimal import Decimal
from fractions import Fraction

from quboid.rating.rules import as_typed


def shortest_between(above: float, at_most: float) -> float:
    """The number with the fewest digits in (above, at_most]; of several, the nearest to the middle."""
    low, high = as_typed(above), as_typed(at_most)
    exponent = Decimal(max(abs(above), abs(at_most))).adjusted() + 1
    while True:
        step = Fraction(10) ** exponent
        first, last = math.floor(low / step) + 1, math.floor(high / step)
        if first <= last:
            number = float(min(max(round((low + high) / 2 / step), first), last) * step)
            if number > above:  # rounding to a float can bring it back to the open end
                return number
        exponent -= 1


def spelled(number: float) -> str:
    """The shortest digits that read back as this number, without an exponent unless it is extreme."""
    digits = Decimal(repr(number)).normalize()
    return f"{digits:f}" if -12 <= digits.adjusted() < 16 else repr(number)
