"""Local search on the model itself: annealing runs of growing length, each with settings of its own."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from quboid.model.flat import FlatModel
from quboid.model.polynomials import Floats
from quboid.parallel import spread
from quboid.progress import Clock
from quboid.solvers.control import Control
from quboid.solvers.kernels import constrained
from quboid.solvers.kernels.chance import EXPONENTIAL
from quboid.solvers.kernels.constrained import Pressure
from quboid.solvers.models.incumbent import Incumbent
from quboid.solvers.models.layout import Terrain
from quboid.solvers.runs import USUAL_READS, dealt
from quboid.solvers.task import SLICE, Request, kernel_seed

STAGES = 24
FIRST_MOVES, GROWTH = 20_000, 1.35
USUAL_SWEEPS, LONGEST_SWEEPS = 1000, 30_000


def search(incumbent: Incumbent) -> None:
    searcher, request, control = Searcher(incumbent), incumbent.request, incumbent.control
    if searcher.size and not request.fixed_work:
        control.in_parallel(lambda number: searcher.keep_searching(number, Clock()))
    elif searcher.size:
        reads = range(request.reads or USUAL_READS)
        found: dict[int, Floats] = {}
        if executor := control.executor:
            shared = incumbent.model, request, control.clock.remaining
            for part in spread(_read_elsewhere, shared, dealt(reads, executor), executor, give_up=lambda: control.over):
                found |= part
        for _, best in sorted((found or _read(searcher, reads)).items()):  # so that ties always fall the same way
            searcher.hand_in(best)


def restart(shared: tuple[FlatModel, Request], seed: int, control: Control) -> Floats | None:
    search(incumbent := Incumbent(shared[0], replace(shared[1], seed=seed), control))
    return incumbent.values


def _read(searcher: "Searcher", reads: range) -> dict[int, Floats]:
    request, control, waiting, found = searcher.incumbent.request, searcher.incumbent.control, iter(reads), {}
    moves = (request.sweeps or USUAL_SWEEPS) * searcher.size

    def work(_: int) -> None:
        for number in waiting:
            if number != reads[0] and control.over:
                return
            random = np.random.default_rng((request.seed, number))
            found[number] = searcher.run(searcher.terrain.random_values(random), 0.0, moves, random)

    control.in_parallel(work)
    return found


def _read_elsewhere(shared: tuple[FlatModel, Request, float], reads: range) -> dict[int, Floats]:
    model, request, seconds = shared
    return _read(Searcher(Incumbent(model, request, Control(Clock(seconds), threads=1))), reads)


class Searcher:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, program = incumbent, incumbent.program
        self.size = program.variables.size
        least, most = map(np.sum, program.objective.term_ranges(program.variables.lower, program.variables.upper))
        self.has_few_levels = program.rows.size > 0 and most - least <= incumbent.unit * self.size
        if not program.doubts:
            incumbent.raise_bound(float(least))
        if not self.size:
            incumbent.offer(np.empty(0))
            return
        self.terrain = Terrain.of(program)
        self.layout = layout = self.terrain.layout
        self.move_cost = 30 + 4 * (len(layout.columns.items) + layout.cofactors.size) // self.size
        changes = np.empty(min(2000, 10 + SLICE // self.move_cost))
        middle = self.terrain.random_values(random := np.random.default_rng(0))
        middle = np.where(layout.group_of, middle, np.floor(random.uniform(layout.lower, layout.upper + 1)))
        constrained.sample_changes(layout, self.terrain.position(middle), changes, 0)
        changes = np.abs(changes[changes != 0]) if changes.any() else np.ones(1)
        fine, typical, coarse = np.quantile(changes, [0.05, 0.5, 0.8])
        self.hot, self.cold = coarse / 4, min(fine / 8, typical / 100)
        terms = self.terrain.totals.only(self.terrain.totals.degrees > 0)
        spans = np.append(np.maximum(np.abs(layout.lower), np.abs(layout.upper)), 1.0)
        slopes = np.abs(terms.coefficients) * spans[terms.factors[:, 1:]].prod(1)
        steepness = terms.sums(slopes) / np.maximum(terms.lengths, 1)
        self.first_weights = typical / np.sqrt(np.median(layout.upper - layout.lower)) / steepness[:-1]

    def keep_searching(self, number: int, clock: Clock) -> None:
        for _ in self.runs(np.random.default_rng((self.incumbent.request.seed, number)), clock):
            if self.incumbent.control.over or not clock.remaining or self.incumbent.is_stale:
                return

    def runs(self, random: np.random.Generator, clock: Clock) -> Iterator[None]:
        """Every other run begins part of the way down, from the best solution that anyone has.

        An objective with few levels, such as a count of colours, is flat nearly everywhere. Then half the runs demand
        the next level, and look for any valid solution there.
        """
        for run in count():
            moves = min(max(FIRST_MOVES, 10 * self.size) * GROWTH ** min(run, 99), LONGEST_SWEEPS * max(self.size, 100))
            known = self.incumbent.values
            is_held = self.has_few_levels and known is not None and run % 4 >= 2
            cutoff = self.incumbent.cost - self.incumbent.unit / 2 if is_held else math.inf
            if known is not None and run % 2:
                values, begin = known, random.uniform(0.2, 0.8)
            else:
                values, begin = self.terrain.random_values(random), 0.0
            self.hand_in(self.run(values, begin, moves, random, clock, cutoff))
            yield

    def run(
        self,
        values: Floats,
        begin: float,
        moves: float,
        random: np.random.Generator,
        share: Clock | None = None,
        cutoff: float = math.inf,
    ) -> Floats:
        """Given a `share` of the time, it hurries to end within that."""
        control, at, best = self.incumbent.control, self.terrain.position(values), np.full(self.size + 1, math.inf)
        period = max(1, int(moves / 10 ** random.uniform(3, 4.3)))
        pressure = Pressure(
            self.first_weights.copy(), self.first_weights, 10 ** random.uniform(-1.8, -1), period, cutoff
        )
        hot, cold = (self.hot, self.cold) if math.isinf(cutoff) else (2 * self.hot, self.hot / 2)
        seconds = min(share.remaining, control.clock.remaining) + 1e-9 if share else math.inf
        together, clock, done = int(min(moves / STAGES, max(5 * SLICE / self.move_cost, 100))) + 1, Clock(), 0.0
        while done < 1:
            temperature = hot * (cold / hot) ** (begin + (1 - begin) * done)
            constrained.anneal(self.layout, at, pressure, temperature, together, best, EXPONENTIAL, kernel_seed(random))
            done = 1 if control.over else max(done + together / moves, clock.elapsed / seconds)
        return best

    def hand_in(self, best: Floats) -> None:
        if best[-1] < self.incumbent.cost:
            self.incumbent.offer(best[:-1])
