"""Temperatures that come from the problem, at a pace that comes from the clock."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from quboid.jit import kernel
from quboid.progress import Clock
from quboid.solvers.kernels import walker
from quboid.solvers.kernels.chance import Numbers
from quboid.solvers.landscape import Landscape
from quboid.solvers.task import SLICE, Task

HOT_ACCEPTANCE = 0.17
COLD_FLIPS_IN_A_SWEEP = 0.05
KNOTS, QUANTILES = 40, 48
MOST_PROBES, EXCHANGE_SAVING = 16, 0.5


class Schedule(NamedTuple):
    """The temperature as a function of progress, which runs from 0 to 1."""

    progress: Numbers
    temperatures: Numbers
    exchanges: bool = False

    @classmethod
    def of(cls, landscape: Landscape, random: np.random.Generator, given: tuple[float, float] | None) -> "Schedule":
        """The cube root of the share of flips that a local minimum would accept falls in a straight line.

        For a spin glass that is close to linear cooling. With coefficients of many magnitudes, each magnitude gets
        time according to the number of variables that freeze there.
        """
        rises, exchanges = _rises(landscape, random) if landscape.is_dense or not given else (np.ones(1), False)
        if given:
            return cls(np.linspace(0, 1, KNOTS), np.geomspace(*given, KNOTS) / abs(landscape.unit), exchanges)
        return cls(*_knots(rises), exchanges)

    def slices(
        self, task: Task, steps: float, cost: int, begin: float = 0.0, pauses: int = 1, reserve: float = 0.0
    ) -> Iterator[tuple[float, Numbers]]:
        """The progress made, and the next temperatures, for `steps` steps that cost `cost` each.

        Unless the work is fixed, it hurries so as to be cold `reserve` seconds before the time is up.
        """
        seconds = math.inf if task.request.fixed_work else max(task.control.clock.remaining - reserve, 1e-6)
        together, clock, done = max(1, math.ceil(min(SLICE // cost, steps / pauses))), Clock(), 0.0
        while done < 1 - 1e-9:
            ahead = done + np.arange(0.5, min(together, (1 - done) * steps + 0.01)) / steps
            yield done, np.interp(begin + (1 - begin) * ahead, self.progress, self.temperatures)
            done = 1.0 if task.over else max(done + together / steps, clock.elapsed / seconds)


def _rises(landscape: Landscape, random: np.random.Generator) -> tuple[Numbers, bool]:
    """What the moves out of a local minimum cost, and whether exchanges are so much cheaper that they are worth it."""
    minimum = landscape.walker_at(landscape.random_bits(random))
    walker.descend(landscape.rows, minimum)
    rises, exchanges = (minimum.signs * minimum.fields)[: landscape.size].astype(float), False
    some = np.flatnonzero(minimum.best)[:MOST_PROBES]
    if landscape.is_dense and len(some) > 0 and 2 * minimum.best.sum() <= landscape.size:
        pairs = (rises[some, None] + rises - landscape.rows.dense[some, : landscape.size])[:, minimum.best == 0]
        cheapest = np.abs(pairs).min(1)
        if exchanges := bool(cheapest.mean() < EXCHANGE_SAVING * rises[some].min()):
            rises = np.concatenate((rises[some], np.abs(pairs[pairs < rises[some, None]])))
    rises = np.sort(rises[rises > 1e-15])
    return rises if len(rises) else np.ones(1), exchanges


@kernel
def _knots(rises: Numbers) -> tuple[Numbers, Numbers]:
    progress, temperatures, stride = np.empty(KNOTS), np.empty(KNOTS), -(-len(rises) // QUANTILES)
    hot, cold = HOT_ACCEPTANCE ** (1 / 3), min(COLD_FLIPS_IN_A_SWEEP / len(rises), 1e-3) ** (1 / 3)
    for knot in range(KNOTS):
        temperatures[knot] = rises[-1] * (rises[0] / rises[-1] / 16) ** (knot / (KNOTS - 1))
        # The few smallest rises decide the cold end, so they count one by one.
        accepted, place = 0.0, 0
        while place < len(rises):
            width = min(stride, 1 + place // 2, len(rises) - place)
            accepted += width * math.exp(-rises[place + width // 2] / temperatures[knot])
            place += width
        progress[knot] = (hot - (accepted / len(rises)) ** (1 / 3)) / (hot - cold) + 1e-9 * knot
    return progress, temperatures
