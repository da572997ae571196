"""Presolve, settle the small components exactly, and give the rest to the heuristics that suit its shape."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from quboid.model.qubo import Qubo
from quboid.progress import Clock
from quboid.solvers import tabu
from quboid.solvers.anneal import Annealer, anneal
from quboid.solvers.exhaustive import exhaustive
from quboid.solvers.kernels import clusters, gray
from quboid.solvers.kernels.chance import Numbers
from quboid.solvers.kernels.walker import BEST, Bits
from quboid.solvers.landscape import Landscape
from quboid.solvers.presolve import reduced
from quboid.solvers.runs import search_until_over
from quboid.solvers.task import Solver, Task

INSTANT = 18  # variables: trying every state is quicker than looking for a short cut
LARGEST_IN_A_BATCH, LARGEST_EXACT = 24, 36
STATES_A_SECOND = 2e9  # a cautious guess
SECONDS_IF_UNLIMITED = 1.0


def auto(task: Task) -> bool:
    landscape, request = task.landscape, task.request
    if request.ground_states or landscape.size <= INSTANT:
        return exhaustive(task)
    if request.samples > 1:  # presolve keeps one optimum, and would hide the other good states
        return exhaustive(task) if landscape.size <= LARGEST_IN_A_BATCH and not request.fixed_work else _mix(task)
    reduction = reduced(landscape)
    core = reduction.core
    labels = clusters.components(core.rows)
    if core is landscape and core.size > LARGEST_EXACT and not labels.any():
        return _mix(task)
    bits = np.zeros(core.size, np.uint8) if request.start is None else request.start[reduction.kept]
    proven = _solve_components(task, core, labels, bits)
    bits = reduction.completed(bits)
    task.offer(bits, landscape.walker_at(bits).energies[BEST])
    return proven


def _solve_components(task: Task, core: Landscape, labels: Numbers, bits: Bits) -> bool:
    sizes = np.bincount(labels)[labels]
    members = np.lexsort((labels, sizes))
    starts = np.flatnonzero(np.diff(labels[members], prepend=-1, append=-1))
    sizes = np.diff(starts)
    states = np.cumsum(2.0 ** np.clip(sizes, 11, 100))
    seconds = SECONDS_IF_UNLIMITED if task.request.fixed_work else task.control.clock.remaining / 2
    exact = int(np.count_nonzero((states <= seconds * STATES_A_SECOND) & (sizes <= LARGEST_EXACT)))
    batched = min(exact, int(np.count_nonzero(sizes <= LARGEST_IN_A_BATCH)))

    proven = True
    batches = np.flatnonzero(np.diff(states[:batched] // 2**LARGEST_IN_A_BATCH, prepend=-1, append=-1))
    for first, stop in pairwise(batches):
        if proven := proven and not task.over:
            gray.solve_components(core.rows, members, starts[first : stop + 1], bits)
    for first, stop in pairwise(starts[batched : exact + 1]):
        proven = proven and not task.over and _solve_part(task, core, members[first:stop], bits, exhaustive)
    rest = np.sort(members[starts[exact] :]) if core.size else members
    return (not len(rest) or _solve_part(task, core, rest, bits, _mix)) and proven


def _solve_part(task: Task, core: Landscape, members: Numbers, bits: Bits, solver: Solver) -> bool:
    """Set the bits of some whole components. The energy of the others goes into the offset."""
    part, request = core, task.request
    if len(members) < core.size:
        others = bits.copy()
        others[members] = 0
        matrix = core.qubo.matrix[members][:, members]
        part = Landscape(Qubo(matrix, core.qubo.energy(others), maximize=core.qubo.maximize))
    target = None if solver is exhaustive else request.target
    own = Task(
        part, replace(request, target=target, start=None if request.start is None else bits[members]), task.control
    )
    proven = solver(own)
    bits[members] = own.best_bits
    return proven


def _mix(task: Task) -> bool:
    if task.request.fixed_work or not task.landscape.has_long_rows:
        return anneal(task)

    def annealing(random: np.random.Generator) -> Iterator[None]:
        yield from Annealer(task).search(random)  # made only if its turn comes

    def in_turns(task: Task, random: np.random.Generator) -> Iterator[None]:
        searches, seconds = [tabu.search(task, random), annealing(random)], [0.0, 0.0]
        while True:
            turn, clock = seconds.index(min(seconds)), Clock()
            yield next(searches[turn])
            seconds[turn] += clock.elapsed

    search_until_over(task, in_turns)
    return False
