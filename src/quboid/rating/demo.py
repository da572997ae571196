"""A synthetic loan book."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def synthetic_book(borrowers: int = 20_000, seed: int = 0) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Probabilities of default with normal log-odds, and a default drawn from each. About 8% default."""
    random = np.random.default_rng(seed)
    probabilities = np.round(1 / (1 + np.exp(-random.normal(-2.9, 1.15, borrowers))), 9)
    return probabilities, random.random(borrowers) < probabilities


def synthetic_panel(rows: int = 20_000, seed: int = 0, years: int = 5, sectors: int = 4) -> dict[str, Any]:
    """Keyword arguments for `rate`. Some years are worse than others for all; the sectors differ only by chance."""
    random, scores = np.random.default_rng((seed, 1)), synthetic_book(rows, seed)[0]
    year, cycle = random.integers(years, size=rows), random.lognormal(0, 0.2, years)
    sector = np.char.add("S", random.integers(1, sectors + 1, rows).astype(str))
    return {
        "scores": scores,
        "defaults": random.random(rows) < scores * cycle[year],
        "period": 2015 + year,
        "segments": {"sector": sector},
    }
