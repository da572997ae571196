"""Lagrangian decomposition by party, for networks that are too large for an integer programme.

An invoice's value is split between its two parties, and each party chooses for itself. Whatever the split, their
earnings add up to a bound. Value moves to the party that does not want an invoice, until the two mostly agree. The
bound is tighter than the linear programme's, since each party keeps its invoices whole.
"""

from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np

from quboid.model.polynomials import Floats, Indices, Mask
from quboid.progress import Clock
from quboid.settlement.network import Network
from quboid.settlement.programme import SAFETY
from quboid.settlement.wishes import Ends, wish
from quboid.solvers.control import Control

ROUNDS, ENDS_IN_A_SLICE = 200, 5000
FIRST_STEP, LAST_STEP, MOMENTUM = 1.0, 0.01, 0.6
LEAST_PRESSURE, MOST_PRESSURE = 0.05, 10.0
QUICK, CAREFUL, THOROUGH = (2000, 1e-2), (10_000, 1e-3), (200_000, 0.0)  # a party's effort and tolerance


class Bargain:
    def __init__(self, network: Network) -> None:
        self.network, order = network, np.argsort(np.append(network.debtors, network.creditors), kind="stable")
        starts = network.incidence[0]
        self.ends = Ends(starts, np.append(-network.amounts, network.amounts)[order], network.low, network.high)
        self.sides, self.places = order, np.argsort(order).reshape(2, -1)
        marks = np.searchsorted(starts, np.arange(0, starts[-1], ENDS_IN_A_SLICE))
        self.slices = list(pairwise(np.union1d(marks, network.parties).tolist()))
        self.tilts, self.shares = np.zeros(network.size), np.ones(network.size)
        """For each invoice: the debtor's part of its value beyond a half, and how often it was wanted of late."""

    def bound(self, control: Control, clock: Clock) -> int:
        """Finds the tilts, by subgradient steps."""
        order, tilts, drift = np.arange(len(self.sides)), self.tilts.copy(), np.zeros(self.network.size)
        least = float(total := int(self.network.amounts.sum()))
        for done in _progress(control, clock):
            earnings, (paying, getting) = self._wishes(control, order, tilts, 0.0, QUICK if done < 0.5 else CAREFUL)
            drift = MOMENTUM * drift + (1 - MOMENTUM) * (paying - getting)
            tilts -= FIRST_STEP * (LAST_STEP / FIRST_STEP) ** done * drift
            self.tilts += 0.1 * (tilts - self.tilts)
            self.shares += 0.05 * ((paying + getting) / 2 - self.shares)
            least = min(least, earnings)
        least = min(least, self._wishes(control, order, self.tilts, 0.0, THOROUGH)[0])
        return min(total, int(least + 10 * SAFETY * total))

    def agreed(
        self, control: Control, clock: Clock, start: Mask | None = None, pressure: float = LEAST_PRESSURE
    ) -> Floats:
        """Shares that nearly all parties agree on. A rising pressure rewards a party for what both wanted last time."""
        order, tilts = np.arange(len(self.sides)), self.tilts.copy()
        shares = self.shares if start is None else start.astype(float)
        for done in _progress(control, clock):
            pull = pressure * (MOST_PRESSURE / pressure) ** done
            earnings, (paying, getting) = self._wishes(control, order, tilts, pull * (shares - 0.5), CAREFUL)
            if earnings < np.inf:
                tilts -= pull / 4 * (paying - getting)
                shares = (paying + getting) / 2
        return shares

    def _wishes(
        self, control: Control, order: Indices, tilts: Floats, bonus: Floats | float, care: tuple[int, float]
    ) -> tuple[float, Floats]:
        """The earnings, which are infinite if the time ran out; and what the debtors and the creditors want."""
        rates = np.append(0.5 + bonus + tilts, 0.5 + bonus - tilts)[self.sides]
        wishes, earnings, numbers = np.zeros(len(rates), bool), np.full(len(self.slices), np.inf), count()

        def work(_: int) -> None:
            while (number := next(numbers)) < len(self.slices) and not control.over:
                earnings[number] = wish(self.ends, *self.slices[number], rates, order, wishes, *care)

        control.in_parallel(work, len(self.slices))
        return float(earnings.sum()), wishes[self.places].astype(float)


def _progress(control: Control, clock: Clock) -> Iterator[float]:
    """From 0 to 1 in the usual number of rounds, or in fewer if the clock demands it."""
    for number in range(ROUNDS):
        if control.over or not clock.remaining:
            return
        yield max(number / ROUNDS, clock.elapsed / (clock.elapsed + clock.remaining))
