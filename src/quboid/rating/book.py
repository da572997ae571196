"""A loan book: borrowers grouped by score, safest first."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quboid.errors import InputError
from quboid.rating.borrowers import Borrowers, Labels
from quboid.rating.measures import Breakdown, Tally

Direction = Literal["safe", "risky"]

MAX_CELLS = 60_000_000


class Strata(NamedTuple):
    """A column of periods or segments: the borrowers and the defaults of each distinct score at each level."""

    name: str
    levels: tuple[str, ...]
    counts: NDArray[np.int32]
    defaults: NDArray[np.int32]

    def changed(self, change: Callable[[Any], Any]) -> "Strata":
        return self._replace(counts=change(self.counts), defaults=change(self.defaults))

    def breakdown(self, firsts: NDArray[np.int64]) -> Breakdown:
        """For the runs of scores that begin here. A run may be empty."""
        ends = [*firsts.tolist(), len(self.counts)]
        grades = ([column[first:stop].sum(0).tolist() for column in self[2:]] for first, stop in pairwise(ends))
        return Breakdown(self.name, self.levels, tuple(tuple(map(Tally, *grade)) for grade in grades))


class Graded(NamedTuple):
    """A book's borrowers by grade, as the checker takes them."""

    grades: tuple[Tally, ...]
    period: Breakdown | None = None
    segments: tuple[Breakdown, ...] = ()


@dataclass(frozen=True, eq=False)
class Book:
    """One entry for each distinct score, so that no cut can separate equal scores."""

    scores: NDArray[np.float64]
    counts: NDArray[np.int64]
    defaults: NDArray[np.int64]
    high_scores: Direction
    period: Strata | None = None
    segments: tuple[Strata, ...] = ()

    @classmethod
    def of(cls, scores: ArrayLike, defaults: ArrayLike, high_scores: Direction | None = None) -> "Book":
        return cls.of_borrowers(Borrowers.of(scores, defaults), high_scores)

    @classmethod
    def of_borrowers(cls, borrowers: Borrowers, high_scores: Direction | None) -> "Book":
        """Group them. Unless told, take high scores as risky if the defaulters' scores rank higher."""
        if high_scores not in (None, "safe", "risky"):
            raise InputError(f"high_scores must be 'safe' or 'risky', not {high_scores!r}")
        values, flags, period, segments = borrowers
        distinct, counts = np.unique(values, return_counts=True)
        bad = np.bincount(np.searchsorted(distinct, np.sort(values[flags])), minlength=len(distinct))
        if len(distinct) * sum(len(column.levels) for column in filter(None, (period, *segments))) > MAX_CELLS:
            raise InputError(
                f"distinct scores times periods and segments must be at most {MAX_CELLS:,}; round the scores"
            )
        rows = np.searchsorted(distinct, values) if period or segments else np.empty(0, int)

        def strata(column: Labels) -> Strata:
            cells, shape = rows * len(column.levels) + column.codes, (len(distinct), len(column.levels))
            tables = (
                np.bincount(own, minlength=shape[0] * shape[1]).astype(np.int32).reshape(shape)
                for own in (cells, cells[flags])
            )
            return Strata(column.name, column.levels, *tables)

        rising = cls(distinct, counts, bad, "risky", period and strata(period), tuple(map(strata, segments)))
        direction = high_scores or ("safe" if rising.discrimination < 0 else "risky")
        return rising if direction == "risky" else rising.reversed()

    def reversed(self) -> "Book":
        direction: Direction = "safe" if self.high_scores == "risky" else "risky"
        return self._changed(self.scores[::-1], lambda column: column[::-1], direction)

    def pooled(self, firsts: NDArray[np.int64]) -> "Book":
        """With each run of scores taken as its first."""
        return self._changed(self.scores[firsts], lambda column: np.add.reduceat(column, firsts), self.high_scores)

    def _changed(self, scores: NDArray[np.float64], change: Callable[[Any], Any], direction: Direction) -> "Book":
        period, segments = (
            self.period and self.period.changed(change),
            tuple(own.changed(change) for own in self.segments),
        )
        return Book(scores, change(self.counts), change(self.defaults), direction, period, segments)

    def tallies(self, cuts: tuple[int, ...]) -> tuple[Tally, ...]:
        runs = (slice(*ends) for ends in pairwise((0, *cuts, None)))
        return tuple(Tally(int(self.counts[run].sum()), int(self.defaults[run].sum())) for run in runs)

    def graded(self, cuts: tuple[int, ...]) -> Graded:
        firsts = np.array([0, *cuts])
        segments = tuple(own.breakdown(firsts) for own in self.segments)
        return Graded(self.tallies(cuts), self.period and self.period.breakdown(firsts), segments)

    def graded_at(self, cuts: tuple[float, ...]) -> Graded:
        """By cuts that are scores, in rising order."""
        grades = grades_of(self.scores, cuts, self.high_scores)
        return self.graded(tuple(np.searchsorted(grades, np.arange(2, len(cuts) + 2)).tolist()))

    def to_dict(self) -> dict[str, Any]:
        columns = {name: getattr(self, name).tolist() for name in ("scores", "counts", "defaults")}
        period, *segments = (own and own.changed(np.ndarray.tolist) for own in (self.period, *self.segments))
        return columns | {"high_scores": self.high_scores, "period": period, "segments": segments}

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Book":
        counts, defaults = np.array([saved["counts"], saved["defaults"]], np.int64)
        period, *segments = (
            own and Strata(own[0], tuple(own[1]), *np.array(own[2:], np.int32).reshape(2, len(counts), len(own[1])))
            for own in (saved.get("period"), *saved.get("segments", ()))
        )
        scores = np.array(saved["scores"], float).reshape(len(counts))
        if not ((defaults >= 0) & (defaults <= counts) & (counts > 0) & np.isfinite(scores)).all():
            raise ValueError("a score or a count is impossible")
        return cls(scores, counts, defaults, saved["high_scores"], period, tuple(filter(None, segments)))

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    @property
    def discrimination(self) -> int:
        """Pairs of a defaulter and a good borrower that the order gets right, less those that it gets wrong."""
        goods = self.counts - self.defaults
        return int(self.defaults @ (2 * np.cumsum(goods) - goods - goods.sum()))

    @property
    def fingerprint(self) -> str:
        """The same for the same borrowers, whatever the row order, file format or direction."""
        step = 1 if self.high_scores == "risky" else -1
        digest = hashlib.sha256()
        for column, layout in ((self.scores, "<f8"), (self.counts, "<i8"), (self.defaults, "<i8")):
            digest.update(column[::step].astype(layout).tobytes())
        for strata in filter(None, (self.period, *self.segments)):
            digest.update(repr(strata.levels).encode())
            digest.update(np.array([strata.counts[::step], strata.defaults[::step]], "<i4").tobytes())
        return f"sha256:{digest.hexdigest()}"


def grades_of(scores: NDArray[np.float64], cuts: tuple[float, ...], high_scores: Direction) -> NDArray[np.int64]:
    cuts_passed = np.searchsorted(cuts, scores, side="right")
    return cuts_passed + 1 if high_scores == "risky" else len(cuts) + 1 - cuts_passed
