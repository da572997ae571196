"""Two ways to use a sampler on less than the whole problem. Without a sampler, the annealer stands in."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from quboid.model.qubo import Qubo
from quboid.solvers.anneal import anneal
from quboid.solvers.auto import auto
from quboid.solvers.kernels.chance import Numbers
from quboid.solvers.kernels.walker import BEST, Bits
from quboid.solvers.landscape import Landscape
from quboid.solvers.runs import USUAL_READS
from quboid.solvers.samplers import sampled
from quboid.solvers.tabu import improved
from quboid.solvers.task import Request, Solver, Task, kernel_seed

USUAL_PART_SIZE = 50
ELITE_SHARE = 0.25


def decompose(task: Task) -> bool:
    """As qbsolv: sample small parts with the rest held still, cheapest flips first, then run a tabu search."""
    landscape, size = task.landscape, task.request.part_size or USUAL_PART_SIZE
    bits = task.first_bits(random := task.random(1))
    for _ in _passes(task):
        before = task.best[0]
        walker = landscape.walker_at(bits)
        order = np.argsort((walker.signs * walker.fields)[: landscape.size], kind="stable")
        for first in range(0, min(landscape.size, max(size, landscape.size // 4)), size):
            if not task.over:
                members = np.sort(order[first : first + size])
                bits = _completed(task, bits, members, _samples(task, landscape.part(bits, members), random)[0])
        bits, energy = improved(task, landscape.walker_at(bits), 5 * landscape.size, random)
        if energy >= before:
            bits = task.best_bits ^ (random.random(landscape.size) < random.uniform(0.05, 0.4))
    return False


def persistence(task: Task) -> bool:
    """Fix the variables on which the best samples agree, and solve the core that is left."""
    landscape, random = task.landscape, task.random(1)
    for _ in _passes(task):
        samples = _samples(task, landscape.qubo, random)
        elite = samples[: max(2, int(ELITE_SHARE * len(samples)))]
        bits, core = elite[0], np.flatnonzero((elite != elite[0]).any(0))
        if len(core) and not task.over:
            bits = _completed(task, bits, core, _own_samples(task, landscape.part(bits, core), auto, 1, random)[0])
        task.offer(bits, float(landscape.walker_at(bits).energies[BEST]))
    return False


def _passes(task: Task) -> Iterator[int]:
    """A read is one pass."""
    for number in islice(count(), (task.request.reads or USUAL_READS) if task.request.fixed_work else None):
        if number and (task.over or (task.is_stale and not task.request.fixed_work)):
            return
        yield number


def _completed(task: Task, bits: Bits, members: Numbers, part: Bits) -> Bits:
    """With the part's bits put in, unless that is worse."""
    changed = bits.copy()
    changed[members] = part
    return min(changed, bits, key=lambda state: task.landscape.walker_at(state).energies[BEST])


def _samples(task: Task, qubo: Qubo, random: np.random.Generator) -> Bits:
    """Best first."""
    if task.request.sampler is None:
        return _own_samples(task, qubo, anneal, USUAL_READS, random)
    bits = sampled(task.request.sampler, qubo, USUAL_READS, kernel_seed(random))
    return bits[np.argsort(qubo.energies(bits) * (-1 if qubo.maximize else 1), kind="stable")]


def _own_samples(task: Task, qubo: Qubo, solver: Solver, kept: int, random: np.random.Generator) -> Bits:
    request = Request(kernel_seed(random), reads=USUAL_READS, sweeps=task.request.sweeps or 100, samples=kept)
    own = Task(Landscape(qubo), request, task.control.silent())
    solver(own)
    return own.results()[0]
