"""Section 4.2.1 of the rating paper: how well relaxed monotonicity stands in for the real rule."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import ArrayLike

from quboid.errors import InputError
from quboid.rating.book import Book
from quboid.rating.exact.enumeration import arrangements
from quboid.rating.rules import Rules

MOST_STAIRCASES = 1_000_000


@dataclass(frozen=True)
class MonotonicityStudy:
    """A staircase is truly positive if its rates never fall, and predicted so if it has the least relaxed cost."""

    true_negatives: int
    false_positives: int
    false_negatives: int
    true_positives: int
    histogram: dict[int, dict[str, int]]
    """For each value of the sum in (22), rising: how many staircases of each kind have it."""


def monotonicity_study(defaults: ArrayLike, grades: int) -> MonotonicityStudy:
    """Try every staircase of borrowers with these default flags, safest first."""
    book, grades = Book.of(np.arange(np.size(defaults)), defaults, "risky"), Rules(grades).grades
    if not 0 < (count := arrangements(book.size, grades)) <= MOST_STAIRCASES:
        raise InputError(f"there are {count:,} staircases, and the study takes 1 to {MOST_STAIRCASES:,}")
    cuts = np.array([(0, *inner, book.size) for inner in combinations(range(1, book.size), grades - 1)])
    sizes, bad = np.diff(cuts).T, np.diff(np.append(0, book.defaults.cumsum())[cuts]).T
    falls = np.array([d * next_n - n * next_d for (n, d), (next_n, next_d) in pairwise(zip(sizes, bad, strict=True))])
    costs, monotone = falls.sum(0), (falls <= 0).all(0)
    kinds = np.array(["true_negatives", "false_positives", "false_negatives", "true_positives"])
    labels = kinds[2 * monotone + (costs == costs.min())].tolist()
    histogram: dict[int, dict[str, int]] = {}
    for (cost, kind), times in sorted(Counter(zip(costs.tolist(), labels, strict=True)).items()):
        histogram.setdefault(cost, {})[kind] = times
    return MonotonicityStudy(**{kind: labels.count(kind) for kind in kinds.tolist()}, histogram=histogram)
