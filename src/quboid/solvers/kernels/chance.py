"""Random numbers cheap enough for an inner loop."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quboid.jit import helper
from quboid.solvers.kernels.vectors import LANES

Numbers = NDArray[Any]

# Metropolis accepts a rise of at most T times an exponential variate. These are its quantiles in a fixed random order,
# with the first few repeated at the end so that a vector can start anywhere.
DRAWS = 4096
_QUANTILES = np.random.default_rng(0).permutation(-np.log((np.arange(DRAWS) + 0.5) / DRAWS))
EXPONENTIAL = np.resize(_QUANTILES, DRAWS + LANES)


@helper
def advanced(seed: int) -> int:
    """Knuth's 64-bit linear congruential generator. Only its high bits are good."""
    return seed * 6364136223846793005 + 1442695040888963407


@helper
def below(seed: int, limit: int) -> int:
    return (((seed >> 33) & 0x7FFFFFFF) * limit) >> 31


@helper
def update_thresholds(
    thresholds: Numbers, set_for: float, wanted: float, exponential: Numbers, ceiling: float
) -> float:
    """Returns the temperature they are now set for. Whole thresholds round down, which is exact for whole rises."""
    if abs(wanted - set_for) <= 0.01 * set_for:
        return set_for
    for place in range(len(thresholds)):
        thresholds[place] = min(exponential[place] * wanted, ceiling)
    return wanted
