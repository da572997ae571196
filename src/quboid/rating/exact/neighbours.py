"""Whether one grade may follow another: exactly for real grades, and hopefully for arcs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quboid.jit import helper, kernel
from quboid.rating.exact.arcs import UNKNOWN
from quboid.rating.exact.cells import Records
from quboid.rating.exact.problem import ANY_ORDER, NEVER_FALLING, T_TEST, Z_TEST, Terms
from quboid.rating.exact.strata import may_hold_over_time

LENIENCY = 1 + 1e-9  # rounding must never rule out an arc


@helper
def follows(terms: Terms, size: int, defaults: int, next_size: int, next_defaults: int) -> bool:
    rise = next_defaults * size - defaults * next_size
    if terms.neighbours == ANY_ORDER:
        return True
    if terms.neighbours == NEVER_FALLING:
        return rise >= 0
    rate, next_rate = defaults / size, next_defaults / next_size
    if rise <= 0 or not _separated(terms, rise / (size * next_size), rate, size, size, next_rate, next_size, next_size):
        return False
    # A variance is defaults * goods / size^2.
    product, next_product = defaults * (size - defaults), next_defaults * (next_size - next_defaults)
    return terms.neighbours == Z_TEST or (
        _product_exceeds(4 * product, next_size**2, next_product, size**2)
        and _product_exceeds(4 * next_product, size**2, product, next_size**2)
    )


@helper
def may_follow(terms: Terms, safer: Any, riskier: Any) -> bool:
    """False only if no grade of the one arc can be followed by a grade of the other."""
    return _may_follow_overall(terms, safer, riskier) and may_hold_over_time(terms, safer.cuts, riskier.cuts)


@helper
def _may_follow_overall(terms: Terms, safer: Any, riskier: Any) -> bool:
    if safer.defaults != UNKNOWN and riskier.defaults != UNKNOWN:
        return follows(terms, np.int64(safer.most_size), safer.defaults, np.int64(riskier.most_size), riskier.defaults)  # type: ignore[arg-type]
    rate, next_rate = safer.least_rate, riskier.most_rate
    if terms.neighbours <= NEVER_FALLING:
        return bool(terms.neighbours == ANY_ORDER or rate <= next_rate)
    rise = (next_rate - rate) * LENIENCY + 1e-15
    if rate >= next_rate or not _separated(
        terms, rise, rate, safer.least_size, safer.most_size, next_rate, riskier.least_size, riskier.most_size
    ):
        return False
    (least, most), (next_least, next_most) = _variances(safer), _variances(riskier)
    return terms.neighbours == Z_TEST or (4 * most * LENIENCY > next_least and 4 * next_most * LENIENCY > least)


@kernel
def _compatibility(terms: Terms, safer: Records, riskier: Records, allowed: NDArray[np.bool_]) -> None:
    for row in range(len(safer)):
        for column in range(len(riskier)):
            allowed[row, column] = may_follow(terms, safer[row], riskier[column])


def compatible(terms: Terms, safer: Records, riskier: Records) -> NDArray[np.bool_]:
    """`may_follow` for every pair, with a row for each of the safer arcs."""
    allowed = np.empty((len(safer), len(riskier)), bool)
    _compatibility(terms, safer, riskier, allowed)
    return allowed


@helper
def _separated(
    terms: Terms, rise: float, rate: float, least: int, most: int, next_rate: float, next_least: int, next_most: int
) -> bool:
    """Whether the statistic can reach its critical value, for sizes between `least` and `most`.

    The squared standard error is rearranged so that each term moves one way with each size. Both statistics also grow
    as the rates move apart, so the ends of the ranges give the best case.
    """
    variance, next_variance = rate * (1 - rate), next_rate * (1 - next_rate)
    if terms.neighbours == T_TEST:
        error = variance * (1 - 1 / least) / next_most + next_variance * (1 - 1 / next_least) / most
        error *= (most + next_most) / (most + next_most - 2)
    else:
        error = variance / next_most + next_variance / most + rise * rise / (most + next_most)
    return rise * rise >= terms.critical_squared * error


@helper
def _variances(arc: Any) -> tuple[float, float]:
    at_least, at_most = arc.least_rate * (1 - arc.least_rate), arc.most_rate * (1 - arc.most_rate)
    return min(at_least, at_most), 0.25 if arc.least_rate <= 0.5 <= arc.most_rate else max(at_least, at_most)


@helper
def _product_exceeds(a: int, b: int, c: int, d: int) -> bool:
    """a b > c d, exactly, where the products need more than 64 bits.

    Floating point settles all but near ties. There the difference is small, so its low 64 bits are all of it.
    """
    left, right = float(a) * float(b), float(c) * float(d)
    if abs(left - right) > 1e-14 * left:
        return left > right
    return bool(np.int64(np.uint64(a) * np.uint64(b) - np.uint64(c) * np.uint64(d)) > 0)
