"""The judge of every scale. It is slow and plain on purpose, and knows nothing of how the scale was found."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from quboid.rating.measures import Tally, concentration, pooled, separation
from quboid.rating.rules import FEWEST_TO_TEST, Rules, as_typed


def violations(grades: Sequence[Tally], rules: Rules) -> list[str]:
    """A sentence for each rule that the grades, safest first, break."""
    if len(grades) != rules.grades:
        return [f"there are {len(grades)} grades, not {rules.grades}"]
    borrowers = pooled(grades).size
    smallest, largest = rules.smallest(borrowers), rules.largest(borrowers)
    found = [
        f"grade {number} holds {grade.size} borrowers, outside {smallest} to {largest}"
        for number, grade in enumerate(grades, 1)
        if not smallest <= grade.size <= largest
    ]
    if concentration(grades) >= as_typed(rules.max_concentration):
        found.append(f"concentration {float(concentration(grades)):.6g} is not below {rules.max_concentration}")
    for number, (safer, riskier) in enumerate(pairwise(grades), 1):
        if safer.size and riskier.size:
            found += [f"grades {number} and {number + 1}: {fault}" for fault in _faults(safer, riskier, rules)]
    return found


def _faults(safer: Tally, riskier: Tally, rules: Rules) -> Iterator[str]:
    if riskier.rate < safer.rate:
        yield "the default rate falls"
    if rules.heterogeneity is None:
        return
    if riskier.rate == safer.rate:
        yield "the default rates are equal"
    if min(safer.size, riskier.size) < FEWEST_TO_TEST:
        yield f"the test needs {FEWEST_TO_TEST} borrowers in each"
    statistic = separation(safer, riskier, rules.heterogeneity_test)
    if statistic is None or statistic < rules.critical_value:
        yield f"the difference is not significant at {rules.heterogeneity}"
    if rules.heterogeneity_test == "t" and not safer.variance / 4 < riskier.variance < 4 * safer.variance:
        yield "the standard deviations are not within a factor of two"
