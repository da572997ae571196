"""The invoices that each party would settle, if it chose alone and earned a given rate on each.

That is a knapsack. Start with all its payments settled and nothing else. Every *step* from there, to receive an invoice
or to drop a payment, raises its net by the amount, and the steps taken must bring the net into its window.
"""

from typing import NamedTuple

import numpy as np

from quboid.jit import helper, kernel
from quboid.solvers.kernels.chance import Numbers

FREE, MOST_TO_INSERT = -1, 64


class Ends(NamedTuple):
    """Both ends of every invoice. Those of party p lie from `starts[p]` up to `starts[p + 1]`."""

    starts: Numbers
    receipts: Numbers
    """Negative for the debtor."""
    low: Numbers
    high: Numbers


class Steps(NamedTuple):
    """One party's, the most profitable for each unit first."""

    sizes: Numbers
    slopes: Numbers
    is_payment: Numbers
    fixed: Numbers
    taken: Numbers
    best: Numbers
    branched: Numbers


@kernel
def wish(
    ends: Ends, first: int, last: int, rates: Numbers, order: Numbers, wishes: Numbers, effort: int, tolerance: float
) -> float:
    """Sets the `wishes` of some parties, and returns a bound on what they can earn. `order` is kept between calls."""
    total, most = 0.0, np.diff(ends.starts[first : last + 1]).max()
    flags, numbers = np.zeros((3, most), np.bool_), np.zeros((3, most), np.int64)
    steps = Steps(numbers[0], np.zeros(most), flags[0], numbers[1], flags[1], flags[2], numbers[2])
    for party in range(first, last):
        start, stop = ends.starts[party], ends.starts[party + 1]
        if stop - start > MOST_TO_INSERT:
            order[start:stop] = start + np.argsort(-rates[start:stop] * np.sign(ends.receipts[start:stop]))
        _line_up(ends, rates, order[start:stop], steps)
        total += _branch(steps, stop - start, ends.low[party], ends.high[party], effort, tolerance)
        for step in range(stop - start):
            wishes[order[start + step]] = steps.best[step] != steps.is_payment[step]
    return total


@helper
def _line_up(ends: Ends, rates: Numbers, order: Numbers, steps: Steps) -> None:
    """By insertion, since the last call's order is nearly right."""
    for step in range(len(order)):
        end, place = order[step], step
        slope = rates[end] if ends.receipts[end] > 0 else -rates[end]
        while place and steps.slopes[place - 1] < slope:
            steps.slopes[place], order[place] = steps.slopes[place - 1], order[place - 1]
            place -= 1
        steps.slopes[place], order[place] = slope, end
    for step in range(len(order)):
        receipt = ends.receipts[order[step]]
        steps.sizes[step], steps.fixed[step] = abs(receipt), FREE
        steps.is_payment[step] = steps.best[step] = receipt < 0


@helper
def _branch(steps: Steps, count: int, low: int, high: int, effort: int, tolerance: float) -> float:
    """Depth first. A branch that is left, for want of effort or of promise, still counts towards the bound."""
    net, gain, record, bound, depth = 0, 0.0, 0.0, 0.0, 0
    for step in range(count):
        net -= steps.sizes[step] * steps.is_payment[step]
        gain -= steps.sizes[step] * steps.is_payment[step] * steps.slopes[step]
    while True:
        effort -= count
        found, promise, split = _filled(steps, count, low, high, net, gain)
        if found > record:
            record = found
            for step in range(count):
                steps.best[step] = steps.taken[step]
        if effort > 0 and promise > record + tolerance * (high - low):
            steps.branched[depth], steps.fixed[split] = split, 0
            depth += 1
            continue
        bound = max(bound, promise)
        while depth and steps.fixed[steps.branched[depth - 1]]:
            depth -= 1
            step = steps.branched[depth]
            steps.fixed[step], net, gain = FREE, net - steps.sizes[step], gain - steps.sizes[step] * steps.slopes[step]
        if not depth:
            return max(record, bound)
        step = steps.branched[depth - 1]
        steps.fixed[step], net, gain = 1, net + steps.sizes[step], gain + steps.sizes[step] * steps.slopes[step]


@helper
def _filled(steps: Steps, count: int, low: int, high: int, net: int, gain: float) -> tuple[float, float, int]:
    """Take free steps greedily. Returns the gain if that is valid, a bound if more may be had, and a step to split."""
    promise, split, pays, receives = -np.inf, FREE, False, False
    for step in range(count):
        size, slope, is_taken = steps.sizes[step], steps.slopes[step], steps.fixed[step] == 1
        if steps.fixed[step] == FREE:
            aim = high if slope > 0 else low
            if split == FREE and net < aim < net + size:
                promise, split = gain + slope * (aim - net), step
            is_taken = net < aim and net + size <= high
            if is_taken:
                net, gain = net + size, gain + slope * size
        steps.taken[step] = is_taken
        pays |= steps.is_payment[step] and not is_taken
        receives |= is_taken and not steps.is_payment[step]
    if low <= net <= high and pays and receives:
        return gain, promise, split
    if low <= net <= high and split == FREE:
        for step in range(count):
            if steps.fixed[step] == FREE and steps.is_payment[step] != pays:  # on the side that is missing
                return -np.inf, gain, step
    return -np.inf, promise, split
