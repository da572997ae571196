"""The figures by which a scale is judged, in plain exact arithmetic."""

import math
from bisect import bisect
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from quboid.rating.rules import FEWEST_TO_TEST, SPLIT_CRITICAL, HeterogeneityTest


class Tally(NamedTuple):
    """The borrowers in one grade, and the defaults among them."""

    size: int
    defaults: int

    @property
    def goods(self) -> int:
        return self.size - self.defaults

    @property
    def rate(self) -> Fraction:
        return Fraction(self.defaults, self.size)

    @property
    def variance(self) -> Fraction:
        return Fraction(self.defaults * self.goods, self.size**2)


class Breakdown(NamedTuple):
    """The grades by period, or by the segments of one column: `tallies[grade][level]`."""

    name: str
    levels: tuple[str, ...]
    tallies: tuple[tuple[Tally, ...], ...]


def pooled(grades: Sequence[Tally]) -> Tally:
    return Tally(sum(grade.size for grade in grades), sum(grade.defaults for grade in grades))


def concentration(grades: Sequence[Tally]) -> Fraction:
    """The adjusted Herfindahl index (H - 1/m) / (1 - 1/m), where H is the sum of the m squared shares."""
    herfindahl = Fraction(sum(grade.size**2 for grade in grades), pooled(grades).size ** 2)
    return (len(grades) * herfindahl - 1) / (len(grades) - 1)


def gini(grades: Sequence[Tally]) -> Fraction:
    """2 AUC - 1, where a defaulter and a good borrower in the same grade count as half right."""
    book = pooled(grades)
    safer_goods = twice_right = 0
    for grade in grades:
        twice_right += grade.defaults * (2 * safer_goods + grade.goods)
        safer_goods += grade.goods
    return Fraction(twice_right, book.defaults * book.goods) - 1


def information_value(grades: Sequence[Tally]) -> float:
    """The sum of (g - d) ln(g / d) over each grade's shares of all goods and all defaults.

    A count of zero would make it infinite, so it is taken as one half.
    """
    book = pooled(grades)
    shares = [((grade.goods or 0.5) / book.goods, (grade.defaults or 0.5) / book.defaults) for grade in grades]
    return math.fsum((good - bad) * math.log(good / bad) for good, bad in shares)


def separation(safer: Tally, riskier: Tally, test: HeterogeneityTest) -> float | None:
    """The t or z statistic, positive when the rate rises. None where there is no variance to divide by."""
    both = pooled([safer, riskier])
    if test == "z":
        variance = both.variance
    else:
        weighted = (safer.size - 1) * safer.variance + (riskier.size - 1) * riskier.variance
        variance = weighted / max(both.size - 2, 1)
    if not variance:
        return None
    return float(riskier.rate - safer.rate) / math.sqrt(variance * Fraction(both.size, safer.size * riskier.size))


def p_value(safer: Tally, riskier: Tally, test: HeterogeneityTest) -> float | None:
    """From the normal distribution: two-sided for t, one-sided for z."""
    statistic = separation(safer, riskier, test)
    if statistic is None:
        return None
    return two_sided(statistic) if test == "t" else math.erfc(statistic / math.sqrt(2)) / 2


def two_sided(z: float) -> float:
    return math.erfc(abs(z) / math.sqrt(2))


def falls(safer: Tally, riskier: Tally) -> bool:
    """An empty grade has no rate, so nothing falls."""
    return safer.defaults * riskier.size > riskier.defaults * safer.size


def long_run_average(periods: Sequence[Tally]) -> float | None:
    """The plain mean of the periods' rates. Pooling them would weigh a year by its borrowers."""
    rates = [period.rate for period in periods if period.size]
    return float(sum(rates) / len(rates)) if rates else None


def segment_statistics(segments: Sequence[Tally]) -> list[float | None]:
    """The z of each segment against the rest of its grade. None where either side is too small to test."""
    grade = pooled(segments)
    rests = (Tally(grade.size - own.size, grade.defaults - own.defaults) for own in segments)
    pairs = zip(rests, segments, strict=True)
    return [separation(*pair, "z") or 0.0 if min(pair).size >= FEWEST_TO_TEST else None for pair in pairs]


def split_passes(grade: Tally, defaults_in_half: int) -> bool:
    """The rating paper's test (appendix F), of one half of a grade against the other."""
    half = Tally(grade.size // 2, defaults_in_half)
    other = Tally(grade.size - half.size, grade.defaults - half.defaults)
    return abs(separation(half, other, "z") or 0) <= SPLIT_CRITICAL


def split_range(grade: Tally) -> range:
    """The numbers of defaults in one half with which a split passes."""
    half = grade.size // 2
    middle = grade.defaults * half // grade.size
    lower, upper = range(max(0, half - grade.goods), middle + 1), range(middle + 1, min(half, grade.defaults) + 1)
    first = bisect(lower, False, key=lambda defaults: split_passes(grade, defaults))
    beyond = bisect(upper, False, key=lambda defaults: not split_passes(grade, defaults))
    return range(lower.start + first, upper.start + beyond)


def expected_split_share(grade: Tally) -> float | None:
    """The defaults in a random half are hypergeometric. None if the halves are too small to test."""
    if (half := grade.size // 2) < FEWEST_TO_TEST:
        return None
    ways = (_log_choose(grade.defaults, own) + _log_choose(grade.goods, half - own) for own in split_range(grade))
    return min(1.0, math.fsum(math.exp(own - _log_choose(grade.size, half)) for own in ways))


def _log_choose(count: int, chosen: int) -> float:
    return math.lgamma(count + 1) - math.lgamma(chosen + 1) - math.lgamma(count - chosen + 1)
