"""The layered graph of the scales still in question: cells for each cut, and arcs for each grade."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quboid.progress import Clock
from quboid.rating.exact.arcs import all_arcs, child_arcs
from quboid.rating.exact.cells import Records, cells_between, halved, tiling
from quboid.rating.exact.links import Floats, Groups, Indices, cheapest_links, grouped
from quboid.rating.exact.problem import Candidate, Problem

COARSE_CELLS = 32


class Prices(NamedTuple):
    """An arc's cost is `loss` times its loss plus `spread` times its spread."""

    loss: float
    spread: float

    def of(self, arcs: Records) -> Floats:
        # Rounded down, because sums of whole numbers are exact.
        return np.asarray(self.loss * arcs["loss"] + np.floor(self.spread * arcs["spread"]))


LOSS, SPREAD = Prices(1.0, 0.0), Prices(0.0, 1.0)


class Sweep(NamedTuple):
    """For each arc, the least cost from the start of the book to the arc's end, and the arc before it on that path."""

    costs: list[Floats]
    links: list[Indices]

    def cheapest_path(self) -> list[int] | None:
        if not np.isfinite(self.costs[-1]).any():
            return None
        path = [int(np.argmin(self.costs[-1]))]
        for links in reversed(self.links):
            path.append(int(links[path[-1]]))
        return path[::-1]


@dataclass(frozen=True, eq=False)
class Graph:
    """`arcs[j]` joins `cells[j]` to `cells[j + 1]`. No cell is wider than `stride`."""

    problem: Problem
    cells: list[Records]
    arcs: list[Records]
    stride: int

    @classmethod
    def within(cls, problem: Problem, windows: list[range], stride: int | None = None) -> "Graph":
        """A graph that covers every scale with its cuts in these windows. It is coarse unless a stride is given."""
        spans = [int(np.ptp(problem.positions[[window[0], window[-1]]])) for window in windows if window]
        stride = stride or 1 << (max(spans, default=0) // COARSE_CELLS).bit_length()
        cells = [tiling(problem, window, stride) for window in windows]
        return cls(problem, cells, [all_arcs(problem.terms, *pair) for pair in pairwise(cells)], stride)

    @classmethod
    def around(cls, problem: Problem, cuts: tuple[int, ...], stride: int, reach: int) -> "Graph":
        """The real scales whose cuts are those given, or promising ones up to `reach` strides away."""
        choices = [np.array([0])]
        for cut in cuts:
            ends = problem.positions[cut] + reach * stride * np.array([-1, 1])
            nearby = tiling(problem, range(*np.searchsorted(problem.positions, ends)), stride)
            choices.append(np.union1d(nearby["deepest"], [cut]))
        cells = [cells_between(problem, choice, choice) for choice in (*choices, np.array([problem.last_cut]))]
        return cls(problem, cells, [all_arcs(problem.terms, *pair) for pair in pairwise(cells)], 1)

    @property
    def size(self) -> int:
        return sum(map(len, self.arcs))

    @cached_property
    def leaving(self) -> list[Groups]:
        return [grouped(arcs["start"], len(cells)) for arcs, cells in zip(self.arcs, self.cells, strict=False)]

    @cached_property
    def arriving(self) -> list[Groups]:
        return [grouped(arcs["end"], len(cells)) for arcs, cells in zip(self.arcs, self.cells[1:], strict=True)]

    def halves(self) -> Iterator[list[range]]:
        """Two sets of windows that together cover the graph, parted in the middle of its least settled cut."""
        cut = max(range(len(self.cells)), key=lambda cut: len(self.cells[cut]))
        middle = self.cells[cut]["first"][len(self.cells[cut]) // 2]
        for upper in (False, True):
            starts = [cells["first"][0] for cells in self.cells]
            stops = [cells["last"][-1] + 1 for cells in self.cells]
            (starts if upper else stops)[cut] = middle
            yield list(map(range, np.maximum.accumulate(starts), np.minimum.accumulate(stops[::-1])[::-1]))

    def refined(self) -> "Graph":
        """The same scales, in cells of half the width."""
        stride = self.stride // 2
        cells, offsets = zip(*(halved(self.problem, layer, stride) for layer in self.cells), strict=True)
        return self._redrawn(list(cells), list(offsets), stride)

    def sampled(self) -> "Graph":
        """The real scales that use one promising cut from each cell."""
        cells = [cells_between(self.problem, layer["deepest"], layer["deepest"]) for layer in self.cells]
        return self._redrawn(cells, [np.arange(len(layer) + 1) for layer in cells], 1)

    def _redrawn(self, cells: list[Records], offsets: list[Indices], stride: int) -> "Graph":
        arcs = [
            child_arcs(self.problem.terms, parents, *cells[grade : grade + 2], *offsets[grade : grade + 2])
            for grade, parents in enumerate(self.arcs)
        ]
        return Graph(self.problem, cells, arcs, stride)

    def only(self, kept: list[NDArray[np.bool_]]) -> "Graph":
        """The graph of the kept arcs and of the cells that they touch."""
        arcs = [layer.compress(mask) for layer, mask in zip(self.arcs, kept, strict=True)]
        cells = list(self.cells)
        for cut in range(1, len(arcs)):
            used = np.zeros(len(cells[cut]), bool)
            used[arcs[cut - 1]["end"]] = used[arcs[cut]["start"]] = True
            numbers = np.cumsum(used) - 1
            arcs[cut - 1]["end"], arcs[cut]["start"] = numbers[arcs[cut - 1]["end"]], numbers[arcs[cut]["start"]]
            cells[cut] = cells[cut].compress(used)
        return Graph(self.problem, cells, arcs, self.stride)

    def sweep(self, prices: Prices, clock: Clock) -> Sweep:
        costs, links = [prices.of(self.arcs[0])], []
        for grade in range(1, len(self.arcs)):
            unlimited = np.full(len(self.arcs[grade]), np.inf)
            links.append(self._links(grade, grade - 1, costs[-1], unlimited, clock))
            costs.append(prices.of(self.arcs[grade]) + _linked(costs[-1], links[-1]))
        return Sweep(costs, links)

    def through(self, sweep: Sweep, prices: Prices, ceiling: float, clock: Clock) -> list[Floats]:
        """The cost of the cheapest whole path through each arc; infinite where that is above `ceiling`."""
        totals = [np.where(sweep.costs[-1] <= ceiling, sweep.costs[-1], np.inf)]
        rest = np.zeros(len(totals[0]))
        for grade in reversed(range(len(self.arcs) - 1)):
            onward = np.where(np.isfinite(totals[-1]), rest + prices.of(self.arcs[grade + 1]), np.inf)
            so_far = sweep.costs[grade]
            rest = _linked(onward, self._links(grade, grade + 1, onward, left_of(ceiling, so_far), clock))
            totals.append(so_far + rest)
        return totals[::-1]

    def _links(self, seeking: int, known: int, costs: Floats, allowances: Floats, clock: Clock) -> Indices:
        forwards = known < seeking
        near, far = (self.arriving, self.leaving) if forwards else (self.leaving, self.arriving)
        return cheapest_links(
            self.problem.terms,
            *(self.arcs[known], near[known], costs),
            *(self.arcs[seeking], far[seeking], allowances),
            forwards,
            clock,
        )

    def candidate(self, path: list[int]) -> Candidate:
        """The scale along a path, in a graph of single cuts."""
        arcs = [layer[index] for layer, index in zip(self.arcs, path, strict=True)]
        cuts = tuple(int(cells["first"][arc["end"]]) for cells, arc in zip(self.cells[1:-1], arcs, strict=False))
        return Candidate(float(sum(arc["loss"] for arc in arcs)), float(sum(arc["spread"] for arc in arcs)), cuts)


def left_of(ceiling: float, costs: Floats) -> Floats:
    """What may still be spent after each cost. An unreachable arc may spend nothing, even with no ceiling."""
    left = np.full(len(costs), -np.inf)
    np.subtract(ceiling, costs, out=left, where=np.isfinite(costs))
    return left


def _linked(costs: Floats, links: Indices) -> Floats:
    return np.append(costs, np.inf)[links]  # NO_LINK is -1, which picks the infinity
