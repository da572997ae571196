"""Independent pieces of work, on threads or on any `concurrent.futures.Executor`."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import nullcontext
from typing import Any, TypeVar

from quboid.errors import InputError

Result = TypeVar("Result")

SECONDS_BETWEEN_LOOKS = 0.1


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_executor(executor: Any) -> None:
    if not (executor is None or isinstance(executor, Executor)):
        raise InputError(
            "the executor must be a concurrent.futures.Executor, such as quboid.bridges.dask.executor(address)"
        )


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
    """work(shared, piece) for each piece, in their order. An executor with `share` sends `shared` to each worker once.

    Once `give_up` says so, only the results that are ready follow.
    """
    with nullcontext(executor) if executor else ThreadPoolExecutor(threads or cores(), "quboid") as pool:
        handle = pool.share(shared) if hasattr(pool, "share") else shared
        futures = [pool.submit(work, handle, piece) for piece in pieces]
        try:
            for future in futures:
                while not (future.done() or give_up()):
                    wait([future], SECONDS_BETWEEN_LOOKS)
                if future.done():
                    yield future.result()
        finally:
            for future in futures:
                future.cancel()
