"""Each rule's verdict on a graded book, with the statistic that comes nearest to breaking it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from quboid.rating import measures
from quboid.rating.book import Graded
from quboid.rating.checker import broken_rules
from quboid.rating.rules import Rules


class Verdict(NamedTuple):
    rule: str
    title: str
    passed: bool | None
    """None for a rule that is not in force."""
    measure: str
    statistic: float | None
    relation: str
    """How the statistic has to stand to the limit, in words."""
    limit: float | None
    faults: tuple[str, ...]


WORDS = {
    "monotonicity": ("Default rates never fall", "least rise", "at least"),
    "min_share": ("No grade is too small", "fewest borrowers", "at least"),
    "max_share": ("No grade is too large", "most borrowers", "at most"),
    "max_concentration": ("Concentration is low", "adjusted Herfindahl index", "below"),
    "heterogeneity": ("Neighbours differ", "largest p-value", "at most"),
    "period_failures": ("Rates never fall within a period", "most falls of a pair", "at most"),
    "homogeneity": ("No segment stands out", "smallest p-value", "at least"),
    "min_split_share": ("Random halves agree", "least expected share", "at least"),
}


def verdicts(graded: Graded, rules: Rules) -> tuple[Verdict, ...]:
    """Whether a rule holds is the checker's word alone."""
    broken, found = list(broken_rules(graded.grades, rules, graded.period, graded.segments)), []
    for rule, statistic, limit in _statistics(graded, rules):
        title, measure, relation = WORDS[rule]
        faults = tuple(violation.sentence for violation in broken if violation.rule == rule)
        passed = None if limit is None else not faults
        found.append(Verdict(rule, title, passed, measure, statistic, relation, limit, faults))
    return tuple(found)


def _statistics(graded: Graded, rules: Rules) -> Iterator[tuple[str, float | None, float | None]]:
    """Each rule, its statistic, and its limit if it is in force."""
    grades, period, segments = graded
    size, pairs = measures.pooled(grades).size, list(pairwise(grade for grade in grades if grade.size))
    yield "monotonicity", min((float(riskier.rate - safer.rate) for safer, riskier in pairs), default=None), 0
    yield "min_share", min(grades).size, rules.smallest(size)
    yield "max_share", max(grades).size, rules.largest(size) if rules.cap < 1 else None
    yield "max_concentration", float(measures.concentration(grades)), rules.max_concentration
    p_values = (measures.p_value(*pair, rules.heterogeneity_test) for pair in pairs)
    yield "heterogeneity", max((1.0 if p is None else p for p in p_values), default=None), rules.heterogeneity
    if period:
        falls = (sum(map(measures.falls, *pair)) for pair in pairwise(period.tallies))
        yield "period_failures", max(falls), rules.period_failures
    if segments:
        tests = (z for column in segments for grade in column.tallies for z in measures.segment_statistics(grade))
        smallest = min((measures.two_sided(z) for z in tests if z is not None), default=None)
        yield "homogeneity", smallest, rules.segment_level(sum(len(column.levels) for column in segments)) or None
    shares = (share for share in map(measures.expected_split_share, grades) if share is not None)
    yield "min_split_share", min(shares, default=None), rules.min_split_share or None
