"""The portfolio paper's grid: K bits a weight, between its own bounds (16 to 22)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from quboid.model.model import Model
from quboid.model.polynomials import Floats
from quboid.portfolio.mandate import Mandate
from quboid.portfolio.market import Market

MOST_BITS = 24


@dataclass(frozen=True, eq=False)
class Grid:
    market: Market
    mandate: Mandate
    bits: int

    @cached_property
    def steps(self) -> Floats:
        return (self.mandate.upper - self.mandate.lower) / 2.0**self.bits

    @property
    def step(self) -> float:
        return float(self.steps.max())

    @property
    def rounding_error(self) -> tuple[float, float]:
        """The mean (24) and the standard deviation (25) of rounding one weight to the coarsest grid."""
        share, span = 2.0**-self.bits, self.step * 2**self.bits
        return span * share**2 / 2, span * math.sqrt(share**2 / 12 + share**3 / 4 - share**4 / 4)

    def weights(self, model: Model) -> Any:
        lower, top = self.mandate.lower, self.mandate.upper - self.steps
        return model.real(
            list(self.market.assets), lower=lower, upper=top + self.steps / 2, step=np.where(self.steps, self.steps, 1)
        )

    def model(self) -> Model:
        """With the constraints as they are."""
        model, market, mandate = Model(), self.market, self.mandate
        weights = self.weights(model)
        model.maximize(market.returns @ weights)
        model.add(weights.sum().between(1 - self.step, 1 + self.step), "budget")
        model.add(weights @ market.covariance @ weights <= mandate.max_volatility**2, "volatility")
        room = self.step * np.abs(mandate.rows).max(1, initial=0) * (mandate.low == mandate.high)
        model.add((mandate.rows @ weights).between(mandate.low - room, mandate.high + room), mandate.names)
        if mandate.is_discrete:
            held = model.binary("#held", len(market.assets))
            model.add(weights <= mandate.upper * held, "held")
            model.add(weights >= mandate.min_position * held, "position")
            model.add(held.sum() <= mandate.most_held, "assets")
        return model
