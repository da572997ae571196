"""Annealing the compact QUBO over rounds. Each round draws its candidate cuts around the best sample so far."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from quboid.errors import InputError
from quboid.rating.exact.problem import CONCENTRATION, T_TEST, Z_TEST, Problem
from quboid.rating.qubo.candidates import candidates_around, costs_of, loss_of, spread_of, thinned, within
from quboid.rating.qubo.compact import Compact
from quboid.rating.qubo.decoding import Cuts
from quboid.rating.qubo.harvest import Harvest

USUAL_BUDGET, MOST_BUDGET = 2000, 10_000
QUICK_BUDGET = 900  # for our own annealer, many small rounds get further than a few large ones
FEWEST_CANDIDATES, MOST_CANDIDATES = 3, 150
MOVING_CUTS = 2, 3, 4, 5, 6, 8, 100
READS, SWEEPS, PATIENCE = 8, 200, 150
ROUNDS_IN_A_TURN, TRIES = 3, 6
TIGHTENING = (0.92, 1), (0.92, 0.3), (0.96, 0.1), (1, 0.07), (1, 0.03)
"""Rounds on the way from an eased test to the real one: the share of its critical value, squared, and the reach."""


def zoom(harvest: Harvest, problem: Problem, budget: int) -> None:
    grades, improved_in = problem.grades, 0
    if not 4 * grades <= budget <= MOST_BUDGET:
        raise InputError(f"{grades} grades need a budget of {4 * grades} to {MOST_BUDGET:,} variables, not {budget:,}")
    rounds = Rounds(
        harvest, problem, budget if harvest.request.sampler else min(budget, max(QUICK_BUDGET, 30 * grades))
    )
    while all(rounds.windows) and not rounds.is_over and rounds.attempts - improved_in <= PATIENCE:
        before = harvest.rank
        for _ in range(ROUNDS_IN_A_TURN):
            rounds.around_the_best()
        if problem.terms.neighbours in (T_TEST, Z_TEST):
            rounds.from_an_eased_test()
        improved_in = rounds.attempts if harvest.rank < before else improved_in


@dataclass
class Lesson:
    """What rounds of one kind have taught: the penalty weight, and how plentiful the candidates can be."""

    weight: float = 4.0
    plenty: float = 1.0


class Rounds:
    def __init__(self, harvest: Harvest, problem: Problem, budget: int) -> None:
        self.harvest, self.problem, self.budget, grades = harvest, problem, budget, problem.grades
        self.random, self.windows = np.random.default_rng(harvest.request.seed), problem.windows()[1:-1]
        self.even = tuple(np.searchsorted(problem.borrowers_before, np.arange(1, grades) * problem.size / grades))
        self.lessons: defaultdict[Hashable, Lesson] = defaultdict(Lesson)
        self.price, self.attempts = 0.0, 0

    @property
    def is_over(self) -> bool:
        return self.harvest.is_over(self.harvest.rounds)

    def around_the_best(self) -> None:
        """Most rounds move only a few neighbouring cuts, and can then afford many more candidates for each."""
        best, cuts, random = self.harvest.best, len(self.even), self.random
        moving = min(cuts, int(random.choice(MOVING_CUTS))) if best else cuts
        first = int(np.clip(random.integers(-1, cuts - moving + 2), 0, cuts - moving))
        reach = 10 ** random.uniform(-2 if best else -0.5, 0)
        self._round(self.problem, best or self.even, range(first, first + moving), reach, self.lessons[moving])

    def from_an_eased_test(self) -> None:
        """Where the test binds, the best scales pass it narrowly and are hard to hit. Near misses lead to them."""
        problem, centre = self.problem, self.even
        for share, reach in TIGHTENING:
            terms = problem.terms._replace(critical_squared=share * problem.terms.critical_squared)
            eased = problem if share == 1 else replace(problem, terms=terms)
            lesson, moving = self.lessons[share, reach], range(len(centre))
            tries = (self._round(eased, centre, moving, min(1, reach * 1.3**own), lesson) for own in range(TRIES))
            if not (centre := next(filter(None, tries), ())):
                return
            if share == 1 and loss_of(problem, centre) > loss_of(problem, self.harvest.best or centre):
                return

    def _round(self, problem: Problem, centre: Cuts, moving: range, reach: float, lesson: Lesson) -> Cuts | None:
        """The best sample that is valid for this problem. `reach` is in even grades."""
        self.attempts += 1
        if self.is_over or not (compact := self._compact(problem, centre, moving, reach, lesson)).size:
            return None
        compiled = compact.compiled(costs_of(compact, self.price), 1.0)
        for _ in range(2):  # a second try with the adapted weight costs less than a new round
            weight = lesson.weight
            tuned = compiled.reweighted({"one": 1.05 * weight, "neighbours": weight})
            work = {"reads": READS, "sweeps": SWEEPS * len(moving), "temperatures": (weight / 3.5, weight / 8)}
            found = self.harvest.sample(tuned, compact.grades, None, problem is self.problem, **work)
            scales = list(filter(None, found))
            lesson.weight *= 0.8 if len(scales) > len(found) / 2 else 1.1 if scales else 1.5
            if self.is_over or scales:
                break
        is_too_wide = any(spread_of(problem, cuts) > problem.max_spread for cuts in scales)
        self.price = max(self.price * 1.5, 0.1) if is_too_wide else self.price / 1.3
        loss, best = min((loss_of(problem, cuts), cuts) for cuts in (centre, *scales))
        return best if loss < math.inf else None

    def _compact(self, problem: Problem, centre: Cuts, moving: range, reach: float, lesson: Lesson) -> Compact:
        choices = lesson.plenty * (self.budget / max(len(moving) - 1, 0.1)) ** 0.5
        candidates, own = [np.array([cut]) for cut in centre], slice(moving.start, moving.stop)
        candidates[own] = candidates_around(
            problem,
            self.windows[own],
            np.array(centre[own]),
            reach * problem.size / problem.grades,
            int(np.clip(choices, FEWEST_CANDIDATES, MOST_CANDIDATES)),
            self.random,
        )
        compact = Compact.over(problem, candidates)
        # Not before the first valid sample: pruning around the even split would leave next to no choice.
        if self.harvest.best and problem.terms.objective == CONCENTRATION and loss_of(problem, centre) < math.inf:
            compact = within(compact, spread_of(problem, centre))
        compact = compact.presolved()
        lesson.plenty = min(max(lesson.plenty * (self.budget / (compact.size + self.budget / 4)) ** 0.3, 0.5), 10)
        return thinned(compact, centre, self.budget, self.random)
