"""A synthetic market."""

from typing import Any

import numpy as np

SECTORS = {"equity": (0.22, (0.3, 0.6)), "bonds": (0.07, (0.2, 0.6)), "property": (0.15, (None, 0.2))}


def synthetic_market(assets: int = 12, seed: int = 0) -> dict[str, Any]:
    """Keyword arguments for `allocate`: three sectors that share a factor, with returns that pay for risk."""
    random, sectors = np.random.default_rng(seed), np.resize(list(SECTORS), assets)
    names = [f"{sector}-{number // len(SECTORS) + 1}" for number, sector in enumerate(sectors)]
    risks = np.array([SECTORS[sector][0] for sector in sectors]) * random.uniform(0.7, 1.3, assets)
    correlation = 0.15 + 0.45 * (sectors[:, None] == sectors) + 0.4 * np.eye(assets)
    rows = (correlation * np.outer(risks, risks)).tolist()
    return {
        "expected_returns": dict(zip(names, (0.01 + risks * random.uniform(0.2, 0.4, assets)).tolist(), strict=True)),
        "covariance": {name: dict(zip(names, row, strict=True)) for name, row in zip(names, rows, strict=True)},
        "groups": dict(zip(names, sectors.tolist(), strict=True)),
        "group_limits": {sector: limits for sector, (_, limits) in SECTORS.items()},
        "max_weight": max(0.25, 3 / assets),
        "max_volatility": 0.1,
    }
