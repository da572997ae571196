"""A timed search on an executor: while it runs here, each worker runs it too, with a seed of its own."""

import math
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from threading import Lock
from typing import Any

import numpy as np

from quboid.parallel import LostWorkError, results, submitted, width_of
from quboid.progress import Clock
from quboid.solvers.control import Control

SHARE_OF_THE_TIME = 0.9  # the rest is for the way there and back

Restart = Callable[[Any, int, Control], Any]
"""A module-level function of the problem, a seed and a control. It returns what it found, or None."""


@contextmanager
def restarts(
    restart: Restart, problem: Any, seed: int, control: Control, offer: Callable[[Any], None]
) -> Iterator[None]:
    """What a worker finds goes to `offer` as it arrives. No one waits past the time limit for a slow worker."""
    if control.executor is None or math.isinf(control.clock.remaining):
        yield
        return

    def arrived(future: Future[Any]) -> None:
        with lock:
            if future in awaited and future.done() and not future.cancelled() and not future.exception():
                awaited.remove(future)
                if future.result() is not None:
                    offer(future.result())

    seeds = np.random.default_rng(seed).integers(2**31, size=width_of(control.executor)).tolist()
    work, lock = partial(_run, restart, SHARE_OF_THE_TIME * control.clock.remaining), Lock()
    with submitted(work, problem, seeds, control.executor) as futures:
        awaited = set(futures)
        for future in futures:
            future.add_done_callback(arrived)
        try:
            yield
            list(results(futures, lambda: control.over))  # raises what a worker raised
            for future in futures:  # a callback runs only after those who wait have been woken
                arrived(future)
        except LostWorkError as error:
            warnings.warn(f"{error}; the answer was found without it", RuntimeWarning, stacklevel=1)
        finally:
            with lock:
                awaited.clear()


def _run(restart: Restart, seconds: float, problem: Any, seed: int) -> Any:
    return restart(problem, seed, Control(Clock(seconds), threads=1))
