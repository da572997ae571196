"""Taking variables out of a QUBO, one at a time, without changing its minimum.

A variable is best set exactly when its field is negative, so it can be replaced by min(0, field). That is a constant or
linear if the field never changes sign (dominance), and always quadratic with one or two neighbours. With three it is
quadratic if the cubic term cancels, as it does in every max-cut problem.
"""

from typing import Any, NamedTuple

import numpy as np

from quboid.jit import helper, kernel
from quboid.solvers.kernels.chance import Numbers
from quboid.solvers.kernels.walker import Bits

MOST_NEIGHBOURS = 3
HUB = 64
NONE = -1

# The variable is set exactly when linear + weights @ bits[neighbours] is negative.
STEP = np.dtype(
    [
        ("variable", np.int64),
        ("linear", np.float64),
        ("neighbours", np.int64, (MOST_NEIGHBOURS,)),
        ("weights", np.float64, (MOST_NEIGHBOURS,)),
    ]
)


class Network(NamedTuple):
    """Coupling c has the two ends 2c and 2c + 1. The ends at each variable form a doubly linked list."""

    linear: Numbers
    degrees: Numbers
    first: Numbers
    owners: Numbers
    following: Numbers
    preceding: Numbers
    weights: Numbers


@kernel
def connect(network: Network) -> None:
    for coupling in range(len(network.weights)):
        _link(network, coupling)


@kernel
def eliminate(network: Network, waiting: Numbers, steps: Numbers, gone: Numbers) -> tuple[int, float]:
    """Examine the waiting variables, and those that change. Returns the number of steps, and the energy taken out."""
    size, count, offset = len(gone), 0, 0.0
    queue, queued, last_degrees = np.empty(size, np.int64), np.zeros(size, np.bool_), network.degrees.copy()
    couplings, savings = np.empty(MOST_NEIGHBOURS, np.int64), np.empty(1 << MOST_NEIGHBOURS)
    head, tail = 0, len(waiting)
    for place, variable in enumerate(waiting):
        queue[place], queued[variable] = variable, True
    while head < tail:
        variable, step = queue[head % size], steps[count]
        head, queued[variable], last_degrees[variable] = head + 1, False, network.degrees[variable]
        lowest, highest = _field_range(network, variable)
        dominated = lowest >= 0 or highest <= 0
        if not (dominated or _is_replaceable(network, variable, step, couplings, savings)):
            continue
        always_set = dominated and lowest < 0
        while network.degrees[variable]:
            end = network.first[variable]
            neighbour = network.owners[end ^ 1]
            network.linear[neighbour] += always_set * network.weights[end >> 1]
            _unlink(network, end >> 1)
            # A hub is looked at again only after real change, or a star would take quadratic time.
            degree = network.degrees[neighbour]
            if not queued[neighbour] and (degree < HUB or 8 * degree < 7 * last_degrees[neighbour]):
                queue[tail % size], queued[neighbour], tail = neighbour, True, tail + 1
        if dominated:
            step.linear = -1.0 if always_set else 1.0
            for place in range(MOST_NEIGHBOURS):
                step.weights[place] = 0.0
            offset += always_set * network.linear[variable]
        else:
            offset += _replace(network, step, last_degrees[variable], couplings, savings)
        step.variable, gone[variable], count = variable, True, count + 1
    return count, offset


@kernel
def restore(steps: Numbers, bits: Bits) -> None:
    for place in range(len(steps) - 1, -1, -1):
        step = steps[place]
        field = step.linear
        for neighbour in range(MOST_NEIGHBOURS):
            field += step.weights[neighbour] * bits[step.neighbours[neighbour]]
        bits[step.variable] = field < 0


@helper
def _field_range(network: Network, variable: int) -> tuple[float, float]:
    lowest = highest = network.linear[variable]
    end = network.first[variable]
    while end != NONE:
        lowest, highest = lowest + min(network.weights[end >> 1], 0.0), highest + max(network.weights[end >> 1], 0.0)
        end = network.following[end]
    return lowest, highest


@helper
def _is_replaceable(network: Network, variable: int, step: Any, couplings: Numbers, savings: Numbers) -> bool:
    """Fills `savings` with the coefficients of min(0, field), one for each subset of the neighbours."""
    if network.degrees[variable] > MOST_NEIGHBOURS:
        return False
    end, step.linear = network.first[variable], network.linear[variable]
    for place in range(MOST_NEIGHBOURS):
        step.weights[place] = 0.0
        if end != NONE:
            couplings[place], step.neighbours[place] = end >> 1, network.owners[end ^ 1]
            step.weights[place], end = network.weights[end >> 1], network.following[end]
    for subset in range(len(savings)):
        field = step.linear
        for place in range(MOST_NEIGHBOURS):
            field += (subset >> place & 1) * step.weights[place]
        savings[subset] = min(field, 0.0)
    for place in range(MOST_NEIGHBOURS):  # the Möbius transform: from values to coefficients
        for subset in range(len(savings)):
            if subset >> place & 1:
                savings[subset] -= savings[subset ^ 1 << place]
    return bool(savings[-1] == 0)


@helper
def _replace(network: Network, step: Any, degree: int, couplings: Numbers, savings: Numbers) -> float:
    """There are no more pairs of neighbours than freed couplings, so new couplings take the old ones' places."""
    for one in range(degree):
        network.linear[step.neighbours[one]] += savings[1 << one]
        for other in range(one):
            weight, spare = savings[1 << one | 1 << other], couplings[one + other - 1]
            if weight:
                _add(network, step.neighbours[one], step.neighbours[other], weight, spare)
    return float(savings[0])


@helper
def _add(network: Network, one: int, other: int, weight: float, spare: int) -> None:
    if network.degrees[one] > network.degrees[other]:
        one, other = other, one
    end = network.first[one]
    while end != NONE and network.owners[end ^ 1] != other:
        end = network.following[end]
    if end != NONE:
        weight, spare = weight + network.weights[end >> 1], end >> 1
        _unlink(network, spare)
    if weight:
        network.owners[2 * spare], network.owners[2 * spare + 1], network.weights[spare] = one, other, weight
        _link(network, spare)


@helper
def _link(network: Network, coupling: int) -> None:
    for end in range(2 * coupling, 2 * coupling + 2):
        owner = network.owners[end]
        network.following[end], network.preceding[end] = network.first[owner], NONE
        if network.first[owner] != NONE:
            network.preceding[network.first[owner]] = end
        network.first[owner] = end
        network.degrees[owner] += 1


@helper
def _unlink(network: Network, coupling: int) -> None:
    for end in range(2 * coupling, 2 * coupling + 2):
        owner, before, after = network.owners[end], network.preceding[end], network.following[end]
        if before == NONE:
            network.first[owner] = after
        else:
            network.following[before] = after
        if after != NONE:
            network.preceding[after] = before
        network.degrees[owner] -= 1
    network.weights[coupling] = 0.0
