"""The step of the dynamic programme: give each arc its cheapest allowed neighbour in the adjacent layer."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quboid.jit import helper, kernel
from quboid.progress import Clock
from quboid.rating.exact.arcs import ARC, UNKNOWN
from quboid.rating.exact.cells import Records
from quboid.rating.exact.neighbours import may_follow
from quboid.rating.exact.problem import Terms

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

NO_LINK = -1
PAIRS_BETWEEN_CLOCK_CHECKS = 30_000_000


class Groups(NamedTuple):
    """The arcs that meet in each cell: those of cell `i` are `order[offsets[i]:offsets[i + 1]]`."""

    order: Indices
    offsets: Indices

    def at(self, cell: int) -> Indices:
        return self.order[self.offsets[cell] : self.offsets[cell + 1]]


def grouped(cell_of_arc: NDArray[np.int32], cells: int) -> Groups:
    keys = cell_of_arc.astype(np.uint16) if cells <= 1 << 16 else cell_of_arc  # NumPy radix-sorts 16-bit keys
    offsets = np.concatenate(([0], np.cumsum(np.bincount(keys, minlength=cells))))
    return Groups(np.argsort(keys, kind="stable"), offsets)


def cheapest_links(
    terms: Terms,
    known: Records,
    known_groups: Groups,
    costs: Floats,
    seeking: Records,
    seeking_groups: Groups,
    allowances: Floats,
    forwards: bool,
    clock: Clock,
) -> Indices:
    """For each seeking arc, the known arc of least cost that it can meet, if that cost is within its allowance."""
    links = np.full(len(seeking), NO_LINK)
    envelopes = np.empty(np.diff(known_groups.offsets).max(initial=0), ARC)
    cell = 0
    while cell < len(known_groups.offsets) - 1:
        clock.check()
        cell = _link(
            terms, known, *known_groups, costs, seeking, *seeking_groups, allowances, forwards, cell, envelopes, links
        )
    return links


@kernel
def _link(
    terms: Terms,
    known: Records,
    known_order: Indices,
    known_offsets: Indices,
    costs: Floats,
    seeking: Records,
    seeking_order: Indices,
    seeking_offsets: Indices,
    allowances: Floats,
    forwards: bool,
    cell: int,
    envelopes: Records,
    links: Indices,
) -> int:
    """Work from `cell` on, and return the first cell that is left when it is time to look at the clock."""
    pairs = 0
    while cell < len(known_offsets) - 1 and pairs < PAIRS_BETWEEN_CLOCK_CHECKS:
        rivals = known_order[known_offsets[cell] : known_offsets[cell + 1]]
        cheapest, ranked = NO_LINK, rivals[:0]
        for rival in rivals:
            if costs[rival] < (np.inf if cheapest == NO_LINK else costs[cheapest]):
                cheapest = rival
        for index in seeking_order[seeking_offsets[cell] : seeking_offsets[cell + 1]]:
            arc = seeking[index]
            if cheapest == NO_LINK or costs[cheapest] > allowances[index]:
                continue
            if _meets(terms, known[cheapest], arc, forwards):
                links[index] = cheapest
                continue
            if not len(ranked):
                ranked = _rank(known, rivals, costs, envelopes)
            # No rival can do before their envelope does, and envelopes only widen.
            low, high = 1, len(ranked)
            while low < high:
                middle = (low + high) // 2
                low, high = (low, middle) if _meets(terms, envelopes[middle], arc, forwards) else (middle + 1, high)
            pairs += 10
            for rival in ranked[low:]:
                pairs += 1
                if costs[rival] > allowances[index]:
                    break
                if _meets(terms, known[rival], arc, forwards):
                    links[index] = rival
                    break
        cell += 1
    return cell


@helper
def _meets(terms: Terms, known: np.void, seeking: np.void, forwards: bool) -> bool:
    safer, riskier = (known, seeking) if forwards else (seeking, known)
    return may_follow(terms, safer, riskier)


@kernel
def _rank(known: Records, rivals: Indices, costs: Floats, envelopes: Records) -> Indices:
    """The reachable rivals, cheapest first. `envelopes[i]` becomes an arc that covers the first i + 1 of them."""
    ranked = rivals[np.argsort(costs[rivals], kind="mergesort")]
    for place in range(len(ranked)):
        if costs[ranked[place]] == np.inf:
            return ranked[:place]
        rival, envelope = known[ranked[place]], envelopes[place]
        earlier = envelopes[place - 1] if place else rival
        envelope.defaults = UNKNOWN
        for side in (0, 2):
            envelope.cuts[side] = min(earlier.cuts[side], rival.cuts[side])
            envelope.cuts[side + 1] = max(earlier.cuts[side + 1], rival.cuts[side + 1])
        envelope.least_size = min(earlier.least_size, rival.least_size)
        envelope.most_size = max(earlier.most_size, rival.most_size)
        envelope.least_rate = min(earlier.least_rate, rival.least_rate)
        envelope.most_rate = max(earlier.most_rate, rival.most_rate)
    return ranked
