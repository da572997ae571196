"""Independent pieces of work, on threads or on any `concurrent.futures.Executor`.

Work is a module-level function of what all pieces share and of one piece. An executor that has a `share` method sends
the shared part to each worker once.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

from quboid.errors import InputError

Result = TypeVar("Result")

SECONDS_BETWEEN_LOOKS = 0.1


class LostWorkError(InputError):
    """The executor has broken down."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_executor(executor: Any) -> None:
    if not (executor is None or isinstance(executor, Executor)):
        raise InputError("the executor must be a concurrent.futures.Executor; for Dask, see quboid.bridges.dask")


def width_of(executor: Executor) -> int:
    """How many pieces it runs at once."""
    return getattr(executor, "_max_workers", None) or cores()


def spread(
    work: Callable[[Any, Any], Result],
    shared: Any,
    pieces: Iterable[Any],
    executor: Executor | None,
    threads: int | None = None,
    give_up: Callable[[], bool] = lambda: False,
) -> Iterator[Result]:
    """work(shared, piece) for each piece, in their order. Once `give_up` says so, only those that are ready follow."""
    with (
        nullcontext(executor) if executor else ThreadPoolExecutor(threads or cores(), "quboid") as pool,
        submitted(work, shared, pieces, pool) as futures,
    ):
        yield from results(futures, give_up)


@contextmanager
def submitted(
    work: Callable[[Any, Any], Result], shared: Any, pieces: Iterable[Any], executor: Executor
) -> Iterator[list[Future[Result]]]:
    """What has not begun by the end of the block is cancelled."""
    handle = executor.share(shared) if hasattr(executor, "share") else shared
    futures = [executor.submit(work, handle, piece) for piece in pieces]
    try:
        yield futures
    finally:
        for future in futures:
            future.cancel()


def results(futures: list[Future[Result]], give_up: Callable[[], bool]) -> Iterator[Result]:
    for future in futures:
        while not (future.done() or give_up()):
            wait([future], SECONDS_BETWEEN_LOOKS)
        if future.cancelled() or (future.done() and isinstance(future.exception(), BrokenExecutor)):
            raise LostWorkError("the executor dropped its work; check that its processes, or its scheduler, still run")
        if future.done():
            yield future.result()
