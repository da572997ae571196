"""One-flip tabu search, and the path from one state towards another."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quboid.jit import helper, kernel
from quboid.solvers.kernels.chance import advanced, below
from quboid.solvers.kernels.rows import Rows
from quboid.solvers.kernels.vectors import LANES, first_lane, least, load, select, splat
from quboid.solvers.kernels.walker import BEST, NOW, Walker, flip, gain, gains, remember, settle

Moves = NDArray[np.int32]
NEVER = np.iinfo(np.int32).max


@kernel
def walk(
    rows: Rows, walker: Walker, free_from: Moves, first: int, stop: int, tenure: int, goal: float, seed: int
) -> int:
    """Make moves `first` to `stop`, or until the goal is met. Returns the last that found a new best, or 0.

    Each takes the best flip that is not forbidden, or a forbidden one that leads to a new best. A flipped variable is
    forbidden for `tenure` moves and up to ten more, but never so long that nothing is free.
    """
    energy, improved, size = walker.energies[NOW], 0, len(walker.best)
    for move in range(first, stop):
        seed = advanced(seed)
        lowest, lowest_free = _lowest_gains(rows, walker, free_from, move)
        aspires = energy + lowest < walker.energies[BEST] and lowest < 0
        variable = _find(walker, free_from, NEVER - 1 if aspires else move, lowest if aspires else lowest_free, seed)
        if energy < walker.energies[BEST] and gain(walker, variable) >= 0:
            remember(walker, energy)
            improved = move
            if energy <= goal:
                break
        energy += flip(rows, walker, variable)
        seed = advanced(seed)
        free_from[variable] = move + 1 + min(tenure + below(seed, min(10, size)), size - 1)
    improved = stop if energy < walker.energies[BEST] else improved
    settle(walker, energy)
    return improved


@kernel
def relink(rows: Rows, walker: Walker, free_from: Moves, steps: int, seed: int) -> None:
    """Flip the best of the variables that are free from move 0, `steps` times, each at most once."""
    for _ in range(steps):
        seed = advanced(seed)
        variable = _find(walker, free_from, 0, _lowest_gains(rows, walker, free_from, 0)[1], seed)
        walker.energies[NOW] += flip(rows, walker, variable)
        free_from[variable] = NEVER
    remember(walker, walker.energies[NOW])


@helper
def _lowest_gains(rows: Rows, walker: Walker, free_from: Moves, move: int) -> tuple[Any, Any]:
    lowest = lowest_free = splat(walker.fields.dtype.type(rows.ceiling + 1))
    now = splat(np.int32(move))
    for start in range(0, len(free_from), LANES):
        here = gains(walker, start)
        free = select(load(free_from, start) <= now, here, lowest_free)
        lowest, lowest_free = select(here < lowest, here, lowest), select(free < lowest_free, free, lowest_free)
    return least(lowest), least(lowest_free)


@helper
def _find(walker: Walker, free_from: Moves, move: int, wanted: Any, seed: int) -> int:
    """The first free variable with that gain, looking from a random place so that ties fall either way."""
    origin, size = below(seed, len(free_from)), len(free_from)
    start, lanes = origin - origin % LANES, -1 << origin % LANES
    for _ in range(size // LANES + 1):
        found = np.int64((gains(walker, start) <= splat(wanted)) & (load(free_from, start) <= splat(np.int32(move))))
        if found & lanes:
            return start + int(first_lane(found & lanes))
        start, lanes = start + LANES if start + LANES < size else 0, -1
    return 0
