"""Tabu search, restarted from the paths between elite states (Glover, Kochenberger and Du, section 6)."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from quboid.solvers.kernels import tabu as kernels
from quboid.solvers.kernels.tabu import NEVER, Moves
from quboid.solvers.kernels.vectors import LANES
from quboid.solvers.kernels.walker import Bits, Walker
from quboid.solvers.landscape import aligned, padded
from quboid.solvers.runs import Read, read_in_batches, search_until_over
from quboid.solvers.task import SLICE, Task, kernel_seed

USUAL_SWEEPS = 20  # a sweep is as many moves as there are variables
POOL, FAILURES_BEFORE_RENEWAL = 10, 45


def tabu(task: Task) -> bool:
    if task.request.fixed_work:
        read_in_batches(task, 2, _reader)
    else:
        search_until_over(task, search)
    return False


def _reader(task: Task) -> Read:
    def read(random: np.random.Generator, reads: int) -> None:
        moves = (task.request.sweeps or USUAL_SWEEPS) * task.landscape.size
        for _ in range(reads):
            improved(task, task.landscape.walker_at(task.first_bits(random)), moves, random)

    return read


def search(task: Task, random: np.random.Generator) -> Iterator[None]:
    """Fill a pool, relink random pairs until that stops paying, then keep only the best and fill it again."""
    landscape, failures = task.landscape, 0
    pool: list[tuple[Bits, float]] = []
    for run in count():
        if len(pool) < POOL:
            walker = landscape.walker_at(landscape.random_bits(random) if run else task.first_bits(random))
        else:
            one, other = random.choice(POOL, 2, replace=False)
            walker = _between(task, pool[one][0], pool[other][0], random)
        patience = int(min(1.1 ** min(run, 50), 8) * max(landscape.size, 1500))
        bits, energy = improved(task, walker, patience, random, extend=True)
        pool.sort(key=lambda elite: elite[1])
        if len(pool) < POOL or (energy < pool[-1][1] and all(energy != known for _, known in pool)):
            pool, failures = [*pool[: POOL - 1], (bits, energy)], 0
        elif (failures := failures + 1) > FAILURES_BEFORE_RENEWAL:
            pool = pool[:1]
        yield


def improved(
    task: Task, walker: Walker, moves: int, random: np.random.Generator, extend: bool = False
) -> tuple[Bits, float]:
    """With `extend`, the moves count from the last improvement."""
    landscape, size = task.landscape, task.landscape.size
    free_from = _free(np.ones(size, bool))
    # Dense problems like a short memory, and sparse ones with their wide plateaus a long one.
    tenure = 1 + int(size / 100 * 12 ** (random.random() ** (3 if landscape.is_dense else 1)))
    move, stop, together = 1, min(moves, NEVER // 2), _moves_in_a_slice(size)
    while move <= stop:
        until = min(stop + 1, move + together)
        bettered = kernels.walk(landscape.rows, walker, free_from, move, until, tenure, task.goal, kernel_seed(random))
        move, stop = until, min(max(stop, extend * (bettered + moves)), NEVER // 2)
        if task.over or walker.energies.min() <= task.goal:
            break
    found = landscape.polished(walker.best)
    task.offer(*found)
    return found


def _between(task: Task, one: Bits, other: Bits, random: np.random.Generator) -> Walker:
    """A state in the middle third of the greedy path from one to the other, or a jump if they are too close."""
    differs = one != other
    if task.landscape.is_mirrored and 2 * differs.sum() > len(one):
        differs = ~differs
    if differs.sum() < len(one) / 25:
        return task.landscape.walker_at(one ^ (random.random(len(one)) < 0.2))
    walker, free_from = task.landscape.walker_at(one), _free(differs)
    steps, together = int(differs.sum() * random.uniform(1 / 3, 2 / 3)), _moves_in_a_slice(len(one))
    for first in range(0, steps, together):
        if not task.over:
            kernels.relink(task.landscape.rows, walker, free_from, min(together, steps - first), kernel_seed(random))
    return walker


def _free(variables: np.typing.NDArray[np.bool_]) -> Moves:
    free_from = aligned(padded(len(variables)), np.int32)
    free_from[:] = NEVER
    free_from[: len(variables)][variables] = 0
    return free_from


def _moves_in_a_slice(size: int) -> int:
    return 1 + SLICE // (8 * (size // LANES + 8))
