"""The portfolio paper's QUBO (27)."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from quboid.compiler.compiled import Decoder
from quboid.compiler.driver import compile_model
from quboid.errors import InputError
from quboid.model.model import Model
from quboid.model.polynomials import Floats
from quboid.model.qubo import Qubo
from quboid.portfolio.grid import Grid

MOST_BITS_IN_ALL = 6000


class Spelling(NamedTuple):
    """The weights, and then the slack, are base + matrix @ bits."""

    base: Floats
    matrix: sparse.csr_array
    names: Any = None


class Prices(NamedTuple):
    variance: float
    penalty: float
    budget: float
    """A Lagrange multiplier, so that the penalty does not also have to offset the return that all assets share."""


@dataclass(frozen=True, eq=False)
class Formulation:
    """Each limit is a row with slack (32 to 37): rows @ weights + slack = targets, with the slack up to `rooms`."""

    grid: Grid
    rows: Floats
    targets: Floats
    rooms: Floats

    @classmethod
    def of(cls, grid: Grid) -> "Formulation":
        mandate = grid.mandate
        if (bits := len(mandate.lower) * grid.bits) > MOST_BITS_IN_ALL:
            raise InputError(f"the QUBO would couple {bits:,} bits, and the limit is {MOST_BITS_IN_ALL:,}; use search")
        sizes = np.abs(mandate.rows).max(1, initial=1e-300)
        rows, low, high = mandate.rows / sizes[:, None], mandate.low / sizes, mandate.high / sizes
        least, most = (pick(rows * mandate.lower, rows * mandate.upper).sum(1) for pick in (np.minimum, np.maximum))
        used = (low > least) | (high < most)
        # A limit has to hold outright, so its slack stays a little inside it.
        margin = np.minimum(grid.step, (high - low) / 2)
        high, low = np.where(high < most, high - margin, most), np.where(low > least, low + margin, least)
        return cls(
            grid,
            np.vstack((np.ones(rows.shape[1]), rows[used])),
            np.append(1, high[used]),
            np.append(0, (high - low)[used].clip(0)),
        )

    def with_cap(self, centre: Floats | None) -> "Formulation":
        """With the cap as one more row, linearised at `centre` (46).

        The row has half the variance's slope, so it aims halfway. That is the same once the centre is self-consistent.
        """
        if centre is None:
            return self
        row = self.grid.market.covariance @ centre / self.grid.mandate.max_volatility**2
        return Formulation(
            self.grid,
            np.vstack((self.rows, row)),
            np.append(self.targets, (1 - 1e-4 + row @ centre) / 2),
            np.append(self.rooms, 1),
        )

    def spelling(self, lower: Floats, steps: Floats, bits: int, slack: tuple[Floats, Floats]) -> tuple[Spelling, Any]:
        """The variables go into a model, and the compiler spells them in bits."""
        model, top = Model(), 2**bits - 0.5
        model.real(
            list(self.grid.market.assets), lower=lower, upper=lower + top * steps, step=np.where(steps, steps, 1)
        )
        model.real("#slack", len(self.rooms), lower=slack[0], upper=slack[1], bits=bits)
        compiled = compile_model(flat := model.flat(), presolve=False)
        matrix = compiled.decoder.back.linear(compiled.qubo.size).multiply(flat.step[:, None]).tocsr()
        return Spelling(flat.lower, matrix, compiled.qubo.names), compiled.decoder.back

    def qubo(self, prices: Prices, spelling: Spelling) -> Qubo:
        market, (base, bits, names) = self.grid.market, spelling
        lines, assets = np.hstack((self.rows, np.eye(len(self.rows)))), len(market.assets)
        curvature, residuals = prices.penalty * lines.T @ lines, lines @ base - self.targets
        curvature[:assets, :assets] += prices.variance * market.covariance  # (47)
        risk = prices.variance * market.covariance @ base[:assets]
        slopes = 2 * prices.penalty * residuals @ lines + np.pad(
            2 * risk + prices.budget - market.returns, (0, len(lines))
        )
        matrix = bits.T @ (bits.T @ curvature).T
        matrix[np.diag_indices_from(matrix)] += slopes @ bits
        offset = (
            prices.penalty * residuals @ residuals
            + prices.budget * residuals[0]
            + (risk - market.returns) @ base[:assets]
        )
        return Qubo(matrix, float(offset), names=names)


@dataclass(frozen=True, eq=False)
class Sampled:
    """The whole QUBO, with the prices that gave the best sample, or else the last."""

    formulation: Formulation = field(repr=False)
    prices: Prices
    rounds: int
    samples: int
    feasible_share: float
    points: tuple[tuple[float, float], ...] = field(repr=False)
    """The volatility and the return of some of the valid samples."""

    @cached_property
    def _spelled(self) -> tuple[Spelling, Any]:
        grid, rooms = self.formulation.grid, self.formulation.rooms
        return self.formulation.spelling(grid.mandate.lower, grid.steps, grid.bits, (0 * rooms, rooms))

    @cached_property
    def qubo(self) -> Qubo:
        return self.formulation.qubo(self.prices, self._spelled[0])

    @property
    def decoder(self) -> Decoder:
        grid = self.formulation.grid
        return Decoder(grid.model().flat(), self._spelled[1].take(np.arange(len(grid.steps))))

    @property
    def slack(self) -> int:
        return int(np.count_nonzero(self.formulation.rooms)) * self.formulation.grid.bits
