"""How long work tells its caller where it stands, and learns when to stop."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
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


class Clock:
    """A time limit that runs from the moment it is made."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._start = perf_counter()
        self._seconds = seconds

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._start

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
