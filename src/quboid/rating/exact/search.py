"""The exact search: a dynamic programme on ever finer cells.

On a graph of cells, the cheapest path through an arc bounds every real scale that uses it. A *dive* drops the arcs
whose bound is worse than the best scale known, halves the cells, and repeats until they are single cuts. It keeps at
most `width` arcs, the most promising, so it ends soon with a good scale and a bound: the least bound of what it had to
leave out. Dives widen until nothing that matters is left out, and that is the proof. If the widest dive that memory
allows falls short, the scales are split in two by where one cut falls, and each part is searched in the same way.
"""

import heapq
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from quboid.progress import Clock, OutOfTimeError
from quboid.rating.exact.finish import Ceiling, finish
from quboid.rating.exact.graph import LOSS, SPREAD, Graph, Prices, Sweep
from quboid.rating.exact.problem import CONCENTRATION, Candidate, Outcome, Problem

# A dive holds four times its width in arcs of 72 bytes, and their costs and links: about 450 MB at the widest.
WIDTHS: tuple[int, ...] = (2_000, 10_000, 40_000, 160_000, 450_000)
MOST_ARCS_FOR_PRICING = 50_000
PRICE_LADDER = (1.0, 0.8, 1.25, 0.4, 2.5)

Watcher = Callable[[Outcome], None]


@dataclass(frozen=True, order=True)
class Part:
    """The scales whose cuts lie in these windows."""

    bound: float
    windows: list[range] = field(compare=False)


def best_scale(problem: Problem, clock: Clock, watcher: Watcher = lambda _: None) -> Outcome:
    """Search until the answer is proven, the time is up, or the user interrupts."""
    search = _Search(problem, clock, watcher)
    try:
        if problem.terms.objective != CONCENTRATION:
            # Bounds on spread are the quickest way to a first scale, or to the proof that there is none.
            first = any_scale(problem, clock.share(1.25))
            if first.best is None and first.proven:
                return first
            if first.best:
                search.offer(Graph.around(problem, first.best.cuts, 1, reach=0).candidate([0] * problem.grades))
        search.run()
    except KeyboardInterrupt:
        if search.best is None:
            raise
        return search.outcome._replace(interrupted=True)
    return search.outcome


def any_scale(problem: Problem, clock: Clock) -> Outcome:
    """Stop at the first valid scale. Its loss is its spread, whatever the problem's objective."""
    search = _Search(problem.with_terms(objective=CONCENTRATION), clock, lambda _: None, first_will_do=True)
    search.run()
    return search.outcome


class _Search:
    def __init__(self, problem: Problem, clock: Clock, watcher: Watcher, first_will_do: bool = False) -> None:
        self.problem, self.clock, self.watcher, self.first_will_do = problem, clock, watcher, first_will_do
        self.best: Candidate | None = None
        self.bound = -math.inf  # of the part that is being searched
        self.waiting: list[Part] = []
        self.by_spread = problem.terms.objective == CONCENTRATION
        self.spread_binds = (
            not self.by_spread and problem.widest_spread(problem.size, problem.grades) > problem.max_spread
        )
        self.prices = LOSS

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.best, min(self.bound, self.to_beat, *(part.bound for part in self.waiting[:1])))

    @property
    def to_beat(self) -> float:
        return self.best.loss if self.best else math.inf

    @property
    def satisfied(self) -> bool:
        return self.first_will_do and self.best is not None

    def run(self) -> None:
        self.waiting, widths = [Part(-math.inf, self.problem.windows())], WIDTHS
        with suppress(OutOfTimeError):
            while self.waiting and not (self.outcome.proven or self.satisfied):
                self.bound = self.waiting[0].bound
                self.settle(heapq.heappop(self.waiting).windows, widths)
                widths = WIDTHS[-1:]

    def settle(self, windows: list[range], widths: tuple[int, ...]) -> None:
        """Prove that a part holds nothing better than the best, or queue its two halves."""
        graph = Graph.within(self.problem, windows)
        for width in widths:
            known = self.best
            graph = self.dive(graph, width)
            if self.bound >= self.to_beat or self.satisfied:
                return
            if width < WIDTHS[-1] or self.best != known:
                self.polish(graph.stride, reach=math.isqrt(width // self.problem.grades) // 4 + 2)
        for half in graph.halves():
            heapq.heappush(self.waiting, Part(self.bound, half))

    def polish(self, stride: int, reach: int) -> None:
        """Zoom in around the best scale. A dive can miss these, when hopeful arcs crowd out the real ones."""
        while self.best and stride:
            before = self.best.loss
            self.cheapest_of(Graph.around(self.problem, self.best.cuts, stride, reach), self.prices)
            stride //= 1 if self.best.loss < before else 2

    def dive(self, graph: Graph, width: int) -> Graph:
        """Returns the finest graph from which nothing had to be left out, for the next dive to start from."""
        complete, left_out = graph, math.inf
        while graph.size and not self.satisfied:
            if left_out == math.inf and self.spread_binds and graph.size <= MOST_ARCS_FOR_PRICING:
                self.price_spread(graph.sampled())
            graph, least, least_dropped = self.narrowed(graph, width)
            self.raise_bound(min(least, left_out))
            left_out = min(left_out, least_dropped)
            if left_out == math.inf:
                complete = graph
            if graph.stride == 1:
                best, sure = finish(graph, self.ceilings(), 2 * width, self.clock)
                self.offer(best)
                left_out = left_out if sure else min(left_out, least)
                break
            self.cheapest_of(graph.sampled(), self.prices)
            graph = graph.refined()
        if not self.satisfied:
            self.raise_bound(left_out)
        return complete

    def narrowed(self, graph: Graph, width: int) -> tuple[Graph, float, float]:
        """At most `width` arcs that can still matter; the least loss of any scale in `graph`, and of any left out."""
        bounds = [np.full(len(arcs), -math.inf) for arcs in graph.arcs]
        for prices, cost in reversed(self.ceilings()):
            sweep = graph.sweep(prices, self.clock)
            if graph.stride == 1:
                self.offer_cheapest(graph, sweep)
            totals = graph.through(sweep, prices, cost, self.clock)
            alive = [np.isfinite(layer) for layer in totals]
            if prices.loss:
                bounds = [np.maximum(old, new - self.rebate(prices)) for old, new in zip(bounds, totals, strict=True)]
            graph, bounds = graph.only(alive), [layer[mask] for layer, mask in zip(bounds, alive, strict=True)]
        least = max(float(layer.min(initial=math.inf)) for layer in bounds)
        if graph.size <= width:
            return graph, least, math.inf
        cutoff = float(np.partition(np.concatenate(bounds), width)[width])
        kept = [layer < cutoff for layer in bounds]
        if cutoff == least:  # all the best arcs tie, so follow one path through them
            for mask, arc in zip(kept, graph.sweep(self.prices, self.clock).cheapest_path() or (), strict=False):
                mask[arc] = True
        return graph.only(kept), least, cutoff

    def rebate(self, prices: Prices) -> float:
        """The most that a valid scale pays for its spread. Its cost less this is a bound on its loss."""
        return float(math.ceil(prices.spread * self.problem.max_spread))

    def ceilings(self) -> list[Ceiling]:
        """What a scale must stay under to be valid and no worse than the best. The tightest comes first."""
        to_match = self.best.loss if self.best else self.problem.max_spread if self.by_spread else math.inf
        # Any price on spread gives a bound, and each arc has its own best price.
        ladder = dict.fromkeys(Prices(1.0, self.prices.spread * factor) for factor in PRICE_LADDER)
        ceilings = [Ceiling(prices, to_match + self.rebate(prices)) for prices in ladder]
        return [*ceilings, Ceiling(SPREAD, self.problem.max_spread)] if self.spread_binds else ceilings

    def price_spread(self, sample: Graph) -> None:
        """Find the Lagrange multiplier of the limit on spread: the price at which the cheapest scale just meets it."""
        wide, narrow = self.cheapest_of(sample, LOSS), self.cheapest_of(sample, SPREAD)
        if wide is None or narrow is None or narrow.spread > self.problem.max_spread:
            return
        self.prices = LOSS
        while wide.spread > self.problem.max_spread:
            self.prices = Prices(1.0, max(0.0, narrow.loss - wide.loss) / (wide.spread - narrow.spread))
            found = self.cheapest_of(sample, self.prices)
            if found is None or not narrow.spread < found.spread < wide.spread:
                break
            wide, narrow = (found, narrow) if found.spread > self.problem.max_spread else (wide, found)

    def cheapest_of(self, graph: Graph, prices: Prices) -> Candidate | None:
        return self.offer_cheapest(graph, graph.sweep(prices, self.clock))

    def offer_cheapest(self, graph: Graph, sweep: Sweep) -> Candidate | None:
        path = sweep.cheapest_path()
        candidate = None if path is None else graph.candidate(path)
        self.offer(candidate)
        return candidate

    def offer(self, candidate: Candidate | None) -> None:
        if candidate and candidate.spread <= self.problem.max_spread and (not self.best or candidate < self.best):
            self.best = candidate
            self.watcher(self.outcome)

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.watcher(self.outcome)
