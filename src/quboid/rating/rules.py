"""What a rating scale must satisfy, and what makes one better than another."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real
from statistics import NormalDist
from typing import Literal, get_args

from quboid.errors import InputError, check_choice, check_whole

Objective = Literal["concentration", "gini", "iv"]
HeterogeneityTest = Literal["t", "z"]
Correction = Literal["none", "bonferroni"]

MAX_GRADES = 100
USUAL_MAX_SHARE = 0.15
FEWEST_GRADES_WITH_CAP = 7
FEWEST_TO_TEST = 30
USUAL_PD_FLOOR = 0.0005  # the input floor of Basel III
SPLIT_CRITICAL = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Rules:
    """The supervisory rules. Default rates never fall and equal scores stay together, whatever is set here."""

    grades: int = 9
    min_share: float = 0.01
    max_share: float | None = None
    """None is the usual cap of 15%, which is off where there are too few grades to meet it."""
    max_concentration: float = 0.05
    heterogeneity: float | None = None
    heterogeneity_test: HeterogeneityTest = "t"
    period_failures: int | None = 0
    """For a book with periods: in how many of them the rate may fall between two grades. None is any number."""
    homogeneity: float | None = 0.05
    """For a book with segments: the level at which none may differ from the rest of its grade."""
    homogeneity_correction: Correction = "none"
    min_split_share: float = 0.0
    """The least share of random splits of a grade that are expected to pass the rating paper's test."""

    def __post_init__(self) -> None:
        if not (isinstance(self.grades, Integral) and 2 <= self.grades <= MAX_GRADES):
            raise InputError(f"grades must be a whole number from 2 to {MAX_GRADES}, not {self.grades!r}")
        check_choice("the heterogeneity test", self.heterogeneity_test, get_args(HeterogeneityTest))
        object.__setattr__(self, "grades", int(self.grades))
        self._check_fraction("min_share", "the least share of a grade", zero_allowed=True)
        self._check_fraction("max_concentration", "the concentration limit")
        if self.max_share is not None:
            self._check_fraction("max_share", "the largest share of a grade")
        if self.heterogeneity is not None:
            self._check_fraction("heterogeneity", "the heterogeneity level")
        check_whole("the period failures", self.period_failures, least=0)
        check_choice("the homogeneity correction", self.homogeneity_correction, get_args(Correction))
        self._check_fraction("min_split_share", "the least share of splits", zero_allowed=True)
        if self.homogeneity is not None:
            self._check_fraction("homogeneity", "the homogeneity level")

    def _check_fraction(self, field: str, name: str, zero_allowed: bool = False) -> None:
        value = checked_share(name, getattr(self, field))
        if value == 0 and not zero_allowed:
            raise InputError(f"{name} must be above 0")
        object.__setattr__(self, field, float(value))

    @property
    def cap(self) -> float:
        """The largest share that is in force."""
        if self.max_share is not None:
            return self.max_share
        return USUAL_MAX_SHARE if self.grades >= FEWEST_GRADES_WITH_CAP else 1.0

    def smallest(self, borrowers: int) -> int:
        return max(1, math.floor(as_typed(self.min_share) * borrowers))

    def largest(self, borrowers: int) -> int:
        return math.ceil(as_typed(self.cap) * borrowers)

    @property
    def critical_value(self) -> float:
        """What the test statistic must reach: two-sided for t, one-sided for z.

        It is lowered by one part in 10^12, so that a pair passes at a level equal to its own printed p-value.
        """
        if self.heterogeneity is None:
            return 0.0
        tail = self.heterogeneity / 2 if self.heterogeneity_test == "t" else self.heterogeneity
        return -NormalDist().inv_cdf(max(tail, math.ulp(0))) * (1 - 1e-12) if tail < 0.5 else 0.0

    def segment_level(self, segments: int) -> float:
        """The level of each test, given the number of segments in all. Bonferroni shares it among all the tests."""
        return (self.homogeneity or 0.0) / (
            segments * self.grades if self.homogeneity_correction == "bonferroni" else 1
        )

    def segment_critical_value(self, segments: int) -> float:
        return -NormalDist().inv_cdf(self.segment_level(segments) / 2) if segments and self.homogeneity else math.inf


def checked_share(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a number between 0 and 1 (0.15 is 15%), not {value!r}")
    return float(value)


def as_typed(number: float) -> Fraction:
    """The decimal that the user wrote: 0.07 * 100 must be 7, and in floating point it is a little more."""
    return Fraction(repr(number))
