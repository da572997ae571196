"""The statistics of a validation."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import betainc, betaincinv

from quboid.rating.measures import Tally, pooled

FEW_DEFAULTS = 20


def jeffreys_interval(grade: Tally, confidence: float = 0.95) -> tuple[float, float]:
    low, high = betaincinv(
        grade.defaults + 0.5, grade.goods + 0.5, [(1 - confidence) / 2, (1 + confidence) / 2]
    ).tolist()
    return low, high


def jeffreys_p_value(grade: Tally, pd: float) -> float:
    """Small when the PD is too low for the defaults seen."""
    return float(betainc(grade.defaults + 0.5, grade.goods + 0.5, pd))


def pluto_tasche(grades: Sequence[Tally], confidence: float) -> list[float]:
    """The most prudent PD of each grade: the upper bound for it and all riskier grades together."""
    tails = (pooled(grades[first:]) for first in range(len(grades)))
    return [float(betaincinv(tail.defaults + 1, tail.goods, confidence)) if tail.goods else 1.0 for tail in tails]


def auc(counts: Any, defaults: Any) -> tuple[float, float] | None:
    """With DeLong's standard error, for groups in order of risk. None without two defaulters and two good borrowers."""
    bad, good = np.asarray(defaults, float), np.subtract(counts, defaults, dtype=float)
    if min(bad.sum(), good.sum()) < 2:
        return None
    beaten, beating = (good.cumsum() - good / 2) / good.sum(), 1 - (bad.cumsum() - bad / 2) / bad.sum()
    area = float(bad @ beaten / bad.sum())
    variance = sum(
        own @ (shares - area) ** 2 / (own.sum() - 1) / own.sum() for own, shares in ((bad, beaten), (good, beating))
    )
    return area, math.sqrt(variance)


def stability_index(development: Sequence[Tally], now: Sequence[Tally]) -> float:
    """The population stability index. An empty grade counts as half a borrower."""
    old, new = (
        np.array([grade.size or 0.5 for grade in grades]) / pooled(grades).size for grades in (development, now)
    )
    return float((new - old) @ np.log(new / old))


def ecb_herfindahl(grades: Sequence[Tally]) -> float:
    squares = sum(grade.size**2 for grade in grades) / pooled(grades).size ** 2
    return max(0.0, 1 + math.log(squares) / math.log(len(grades)))
