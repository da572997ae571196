"""Sampling the staircase QUBO by reverse annealing.

Its minimum can break the rules, and a chain of a thousand rows does not settle from a random start. So short, warm
reads start from a staircase: first the even split, and then the sample that is best, or nearest to valid.
"""

import math
from functools import cache
from itertools import count, pairwise
from typing import Any

import numpy as np

from quboid.rating import measures
from quboid.rating.qubo.decoding import Cuts
from quboid.rating.qubo.harvest import Harvest
from quboid.rating.qubo.staircase import Staircase

READS, PATIENCE = 8, 300


def climb(harvest: Harvest, staircase: Staircase, by_cost: bool) -> None:
    """With `by_cost`, valid scales are ranked by the paper's cost, and not by concentration alone."""
    book, grades, compiled = staircase.book, staircase.rules.grades, staircase.compiled()
    qubo, random = compiled.qubo, np.random.default_rng(harvest.request.seed)
    harvest.cost = cache(lambda cuts: qubo.energy(staircase.bits_at(cuts, qubo.size))) if by_cost else None
    even = np.searchsorted(book.counts.cumsum(), np.arange(1, grades) * book.size / grades, side="right")
    places = np.arange(1, grades)
    centre = tuple((places + np.maximum.accumulate(even - places).clip(0, len(book.scores) - grades)).tolist())
    distance, improved_in, hottest = math.inf, 0, staircase.weights.stay / 25 or 1.0
    for number in count():
        before, warmth = harvest.rank, hottest * 10 ** random.uniform(-0.5, 0.2 + 0.8 * by_cost)
        work: dict[str, Any] = {
            "reads": READS,
            "sweeps": int(10 ** random.uniform(0, 1.2 if by_cost else 2.5)),
            "temperatures": (warmth, warmth / 2),
        }
        found = harvest.sample(compiled, start=staircase.bits_at(centre, qubo.size), **work)
        distance *= 1.02  # so that a dead end is left in time
        for cuts in filter(None, found) if harvest.best is None else ():
            if (own := _distance(staircase, cuts)) <= distance:
                centre, distance = cuts, own
        centre, improved_in = harvest.best or centre, number if harvest.rank < before else improved_in
        if harvest.is_over(number + 1) or (harvest.best and number - improved_in > PATIENCE):
            return


def _distance(staircase: Staircase, cuts: Cuts) -> float:
    """How far a scale is from the rules, roughly in standard errors."""
    rules, tallies, size = staircase.rules, staircase.book.tallies(cuts), staircase.book.size
    outside = sum(max(0, rules.smallest(size) - own.size, own.size - rules.largest(size)) for own in tallies)
    short = [rules.critical_value - (measures.separation(*pair, "z") or 0) for pair in pairwise(tallies)]
    crowded = max(0.0, float(measures.concentration(tallies)) / rules.max_concentration - 1)
    return 0.01 + 10 * outside * rules.grades / size + sum(0.1 + amount for amount in short if amount > 0) + crowded
