"""Which assets to hold, when their number or their least size is limited.

A local search over the set held, with an exact solve for each set, finds a good portfolio. Branch and bound on the cone
programme then tightens the bound, and proves small cases.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from quboid.model.polynomials import Floats
from quboid.portfolio.checker import violations, volatility
from quboid.portfolio.cone import Cone, Point
from quboid.progress import Clock, Progress
from quboid.solvers.control import Control

Held = frozenset[int]

GAP = 1e-7  # of the largest return
SWAPS_TRIED = 25


@dataclass
class Selection:
    cone: Cone
    control: Control
    lowest_risk: bool = False
    """Whether the swaps seek that, and ignore the return and the cap."""
    weights: Floats | None = None
    value: float = -math.inf
    bound: float = math.inf
    _known: dict[Held, Point | None] = field(default_factory=dict)

    @property
    def is_proven(self) -> bool:
        return self.bound <= self.value + GAP * self.cone.scale

    def run(self, seed: int) -> None:
        steps, seconds = [self.branching(), self.swapping(np.random.default_rng(seed))], [0.0, 0.0]
        while not self.is_proven and not (all(seconds) and self.control.over):
            turn, clock = int(seconds[1] < 2 * seconds[0]), Clock()
            next(steps[turn], None)
            seconds[turn] += clock.elapsed + 1e-9
            self.control.news = Progress(
                "searching", *(own if math.isfinite(own) else None for own in (self.value, self.bound))
            )

    def solved(self, held: Held) -> Point | None:
        if held not in self._known:
            mandate, members = self.cone.mandate, np.array(sorted(held), int)
            lower, upper = np.zeros((2, len(mandate.lower)))
            lower[members], upper[members] = (
                np.maximum(mandate.lower, mandate.min_position)[members],
                mandate.upper[members],
            )
            fits = lower.sum() <= 1 + 1e-12 and upper.sum() >= 1 - 1e-12 and (lower <= upper).all()
            self._known[held] = point = self.cone.over(members, lower, upper, 1e3, self.lowest_risk) if fits else None
            if point:
                self.offer(point.weights)
        return self._known[held]

    def offer(self, weights: Floats) -> None:
        value = float(self.cone.market.returns @ weights)
        if value > self.value and not violations(self.cone.market, self.cone.mandate, weights):
            self.weights, self.value = weights, value

    def swapping(self, random: np.random.Generator) -> Iterator[None]:
        """Climb from the relaxation's largest positions, then again and again from a shaken best set."""
        mandate = self.cone.mandate
        relaxed = self.cone.best(mandate.lower, mandate.upper, lowest_risk=self.lowest_risk)
        forced = frozenset(np.flatnonzero(mandate.lower).tolist())
        if relaxed is None or len(forced) > mandate.most_held:
            return
        ranking = np.lexsort(
            (-relaxed.reduced, -relaxed.weights, mandate.lower == 0, mandate.upper < mandate.min_position)
        )
        held = best = frozenset(ranking[: mandate.most_held].tolist())
        while True:
            for other in self.neighbours(held, forced):
                yield
                if self.worth(other) > self.worth(held) + 1e-12:
                    held = other
                    break
            else:
                best = max(best, held, key=self.worth)
                shuffled = [asset for asset in random.permutation(sorted(best)).tolist() if asset not in forced]
                kept = shuffled[random.integers(1, 5) :]
                newcomers = ranking[(random.random(9) ** 2 * min(len(ranking), 6 * mandate.most_held)).astype(int)]
                held = frozenset(list(dict.fromkeys([*forced, *kept, *newcomers.tolist()]))[: mandate.most_held])
                yield

    def lowest_volatility(self, seed: int) -> float | None:
        """The least that the local search comes across, whatever the cap."""
        for _ in self.swapping(np.random.default_rng(seed)):
            if self.control.over:
                break
        market, uncapped = self.cone.market, replace(self.cone.mandate, max_volatility=math.inf)
        valid = (
            point.weights for point in self._known.values() if point and not violations(market, uncapped, point.weights)
        )
        return min((volatility(market, weights) for weights in valid), default=None)

    def worth(self, held: Held) -> float:
        return point.value if (point := self.solved(held)) else -math.inf

    def neighbours(self, held: Held, forced: Held) -> Iterator[Held]:
        """The most promising first, by what moving all of one weight to another asset would do to the Lagrangian."""
        point, covariance, mandate = self.solved(held), self.cone.market.covariance, self.cone.mandate
        if point is None:
            return
        leaving = np.array(sorted(held - forced), int)
        entering = np.setdiff1d(np.flatnonzero(mandate.upper >= max(mandate.min_position, 1e-12)), sorted(held))
        if len(held) < mandate.most_held:
            yield from (
                held | {asset}
                for asset in entering[np.argsort(-point.reduced[entering])[:3]].tolist()
                if point.reduced[asset] > 0
            )
        yield from (
            held - {asset} for asset in leaving.tolist() if 0 < point.weights[asset] <= mandate.min_position + 1e-7
        )
        moved, variances = np.maximum(point.weights[leaving], 0.01)[:, None], covariance.diagonal()
        curvature = variances[leaving, None] + variances[entering] - 2 * covariance[np.ix_(leaving, entering)]
        gains = (
            moved * (point.reduced[entering] - point.reduced[leaving, None])
            - point.risk_price * moved**2 * curvature / 2
        )
        for place in np.argsort(-gains, axis=None)[:SWAPS_TRIED].tolist():
            yield held - {int(leaving[place // len(entering)])} | {int(entering[place % len(entering)])}

    def branching(self) -> Iterator[None]:
        """Best bound first. A node says which assets are in, and which are out."""
        mandate, order = self.cone.mandate, count()
        nodes: list[tuple[float, int, Held, Held, Floats | None]]
        nodes = [(-math.inf, 0, frozenset(np.flatnonzero(mandate.lower).tolist()), frozenset(), None)]
        while nodes:
            self.bound = -nodes[0][0]
            yield
            _, _, inside, outside, start = heapq.heappop(nodes)
            lower, upper, members = mandate.lower.copy(), mandate.upper.copy(), sorted(inside)
            lower[members] = np.maximum(lower[members], mandate.min_position)
            upper[
                sorted(outside) if len(inside) < mandate.most_held else np.setdiff1d(np.arange(len(upper)), members)
            ] = 0
            point = self.cone.best(lower, upper, start) if len(inside) <= mandate.most_held else None
            if point is None or point.excess > 1e-7 or point.value <= self.value:
                continue
            self.offer(point.weights)
            undecided = point.weights.copy()
            undecided[members] = 0
            if np.count_nonzero(point.weights) <= mandate.most_held:
                undecided[undecided >= mandate.min_position] = 0
            if undecided.any():
                asset = int(undecided.argmax())
                for child in ((inside | {asset}, outside), (inside, outside | {asset})):
                    heapq.heappush(nodes, (-point.value, -next(order), *child, point.weights))
        self.bound = self.value
