"""The judge of every scale. It is slow and plain on purpose, and knows nothing of how the scale was found."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from quboid.rating import measures
from quboid.rating.measures import Breakdown, Tally, concentration, pooled, separation
from quboid.rating.rules import FEWEST_TO_TEST, Rules, as_typed

SUMMING_ERROR = 1e-7  # of hypergeometric terms that come from the log-gamma function


class Violation(NamedTuple):
    rule: str
    """By its field in `Rules`, or `monotonicity`."""
    sentence: str


def violations(
    grades: Sequence[Tally], rules: Rules, period: Breakdown | None = None, segments: Sequence[Breakdown] = ()
) -> list[str]:
    """A sentence for each way in which the grades, safest first, break a rule."""
    return [violation.sentence for violation in broken_rules(grades, rules, period, segments)]


def broken_rules(
    grades: Sequence[Tally], rules: Rules, period: Breakdown | None, segments: Sequence[Breakdown]
) -> Iterator[Violation]:
    if len(grades) != rules.grades:
        yield Violation("grades", f"there are {len(grades)} grades, not {rules.grades}")
        return
    borrowers = pooled(grades).size
    smallest, largest = rules.smallest(borrowers), rules.largest(borrowers)
    for number, grade in enumerate(grades, 1):
        if not smallest <= grade.size <= largest:
            rule = "min_share" if grade.size < smallest else "max_share"
            yield Violation(rule, f"grade {number} holds {grade.size:,} borrowers, outside {smallest:,} to {largest:,}")
        share = measures.expected_split_share(grade) if rules.min_split_share else None
        if share is not None and share < rules.min_split_share - SUMMING_ERROR:
            yield Violation("min_split_share", f"in grade {number}, {share:.2%} of random splits are expected to pass")
    if concentration(grades) >= as_typed(rules.max_concentration):
        yield Violation(
            "max_concentration",
            f"concentration {float(concentration(grades)):.6g} is not below {rules.max_concentration}",
        )
    for (number, safer), (following, riskier) in pairwise(
        (number, grade) for number, grade in enumerate(grades, 1) if grade.size
    ):
        if riskier.rate < safer.rate:
            yield Violation("monotonicity", f"grades {number} and {following}: the default rate falls")
        for fault in _likenesses(safer, riskier, rules) if rules.heterogeneity is not None else ():
            yield Violation("heterogeneity", f"grades {number} and {following}: {fault}")
    if period and rules.period_failures is not None:
        yield from _falling_periods(period, rules.period_failures)
    critical = rules.segment_critical_value(sum(len(column.levels) for column in segments))
    for column in segments:
        yield from _odd_segments(column, critical)


def _falling_periods(period: Breakdown, allowed: int) -> Iterator[Violation]:
    for number, pair in enumerate(pairwise(period.tallies), 1):
        falling = [
            level for level, safer, riskier in zip(period.levels, *pair, strict=True) if measures.falls(safer, riskier)
        ]
        if len(falling) > allowed:
            yield Violation(
                "period_failures", f"grades {number} and {number + 1}: the rate falls in {', '.join(falling)}"
            )


def _odd_segments(column: Breakdown, critical: float) -> Iterator[Violation]:
    for number, grade in enumerate(column.tallies, 1):
        for level, statistic in zip(column.levels, measures.segment_statistics(grade), strict=True):
            if statistic is not None and abs(statistic) > critical:
                yield Violation(
                    "homogeneity",
                    f"in grade {number}, {column.name} {level} differs from the rest (z = {statistic:.2f})",
                )


def _likenesses(safer: Tally, riskier: Tally, rules: Rules) -> Iterator[str]:
    if riskier.rate == safer.rate:
        yield "the default rates are equal"
    if min(safer.size, riskier.size) < FEWEST_TO_TEST:
        yield f"the test needs {FEWEST_TO_TEST} borrowers in each"
    statistic = separation(safer, riskier, rules.heterogeneity_test)
    if statistic is None or statistic < rules.critical_value:
        yield f"the difference is not significant at {rules.heterogeneity}"
    if rules.heterogeneity_test == "t" and not safer.variance / 4 < riskier.variance < 4 * safer.variance:
        yield "the standard deviations are not within a factor of two"
