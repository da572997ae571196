"""Ceselli and Premoli's two yardsticks for the cardinality-constrained quadratic knapsack."""

import math
from typing import NamedTuple

import numpy as np

from quboid.model.flat import FlatModel
from quboid.model.polynomials import Floats

DRAWS_AT_ONCE, MOST_ITEMS = 256, 3000


class Knapsack(NamedTuple):
    profits: Floats
    constant: float
    weights: Floats
    capacity: float
    chosen: int

    @classmethod
    def within(cls, model: FlatModel) -> "Knapsack | None":
        """The knapsack that a model is, however it was written."""
        size, binary = len(model.names), (model.lower == 0) & (model.step == 1) & (model.steps == 1)
        plain = model.maximize and binary.all() and model.objective.degree <= 2 and model.rows.degree == 1
        if not (plain and model.rows.size == 2 and np.isinf(model.prices).all() and size <= MOST_ITEMS):
            return None
        rows, low, high = (
            model.rows.linear(size).toarray(),
            model.low - model.rows.constant,
            model.high - model.rows.constant,
        )
        count = int(low[1] == high[1])
        if not (
            (rows[count] == 1).all()
            and 0 < low[count] == high[count] <= size
            and low[1 - count] <= 0 < rows[1 - count].min()
        ):
            return None
        terms, profits = model.objective.only(model.objective.degrees > 0), np.zeros((size, size))
        np.add.at(
            profits,
            (terms.column(0), np.where(terms.degrees == 1, terms.column(0), terms.column(1))),
            terms.coefficients,
        )
        return cls(profits, model.objective.constant[0], rows[1 - count], high[1 - count], int(high[count]))

    @property
    def gains(self) -> Floats:
        """Each item's potential gain: all the profit that it can take part in, for its weight."""
        return np.asarray((self.profits.sum(0) + self.profits.sum(1) - self.profits.diagonal()) / self.weights)

    def random_objectives(self, random: np.random.Generator) -> Floats:
        """Of items drawn with chances in proportion to their gains; NaN where they are too heavy."""
        arrivals = random.exponential(size=(DRAWS_AT_ONCE, len(self.weights))) / np.maximum(self.gains, 1e-12)
        picks = (arrivals.argsort(1).argsort(1) < self.chosen).astype(float)
        return np.where(
            picks @ self.weights <= self.capacity, (picks @ self.profits * picks).sum(1) + self.constant, np.nan
        )

    def persistence(self, frequencies: Floats, best: Floats) -> float:
        """The w rarest items are rightly left out. The chance of that at random is C(n-k, w) / C(n, w)."""
        size = len(best)
        right = int(np.argmax(best[np.argsort(frequencies, kind="stable")] != 0))
        return math.comb(size - self.chosen, right) / math.comb(size, right)
