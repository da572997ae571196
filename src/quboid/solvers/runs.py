"""The two ways in which a heuristic spends its threads: a fixed number of reads, or a search until it is stopped."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from quboid.solvers.task import Task

USUAL_READS = 32

Search = Callable[[Task, np.random.Generator], Iterator[None]]
"""Yields after each run. The first run is short."""


def read_in_batches(task: Task, batch: int, read: Callable[[np.random.Generator, int], None]) -> None:
    """Each batch has its own seed, so it does not matter which thread takes it."""
    reads, firsts = task.request.reads or USUAL_READS, count(0, batch)

    def work(_: int) -> None:
        while (first := next(firsts)) < reads and not (first and task.over):
            read(task.random(1, first), min(batch, reads - first))

    task.control.in_parallel(work, most=-(-reads // batch))


def search_until_over(task: Task, search: Search) -> None:
    """An easy target is met by the first run, before any thread is started."""
    own = search(task, task.random(1, 0))
    next(own)

    def work(number: int) -> None:
        runs = search(task, task.random(1, number)) if number else own
        while not (task.over or task.is_stale):
            next(runs)

    if not task.over:
        task.control.in_parallel(work)
