"""Simulated annealing: 32 replicas at once on a sparse problem, and one replica with whole rows on a dense one."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from quboid.progress import Clock
from quboid.solvers.cooling import Schedule
from quboid.solvers.kernels import clusters, replicas, walker
from quboid.solvers.kernels.chance import EXPONENTIAL, Numbers
from quboid.solvers.kernels.replicas import States
from quboid.solvers.kernels.vectors import LANES
from quboid.solvers.kernels.walker import Bits
from quboid.solvers.runs import Read, read_in_batches, search_until_over
from quboid.solvers.task import SLICE, Task, kernel_seed

USUAL_SWEEPS = 1000
REHEATED = 0.5  # where on the schedule a given state begins, so that it is not melted away
FIRST_SWEEPS, LONGEST_WALK = 32, 1 << 16
CULLINGS, CULLED = 50, 4


def anneal(task: Task) -> bool:
    if task.request.fixed_work:
        read_in_batches(task, 4 if task.landscape.has_long_rows else LANES, _reader)
    else:
        annealer = Annealer(task)
        search_until_over(task, lambda _, random: annealer.search(random))
    return False


def _reader(task: Task) -> Read:
    return Annealer(task).read_walkers if task.landscape.has_long_rows else Annealer(task).read_replicas


class Annealer:
    def __init__(self, task: Task) -> None:
        self.task, self.landscape, self.rows = task, task.landscape, task.landscape.rows
        self.schedule = Schedule.of(self.landscape, task.random(0), task.request.temperatures)
        self.sweeps = task.request.sweeps or USUAL_SWEEPS
        self.begin = 0.0 if task.request.start is None or task.request.temperatures else REHEATED
        self.sweep_cost = len(self.rows.weights) + 8 * self.landscape.size

    def search(self, random: np.random.Generator) -> Iterator[None]:
        return self.search_walkers(random) if self.landscape.has_long_rows else self.search_replicas(random)

    def read_walkers(self, random: np.random.Generator, reads: int) -> None:
        for _ in range(reads):
            self.walk(self.task.first_bits(random), self.begin, self.sweeps, 1, random)

    def search_walkers(self, random: np.random.Generator) -> Iterator[None]:
        """Ever longer runs. Every third reheats the best state to a random height."""
        effort = self.landscape.size * (walker.FLIP_OVERHEAD + self.landscape.size // LANES) // 32 + 100
        for run in count():
            steps = min(FIRST_SWEEPS * 1.3 ** min(run, 100), LONGEST_WALK)
            if run % 3 == 2:
                self.walk(self.task.best_bits, random.random(), steps, effort, random)
            else:
                bits, begin = (
                    (self.landscape.random_bits(random), 0) if run else (self.task.first_bits(random), self.begin)
                )
                self.walk(bits, begin, steps, effort, random)
            yield

    def walk(self, bits: Bits, begin: float, steps: float, effort: int, random: np.random.Generator) -> None:
        walking = self.landscape.walker_at(bits)
        walking.energies[walker.BEST] = math.inf  # the start is known already
        cost = effort + self.sweep_cost // 10 if not self.landscape.is_dense else effort + self.rows.dense.nbytes // 400
        for _, temperatures in self.schedule.slices(self.task, steps, cost, begin):
            walker.anneal(
                self.rows, walking, temperatures, effort, self.schedule.exchanges, EXPONENTIAL, kernel_seed(random)
            )
        # A warm read from a good start would seldom see anything better than that start, so its last state counts.
        is_warm = self.task.request.start is not None and self.task.request.temperatures
        self.task.offer(
            *self.landscape.polished((walking.signs[: len(bits)] < 0).view(np.uint8) if is_warm else walking.best)
        )

    def read_replicas(self, random: np.random.Generator, reads: int) -> None:
        states = self.cooled(self.task.request.start, self.sweeps, random)
        self.offer_lanes(states, np.arange(reads))

    def search_replicas(self, random: np.random.Generator) -> Iterator[None]:
        """Ever longer runs, the last of which takes all the time that is left. The best state absorbs every run."""
        task, start = self.task, self.task.request.start
        growth = 2 if task.request.target is not None or not task.request.patient else 4
        sweeps, cull, reserve = min(FIRST_SWEEPS, 2 + 5 * SLICE / self.sweep_cost), False, 0.0
        while True:
            clock = Clock()
            states = self.cooled(start, sweeps, random, cull, min(reserve, task.control.clock.remaining / 3))
            cooling_time = clock.elapsed
            energies = replicas.energies(self.rows, states)
            ranking = np.argsort(energies)
            self.offer_lanes(states, ranking[: task.request.samples])
            gained = self.absorb(states, ranking, Clock(cooling_time / 20))
            # Where combining replicas gains more than picking the best of them does, their variety is worth more.
            if not cull:
                cull = gained <= energies.mean() - energies.min()
            yield
            start, reserve = None, clock.elapsed - cooling_time
            is_last = (growth + growth**2) * cooling_time > task.control.clock.remaining
            sweeps = 1e15 if is_last else sweeps * growth

    def cooled(
        self, start: Bits | None, sweeps: float, random: np.random.Generator, cull: bool = False, reserve: float = 0.0
    ) -> States:
        """With `cull`, this is population annealing: now and then the best replicas replace the worst."""
        states = (
            random.integers(1 << 32, size=self.landscape.size, dtype=np.uint32) if start is None else _all_at(start)
        )
        begin, cullings, culled = self.begin * (start is not None), int(min(CULLINGS, sweeps / 6)) * cull, 0
        for done, temperatures in self.schedule.slices(
            self.task, sweeps, self.sweep_cost, begin, cullings or 1, reserve
        ):
            if done * cullings > culled + 0.99:
                ranking, culled = np.argsort(replicas.energies(self.rows, states)), culled + 1
                replicas.copy_lanes(states, ranking[:CULLED], ranking[-CULLED:])
            replicas.sweep(self.rows, states, temperatures, EXPONENTIAL, kernel_seed(random))
        replicas.sweep(self.rows, states, np.zeros(2), EXPONENTIAL, 0)
        return states

    def offer_lanes(self, states: States, lanes: Numbers) -> None:
        for place, lane in enumerate(lanes.tolist()):
            if not (place and self.sweep_cost > SLICE / LANES and self.task.over):
                self.task.offer(*self.landscape.polished(_lane(states, lane)))

    def absorb(self, states: States, ranking: Numbers, clock: Clock) -> float:
        """Returns what the best replica gained from the others. Once `clock` has run out, it goes on while it gains."""
        bits, gained, mirrored = _lane(states, int(ranking[0])), 0.0, self.landscape.is_mirrored
        together = 1 if self.sweep_cost > SLICE / 8 else 3
        for first in range(1, LANES, together):
            if self.task.over:
                break
            gain = -clusters.absorb(self.rows, bits, states, ranking[first : first + together], mirrored)
            gained += gain
            if not (gain or clock.remaining):
                break
        if not (self.task.control.stopped or self.task.control.interrupted):
            clusters.absorb(self.rows, bits, _all_at(self.task.best_bits), ranking[:1], mirrored)
            bits, energy = self.landscape.polished(bits)
            if energy < self.task.best[0]:
                self.task.offer(bits, energy)
        return gained


def _lane(states: States, lane: int) -> Bits:
    return (states >> lane & 1).astype(np.uint8)


def _all_at(bits: Bits) -> States:
    return np.negative(bits, dtype=np.uint32)
