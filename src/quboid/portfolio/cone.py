"""The cone programme, by Clarabel.

An optimum holds few of many assets. So it is solved over a few, and others join while their reduced return is positive.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from quboid.model.polynomials import Floats, Indices
from quboid.portfolio.mandate import Mandate
from quboid.portfolio.market import Market

JOINING_AT_ONCE = 30
TOLERANCE = 1e-11
ELASTIC_PRICES = (1e2, 1e4, 1e6)


class Point(NamedTuple):
    weights: Floats
    value: float
    """The return less the price of any excess. No portfolio within the same bounds returns more."""
    excess: float
    """By how much the cap, as a share of itself, and the limits had to give."""
    reduced: Floats
    """What a little more of each asset would add."""
    risk_price: float


@dataclass(frozen=True, eq=False)
class Cone:
    """The cap and the limits may give, at a high price, so that every set of assets has an answer and a direction."""

    market: Market
    mandate: Mandate

    @cached_property
    def scale(self) -> float:
        return float(np.abs(self.market.returns).max()) or 1.0

    @cached_property
    def sides(self) -> tuple[Floats, Floats]:
        """The limits as rows @ weights <= limits."""
        mandate = self.mandate
        rows, limits = np.vstack((mandate.rows, -mandate.rows)), np.append(mandate.high, -mandate.low)
        sizes = np.abs(rows).max(1, initial=1e-300)
        return (rows / sizes[:, None])[np.isfinite(limits)], (limits / sizes)[np.isfinite(limits)]

    def best(
        self, lower: Floats, upper: Floats, start: Floats | None = None, lowest_risk: bool = False
    ) -> Point | None:
        """None if the bounds cannot add up to one. With `lowest_risk`, the return and the cap are ignored."""
        if lower.sum() > 1 + 1e-12 or upper.sum() < 1 - 1e-12 or (lower > upper).any():
            return None
        promise = -self.market.covariance.diagonal() if lowest_risk else self.market.returns
        order = np.argsort(-promise, kind="stable")
        order = order[upper[order] > 0]
        working = (lower > 0) | ((start > 0) & (upper > 0) if start is not None else False)
        working[order[: np.searchsorted(upper[order].cumsum(), 1) + (JOINING_AT_ONCE if start is None else 1)]] = True
        for price in ELASTIC_PRICES:
            while True:
                point = self.over(np.flatnonzero(working), lower, upper, price, lowest_risk)
                wanting = np.flatnonzero(~working & (upper > 0) & (point.reduced > 1e-10 * self.scale))
                if not len(wanting):
                    break
                working[wanting[np.argsort(-point.reduced[wanting])[:JOINING_AT_ONCE]]] = True
            if point.excess < 1e-9:
                break
        return point

    def over(
        self, held: Indices, lower: Floats, upper: Floats, price: float = ELASTIC_PRICES[0], lowest_risk: bool = False
    ) -> Point:
        """The variables are the weights held, how much the cap gives, and how much the limits give."""
        market, count, (rows, limits), cap = self.market, len(held), self.sides, self.mandate.max_volatility
        root = covariance_root(market.covariance[np.ix_(held, held)]) / cap
        inequalities = 2 * count + 2 + len(limits)
        matrix = np.zeros((2 + inequalities + len(root), count + 2))
        matrix[0, :count], matrix[1 : count + 3] = 1, -np.eye(count + 2)
        matrix[count + 3 : 2 * count + 3, :count] = np.eye(count)
        matrix[2 * count + 3 : inequalities + 1] = np.column_stack((rows[:, held], 0 * limits, 0 * limits - 1))
        matrix[inequalities + 1, count], matrix[inequalities + 2 :, :count] = -1, -root
        sides = np.concatenate(
            ([1], -lower[held], [0, 0], upper[held], limits, [0 if lowest_risk else 1 - 1e-10], np.zeros(len(root)))
        )
        returns = market.returns * (not lowest_risk) / self.scale
        costs = np.append(-returns[held], [1 if lowest_risk else price, price])
        cones = [
            clarabel.ZeroConeT(1),
            clarabel.NonnegativeConeT(inequalities),
            clarabel.SecondOrderConeT(1 + len(root)),
        ]
        solution = clarabel.DefaultSolver(
            _zeros(count + 2), costs, sparse.csc_matrix(matrix), sides, cones, _SETTINGS
        ).solve()

        values, duals, weights = np.array(solution.x), np.array(solution.z), np.zeros(len(lower))
        weights[held] = values[:count]
        exposure = weights[held] @ market.covariance[held]
        risk_price = duals[inequalities + 1] / cap / math.sqrt(max(float(exposure @ weights), 1e-300))
        reduced = returns - duals[0] - duals[2 * count + 3 : inequalities + 1] @ rows - risk_price * exposure
        excess = float(values[-1] + values[-2] * (not lowest_risk))
        return Point(
            _tidied(weights, lower, upper),
            -solution.obj_val * self.scale,
            excess,
            reduced * self.scale,
            risk_price * self.scale,
        )


def _tidied(weights: Floats, lower: Floats, upper: Floats) -> Floats:
    """An interior method stops just short of a bound."""
    weights = np.where(weights < lower + 2e-9, lower, np.where(weights > upper - 2e-9, upper, weights))
    room = np.minimum(weights - lower, upper - weights)
    return np.asarray(weights + (1 - weights.sum()) * room / room.sum() if room.sum() > 1e-6 else weights)


def covariance_root(covariance: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.cholesky(covariance).T, float)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(covariance)
        return np.asarray((vectors * np.sqrt(values.clip(0))).T)


@cache
def _zeros(size: int) -> Any:
    return sparse.csc_matrix((size, size))


_SETTINGS = clarabel.DefaultSettings()
_SETTINGS.verbose, _SETTINGS.max_threads = False, 1
_SETTINGS.tol_gap_abs = _SETTINGS.tol_gap_rel = _SETTINGS.tol_feas = TOLERANCE
