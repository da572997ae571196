"""Brute force: walk through every arrangement of the cuts, and discard it at the first rule that it breaks."""

import math

import numpy as np
from numpy.typing import NDArray

from quboid.errors import InputError
from quboid.jit import kernel
from quboid.progress import Clock
from quboid.rating.exact.cells import Records, cells_between
from quboid.rating.exact.losses import grade_loss
from quboid.rating.exact.neighbours import follows
from quboid.rating.exact.problem import Candidate, Outcome, Problem, Terms
from quboid.rating.exact.strata import may_be_homogeneous, may_hold_over_time, splits_enough

MAX_ARRANGEMENTS = 10**9
STEPS_BETWEEN_CLOCK_CHECKS = 2_000_000


def arrangements(distinct_scores: int, grades: int) -> int:
    return math.comb(distinct_scores - 1, grades - 1)


def check_enumerable(distinct_scores: int, grades: int) -> None:
    if (count := arrangements(distinct_scores, grades)) > MAX_ARRANGEMENTS:
        raise InputError(
            f"{distinct_scores:,} distinct scores can be cut into {grades} grades in {count:,} ways, and enumeration "
            f"stops at {MAX_ARRANGEMENTS:,}; the exact solver, which is the default, finds the same scale"
        )


def enumerate_scales(problem: Problem, clock: Clock) -> Outcome:
    cuts, best_cuts = np.zeros((2, problem.grades + 1), np.int64)
    sums, best = np.zeros((problem.grades + 1, 2)), np.full(2, math.inf)
    cells = cells_between(problem, *[np.arange(problem.last_cut + 1)] * 2)
    book = problem.terms, problem.borrowers_before, problem.defaults_before, cells, problem.max_spread
    grade, interrupted = 1, False
    try:
        while (grade := _walk(*book, grade, cuts, sums, best, best_cuts)) and clock.remaining:
            pass
    except KeyboardInterrupt:
        if best[0] == math.inf:
            raise
        interrupted = True
    loss, spread = best.tolist()
    found = Candidate(loss, spread, tuple(best_cuts[1:-1].tolist())) if loss < math.inf else None
    return Outcome(found, -math.inf if grade else loss, interrupted)


@kernel
def _walk(
    terms: Terms,
    borrowers_before: NDArray[np.int64],
    defaults_before: NDArray[np.int64],
    cells: Records,
    max_spread: float,
    grade: int,
    cuts: NDArray[np.int64],
    sums: NDArray[np.float64],
    best: NDArray[np.float64],
    best_cuts: NDArray[np.int64],
) -> int:
    """Move the cut at the end of `grade`, like an odometer. Returns the grade to go on from, or 0 at the end."""
    grades, last_cut = len(cuts) - 1, len(borrowers_before) - 1
    for _ in range(STEPS_BETWEEN_CLOCK_CHECKS):
        cuts[grade] = max(cuts[grade] + 1, last_cut if grade == grades else 0)
        if cuts[grade] > last_cut - (grades - grade):
            grade -= 1
            if grade == 0:
                break
            continue
        earlier, start, end = cuts[max(0, grade - 2)], cuts[grade - 1], cuts[grade]
        size, defaults = borrowers_before[end] - borrowers_before[start], defaults_before[end] - defaults_before[start]
        safer_size = borrowers_before[start] - borrowers_before[earlier]
        safer_defaults = defaults_before[start] - defaults_before[earlier]
        if not terms.smallest <= size <= terms.largest:
            continue
        if grade > 1 and not follows(terms, safer_size, safer_defaults, size, defaults):
            continue
        cell, following = cells[start], cells[end]
        if not (may_be_homogeneous(terms, cell, following) and splits_enough(terms, size, defaults)):
            continue
        if grade > 1 and not may_hold_over_time(terms, (earlier, earlier, start, start), (start, start, end, end)):
            continue
        goods_before = borrowers_before[start] - defaults_before[start]
        loss = sums[grade - 1, 0] + grade_loss(terms, goods_before, size - defaults, defaults)
        spread = sums[grade - 1, 1] + (size - terms.even_size) ** 2
        if spread > max_spread:
            continue
        if grade < grades:
            sums[grade, 0], sums[grade, 1] = loss, spread
            grade += 1
            cuts[grade] = end
        elif loss < best[0] or (loss == best[0] and spread < best[1]):
            best[0], best[1] = loss, spread
            for place in range(len(cuts)):
                best_cuts[place] = cuts[place]
    return grade
