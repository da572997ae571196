"""The figures by which a scale is judged, in plain exact arithmetic."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from quboid.rating.rules import HeterogeneityTest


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
    return math.erfc(abs(statistic) / math.sqrt(2)) if test == "t" else math.erfc(statistic / math.sqrt(2)) / 2
