"""Many polynomials in three arrays. Expressions and every compiler pass are built on these few operations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quboid.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[Any]
Mask = NDArray[np.bool_]

NO_FACTOR = -1
MAX_TERMS, LONG = 100_000_000, 100
EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Polynomials:
    """Term t adds `coefficients[t]` times the variables `factors[t]` to polynomial `rows[t]`.

    `rows` never falls. A term's factors fall, and end in NO_FACTOR where it has fewer than the others.
    """

    size: int
    rows: Indices
    factors: NDArray[np.int32]
    coefficients: Floats

    @classmethod
    def of(cls, size: int, rows: Any, factors: Any, coefficients: Any) -> "Polynomials":
        """From terms in any order."""
        rows, factors = np.asarray(rows, np.int64), _falling(np.asarray(factors, np.int32))
        return cls(size, rows, factors, np.asarray(coefficients, float))._sorted()

    @classmethod
    def constants(cls, values: Any) -> "Polynomials":
        rows = np.flatnonzero(values)
        return cls(len(values), rows, np.empty((len(rows), 0), np.int32), np.asarray(values, float)[rows])

    @classmethod
    def variables(cls, numbers: Indices) -> "Polynomials":
        return cls(len(numbers), np.arange(len(numbers)), numbers.astype(np.int32)[:, None], np.ones(len(numbers)))

    @classmethod
    def stack(cls, parts: Sequence["Polynomials"]) -> "Polynomials":
        firsts = np.cumsum([0, *(part.size for part in parts)])
        return _joined(int(firsts[-1]), [part.rows + first for part, first in zip(parts, firsts, strict=False)], parts)

    @classmethod
    def total(cls, parts: Sequence["Polynomials"]) -> "Polynomials":
        return _joined(parts[0].size, [part.rows for part in parts], parts)._sorted()

    @cached_property
    def lengths(self) -> Indices:
        return np.bincount(self.rows, minlength=self.size)

    @cached_property
    def starts(self) -> Indices:
        return np.asarray(self.lengths.cumsum() - self.lengths)

    @cached_property
    def degrees(self) -> Indices:
        """Of each term."""
        return sum((column != NO_FACTOR for column in self.factors.T), np.zeros(len(self.rows), np.int8))

    @property
    def degree(self) -> int:
        return int(self.degrees.max(initial=0))

    def sums(self, of_terms: Any) -> Floats:
        if len(self.rows) < LONG * self.size or not self.size or not self.lengths.all():
            return np.bincount(self.rows, of_terms, self.size).astype(float, copy=False)
        return np.add.reduceat(of_terms, self.starts, dtype=float)  # several times quicker on long polynomials

    def largest(self, of_terms: Any) -> Floats:
        """For each polynomial, and at least 0."""
        result = np.zeros(self.size)
        np.maximum.at(result, self.rows, np.asarray(of_terms, float))
        return result

    @property
    def constant(self) -> Floats:
        return self.sums(self.coefficients * (self.degrees == 0))

    def column(self, place: int) -> Indices:
        """Each term's factor at this place."""
        return self.factors[:, place] if place < self.factors.shape[1] else np.full(len(self.rows), NO_FACTOR, np.int32)

    def linear(self, variables: int) -> sparse.csr_array:
        """The terms of degree one, a row for each polynomial."""
        part = self.only(self.degrees == 1)
        return sparse.csr_array((part.coefficients, (part.rows, part.column(0))), shape=(self.size, variables))

    def support(self, variables: int) -> sparse.csr_array:
        """True where a polynomial uses a variable."""
        terms, places = np.nonzero(self.factors != NO_FACTOR)
        ends = self.rows[terms], self.factors[terms, places]
        return sparse.csr_array((np.ones(len(terms), bool), ends), shape=(self.size, variables))

    def only(self, terms: Mask | Indices) -> "Polynomials":
        places = np.flatnonzero(terms) if terms.dtype == bool else terms
        return Polynomials(self.size, self.rows[places], self.factors.take(places, 0), self.coefficients[places])

    def take(self, numbers: Indices) -> "Polynomials":
        lengths = self.lengths[numbers]
        terms, rows = ranges(self.starts[numbers], lengths), np.arange(len(numbers)).repeat(lengths)
        return Polynomials(len(numbers), rows, self.factors.take(terms, 0), self.coefficients[terms])

    def scaled(self, by: Any) -> "Polynomials":
        """By one number, or by one for each polynomial."""
        return replace(self, coefficients=self.coefficients * (by[self.rows] if np.ndim(by) else by))

    def gathered(self, targets: Indices, size: int) -> "Polynomials":
        """Polynomial i is added into polynomial `targets[i]` of the result."""
        return replace(self, size=size, rows=targets[self.rows])._sorted()

    def mapped(self, matrix: sparse.csr_array) -> "Polynomials":
        """matrix @ self"""
        targets = np.arange(matrix.shape[0]).repeat(np.diff(matrix.indptr))
        return self.take(matrix.indices).scaled(matrix.data).gathered(targets, matrix.shape[0])

    def times(self, other: "Polynomials") -> "Polynomials":
        lengths = other.lengths[self.rows]
        theirs = ranges(other.starts[self.rows], lengths)
        factors = _falling(np.hstack((self.factors.repeat(lengths, 0), other.factors.take(theirs, 0))))
        coefficients = self.coefficients.repeat(lengths) * other.coefficients[theirs]
        return Polynomials(self.size, self.rows.repeat(lengths), factors, coefficients)

    def merged(self, binary: Mask | None = None) -> "Polynomials":
        """With like terms added up. A `binary` variable is its own square."""
        factors = self.factors
        if binary is not None and factors.shape[1] > 1:
            repeated = (factors[:, 1:] == factors[:, :-1]) & np.append(binary, False)[factors[:, 1:]]
            if repeated.any():
                factors = _falling(np.hstack((factors[:, :1], np.where(repeated, NO_FACTOR, factors[:, 1:]))))
        keys, count = self.rows, self.size
        base = int(factors.max(initial=0)) + 2
        for column in factors.T:
            if count * base >= 2**62:
                keys, count = np.unique(keys, return_inverse=True)[1], len(keys)
            keys, count = keys * base + column + 1, count * base
        order = np.argsort(keys, kind="stable")
        firsts, parts = np.flatnonzero(np.diff(keys[order], prepend=-1)), self.coefficients[order]
        if len(firsts) < len(parts):
            sums, rounding = np.add.reduceat(parts, firsts), np.add.reduceat(np.abs(parts), firsts) * 2 * EPSILON
            parts = np.where((np.abs(sums) <= rounding) & (sums != np.rint(sums)), 0, sums)  # 0.1 + 0.2 - 0.3 is 0
        terms = order[firsts[parts != 0]]
        return Polynomials(self.size, self.rows[terms], _trimmed(factors.take(terms, 0)), parts[parts != 0])

    def substituted(self, images: "Polynomials", binary: Mask | None = None) -> "Polynomials":
        """With variable i replaced by `images[i]`, and merged."""
        images, count = Polynomials.stack([images, Polynomials.constants([1.0])]), len(self.rows)
        terms = Polynomials(count, np.arange(count), np.empty((count, 0), np.int32), self.coefficients)
        for place, column in enumerate(self.factors.T):
            terms = terms.times(images.take(column))  # NO_FACTOR picks the last image, which is 1
            terms = terms.merged(binary) if 0 < place < self.factors.shape[1] - 1 else terms
        return terms.gathered(self.rows, self.size).merged(binary)

    def term_values(self, values: NDArray[Any]) -> Floats:
        padded, result = np.append(values, 1.0), self.coefficients
        for column in self.factors.T:
            result = result * padded[column]
        return result

    def evaluate(self, values: NDArray[Any]) -> Floats:
        return self.sums(self.term_values(values))

    def term_ranges(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The least and the most that each term can be, by interval arithmetic."""
        if not lower.any() and (upper == 1).all():  # bits, the commonest case
            constants = self.coefficients * (self.degrees == 0)
            return np.minimum(self.coefficients, constants), np.maximum(self.coefficients, constants)
        least, most, ends = self.coefficients, self.coefficients, (np.append(lower, 1.0), np.append(upper, 1.0))
        for column in self.factors.T:
            corners = [value * end[column] for value in (least, most) for end in ends]
            least, most = np.minimum.reduce(corners), np.maximum.reduce(corners)
        return least, most

    def _sorted(self) -> "Polynomials":
        return self if (self.rows[:-1] <= self.rows[1:]).all() else self.only(np.argsort(self.rows, kind="stable"))


def ranges(starts: Indices, lengths: Indices) -> Indices:
    """The ranges that begin at `starts`, one after another."""
    ends = lengths.cumsum()
    count = int(ends[-1]) if len(ends) else 0
    if count > MAX_TERMS:
        raise InputError(f"this would expand to {count:,} terms, and the limit is {MAX_TERMS:,}")
    return np.asarray(np.arange(count) + (starts - ends + lengths).repeat(lengths))


def _falling(factors: NDArray[np.int32]) -> NDArray[np.int32]:
    if factors.shape[1] == 2:  # by far the commonest case, and much quicker than a sort
        return _trimmed(np.stack((np.maximum(*factors.T), np.minimum(*factors.T)), axis=1))
    return _trimmed(-np.sort(-factors, axis=1)) if factors.shape[1] > 2 else factors


def _trimmed(factors: NDArray[np.int32]) -> NDArray[np.int32]:
    while factors.shape[1] and factors[:, -1].max(initial=NO_FACTOR) == NO_FACTOR:
        factors = factors[:, :-1]
    return np.ascontiguousarray(factors)


def _joined(size: int, rows: list[Indices], parts: Sequence[Polynomials]) -> Polynomials:
    coefficients = np.concatenate([np.empty(0), *(part.coefficients for part in parts)])
    factors = np.full(
        (len(coefficients), max((part.factors.shape[1] for part in parts), default=0)), NO_FACTOR, np.int32
    )
    first = 0
    for part in parts:
        factors[first : first + len(part.rows), : part.factors.shape[1]] = part.factors
        first += len(part.rows)
    return Polynomials(size, np.concatenate([np.empty(0, np.int64), *rows]), factors, coefficients)
