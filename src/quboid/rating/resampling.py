"""Cuts that are chosen on a sample flatter that sample. A hold-out and a bootstrap show by how much."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quboid.errors import InputError
from quboid.parallel import spread
from quboid.progress import Clock, Listener, Progress
from quboid.rating.book import Book
from quboid.rating.borrowers import Borrowers
from quboid.rating.exact.problem import Problem
from quboid.rating.exact.search import best_scale
from quboid.rating.finishing import checked_scale
from quboid.rating.scale import Scale


class CutRange(NamedTuple):
    """The 5th, 50th and 95th percentile of one cut."""

    cut: float
    low: float
    median: float
    high: float


@dataclass(frozen=True)
class Stability:
    samples: int
    with_a_scale: int
    cuts: tuple[CutRange, ...]
    same_grade: float | None
    """The mean share of the borrowers whom a sample's scale gives the same grade."""


def held_out(borrowers: Borrowers, share: float, seed: int) -> tuple[Borrowers, Borrowers]:
    """The rest, and that share of the defaulters and of the good borrowers. The order of the rows does not matter."""
    random, is_held = np.random.default_rng(seed), np.zeros(len(borrowers.flags), bool)
    order = _by_content(borrowers)
    for rows in (order[borrowers.flags[order]], order[~borrowers.flags[order]]):
        is_held[random.permutation(rows)[: round(share * len(rows))]] = True
    if not is_held.any() or is_held.all():
        raise InputError(f"a hold-out of {share:g} leaves one of the two parts empty")
    return borrowers.take(~is_held), borrowers.take(is_held)


def stability_of(
    scale: Scale,
    borrowers: Borrowers,
    samples: int,
    seconds: float,
    seed: int,
    executor: Executor | None,
    threads: int | None,
    progress: Listener,
) -> Stability:
    """Each sample is cut by the exact search, in up to `seconds`. Ctrl-C keeps the samples that are done."""
    shared, results = (scale, borrowers.take(_by_content(borrowers)), seconds, seed), []
    try:
        for result in spread(_resampled, shared, range(samples), executor, threads):
            results.append(result)
            progress(Progress(f"bootstrap sample {len(results)} of {samples}"))
    except KeyboardInterrupt:
        pass
    if not (found := [result for result in results if result]):
        return Stability(len(results), 0, (), None)
    percentiles = np.quantile([cuts for cuts, _ in found], [0.05, 0.5, 0.95], axis=0, method="nearest").tolist()
    return Stability(
        len(results),
        len(found),
        tuple(map(CutRange, scale.cuts, *percentiles)),
        float(np.mean([same for _, same in found])),
    )


def _resampled(shared: tuple[Scale, Borrowers, float, int], number: int) -> tuple[tuple[float, ...], float] | None:
    scale, borrowers, seconds, seed = shared
    size = len(borrowers.flags)
    sample = borrowers.take(np.random.default_rng((seed, number)).integers(size, size=size))
    if sample.flags.all() or not sample.flags.any():
        return None
    book = Book.of_borrowers(sample, scale.high_scores)
    if (best := best_scale(Problem.of(book, scale.rules, scale.objective_name), Clock(seconds)).best) is None:
        return None
    own = checked_scale(book, scale.rules, scale.objective_name, best.cuts, proven=False)
    return own.cuts, float(np.mean(own.grade(borrowers.scores) == scale.grade(borrowers.scores)))


def _by_content(borrowers: Borrowers) -> np.typing.NDArray[np.int64]:
    labels = [column.codes for column in filter(None, (borrowers.period, *borrowers.segments))]
    return np.lexsort((*labels, borrowers.flags, borrowers.scores))
