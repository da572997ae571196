"""Finding the whole numbers behind fractional coefficients."""

import numpy as np

from quboid.jit import helper, kernel
from quboid.model.polynomials import Floats

ULPS = 1e-14  # how far decimal digits and a few roundings can move a coefficient


@kernel
def common_unit(values: Floats, finest: float) -> float:
    """The largest number, not below `finest`, of which all values are whole multiples; or else 0."""
    unit = abs(values[0]) if len(values) else 1.0
    inverse = 1 / unit
    for value in values:
        ratio = abs(value) * inverse
        if not _is_whole(ratio):
            # Measured from the value itself, so that roundings do not pile up.
            unit = abs(value) / np.rint(ratio * _denominator(ratio, unit / finest))
            inverse = 1 / unit
            if not finest <= unit < np.inf:
                return 0.0
    for value in values:
        if not _is_whole(abs(value) * inverse):
            return 0.0
    return float(unit) if unit >= finest else 0.0


@helper
def _is_whole(number: float) -> bool:
    return bool(abs(number - np.rint(number)) <= ULPS * number)


@helper
def _denominator(ratio: float, most: float) -> float:
    """By continued fractions. Infinite if it is above `most`."""
    earlier, denominator, rest = 0.0, 1.0, ratio
    while denominator <= most:
        if _is_whole(ratio * denominator):
            return denominator
        rest = 1 / (rest - np.floor(rest))
        earlier, denominator = denominator, earlier + np.floor(rest) * denominator
    return np.inf
