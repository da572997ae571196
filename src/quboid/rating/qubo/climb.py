"""Sampling the staircase QUBO by reverse annealing.

Its minimum can break the rules, and a chain of a thousand rows does not settle from a random start. So short, warm
reads start from a staircase: first the even split, and then the sample that is best, or nearest to valid.
"""

from functools import cache, partial
from itertools import count, pairwise

import numpy as np

from quboid.model.polynomials import Indices
from quboid.rating import measures
from quboid.rating.qubo.decoding import Cuts
from quboid.rating.qubo.harvest import Harvest
from quboid.rating.qubo.staircase import Staircase

READS, PATIENCE, NOISE = 8, 300, 0.1
MOVING_CUTS = 1, 2, 2, 3, 4


def climb(harvest: Harvest, staircase: Staircase, by_cost: bool) -> None:
    """With `by_cost`, valid scales are ranked by the paper's cost, and not by concentration alone."""
    compiled, grades = staircase.compiled(), staircase.rules.grades
    qubo, random = compiled.qubo, np.random.default_rng(harvest.request.seed)
    harvest.cost = cache(lambda cuts: qubo.energy(staircase.bits_at(cuts, qubo.size))) if by_cost else None
    faults_of, is_whole = cache(partial(_faults, staircase)), by_cost or harvest.request.sampler
    centre, urgency, improved_in = _even_split(staircase), np.ones(grades + 1), 0
    for number in count():
        before, warmth = (
            harvest.rank,
            (staircase.weights.stay / 25 or 1) * 10 ** random.uniform(-0.5, 0.2 + 0.8 * by_cost),
        )
        found = harvest.sample(
            compiled,
            free=None if is_whole else _near_cuts(staircase, centre, faults_of(centre)[: grades - 1], random),
            start=staircase.bits_at(centre, qubo.size),
            reads=READS,
            sweeps=int(10 ** random.uniform(0, 1.2)),
            temperatures=(warmth, warmth / 2),
        )
        if harvest.best is None:
            scales = [centre, *filter(None, found)]
            distances = np.array(list(map(faults_of, scales))) @ urgency
            centre = scales[np.argmin(distances - NOISE * random.gumbel(size=len(scales)))]
            # A fault that lasts weighs ever more, so that a dead end is left in time.
            urgency = np.where(faults_of(centre), 1.1 * urgency, urgency / 1.02).clip(1, 1e6)
        centre, improved_in = harvest.best or centre, number if harvest.rank < before else improved_in
        if harvest.is_over(number + 1) or (harvest.best and number - improved_in > PATIENCE):
            return


def _even_split(staircase: Staircase) -> Cuts:
    book, places = staircase.book, np.arange(1, staircase.rules.grades)
    even = np.searchsorted(book.counts.cumsum(), places * book.size / staircase.rules.grades, side="right")
    spare = np.maximum.accumulate(even - places).clip(0, len(book.scores) - staircase.rules.grades)
    return tuple((places + spare).tolist())


def _near_cuts(staircase: Staircase, cuts: Cuts, faults: list[float], random: np.random.Generator) -> Indices:
    """The bits that let a few neighbouring cuts move, mostly at a fault. Were all to move, some would go wrong.

    A sweep carries a cut along in its own direction, so each cut's bits come in an order that is drawn anew.
    """
    rows, grades = len(staircase.book.scores), staircase.rules.grades
    numbers, chances, free = np.arange(rows * grades).reshape(rows, grades), np.sign(faults) + 0.1, []
    moving = random.choice(MOVING_CUTS)
    first = min(
        max(random.choice(len(cuts), p=chances / chances.sum()) - random.integers(-1, moving + 1), 1 - moving),
        len(cuts) - 1,
    )
    for place in range(max(first, 0), min(first + moving, len(cuts))):
        reach = random.integers(1, 2 + int(rows / grades * 10 ** random.uniform(-1, 0)))
        window = numbers[max(1, cuts[place] - reach) : min(cuts[place] + reach, rows - 1), place : place + 2]
        free += window.ravel()[:: random.choice([1, -1])].tolist()
    return np.array(list(dict.fromkeys(free)), int)


def _faults(staircase: Staircase, cuts: Cuts) -> list[float]:
    """How far each pair of grades, the sizes and the concentration are from the rules, roughly in standard errors."""
    rules, tallies, size = staircase.rules, staircase.book.tallies(cuts), staircase.book.size
    outside = sum(max(0, rules.smallest(size) - own.size, own.size - rules.largest(size)) for own in tallies)
    short = [rules.critical_value - (measures.separation(*pair, "z") or 0) for pair in pairwise(tallies)]
    crowded = max(0.0, float(measures.concentration(tallies)) / rules.max_concentration - 1)
    return [*(0.1 + amount if amount > 0 else 0 for amount in short), 10 * outside * rules.grades / size, crowded]
