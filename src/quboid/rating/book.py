"""A loan book: borrowers grouped by score, safest first."""

import hashlib
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quboid.errors import InputError
from quboid.rating.measures import Tally

Direction = Literal["safe", "risky"]

# Up to here a squared size, and every sum of them, is exact in float64.
MAX_BORROWERS = 50_000_000


@dataclass(frozen=True, eq=False)
class Book:
    """One entry for each distinct score, so that no cut can separate equal scores."""

    scores: NDArray[np.float64]
    counts: NDArray[np.int64]
    defaults: NDArray[np.int64]
    high_scores: Direction

    @classmethod
    def of(cls, scores: ArrayLike, defaults: ArrayLike, high_scores: Direction | None = None) -> "Book":
        """Group the borrowers. Unless told, take high scores as risky if the defaulters' scores rank higher."""
        if high_scores not in (None, "safe", "risky"):
            raise InputError(f"high_scores must be 'safe' or 'risky', not {high_scores!r}")
        values, flags = as_scores(scores), as_flags(defaults)
        _check_usable(values, flags)
        distinct, counts = np.unique(values, return_counts=True)
        bad = np.bincount(np.searchsorted(distinct, np.sort(values[flags])), minlength=len(distinct))
        rising = cls(distinct, counts, bad, "risky")
        direction = high_scores or ("safe" if rising.discrimination < 0 else "risky")
        return rising if direction == "risky" else rising.reversed()

    def reversed(self) -> "Book":
        direction: Direction = "safe" if self.high_scores == "risky" else "risky"
        return Book(self.scores[::-1], self.counts[::-1], self.defaults[::-1], direction)

    def pooled(self, firsts: NDArray[np.int64]) -> "Book":
        """With each run of scores taken as its first."""
        counts, defaults = (np.add.reduceat(column, firsts) for column in (self.counts, self.defaults))
        return Book(self.scores[firsts], counts, defaults, self.high_scores)

    def tallies(self, cuts: tuple[int, ...]) -> tuple[Tally, ...]:
        grades = self.pooled(np.array([0, *cuts]))
        return tuple(map(Tally, grades.counts.tolist(), grades.defaults.tolist()))

    def to_dict(self) -> dict[str, Any]:
        columns = {name: getattr(self, name).tolist() for name in ("scores", "counts", "defaults")}
        return columns | {"high_scores": self.high_scores}

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Book":
        counts, defaults = np.array([saved["counts"], saved["defaults"]], np.int64)
        return cls(np.array(saved["scores"], float).reshape(len(counts)), counts, defaults, saved["high_scores"])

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
        """The same for the same scores and defaults, whatever the row order, file format or direction."""
        step = 1 if self.high_scores == "risky" else -1
        digest = hashlib.sha256()
        for column, layout in ((self.scores, "<f8"), (self.counts, "<i8"), (self.defaults, "<i8")):
            digest.update(column[::step].astype(layout).tobytes())
        return f"sha256:{digest.hexdigest()}"


def as_scores(scores: ArrayLike) -> NDArray[np.float64]:
    values = _as_numbers(scores, "scores")
    _require(np.isfinite(values), values, "scores", "a score must be a finite number")
    return values + 0.0  # minus zero is zero


def as_flags(defaults: ArrayLike) -> NDArray[np.bool_]:
    values = _as_numbers(defaults, "defaults")
    _require((values == 0) | (values == 1), values, "defaults", "a default flag must be 0, 1, False or True")
    return values.astype(bool)


def _as_numbers(column: ArrayLike, name: str) -> NDArray[np.float64]:
    if np.ma.is_masked(column):
        raise InputError(f"{name} has masked entries; drop those borrowers first")
    try:
        values = np.asarray(column)
    except ValueError:
        raise InputError(f"{name} must be one column of numbers") from None
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1 or values.dtype.kind not in "biufOUS":
        raise InputError(f"{name} must be one column of numbers, not {values.dtype} of shape {values.shape}")
    if values.dtype in (np.float16, np.float32):
        # Through the decimal digits, so that a float32 0.7 is graded like the 0.7 in a text file.
        distinct, places = np.unique(values, return_inverse=True)
        return distinct.astype(str).astype(np.float64)[places]
    try:
        return values.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        place = next(place for place, value in enumerate(values) if not _is_number(value))
        raise InputError(f"{name}[{place}] is {values.tolist()[place]!r}, which is not a number") from None


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def _require(valid: NDArray[np.bool_], values: NDArray[np.float64], name: str, rule: str) -> None:
    if not valid.all():
        place = int(np.argmin(valid))
        raise InputError(f"{name}[{place}] is {'missing' if np.isnan(values[place]) else values[place]}; {rule}")


def _check_usable(scores: NDArray[np.float64], flags: NDArray[np.bool_]) -> None:
    if len(scores) != len(flags):
        raise InputError(f"there are {len(scores):,} scores but {len(flags):,} default flags")
    if not len(scores):
        raise InputError("the book has no borrowers")
    if len(scores) > MAX_BORROWERS:
        raise InputError(f"the book has {len(scores):,} borrowers; the limit is {MAX_BORROWERS:,}")
    if not flags.any():
        raise InputError("the book has no defaults, so there is no risk to grade; check the default column")
    if flags.all():
        raise InputError("the book has only defaults, so there is no risk to grade; check the default column")
