"""Arrays of polynomials that index, broadcast and multiply as NumPy's arrays do."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from quboid.errors import InputError
from quboid.model.polynomials import Floats, Indices, Polynomials

Shape = tuple[int, ...]

REARRANGING = (np.roll, np.flip, np.reshape, np.ravel, np.transpose, np.swapaxes, np.moveaxis, np.squeeze)
REARRANGING += (np.expand_dims, np.broadcast_to, np.tile, np.repeat, np.take, np.diagonal, np.diag, np.triu, np.tril)  # type: ignore[assignment]
JOINING = (np.concatenate, np.stack, np.hstack, np.vstack)


class Expression:
    """Made by a `Model`, and by arithmetic on what it made. Comparing two gives a `Constraint`."""

    __array_ufunc__ = None  # so that `array * x` comes here
    __pandas_priority__ = 5000

    def __init__(self, owner: object, shape: Shape, terms: Polynomials, earlier: "Expression | None" = None) -> None:
        self.owner, self.shape = owner, shape
        # A sum waits as a chain until it is needed, or Python's sum() would take quadratic time.
        self._terms, self._earlier = terms, earlier

    @property
    def terms(self) -> Polynomials:
        if self._earlier is not None:
            parts, link = [self._terms], self
            while link._earlier is not None:
                link = link._earlier
                parts.append(link._terms)
            self._terms, self._earlier = Polynomials.total(parts[::-1]), None
        return self._terms

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @cached_property
    def _places(self) -> Indices:
        return np.arange(self.size).reshape(self.shape)

    def _picked(self, places: Indices) -> "Expression":
        return Expression(self.owner, np.shape(places), self.terms.take(np.ravel(places)))

    def __getitem__(self, key: Any) -> "Expression":
        if isinstance(key, Expression):
            raise InputError("a variable cannot be an index; use one-hot bits and write `values @ bits`")
        return self._picked(self._places[key])

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator["Expression"]:
        return (self[place] for place in range(len(self)))

    def reshape(self, *shape: Any) -> "Expression":
        return Expression(self.owner, self._places.reshape(*shape).shape, self.terms)

    def ravel(self) -> "Expression":
        return self.reshape(-1)

    flatten = ravel

    @property
    def T(self) -> "Expression":
        return self._picked(self._places.T)

    def sum(self, axis: int | Shape | None = None, keepdims: bool = False) -> "Expression":
        kept = self._places.sum(axis, keepdims=True)
        targets = np.broadcast_to(np.arange(kept.size).reshape(kept.shape), self.shape).ravel()
        shape = kept.shape if keepdims else np.squeeze(kept, axis).shape
        return Expression(self.owner, shape, self.terms.gathered(targets, kept.size))

    def __add__(self, other: Any) -> "Expression":
        one, other = self._aligned(other)
        return Expression(self.owner, one.shape, other.terms, earlier=one)

    def __mul__(self, other: Any) -> "Expression":
        if isinstance(other, Real) and math.isfinite(other):
            return Expression(self.owner, self.shape, self.terms.scaled(float(other)))
        one, other = self._aligned(other)
        terms = one.terms.times(other.terms)
        return Expression(self.owner, one.shape, terms.merged() if terms.factors.shape[1] > 2 else terms)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Expression":
        return self * -1

    def __pos__(self) -> "Expression":
        return self

    def __sub__(self, other: Any) -> "Expression":
        return self.__add__(-self._coerced(other))

    def __rsub__(self, other: Any) -> "Expression":
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> "Expression":
        if isinstance(other, Expression) or not numbers(other).all():
            self.__rtruediv__(other)
        one, divisors = self._aligned(other)
        quotients = one.terms.coefficients / divisors.terms.constant[one.terms.rows]
        return Expression(self.owner, one.shape, replace(one.terms, coefficients=quotients))

    def __rtruediv__(self, _: Any) -> NoReturn:
        raise InputError("only a number other than zero can be a divisor; multiply both sides by it instead")

    def __pow__(self, power: Any) -> "Expression":
        if not (isinstance(power, Real) and float(power).is_integer() and 0 <= float(power) <= 64):
            raise InputError(f"a power must be a whole number from 0 to 64, not {power!r}")
        base = Expression(self.owner, self.shape, self.terms.merged())
        return math.prod([base] * (int(float(power)) - 1), start=base) if power else base * 0 + 1

    def __matmul__(self, other: Any) -> "Expression":
        if isinstance(other, Expression) or self.ndim > 2 or np.ndim(other) > 2:
            return _product(self, self._coerced(other))
        return self.T.__rmatmul__(other.T if sparse.issparse(other) else numbers(other).T).T

    def __rmatmul__(self, other: Any) -> "Expression":
        if self.ndim > 2 or np.ndim(other) > 2:
            return _product(self._coerced(other), self)
        other = other if sparse.issparse(other) else numbers(other)
        _check_inner(other.shape, self.shape)
        matrix = sparse.csr_array(other.reshape((-1, self.shape[0])), dtype=float) if self.size else None
        shape = other.shape[:-1] + self.shape[1:]
        if matrix is None:
            return self._coerced(np.zeros(shape))
        numbers(matrix.data)
        matrix = matrix if self.ndim == 1 else sparse.kron(matrix, sparse.eye_array(self.shape[1]), format="csr")
        return Expression(self.owner, shape, self.terms.mapped(matrix))

    def between(self, low: Any, high: Any) -> "Constraint":
        """low <= self <= high, for numbers or arrays of them."""
        if isinstance(low, Expression) or isinstance(high, Expression):
            raise InputError("the ends of a range must be numbers; for variable ends add two constraints")
        low, high = (numbers(end, infinite=True) for end in (low, high))
        shape = _broadcast(self.shape, low.shape, high.shape)
        return Constraint(self._spread(shape), *(np.broadcast_to(end, shape).ravel() for end in (low, high)))

    def __le__(self, other: Any) -> "Constraint":
        return (self - other <= 0) if isinstance(other, Expression) else self.between(-np.inf, other)

    def __ge__(self, other: Any) -> "Constraint":
        return (self - other >= 0) if isinstance(other, Expression) else self.between(other, np.inf)

    def __eq__(self, other: Any) -> "Constraint":  # type: ignore[override]
        return (self - other == 0) if isinstance(other, Expression) else self.between(numbers(other), other)

    def __lt__(self, _: Any) -> NoReturn:
        raise InputError(
            "a strict inequality is not a constraint; for whole numbers write `x <= b - 1` or `x >= b + 1`"
        )

    __gt__ = __lt__

    def __ne__(self, _: Any) -> NoReturn:
        raise InputError("`!=` is not a constraint; for bits write `a + b == 1`, or use `model.require`")

    def __bool__(self) -> NoReturn:
        raise InputError("a variable has no truth value yet; write the logic as constraints, or use `model.require`")

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        """One opaque object, which is SciPy's cue to leave `matrix @ x` to us."""
        wrapper = np.empty((), object)
        wrapper[()] = self
        return wrapper

    def __array_function__(self, function: Any, _: Any, arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
        first, *rest = arguments
        if function in _BUILT:
            return _BUILT[function](*arguments, **options)
        if function not in (*REARRANGING, *JOINING):
            raise InputError(f"numpy.{function.__name__} does not work on variables; use +, *, @, indexing and sum")
        # Apply the function to places. Place 0 is zero, with which some functions fill up.
        parts = [self._coerced(part) for part in (first if function in JOINING else [first])]
        firsts = np.cumsum([1, *(part.size for part in parts)])
        places = [part._places + start for part, start in zip(parts, firsts, strict=False)]
        terms = Polynomials.stack([Polynomials.constants([0]), *(part.terms for part in parts)])
        moved = function(places if function in JOINING else places[0], *rest, **options)
        return Expression(self.owner, (terms.size,), terms)._picked(moved)

    def __repr__(self) -> str:
        return f"<Expression of shape {self.shape}, degree {self.terms.degree}, {len(self.terms.rows):,} terms>"

    def _coerced(self, other: Any) -> "Expression":
        if not isinstance(other, Expression):
            values = numbers(other.toarray() if sparse.issparse(other) else other)
            return Expression(self.owner, values.shape, Polynomials.constants(values.ravel()))
        check_owner(other, self.owner)
        return other

    def _aligned(self, other: Any) -> tuple["Expression", "Expression"]:
        other = self._coerced(other)
        shape = self.shape if self.shape == other.shape else _broadcast(self.shape, other.shape)
        return self._spread(shape), other._spread(shape)

    def _spread(self, shape: Shape) -> "Expression":
        return self if shape == self.shape else self._picked(np.broadcast_to(self._places, shape))


@dataclass(frozen=True, eq=False)
class Constraint:
    """low <= expression <= high, element by element."""

    expression: Expression
    low: Floats
    high: Floats

    def __bool__(self) -> NoReturn:
        raise InputError("a constraint has no truth value; for `a <= x <= b` write `x.between(a, b)`")


def check_owner(expression: Expression, owner: object) -> None:
    if expression.owner is not owner:
        raise InputError("these variables belong to another model; make them with this model's own methods")


def numbers(values: Any, infinite: bool = False) -> Floats:
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError
        array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        kind = type(values).__name__
        raise InputError(f"expected numbers, not this {kind}; to join expressions use numpy.stack") from None
    if np.isnan(array).any() or not (infinite or np.isfinite(array).all()):
        raise InputError("a coefficient or bound is NaN or infinite; replace the missing values, or leave them out")
    return array


def _broadcast(*shapes: Shape) -> Shape:
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise InputError(f"the shapes {' and '.join(map(str, shapes))} do not broadcast together") from None


def _check_inner(left: Sequence[int], right: Sequence[int]) -> None:
    if not (left and right and left[-1] == right[-min(2, len(right))]):
        raise InputError(f"the shapes {left} and {right} do not fit for @; to scale element by element use *")


def _product(left: Expression, right: Expression) -> Expression:
    _check_inner(left.shape, right.shape)
    if right.ndim == 1:
        return (left * right).sum(-1)
    return (left[..., None] * (right if left.ndim == 1 else right[..., None, :, :])).sum(-2)


def _running_sum(terms: Any, axis: int | None = None) -> Any:
    along: Any = terms.ravel() if axis is None else np.moveaxis(terms, axis, -1)
    return np.moveaxis(along @ np.triu(np.ones(along.shape[-1:] * 2)), -1, axis or 0)


def _differences(terms: Any, *, axis: int = -1) -> Any:
    along: Any = np.moveaxis(terms, axis, 0)
    return np.moveaxis(along[1:] - along[:-1], 0, axis)


_BUILT: dict[Any, Callable[..., Any]] = {
    np.sum: Expression.sum,
    np.dot: lambda left, right: left @ right,
    np.outer: lambda left, right: np.ravel(left)[:, None] * np.ravel(right),
    np.trace: lambda square: np.diagonal(square).sum(),
    np.cumsum: _running_sum,
    np.diff: _differences,
    np.shape: lambda terms: terms.shape,
    np.ndim: lambda terms: terms.ndim,
}
