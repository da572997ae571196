"""What every QUBO solver is given, and where it hands in what it finds."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Lock
from typing import Any

import numpy as np

from quboid.progress import Progress
from quboid.solvers.control import Control
from quboid.solvers.kernels.chance import Numbers
from quboid.solvers.kernels.walker import BEST, Bits
from quboid.solvers.landscape import Landscape

SLICE = 4_000_000  # vector operations between looks at the clock: a few milliseconds
LEAST_PATIENCE, PATIENCE = 1.0, 20


@dataclass(frozen=True)
class Request:
    """The settings of `solve`, checked."""

    seed: int = 0
    target: float | None = None
    start: Bits | None = None
    reads: int | None = None
    sweeps: int | None = None
    samples: int = 1
    ground_states: bool = False
    patient: bool = True
    """Whether to use all the time, even when nothing better has turned up for long."""
    sampler: Any = None
    part_size: int | None = None
    rounds: int | None = None
    temperatures: tuple[float, float] | None = None

    @property
    def fixed_work(self) -> bool:
        return self.reads is not None or self.sweeps is not None


@dataclass
class Task:
    """Keeps the best distinct states. What is kept does not depend on the order in which threads hand them in."""

    landscape: Landscape
    request: Request
    control: Control
    best: tuple[float, bytes] = (math.inf, b"")
    cutoff: float = math.inf
    """No state above this energy can be among the samples."""
    _found: Counter[tuple[float, bytes]] = field(default_factory=Counter)
    _improved_at: float = 0.0
    _lock: Lock = field(default_factory=Lock)

    def offer(self, bits: Bits, energy: float, times: int = 1) -> None:
        if energy > self.cutoff:
            return
        state = energy, np.packbits(bits).tobytes()
        with self._lock:
            self._found[state] += times
            if len(self._found) >= 2 * self.request.samples:
                self._trim()
            improved, self.best = energy < self.best[0], min(self.best, state)
            if improved:
                self._improved_at = self.control.clock.elapsed
                self.control.news = Progress("searching", self.landscape.objective(energy))
                self.control.stopped |= energy <= self.goal

    def offer_all(self, states: Bits, counts: Numbers) -> None:
        """States from elsewhere. Their energies are worked out here."""
        for bits, times in zip(states, counts.tolist(), strict=True):
            self.offer(bits, float(self.landscape.walker_at(bits).energies[BEST]), times)

    @property
    def goal(self) -> float:
        """The target as an energy, with room for the rounding on the way."""
        if (target := self.request.target) is None:
            return -math.inf
        return self.landscape.energy(target) + 1e-14 * abs(target / self.landscape.unit)

    @property
    def best_bits(self) -> Bits:
        return np.unpackbits(np.frombuffer(self.best[1], np.uint8), count=self.landscape.size)

    @property
    def over(self) -> bool:
        return self.control.over

    @property
    def is_stale(self) -> bool:
        waited_for = max(LEAST_PATIENCE, PATIENCE * self._improved_at)
        return not self.request.patient and self.control.clock.elapsed > waited_for

    def random(self, *stream: int) -> np.random.Generator:
        return np.random.Generator(np.random.PCG64((self.request.seed, *stream)))

    def first_bits(self, random: np.random.Generator) -> Bits:
        return self.landscape.random_bits(random) if self.request.start is None else self.request.start

    def results(self) -> tuple[Bits, Numbers]:
        """The states, best first, and their counts."""
        states = sorted(self._found)[: self.request.samples]
        packed = np.frombuffer(b"".join(bits for _, bits in states), np.uint8).reshape(len(states), -1)
        return np.unpackbits(packed, axis=1, count=self.landscape.size), np.array([self._found[key] for key in states])

    def _trim(self) -> None:
        kept = sorted(self._found)[: self.request.samples]
        self._found, self.cutoff = Counter({state: self._found[state] for state in kept}), kept[-1][0]


Solver = Callable[[Task], bool]
"""Offers at least one state, however little time there is. Returns whether the best is proven optimal."""


def kernel_seed(random: np.random.Generator) -> int:
    return int(random.bit_generator.random_raw()) >> 1
