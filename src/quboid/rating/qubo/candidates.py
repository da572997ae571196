"""Which grades get a bit in a round's compact QUBO, and what each costs."""

import math
from itertools import pairwise

import numpy as np

from quboid.model.polynomials import Floats, Indices
from quboid.rating.exact.cells import cells_between
from quboid.rating.exact.problem import Problem
from quboid.rating.qubo.compact import Compact
from quboid.rating.qubo.decoding import Cuts


def loss_of(problem: Problem, cuts: Cuts) -> float:
    """Infinite if the cuts break a rule."""
    alone = Compact.over(problem, [np.array([cut]) for cut in cuts]).presolved()
    is_valid = alone.size and spread_of(problem, cuts) <= problem.max_spread
    return float(sum(arcs["loss"].sum() for arcs in alone.arcs)) if is_valid else math.inf


def candidates_around(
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


def within(compact: Compact, spread: float) -> Compact:
    """Without the grades that would exceed this spread even if all the others were split evenly."""
    problem, kept = compact.problem, []
    for safer, arcs in enumerate(compact.arcs):
        riskier, even = problem.grades - 1 - safer, problem.terms.even_size
        before, after = (
            problem.borrowers_before[arcs["cuts"][:, 0]],
            problem.size - problem.borrowers_before[arcs["cuts"][:, 2]],
        )
        others = (before - safer * even) ** 2 / max(safer, 1) + (after - riskier * even) ** 2 / max(riskier, 1)
        kept.append(arcs["spread"] + others <= spread * (1 + 1e-9))
    return compact.only(kept)


def thinned(compact: Compact, centre: Cuts, budget: int, random: np.random.Generator) -> Compact:
    """Within the budget, by dropping candidates at random. Those of the centre stay."""
    while compact.size > budget:
        share = max(0.6, (budget / compact.size) ** 0.3 - 0.02)
        own = 0, *centre, compact.problem.last_cut
        kept = [(random.random(len(cuts)) < share) | (cuts == cut) for cuts, cut in zip(compact.cuts, own, strict=True)]
        pairs = zip(compact.arcs, kept, kept[1:], strict=False)
        compact = compact.only(
            [firsts[arcs["start"]] & lasts[arcs["end"]] for arcs, firsts, lasts in pairs]
        ).presolved()
    return compact


def costs_of(compact: Compact, price: float) -> list[Floats]:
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


def spread_of(problem: Problem, cuts: Cuts) -> float:
    return float(((np.diff(problem.borrowers_before[[0, *cuts, -1]]) - problem.terms.even_size) ** 2).sum())
