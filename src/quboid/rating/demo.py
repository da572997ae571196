"""A synthetic loan book."""

import numpy as np
from numpy.typing import NDArray


def synthetic_book(borrowers: int = 20_000, seed: int = 0) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Probabilities of default with normal log-odds, and a default drawn from each. About 8% default."""
    random = np.random.default_rng(seed)
    probabilities = np.round(1 / (1 + np.exp(-random.normal(-2.9, 1.15, borrowers))), 9)
    return probabilities, random.random(borrowers) < probabilities
