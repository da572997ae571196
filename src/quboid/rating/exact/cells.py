"""Cells: runs of neighbouring cuts that the search treats as one until it has to tell them apart."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quboid.jit import kernel
from quboid.rating.exact.problem import Problem

Records = NDArray[Any]

# Plot defaults against borrowers. A cell's cuts lie in a thin band around the chord from its first cut to its last:
# at most `below` defaults under it and `above` over it. `deepest` is the cut farthest under, which separates best.
CELL = np.dtype(
    [
        ("first", np.int64),
        ("last", np.int64),
        ("deepest", np.int64),
        ("first_borrowers", np.int64),
        ("last_borrowers", np.int64),
        ("first_defaults", np.int64),
        ("last_defaults", np.int64),
        ("below", np.float64),
        ("above", np.float64),
    ],
    align=True,
)


def cells_between(problem: Problem, firsts: NDArray[np.int64], lasts: NDArray[np.int64]) -> Records:
    cells = np.empty(len(firsts), CELL)
    cells["first"], cells["last"] = firsts, lasts
    _outline(cells, problem.borrowers_before, problem.defaults_before)
    return cells


def tiling(problem: Problem, window: range, stride: int) -> Records:
    """Cover a window with cells that start at multiples of `stride` on the ruler.

    The bounds on Gini and information value rely on every cut sharing one tiling, and on no cell reaching across the
    first default or the last good borrower.
    """
    first_default = np.searchsorted(problem.defaults_before, 0, side="right")
    last_good = np.searchsorted(problem.borrowers_before - problem.defaults_before, problem.terms.goods)
    low, high = problem.positions.take([window.start, window.stop - 1], mode="clip")
    marks = np.searchsorted(problem.positions, np.arange(low // stride * stride, high + 1, stride))
    breaks = np.append(marks, [window.start, first_default, last_good])
    firsts = np.unique(breaks[(breaks >= window.start) & (breaks < window.stop)])
    return cells_between(problem, firsts, np.append(firsts[1:], window.stop)[: len(firsts)] - 1)


def halved(problem: Problem, cells: Records, stride: int) -> tuple[Records, NDArray[np.int64]]:
    """Split the cells at multiples of `stride`. Cell `i` becomes those from `offsets[i]` up to `offsets[i + 1]`."""
    middles = np.searchsorted(problem.positions, problem.positions[cells["last"]] // stride * stride)
    splits = middles > cells["first"]
    offsets = np.concatenate(([0], np.cumsum(1 + splits)))
    firsts = np.sort(np.concatenate((cells["first"], middles[splits])))
    lasts = np.sort(np.concatenate((cells["last"], middles[splits] - 1)))
    return cells_between(problem, firsts, lasts), offsets


@kernel
def _outline(cells: Records, borrowers_before: NDArray[np.int64], defaults_before: NDArray[np.int64]) -> None:
    for cell in cells:
        cell.first_borrowers, cell.last_borrowers = borrowers_before[cell.first], borrowers_before[cell.last]
        cell.first_defaults, cell.last_defaults = defaults_before[cell.first], defaults_before[cell.last]
        slope = (cell.last_defaults - cell.first_defaults) / max(1, cell.last_borrowers - cell.first_borrowers)
        cell.below = cell.above = 0.0
        cell.deepest = cell.last
        for cut in range(cell.first + 1, cell.last):
            on_chord = cell.first_defaults + slope * (borrowers_before[cut] - cell.first_borrowers)
            excess = defaults_before[cut] - on_chord
            cell.above = max(cell.above, excess)
            if -excess > cell.below:
                cell.below, cell.deepest = -excess, cut
