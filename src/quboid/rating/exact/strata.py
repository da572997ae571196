"""The rules about periods, segments and random splits: exactly for real grades, and hopefully for arcs.

A grade between two cells surely holds what lies between their inner ends, and at most what lies between the outer ones.
"""

import math
from typing import Any

from quboid.jit import helper
from quboid.rating.exact.problem import Terms
from quboid.rating.rules import FEWEST_TO_TEST, SPLIT_CRITICAL

GOODS, DEFAULTS = range(2)
SUMMING_ERROR = 5e-8  # half of what the checker allows


@helper
def may_hold_over_time(terms: Terms, safer: Any, riskier: Any) -> bool:
    """Each argument is the first and the last cut of an arc's start, and of its end."""
    totals, failures = terms.periods, 0
    for period in range(totals.shape[1]):
        fewest = _between(totals, safer[1], safer[2], period, DEFAULTS) * _between(
            totals, riskier[1], riskier[2], period, GOODS
        )
        most = _between(totals, riskier[0], riskier[3], period, DEFAULTS) * _between(
            totals, safer[0], safer[3], period, GOODS
        )
        failures += fewest > most
    return failures <= terms.period_failures


@helper
def may_be_homogeneous(terms: Terms, start: Any, end: Any) -> bool:
    """The pooled z of a two-by-two table is its correlation times the root of its size, and the correlation moves one
    way with each of the four counts. So the corners give the best case."""
    totals, size = terms.segments, end.first_borrowers - start.last_borrowers
    all_bad, all_most_bad = end.first_defaults - start.last_defaults, end.last_defaults - start.first_defaults
    all_good, all_most_good = size - all_bad, end.last_borrowers - start.first_borrowers - all_most_bad
    for segment in range(totals.shape[1]):
        good, most_good = (
            _between(totals, start.last, end.first, segment, GOODS),
            _between(totals, start.first, end.last, segment, GOODS),
        )
        bad, most_bad = (
            _between(totals, start.last, end.first, segment, DEFAULTS),
            _between(totals, start.first, end.last, segment, DEFAULTS),
        )
        if min(good + bad, size - good - bad) >= FEWEST_TO_TEST:
            above = _correlation(bad, most_good, all_most_bad - most_bad, all_good - good)
            below = _correlation(good, most_bad, all_most_good - most_good, all_bad - bad)
            if max(above, below, 0.0) ** 2 * size > terms.segment_critical_squared:
                return False
    return True


@helper
def splits_enough(terms: Terms, size: int, defaults: int) -> bool:
    half = size // 2
    if not terms.min_split_share or half < FEWEST_TO_TEST or defaults == 0 or defaults == size:
        return True
    goods, middle = size - defaults, defaults * half / size
    reach = SPLIT_CRITICAL * math.sqrt(float(defaults) * goods * half * (size - half) / size) / size
    first, last = max(0, half - goods, math.ceil(middle - reach)), min(half, defaults, math.floor(middle + reach))
    chance, share = (
        math.exp(_log_choose(defaults, first) + _log_choose(goods, half - first) - _log_choose(size, half)),
        0.0,
    )
    for own in range(first, last + 1):
        share += chance
        chance *= (defaults - own) * (half - own) / ((own + 1) * (goods - half + own + 1))
    return share >= terms.min_split_share - SUMMING_ERROR


@helper
def _between(totals: Any, start: int, end: int, level: int, kind: int) -> int:
    return max(0, int(totals[end, level, kind]) - int(totals[start, level, kind]))


@helper
def _correlation(a: float, b: float, c: float, d: float) -> float:
    """Of the table with the rows (a, b) and (c, d)."""
    margins = float(a + b) * (c + d) * (a + c) * (b + d)
    return (a * d - b * c) / math.sqrt(margins) if margins else 0.0


@helper
def _log_choose(count: int, chosen: int) -> float:
    return math.lgamma(count + 1) - math.lgamma(chosen + 1) - math.lgamma(count - chosen + 1)
