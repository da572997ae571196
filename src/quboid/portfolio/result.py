"""A checked portfolio."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from quboid.model.polynomials import Floats
from quboid.portfolio.checker import volatility
from quboid.portfolio.mandate import Mandate
from quboid.portfolio.market import Market

NEAR = 1e-6


class FrontierPoint(NamedTuple):
    volatility: float
    expected_return: float


class Limit(NamedTuple):
    name: str
    low: float | None
    value: float
    high: float | None
    binds: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Portfolio:
    market: Market = field(repr=False)
    mandate: Mandate = field(repr=False)
    vector: Floats = field(repr=False)
    status: Literal["optimal", "feasible"]
    ceiling: float | None
    """No fully invested portfolio within the limits returns more."""
    """No portfolio off the grid returns more. One on a grid may, by its step of leeway in the budget."""
    risk_free: float = 0.0
    seconds: float = 0.0
    interrupted: bool = False
    frontier: tuple[FrontierPoint, ...] = field(default=(), repr=False)
    grid_step: float | None = None
    rounding_error: tuple[float, float] | None = None
    """On a grid: the mean and the standard deviation of rounding one weight."""
    sampling: Any = field(default=None, repr=False)

    @property
    def weights(self) -> dict[Hashable, float]:
        return dict(zip(self.market.assets, self.vector.tolist(), strict=True))

    @property
    def expected_return(self) -> float:
        return float(self.market.returns @ self.vector)

    objective = expected_return

    @property
    def volatility(self) -> float:
        return volatility(self.market, self.vector)

    @property
    def sharpe_ratio(self) -> float | None:
        return (self.expected_return - self.risk_free) / self.volatility if self.volatility > 1e-12 else None

    @property
    def bound(self) -> float | None:
        """None where a grid's budget, which may be a step over, has let the return pass the ceiling."""
        return None if self.grid_step and self.ceiling is not None and self.ceiling < self.objective else self.ceiling

    @property
    def gap(self) -> float | None:
        """As a share of the ceiling."""
        return (self.ceiling - self.expected_return) / abs(self.ceiling) if self.ceiling else None

    @property
    def risk_contributions(self) -> dict[Hashable, float]:
        """Shares of the variance; they add up to one."""
        parts = self.vector * (self.market.covariance @ self.vector)
        return dict(zip(self.market.assets, (parts / (parts.sum() or 1) + 0.0).tolist(), strict=True))

    @property
    def limits(self) -> tuple[Limit, ...]:
        """The cap, the groups and general limits, and those limits on single assets that bind."""
        return tuple(self._limits())

    @property
    def binding(self) -> tuple[str, ...]:
        return tuple(limit.name for limit in self.limits if limit.binds)

    def _limits(self) -> Iterator[Limit]:
        mandate, near = self.mandate, NEAR + 2 * (self.grid_step or 0)

        def limit(name: str, low: float, value: float, high: float, near: float = near) -> Limit:
            low_end, high_end = (float(end) if np.isfinite(end) else None for end in (low, high))
            return Limit(name, low_end, float(value), high_end, bool(min(value - low, high - value) <= near))

        yield limit(
            "volatility",
            -np.inf,
            self.volatility,
            mandate.max_volatility,
            mandate.max_volatility * (1e-3 if self.grid_step else NEAR),
        )
        yield from map(limit, mandate.names, mandate.low, mandate.rows @ self.vector, mandate.high)
        if mandate.max_assets:
            yield limit("assets held", -np.inf, int(np.count_nonzero(self.vector)), mandate.max_assets, 0)
        floors = np.maximum(mandate.lower, mandate.min_position * (self.vector > 0))
        ends = np.where(floors > 0, floors, -np.inf), self.vector, np.where(mandate.upper < 1, mandate.upper, np.inf)
        yield from (
            own for own in map(limit, (f"weight of {asset}" for asset in self.market.assets), *ends) if own.binds
        )
