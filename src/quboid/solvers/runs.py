"""The two ways in which a heuristic spends its threads: a fixed number of reads, or a search until it is stopped."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np

from quboid.parallel import spread, width_of
from quboid.progress import Clock
from quboid.solvers.control import Control
from quboid.solvers.kernels.chance import Numbers
from quboid.solvers.kernels.walker import Bits
from quboid.solvers.landscape import Landscape
from quboid.solvers.task import Task

USUAL_READS = 32
PIECES_FOR_A_WORKER = 4

Search = Callable[[Task, np.random.Generator], Iterator[None]]
"""Yields after each run. The first run is short."""
Read = Callable[[np.random.Generator, int], None]
"""Makes so many reads, and offers them to its task."""


def read_in_batches(task: Task, batch: int, reader: Callable[[Task], Read]) -> None:
    """Each batch has its own seed, so it does not matter which thread or machine takes it."""
    firsts, control = range(0, task.request.reads or USUAL_READS, batch), task.control
    if control.executor is None or len(firsts) == 1:
        _read(task, reader(task), firsts, batch)
        return
    shared = task.landscape.qubo, task.request, reader, batch, control.clock.remaining
    pieces = dealt(firsts, control.executor)
    for found in spread(_read_elsewhere, shared, pieces, control.executor, give_up=lambda: control.over):
        task.offer_all(*found)
    if not task.best[1]:  # time ran out before any worker answered
        _read(task, reader(task), firsts[:1], batch)


def dealt(numbers: range, executor: Executor) -> list[range]:
    """A few pieces for each worker: little is lost with one that dies, and little is set up twice."""
    pieces = min(len(numbers), PIECES_FOR_A_WORKER * width_of(executor))
    return [numbers[first::pieces] for first in range(pieces)]


def _read(task: Task, read: Read, firsts: range, batch: int) -> None:
    reads, waiting = task.request.reads or USUAL_READS, iter(firsts)

    def work(_: int) -> None:
        for first in waiting:
            if first != firsts[0] and task.over:
                return
            read(task.random(1, first), min(batch, reads - first))

    task.control.in_parallel(work, most=len(firsts))


def _read_elsewhere(shared: tuple[Any, ...], firsts: range) -> tuple[Bits, Numbers]:
    qubo, request, reader, batch, seconds = shared
    task = Task(Landscape(qubo), request, Control(Clock(seconds), threads=1))
    _read(task, reader(task), firsts, batch)
    return task.results()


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
