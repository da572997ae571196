"""The rating paper's own homogeneity test, run as it describes."""

from collections.abc import Sequence

import numpy as np

from quboid.rating.measures import Tally, split_range
from quboid.rating.rules import FEWEST_TO_TEST

SPLITS = 500


def split_shares(grades: Sequence[Tally], seed: int) -> list[float | None]:
    """For each grade, the share of 500 random splits into halves that pass. None for a grade too small to test."""
    random = np.random.default_rng(seed)
    return [_split_share(grade, random) if grade.size // 2 >= FEWEST_TO_TEST else None for grade in grades]


def _split_share(grade: Tally, random: np.random.Generator) -> float:
    """Only the defaults in a half matter, so only they are drawn."""
    drawn = random.hypergeometric(grade.defaults, grade.goods, grade.size // 2, SPLITS)
    return float(np.isin(drawn, split_range(grade)).mean())
