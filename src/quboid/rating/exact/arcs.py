"""Arcs: all the grades that start in one cell and end in another, summed up by their best case."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quboid.jit import helper, kernel
from quboid.rating.exact.cells import Records
from quboid.rating.exact.losses import grade_loss, least_loss
from quboid.rating.exact.problem import Terms
from quboid.rating.exact.strata import may_be_homogeneous, splits_enough

# `defaults` is known only when both cells are single cuts, and the arc is then one real grade.
# `cuts` are the first and the last cut of its start, and of its end.
ARC = np.dtype(
    [
        ("start", np.int32),
        ("end", np.int32),
        ("least_size", np.int32),
        ("most_size", np.int32),
        ("defaults", np.int64),
        ("cuts", np.int32, (4,)),
        ("least_rate", np.float64),
        ("most_rate", np.float64),
        ("loss", np.float64),
        ("spread", np.float64),
    ],
    align=True,
)
UNKNOWN = -1
ROUNDING = 1e-7  # defaults; more than a cell's band can lose to floating point


def all_arcs(terms: Terms, starts: Records, ends: Records) -> Records:
    """Every pair of cells that can hold a grade of an allowed size."""
    whole = np.zeros(1, ARC)
    return child_arcs(terms, whole, starts, ends, np.array([0, len(starts)]), np.array([0, len(ends)]))


def child_arcs(
    terms: Terms,
    parents: Records,
    starts: Records,
    ends: Records,
    start_offsets: NDArray[np.int64],
    end_offsets: NDArray[np.int64],
) -> Records:
    """The arcs between the cells that replace each parent's two cells."""
    room = np.diff(start_offsets)[parents["start"]] @ np.diff(end_offsets)[parents["end"]]
    arcs = np.empty(room, ARC)  # pages that are never written cost no memory
    return arcs[: _fill(terms, parents, starts, ends, start_offsets, end_offsets, arcs)]


@kernel
def _fill(
    terms: Terms,
    parents: Records,
    starts: Records,
    ends: Records,
    start_offsets: NDArray[np.int64],
    end_offsets: NDArray[np.int64],
    arcs: Records,
) -> int:
    count = 0
    for parent in parents:
        for start in range(start_offsets[parent.start], start_offsets[parent.start + 1]):
            for end in range(end_offsets[parent.end], end_offsets[parent.end + 1]):
                arc = arcs[count]
                arc.start, arc.end = start, end
                count += _describe(terms, starts[start], ends[end], arc)
    return count


@helper
def _describe(terms: Terms, start: Any, end: Any, arc: Any) -> bool:
    arc.least_size = max(terms.smallest, end.first_borrowers - start.last_borrowers)
    arc.most_size = min(terms.largest, end.last_borrowers - start.first_borrowers)
    if arc.least_size > arc.most_size:
        return False
    arc.cuts[0], arc.cuts[1], arc.cuts[2], arc.cuts[3] = start.first, start.last, end.first, end.last
    if not may_be_homogeneous(terms, start, end):
        return False
    arc.spread = max(0, arc.least_size - terms.even_size, terms.even_size - arc.most_size) ** 2
    if start.first == start.last and end.first == end.last:
        arc.defaults = end.first_defaults - start.first_defaults
        if not splits_enough(terms, int(arc.most_size), arc.defaults):
            return False
        arc.least_rate = arc.most_rate = arc.defaults / arc.most_size
        goods_before = start.first_borrowers - start.first_defaults
        arc.loss = grade_loss(terms, goods_before, arc.most_size - arc.defaults, arc.defaults)
    else:
        arc.defaults = UNKNOWN
        _bound_rate(start, end, arc)
        arc.loss = least_loss(terms, start, end, arc)
    return True


@helper
def _bound_rate(start: Any, end: Any, arc: Any) -> None:
    most_defaults = end.last_defaults - start.first_defaults
    most_goods = end.last_borrowers - start.first_borrowers - most_defaults
    fewest_defaults = max(0, end.first_defaults - start.last_defaults)
    fewest_goods = max(0, end.first_borrowers - end.first_defaults - start.last_borrowers + start.last_defaults)
    arc.least_rate = fewest_defaults / max(1, fewest_defaults + most_goods) if most_goods else 1.0
    arc.most_rate = min(most_defaults / max(1, most_defaults + fewest_goods), most_defaults / arc.least_size)
    if end.first_borrowers <= start.last_borrowers:
        return
    # The rate is the slope from a point in one band to a point in the other, so its extremes are at their corners.
    least, most = 1.0, 0.0
    for borrowers_out, defaults_out in _chord(start):
        for borrowers_in, defaults_in in _chord(end):
            size, defaults = borrowers_in - borrowers_out, defaults_in - defaults_out
            least = min(least, (defaults - end.below - start.above - ROUNDING) / size)
            most = max(most, (defaults + end.above + start.below + ROUNDING) / size)
    arc.least_rate, arc.most_rate = max(arc.least_rate, least), min(arc.most_rate, most)


@helper
def _chord(cell: Any) -> tuple[tuple[int, int], tuple[int, int]]:
    return (cell.first_borrowers, cell.first_defaults), (cell.last_borrowers, cell.last_defaults)
