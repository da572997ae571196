"""Annealing the compact QUBO over rounds. Each round draws its candidate cuts around the best sample so far."""

from itertools import count, pairwise

import numpy as np

from quboid.errors import InputError
from quboid.model.polynomials import Floats, Indices
from quboid.rating.exact.cells import cells_between
from quboid.rating.exact.problem import CONCENTRATION, Problem
from quboid.rating.qubo.compact import Compact
from quboid.rating.qubo.decoding import Cuts
from quboid.rating.qubo.harvest import Harvest

USUAL_BUDGET, MOST_BUDGET = 2000, 10_000
QUICK_BUDGET = 900  # for our own annealer, many small rounds get further than a few large ones
FEWEST_CANDIDATES, MOST_CANDIDATES = 3, 150
MOVING_CUTS = 2, 3, 4, 5, 6, 8, 100
READS, SWEEPS, PATIENCE = 8, 200, 150


def zoom(harvest: Harvest, problem: Problem, budget: int) -> None:
    grades, random, windows = problem.grades, np.random.default_rng(harvest.request.seed), problem.windows()[1:-1]
    if not 4 * grades <= budget <= MOST_BUDGET:
        raise InputError(f"{grades} grades need a budget of {4 * grades} to {MOST_BUDGET:,} variables, not {budget:,}")
    budget = budget if harvest.request.sampler else min(budget, max(QUICK_BUDGET, 30 * grades))
    even = np.searchsorted(problem.borrowers_before, np.arange(1, grades) * problem.size / grades)
    weights, plenty, price, improved_in = np.full(grades, 3.0), np.ones(grades), 0.0, 0  # by how many cuts move
    for number in count(1) if all(windows) else ():
        before, best = harvest.rank, harvest.best
        reach = problem.size / grades * 10 ** random.uniform(-2 if best else -0.5, 0)
        # Most rounds move only a few neighbouring cuts, and can then afford many more candidates for each.
        moving = min(grades - 1, int(random.choice(MOVING_CUTS))) if best else grades - 1
        first = int(np.clip(random.integers(-1, grades - moving + 1), 0, grades - 1 - moving))
        choices = int(
            np.clip(plenty[moving] * (budget / max(moving - 1, 0.1)) ** 0.5, FEWEST_CANDIDATES, MOST_CANDIDATES)
        )
        candidates = [np.array([cut]) for cut in best or even]
        own = slice(first, first + moving)
        candidates[own] = _candidates(problem, windows[own], np.array(best or even)[own], reach, choices, random)
        compact = Compact.over(problem, candidates)
        if best and problem.terms.objective == CONCENTRATION:  # no one grade can be worse than the best whole scale
            compact = compact.only([arcs["spread"] <= _spread(problem, best) for arcs in compact.arcs])
        compact = compact.presolved()
        plenty[moving], weight = (
            np.clip(plenty[moving] * (1.3 if compact.size < budget else 0.8), 0.5, 10),
            weights[moving],
        )
        if (compact := _thinned(compact, best, budget, random)).size:
            tuned = compact.compiled(_costs(compact, price)).reweighted({"one": 1.2 * weight, "neighbours": weight})
            found = harvest.sample(
                tuned, compact.grades, reads=READS, sweeps=SWEEPS * moving, temperatures=(weight / 3, weight / 10)
            )
            weights[moving] *= 0.8 if sum(map(bool, found)) > len(found) / 2 else 1.25
            too_wide = [_spread(problem, cuts) > problem.max_spread for cuts in filter(None, found)]
            price = max(price * 1.5, 0.1) if any(too_wide) else price / 1.3
        improved_in = number if harvest.rank < before else improved_in
        if harvest.is_over(harvest.rounds) or number - improved_in > PATIENCE:
            return


def _candidates(
    problem: Problem, windows: list[range], centre: Indices, reach: float, size: int, random: np.random.Generator
) -> list[Indices]:
    """The centre, and a cut between each two quantiles within `reach` borrowers: where defaults pick up most there."""
    before, chosen = problem.borrowers_before, []
    for window, cut in zip(windows, centre, strict=True):
        ends = np.clip(before[cut] + np.array([-reach, reach]), before[window[0]], before[window[-1]])
        quantiles = np.interp(np.arange(size + 1) - random.random(), [0, size - 1], ends)
        marks = np.unique(np.searchsorted(before, quantiles).clip(window[0], window[-1]))
        promising = cells_between(problem, marks[:-1], marks[1:])["deepest"]
        chosen.append(
            np.array(window) if len(window) <= size else np.union1d(promising, np.clip(cut, window[0], window[-1]))
        )
    return chosen


def _thinned(compact: Compact, best: Cuts | None, budget: int, random: np.random.Generator) -> Compact:
    """Within the budget, by dropping candidates at random. The best scale's own stay."""
    while compact.size > budget:
        share = max(0.6, (budget / compact.size) ** 0.3 - 0.02)
        own = 0, *(best or [-1] * (len(compact.arcs) - 1)), compact.problem.last_cut
        kept = [(random.random(len(cuts)) < share) | (cuts == cut) for cuts, cut in zip(compact.cuts, own, strict=True)]
        pairs = zip(compact.arcs, kept, kept[1:], strict=False)
        compact = compact.only(
            [firsts[arcs["start"]] & lasts[arcs["end"]] for arcs, firsts, lasts in pairs]
        ).presolved()
    return compact


def _costs(compact: Compact, price: float) -> list[Floats]:
    """The objective, and a price on concentration, in units that make a grade's choices differ by about one.

    Gini and information value mostly reward a grade for taking borrowers from its neighbour. That part cancels along
    any whole scale, so it is taken out: otherwise neighbours that do not meet would both claim it.
    """
    parts = []
    for key in ("loss", "spread"):
        costs = [arcs[key].copy() for arcs in compact.arcs]
        for (safer, riskier), (left, right), cuts in zip(
            pairwise(compact.arcs), pairwise(costs), compact.cuts[1:-1], strict=True
        ):
            means = np.bincount(safer["end"], left, len(cuts)) / np.maximum(
                np.bincount(safer["end"], minlength=len(cuts)), 1
            )
            left -= means[safer["end"]]
            right += means[riskier["start"]]
        scale = float(np.mean([own.std() for own in costs if len(own) > 1] or 0)) or 1.0
        parts.append([(own - own.mean()) / scale for own in costs])
    return [(loss + price * spread) / (1 + price) for loss, spread in zip(*parts, strict=True)]


def _spread(problem: Problem, cuts: Cuts) -> float:
    return float(((np.diff(problem.borrowers_before[[0, *cuts, -1]]) - problem.terms.even_size) ** 2).sum())
