"""Sampling a rating QUBO, and keeping the best sample that the checker passes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from quboid.compiler.compiled import Compiled
from quboid.model.polynomials import Indices
from quboid.model.qubo import Qubo
from quboid.progress import Progress
from quboid.rating import measures
from quboid.rating.measures import Tally
from quboid.rating.qubo.decoding import Cuts, ScaleDecoder
from quboid.solvers.anneal import anneal
from quboid.solvers.control import Control
from quboid.solvers.kernels.walker import Bits
from quboid.solvers.landscape import Landscape
from quboid.solvers.samplers import by_sampler
from quboid.solvers.task import Request, Task

ROUNDS_FOR_A_SAMPLER = 20
MEASURES: dict[str, Callable[[Sequence[Tally]], Any]] = {
    "concentration": measures.concentration,
    "gini": measures.gini,
    "iv": measures.information_value,
}


@dataclass(frozen=True)
class Sampled:
    """What the QUBO route did. The QUBO is the one that gave the best sample, or else the last."""

    formulation: str
    qubo: Qubo
    slack: int
    decoder: ScaleDecoder
    rounds: int
    samples: int
    feasible_share: float
    energy: float | None = None
    """Staircase: the paper's cost (12) of the best scale, with its best slack."""
    exact: float | None = None
    """The exact search's objective. It runs afterwards, only to measure the gap."""
    exact_status: str | None = None


@dataclass
class Harvest:
    decoder: ScaleDecoder
    request: Request
    control: Control
    cost: Callable[[Cuts], float] | None = None
    """What ranks valid scales, if it is not the objective."""
    best: Cuts | None = None
    rank: float = math.inf
    rounds: int = 0
    samples: int = 0
    valid: int = 0
    source: tuple[Compiled, ScaleDecoder] | None = None
    _landscape: Landscape | None = field(default=None, repr=False)

    def sample(
        self,
        compiled: Compiled,
        grades: Indices | None = None,
        free: Indices | None = None,
        keep: bool = True,
        **work: Any,
    ) -> list[Cuts | None]:
        """The cuts of each distinct sample, valid or not; None where it is no scale at all.

        With `free`, only those bits are sampled, and the others stay as they are in the start. Unless `keep`,
        the samples only guide the search, and neither they nor their QUBO can be the result.
        """
        if self._landscape is None or self._landscape.qubo is not compiled.qubo:
            self._landscape = Landscape(compiled.qubo)
        self.rounds += 1
        request = replace(self.request, **work, seed=self.request.seed * 100_003 + self.rounds, samples=10_000)
        states, counts = self._states(self._landscape, request, free)
        decoder = replace(self.decoder, grades=grades)
        found, before = [decoder.cuts(bits) for bits in states], self.rank
        if not keep:
            return found
        for cuts, times in zip(found, counts.tolist(), strict=True):
            self.samples += times
            self.valid += times * (cuts is not None and self._keeps(cuts))
        if self.best is None or self.rank < before:
            self.source = compiled, decoder
        return found

    def is_over(self, rounds: int) -> bool:
        planned = self.request.rounds or (ROUNDS_FOR_A_SAMPLER if self.request.sampler else math.inf)
        return self.control.over or rounds >= planned

    def _states(self, landscape: Landscape, request: Request, free: Indices | None) -> tuple[Bits, Indices]:
        if free is None or request.start is None:
            (by_sampler if request.sampler else anneal)(task := Task(landscape, request, self.control.silent()))
            return task.results()
        part = Landscape(landscape.part(request.start, free))
        found, counts = self._states(part, replace(request, start=request.start[free]), None)
        states = np.tile(request.start, (len(found), 1))
        states[:, free] = found
        return states, counts

    def _keeps(self, cuts: Cuts) -> bool:
        tallies, name = self.decoder.book.tallies(cuts), self.decoder.objective
        if self.decoder.faults(cuts):
            return False
        value = float(MEASURES[name](tallies))
        if (rank := self.cost(cuts) if self.cost else value if name == "concentration" else -value) < self.rank:
            self.best, self.rank = cuts, rank
            self.control.news = Progress("sampling", value)
        return True
