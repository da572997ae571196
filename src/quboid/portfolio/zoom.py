"""Sampling the portfolio QUBO through ever finer windows.

Annealed whole, the high bits freeze at values such as 0111 or 1000, from which no single flip leads to a neighbouring
weight. So each round samples the same energy over a few grid points around each weight, and the points move closer
together until they are neighbours on the grid. Between such descents the price of variance moves towards the cap.
With the linearised treatment, a descent that ends just over the cap goes on with the cap as a row, which lands on it.
"""

import math
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from quboid.model.polynomials import Floats
from quboid.portfolio.checker import violations, volatility
from quboid.portfolio.grid import Grid
from quboid.portfolio.qubo import Formulation, Prices, Sampled, Spelling
from quboid.progress import Progress
from quboid.solvers.control import Control
from quboid.solvers.kernels.walker import Bits
from quboid.solvers.qubos import solve_qubo
from quboid.solvers.samplers import by_sampler
from quboid.solvers.tabu import tabu
from quboid.solvers.task import Request

WINDOW_BITS, MOST_MOVING, TRIES_AT_A_LEVEL = 3, 40, 4
DECIDING_BITS, SWEEPS, STIFFNESS = 11, 30, 0.25
NEAR_THE_CAP, MOST_POINTS = 0.1, 400
DESCENTS_FOR_A_SAMPLER, READS_FOR_A_SAMPLER, PATIENCE = 10, 32, 25


class Window(NamedTuple):
    """The grid points are lowest + moves @ bits."""

    spelling: Spelling
    lowest: Floats
    moves: Floats
    start: Bits


class Zoom:
    def __init__(self, grid: Grid, linearized: bool, request: Request, control: Control) -> None:
        self.grid, self.linearized, self.request, self.control = grid, linearized, request, control
        self.formulation, self.random = Formulation.of(grid), np.random.default_rng(request.seed)
        self.spread = float(np.ptp(grid.market.returns)) or 1.0
        self.points: list[tuple[float, float]] = []
        self.best: Floats | None = None
        self.value, self.rounds, self.samples, self.valid = -math.inf, 0, 0, 0

    def run(self) -> Sampled:
        market, mandate, top = self.grid.market, self.grid.mandate, max(0, self.grid.bits - WINDOW_BITS - 1)
        planned = self.request.rounds or (DESCENTS_FOR_A_SAMPLER if self.request.sampler else math.inf)
        price, stride, direction, improved_in = self.spread / mandate.max_volatility**2 / 4, 1.0, 0.0, 0
        points, fine = np.zeros(len(market.assets)), max(0, self.grid.bits - DECIDING_BITS)
        for descent in count(1):
            before = self.value
            for level in range(max(fine, top + min(0, round(math.log2(stride)) + 2)), fine - 1, -1):
                points = self.settled(points, level, price)
            weights = self.weights_at(points)
            excess = (volatility(market, weights) / mandate.max_volatility) ** 2 - 1
            if self.linearized and 0 < excess < NEAR_THE_CAP:
                self.finish(
                    points,
                    min(top, max(fine, math.ceil(math.log2(excess / (self.grid.step or 1) / 4)))),
                    fine,
                    price,
                    True,
                )
            elif excess <= 0 and market.returns @ weights > self.value:
                self.finish(points, fine - 1, fine, price, False)
            turn = math.copysign(1, excess)
            stride, direction = min(max(stride * (1.3 if turn == direction else 0.4), 1e-3), 1), turn
            price, improved_in = price * math.exp(turn * stride), descent if self.value > before else improved_in
            if self.control.over or descent >= planned or (self.best is not None and descent > improved_in + PATIENCE):
                break
        return Sampled(
            *self.source,
            self.rounds,
            self.samples,
            self.valid / self.samples,
            tuple(self.points[:: 1 + len(self.points) // MOST_POINTS]),
        )

    def weights_at(self, points: Floats) -> Floats:
        return self.grid.mandate.lower + self.grid.steps * points

    def finish(self, points: Floats, first: int, fine: int, price: float, capped: bool) -> None:
        """The levels under `fine` hardly change return or risk. They only make the budget exact."""
        for level in range(first, fine - 1, -1):
            points = self.settled(points, level, price, capped)
        for level in reversed(range(0, fine, 2)):
            points = self.moved(points, level, price, capped)

    def settled(self, points: Floats, level: int, price: float, capped: bool = False) -> Floats:
        for _ in range(TRIES_AT_A_LEVEL + len(points) // MOST_MOVING):
            if self.rounds and self.control.over:
                break
            earlier, points = points, self.moved(points, level, price, capped)
            if len(points) <= MOST_MOVING and (points == earlier).all():
                break
        return points

    def moved(self, points: Floats, level: int, price: float, capped: bool) -> Floats:
        """One round, with 2**level grid steps between the points of a window."""
        grid, weights, step = self.grid, self.weights_at(points), (self.grid.step or 1) * 2**level
        formulation = self.formulation.with_cap(weights if capped else None)
        slopes = grid.market.returns - 2 * price * grid.market.covariance @ weights
        inside = np.minimum(points, 2**grid.bits - 1 - points) + 1e-9
        prices = Prices(price, STIFFNESS * (self.spread + np.ptp(slopes)) / step, float(slopes @ inside / inside.sum()))
        spelling, lowest, moves, start = self.window(formulation, points, level, slopes - prices.budget)
        self.rounds, before = self.rounds + 1, self.value
        request = replace(
            self.request,
            seed=self.request.seed * 100_003 + self.rounds,
            start=start,
            reads=READS_FOR_A_SAMPLER if self.request.sampler else 2,
            sweeps=SWEEPS,
            samples=1000,
        )
        qubo = formulation.qubo(prices, spelling)
        found = solve_qubo(qubo, by_sampler if request.sampler else tabu, request, self.control.silent()).samples
        for bits, times in zip(found.vectors, found.counts.tolist(), strict=True):
            self.count(self.weights_at(lowest + moves @ bits), times)
        if self.best is None or self.value > before:
            self.source = formulation, prices
        return np.asarray(lowest + moves @ found.vectors[0])

    def window(self, formulation: Formulation, points: Floats, level: int, gains: Floats) -> Window:
        grid, bits, assets = self.grid, min(WINDOW_BITS, self.grid.bits), len(points)
        # Of many assets, those move that are held or have most to gain.
        urge = np.where(points > 0, np.abs(gains) + gains.std() / 10, gains.clip(0)) * self.random.exponential(
            size=assets
        )
        moving = np.zeros(assets, bool)
        moving[np.argsort(-urge)[:MOST_MOVING]] = grid.steps[np.argsort(-urge)[:MOST_MOVING]] > 0
        # Each window keeps the present value among its points, at a random place, and stays within the bounds.
        last, values = 2**bits - 1, formulation.targets - formulation.rows @ self.weights_at(points)
        values, tops = (
            np.append(points, values.clip(0, formulation.rooms)),
            np.append(np.full(assets, 2.0**grid.bits - 1), formulation.rooms),
        )
        units = np.append(moving * 2.0**level, np.minimum(grid.step * 2**level, formulation.rooms / (last + 1)))
        below, above = (np.floor(room / np.where(units, units, np.inf)) for room in (values, tops - values))
        places = np.minimum(np.maximum(self.random.integers(1, max(last, 2), len(units)), last - above), below).astype(
            int
        )
        lowest, moves = values - places * units, np.kron(np.diag(units)[:, units > 0], 2.0 ** np.arange(bits))
        matrix = sparse.csr_array(moves * np.append(grid.steps, np.ones(len(units) - assets))[:, None])
        start = (places[units > 0, None] >> np.arange(bits) & 1).ravel().astype(np.uint8)
        return Window(
            Spelling(np.append(self.weights_at(lowest[:assets]), lowest[assets:]), matrix),
            lowest[:assets],
            moves[:assets],
            start,
        )

    def count(self, weights: Floats, times: int) -> None:
        is_valid = not violations(self.grid.market, self.grid.mandate, weights, self.grid.step)
        self.samples, self.valid = self.samples + times, self.valid + times * is_valid
        value = float(self.grid.market.returns @ weights)
        self.points += [(volatility(self.grid.market, weights), value)] * is_valid
        if is_valid and value > self.value:
            self.best, self.value, self.control.news = weights, value, Progress("sampling", value)
