"""Trying every state."""

import math
from itertools import count
from threading import Lock

import numpy as np

from quboid.errors import InputError
from quboid.solvers.kernels import gray
from quboid.solvers.kernels.chance import Numbers
from quboid.solvers.task import Task

MAX_VARIABLES = 40
MAX_GROUND_STATES = 1 << 20
STEPS_IN_A_SLICE = 1 << 15
ROOM = 1 << 13


def exhaustive(task: Task) -> bool:
    size = task.landscape.size
    if size > MAX_VARIABLES:
        raise InputError(f"{size:,} variables are too many to try every state; the limit is {MAX_VARIABLES}")
    couplings = gray.couplings_among(task.landscape.rows, np.arange(size))
    steps, firsts, lowest = 1 << size - gray.low_bits(size), count(0, STEPS_IN_A_SLICE), _Lowest(task, couplings)
    scanned: list[int] = []

    def work(_: int) -> None:
        ranks, energies = np.empty(ROOM, np.int64), np.empty(ROOM)
        while (first := next(firsts)) < steps and not (first and (task.over or lowest.energy <= task.goal)):
            step, stop = first, min(steps, first + STEPS_IN_A_SLICE)
            while step < stop:
                step, found = gray.scan(couplings, step, stop, lowest.cutoff(step), lowest.only_best, ranks, energies)
                lowest.add(ranks[:found], energies[:found])
            scanned.append(stop - first)

    task.control.in_parallel(work, most=-(-steps // STEPS_IN_A_SLICE))
    lowest.hand_in()
    return sum(scanned) == steps


class _Lowest:
    """The best states so far: a given number of them, or all that tie with the best."""

    def __init__(self, task: Task, couplings: Numbers) -> None:
        self.task, self.lock = task, Lock()
        self.ranks, self.energies = np.empty(0, np.int64), np.empty(0)
        self.only_best = task.request.samples == 1
        # Whole numbers add up exactly. Otherwise energies within rounding of each other tie.
        rounding = np.finfo(float).eps * np.abs(couplings).sum()
        self.tolerance, self.margin = 2 * rounding * (not task.landscape.is_whole), rounding / 4 or 0.5
        self.energy = self.limit = math.inf

    def cutoff(self, step: int) -> float:
        """Once enough are known, a tie can only matter if it comes before one of them."""
        low = gray.low_bits(self.task.landscape.size)
        with self.lock:
            is_full = len(self.ranks) >= self.task.request.samples and not self.task.request.ground_states
            if is_full and self.ranks.max() < step << low:
                return self.limit - self.margin
            return self.limit

    def add(self, ranks: Numbers, energies: Numbers) -> None:
        if not len(ranks):
            return
        request = self.task.request
        with self.lock:
            self.ranks, self.energies = np.append(self.ranks, ranks), np.append(self.energies, energies)
            self.energy = self.energies.min()
            if request.ground_states:
                self.limit = self.energy + self.tolerance
                kept = np.flatnonzero(self.energies <= self.limit)[: MAX_GROUND_STATES + 1]
                # No more ties are needed to know that there are too many, unless something lower turns up.
                self.limit -= (len(kept) > MAX_GROUND_STATES) * (self.tolerance + self.margin)
            else:
                kept = np.lexsort((self.ranks, self.energies))[: request.samples]
                self.limit = self.energies[kept[-1]] if len(kept) == request.samples else math.inf
            self.ranks, self.energies = self.ranks[kept], self.energies[kept]

    def hand_in(self) -> None:
        if self.task.request.ground_states and len(self.ranks) > MAX_GROUND_STATES:
            raise InputError(f"there are more than {MAX_GROUND_STATES:,} ground states; ask for a number of samples")
        size = self.task.landscape.size
        states = gray.state_at(self.ranks, size)
        for bits, energy in zip((states[:, None] >> np.arange(size) & 1).astype(np.uint8), self.energies, strict=True):
            self.task.offer(bits, float(energy))
