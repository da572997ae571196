"""How many scales meet the rules, without visiting them one by one.

Scales that have reached the same grade with the same spread have the same futures, so they are counted together.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quboid.errors import InputError
from quboid.progress import Clock
from quboid.rating.exact.enumeration import arrangements
from quboid.rating.exact.graph import Graph
from quboid.rating.exact.links import Floats, Indices, grouped
from quboid.rating.exact.neighbours import compatible
from quboid.rating.exact.problem import Problem

MAX_GRADES_TO_TRY = 2_000_000
MAX_TALLIES = 5_000_000


class Tallies(NamedTuple):
    """`ways[i]` partial scales end with the grade `arcs[i]`, having spent `spreads[i]`."""

    arcs: Indices
    spreads: Floats
    ways: NDArray[Any]

    def take(self, rows: Indices | slice) -> "Tallies":
        return Tallies(self.arcs[rows], self.spreads[rows], self.ways[rows])


def check_countable(problem: Problem) -> None:
    before, terms, possible = problem.borrowers_before, problem.terms, 0
    for starts, ends in pairwise(problem.windows()):
        origins, targets = before[starts.start : starts.stop], before[ends.start : ends.stop]
        reach = np.searchsorted(targets, origins + terms.largest, "right")
        possible += int((reach - np.searchsorted(targets, origins + terms.smallest)).sum())
    if possible > MAX_GRADES_TO_TRY:
        raise _too_many(f"there are {possible:,} possible grades, and the limit is {MAX_GRADES_TO_TRY:,}")


def count_scales(problem: Problem, clock: Clock) -> int:
    graph = Graph.within(problem, problem.windows(), stride=1)
    first = graph.arcs[0]
    whole_number = np.int64 if arrangements(problem.last_cut, problem.grades) < 2**63 else object
    tallies = Tallies(np.arange(len(first)), first["spread"], np.ones(len(first), whole_number))
    for grade in range(1, problem.grades):
        by_cell = grouped(graph.arcs[grade - 1]["end"][tallies.arcs], len(graph.cells[grade]))
        pieces, count = [tallies.take(slice(0))], 0
        for cell in np.flatnonzero(np.diff(by_cell.offsets)).tolist():
            pieces.append(_extended(graph, grade, cell, tallies.take(by_cell.at(cell))))
            count += len(pieces[-1].arcs)
            _check_size(count)
            if not clock.remaining:
                raise InputError("the scales could not be counted within the time limit; allow more time")
        tallies = Tallies(*map(np.concatenate, zip(*pieces, strict=True)))
    return int(tallies.ways.sum())


def _extended(graph: Graph, grade: int, cell: int, arrived: Tallies) -> Tallies:
    """Add a grade to the partial scales that end in `cell`."""
    problem, leaving = graph.problem, graph.leaving[grade].at(cell)
    arcs, grades_left = graph.arcs[grade][leaving], problem.grades - grade
    # Below this spread the limit can no longer be broken, so there is no need to tell the spreads apart.
    borrowers_left = problem.size - int(graph.cells[grade]["first_borrowers"][cell])
    safe = problem.max_spread - problem.widest_spread(borrowers_left, grades_left)
    spreads, columns = np.unique(np.maximum(arrived.spreads, safe), return_inverse=True)
    previous, rows = np.unique(arrived.arcs, return_inverse=True)
    _check_size(max(len(previous), len(arcs)) * len(spreads))
    ways = np.zeros((len(previous), len(spreads)), arrived.ways.dtype)
    np.add.at(ways, (rows, columns), arrived.ways)
    ways = _exact_product(compatible(problem.terms, graph.arcs[grade - 1][previous], arcs).T, ways)

    spent = arcs["spread"][:, None] + spreads
    rest = problem.size - graph.cells[grade + 1]["first_borrowers"][arcs["end"]]
    least_to_come = (rest - (grades_left - 1) * problem.terms.even_size) ** 2 // max(1, grades_left - 1)
    kept = (ways > 0) & (spent + least_to_come[:, None] <= problem.max_spread)
    return Tallies(leaving[np.nonzero(kept)[0]], spent[kept], ways[kept])


def _exact_product(allowed: NDArray[np.bool_], ways: NDArray[Any]) -> NDArray[Any]:
    """allowed @ ways for whole numbers of any length, 32 bits at a time so that floating point is exact."""
    weights, total, shift = allowed.astype(float), np.zeros((len(allowed), ways.shape[1]), ways.dtype), 0
    while ways.any():
        total += (weights @ (ways & 0xFFFFFFFF).astype(float)).astype(np.int64).astype(ways.dtype) << shift
        ways, shift = ways >> 32, shift + 32
    return total


def _check_size(tallies: int) -> None:
    if tallies > MAX_TALLIES:
        raise _too_many(f"the concentration limit needs more than {MAX_TALLIES:,} running totals")


def _too_many(cause: str) -> InputError:
    return InputError(f"the scales of this book are too many to count: {cause}; round the scores, or do not count")
