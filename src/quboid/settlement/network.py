"""The invoices as arrays, and the ways to make them fewer."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from quboid.jit import kernel
from quboid.model.polynomials import Indices, Mask
from quboid.settlement.ledger import Ledger

Money = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Network:
    """`numbers` says which of the ledger's invoices these are. A window is cut to what its party can reach."""

    numbers: Indices
    debtors: Indices
    creditors: Indices
    amounts: Money
    low: Money
    high: Money

    @classmethod
    def of(cls, ledger: Ledger) -> "Network":
        beyond = sum(ledger.amounts) + 1
        ends = (
            [beyond if end is None else min(max(end, -beyond), beyond) for end in own]
            for own in (ledger.lows, ledger.highs)
        )
        columns = (np.array(column, np.int64) for column in (ledger.debtors, ledger.creditors, ledger.amounts, *ends))
        return cls(np.arange(len(ledger.amounts)), *columns)

    @property
    def size(self) -> int:
        return len(self.amounts)

    @property
    def parties(self) -> int:
        return len(self.low)

    def totals(self, ends: Indices, chosen: Any = True) -> Money:
        totals = np.zeros(self.parties, np.int64)
        np.add.at(totals, ends, self.amounts * chosen)
        return totals

    @cached_property
    def incidence(self) -> tuple[Indices, Indices]:
        """Party p has the invoices `invoices[starts[p]:starts[p + 1]]`."""
        ends = np.append(self.debtors, self.creditors)
        return np.append(0, np.bincount(ends, minlength=self.parties).cumsum()), np.argsort(ends, kind="stable") % max(
            self.size, 1
        )

    def take(self, invoices: Mask | Indices) -> "Network":
        parties, ends = np.unique(np.append(self.debtors[invoices], self.creditors[invoices]), return_inverse=True)
        debtors, creditors = ends.reshape(2, -1)
        part = Network(
            self.numbers[invoices], debtors, creditors, self.amounts[invoices], self.low[parties], self.high[parties]
        )
        np.maximum(part.low, -part.totals(debtors), out=part.low)
        np.minimum(part.high, part.totals(creditors), out=part.high)
        return part

    def peeled(self) -> "Network":
        alive, paying, receiving = np.ones(self.size, bool), self.totals(self.debtors), self.totals(self.creditors)
        _peel(
            self.debtors, self.creditors, self.amounts, self.low, self.high, *self.incidence, paying, receiving, alive
        )
        return self.take(alive)

    def components(self) -> Iterator[Indices]:
        """The invoices of each, smallest first. Direction is ignored, since a path between two cycles can settle."""
        labels = self._component_labels(np.arange(self.size))
        order = np.lexsort((labels, np.bincount(labels)[labels]))
        yield from np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if self.size else ()

    def best_of_both(self, one: Mask, other: Mask) -> Mask:
        """Where two valid settlements differ, each patch that shares no party with the rest can come from either."""
        differing, best = np.flatnonzero(one != other), one.copy()
        patches, gains = self._component_labels(differing), np.zeros(self.parties, np.int64)
        np.add.at(gains, patches, np.where(other[differing], 1, -1) * self.amounts[differing])
        best[differing] ^= gains[patches] > 0
        return best

    def _component_labels(self, invoices: Indices) -> Indices:
        ends = self.debtors[invoices], self.creditors[invoices]
        links = sparse.coo_array((np.ones(len(invoices)), ends), shape=(self.parties, self.parties))
        return np.asarray(connected_components(links, directed=False)[1][ends[0]])


@kernel
def _peel(
    debtors: Indices,
    creditors: Indices,
    amounts: Money,
    low: Money,
    high: Money,
    starts: Indices,
    invoices: Indices,
    paying: Money,
    receiving: Money,
    alive: Mask,
) -> None:
    """An invoice goes if one of its parties has none the other way, or too little to get back into its window."""
    size = len(low)
    queue, queued, head, tail = np.arange(size), np.ones(size, np.bool_), 0, size
    while head < tail:
        party, head = queue[head % size], head + 1
        queued[party] = False
        for invoice in invoices[starts[party] : starts[party + 1]]:
            pays = debtors[invoice] == party
            if pays:
                fits = receiving[party] > 0 and receiving[party] - amounts[invoice] >= low[party]
            else:
                fits = paying[party] > 0 and amounts[invoice] - paying[party] <= high[party]
            if alive[invoice] and not (fits and low[party] <= high[party]):
                alive[invoice] = False
                paying[debtors[invoice]] -= amounts[invoice]
                receiving[creditors[invoice]] -= amounts[invoice]
                for end in (debtors[invoice], creditors[invoice]):
                    if not queued[end]:
                        queue[tail % size], queued[end], tail = end, True, tail + 1
