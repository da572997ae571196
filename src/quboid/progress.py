"""How long work tells its caller where it stands, and learns when to stop."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from threading import Lock
from time import perf_counter

from quboid.errors import InputError


@dataclass(frozen=True)
class Progress:
    """One step of a long job. `objective` and `bound` are in the user's own units."""

    stage: str
    objective: float | None = None
    bound: float | None = None


Listener = Callable[[Progress], None]
COMPILING = Progress("compiling")


def ignore(_: Progress) -> None:
    """The listener of a caller who wants no progress."""


class OutOfTimeError(Exception):
    """Unwinds a search whose time is up. It never reaches a user."""


class SolvingTime:
    """Seconds that stand still while code is compiled or loaded, so that a first run finds what later runs do."""

    def __init__(self) -> None:
        self._lock, self._pauses = Lock(), 0
        self._lost, self._paused_at = 0.0, math.inf

    def now(self) -> float:
        with self._lock:
            return min(perf_counter(), self._paused_at) - self._lost

    def pause(self) -> None:
        with self._lock:
            self._pauses, self._paused_at = self._pauses + 1, min(perf_counter(), self._paused_at)

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._lost, self._paused_at = self._lost + perf_counter() - self._paused_at, math.inf


SOLVING_TIME = SolvingTime()


class Clock:
    """A time limit that runs from the moment it is made."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._start = SOLVING_TIME.now()
        self._seconds = seconds

    @property
    def elapsed(self) -> float:
        return SOLVING_TIME.now() - self._start

    @property
    def remaining(self) -> float:
        return max(0.0, self._seconds - self.elapsed)

    def share(self, parts: float) -> "Clock":
        """A clock for one of `parts` equal shares of the time that is left."""
        return Clock(self.remaining / parts)

    def check(self) -> None:
        if not self.remaining:
            raise OutOfTimeError


def checked_time_limit(seconds: float) -> float:
    if not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds!r}")
    return float(seconds)
