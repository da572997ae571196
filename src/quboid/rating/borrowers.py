"""A book row by row, checked."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quboid.errors import InputError

# Up to here a squared size, and every sum of them, is exact in float64.
MAX_BORROWERS = 50_000_000
MAX_LEVELS = 200


class Labels(NamedTuple):
    """A column of periods or segments. Each borrower's code is a place among the levels."""

    name: str
    levels: tuple[str, ...]
    codes: NDArray[Any]

    @classmethod
    def of(cls, column: Any, name: str, size: int) -> "Labels":
        values = column.to_list() if hasattr(column, "to_list") else np.asarray(column, object).tolist()
        if not isinstance(values, list) or len(values) != size or isinstance(values[0], list):
            raise InputError(f"{name} must be one column with a value for each of the {size:,} borrowers")
        distinct = dict.fromkeys(values)
        if missing := [value for value in distinct if value is None or str(value) in ("nan", "NaT", "<NA>")]:
            row = next(row for row, value in enumerate(values) if value is missing[0])
            raise InputError(f"{name}[{row}] is missing")
        spellings = {value: re.sub(r"^([0-9]+)[.,]0$", r"\1", str(value)) for value in distinct}  # 2020.0 is 2020
        if len(levels := sorted(set(spellings.values()), key=_natural_order)) > MAX_LEVELS:
            raise InputError(
                f"{name} has {len(levels):,} values, and the limit is {MAX_LEVELS}; group them, as in years"
            )
        places = {value: levels.index(spelling) for value, spelling in spellings.items()}
        return cls(name, tuple(levels), np.fromiter(map(places.__getitem__, values), np.int64, size))


def _natural_order(level: str) -> tuple[str, str]:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), level), level


class Borrowers(NamedTuple):
    scores: NDArray[np.float64]
    flags: NDArray[np.bool_]
    period: Labels | None = None
    segments: tuple[Labels, ...] = ()

    @classmethod
    def of(cls, scores: ArrayLike, defaults: ArrayLike, period: Any = None, segments: Any = None) -> "Borrowers":
        """`segments` is one column, or a dict or frame of them."""
        values, flags = as_scores(scores), as_flags(defaults)
        _check_usable(values, flags)
        _check_aligned(scores, defaults, period, segments)
        if segments is not None and not (isinstance(segments, Mapping) or hasattr(segments, "columns")):
            segments = {column_name(segments) or "segment": segments}
        names = () if segments is None else getattr(segments, "columns", segments)
        periods = None if period is None else Labels.of(period, column_name(period) or "period", len(values))
        return cls(values, flags, periods, tuple(Labels.of(segments[name], str(name), len(values)) for name in names))

    def take(self, rows: NDArray[Any]) -> "Borrowers":
        period, *segments = (own and own._replace(codes=own.codes[rows]) for own in (self.period, *self.segments))
        return Borrowers(self.scores[rows], self.flags[rows], period, tuple(filter(None, segments)))

    def check_has_risk(self) -> None:
        if self.flags.all() or not self.flags.any():
            kind = "only defaults" if self.flags.all() else "no defaults"
            raise InputError(f"the book has {kind}, so there is no risk to grade; check the default column")


def column_name(column: Any) -> str | None:
    name = getattr(column, "name", None)
    return name if isinstance(name, str) and name else None


def as_scores(scores: ArrayLike, name: str = "scores") -> NDArray[np.float64]:
    values = _as_numbers(scores, name)
    _require(np.isfinite(values), values, name, "a score must be a finite number")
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


def _check_aligned(*columns: Any) -> None:
    """Rows are matched by position, which pandas users do not expect of columns that hold the same rows reordered."""
    indexes = [column.index for column in columns if hasattr(getattr(column, "index", None), "equals")]
    if any(not one.equals(other) and set(one) == set(other) for one, other in pairwise(indexes)):
        raise InputError("the columns have the same index in different orders; sort them alike first")
