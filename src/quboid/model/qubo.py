"""A quadratic function of bits."""

import math
from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from quboid.errors import InputError
from quboid.model.polynomials import Floats

MAX_VARIABLES = 10_000_000
MAX_COUPLINGS = 50_000_000

Terms = Mapping[Any, float]
Coefficients: TypeAlias = "ArrayLike | sparse.sparray | sparse.spmatrix | Terms"


class Ising(NamedTuple):
    """The energy fields @ s + s @ couplings @ s + offset, where s = 2 x - 1. `couplings` is upper triangular."""

    fields: Floats
    couplings: sparse.csr_array
    offset: float


class Qubo:
    """The energy x @ matrix @ x + offset of the bits x.

    Args:
        coefficients: A square matrix, dense or sparse, or a dict {(name, name): coefficient}. Every entry counts once,
            so a symmetric matrix and its triangle with doubled couplings give the same QUBO.
        offset: The constant term.
        names: One for each variable. By default a matrix numbers them from 0, and a dict uses its own keys.
        maximize: Whether the highest energy is sought.

    Attributes:
        matrix: Upper triangular, with the linear terms on its diagonal.
    """

    def __init__(
        self,
        coefficients: Coefficients,
        offset: float = 0.0,
        *,
        names: Sequence[Hashable] | None = None,
        maximize: bool = False,
    ) -> None:
        entries, self.names = _entries(coefficients, names)
        self.matrix = _upper_triangle(entries)
        if not (isinstance(offset, Real) and math.isfinite(offset)):
            raise InputError(f"the offset must be a finite number, not {offset!r}")
        self.offset: float = float(offset)
        self.maximize: bool = bool(maximize)

    @classmethod
    def from_ising(
        cls,
        fields: "ArrayLike | Terms",
        couplings: Coefficients,
        offset: float = 0.0,
        *,
        names: Sequence[Hashable] | None = None,
    ) -> "Qubo":
        """The same energy over bits, where spin +1 is bit 1. Fields and couplings are arrays or dicts."""
        if isinstance(couplings, Mapping):
            if not isinstance(fields, Mapping):
                fields = dict(zip(names or range(np.size(fields)), np.ravel(fields), strict=False))
            names = names or _names_in([*((name, name) for name in fields), *couplings])
        pairs = cls(couplings, offset, names=names)
        if isinstance(fields, Mapping):
            fields = cls({(name, name): field for name, field in fields.items()}, names=pairs.names).matrix.diagonal()
        linear = _as_floats(fields)
        if linear.shape != (pairs.size,):
            raise InputError(f"there are {pairs.size} spins, but the fields have the shape {linear.shape}")
        strict = sparse.triu(pairs.matrix, 1)
        diagonal = sparse.diags_array(2 * (linear - strict.sum(0) - strict.sum(1)), shape=strict.shape)
        return cls(4 * strict + diagonal, pairs.offset + pairs.matrix.sum() - linear.sum(), names=pairs.names)

    def to_ising(self) -> Ising:
        linear, couplings = self.matrix.diagonal(), sparse.csr_array(sparse.triu(self.matrix, 1)) / 4
        fields = linear / 2 + couplings.sum(0) + couplings.sum(1)
        return Ising(fields, couplings, float(self.offset + linear.sum() / 2 + couplings.sum()))

    def to_dict(self) -> dict[tuple[Hashable, Hashable], float]:
        """Every variable has its diagonal entry, even a zero. The offset stays in `offset`."""
        entries = self.matrix.tocoo()
        triples = zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
        diagonal = {(name, name): 0.0 for name in self.names}
        return diagonal | {(self.names[row], self.names[column]): value for row, column, value in triples}

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def couplings(self) -> int:
        return int(self.matrix.nnz - np.count_nonzero(self.matrix.diagonal()))

    def energy(self, bits: "ArrayLike | Mapping[Any, int]") -> Any:
        """Of one bit string, or of each row of a table of them."""
        values = self.checked_bits(bits)
        return self.energies(values) if values.ndim == 2 else float(self.energies(values[None])[0])

    def energies(self, states: NDArray[np.uint8]) -> Floats:
        """Of rows of bits that need no checking."""
        result, together = np.empty(len(states)), 1 + 2**22 // (self.size + 1)
        for first in range(0, len(states), together):
            values = states[first : first + together].astype(float)
            result[first : first + together] = (values * (self.matrix @ values.T).T).sum(1)
        return result + self.offset

    def checked_bits(self, bits: "ArrayLike | Mapping[Any, int]") -> NDArray[np.uint8]:
        """From an array, a dict by name, or a text such as "0110"."""
        if isinstance(bits, Mapping):
            if missing := [name for name in self.names if name not in bits]:
                raise InputError(f"there is no bit for the variable {missing[0]!r}")
            bits = [bits[name] for name in self.names]
        values = np.frombuffer(bits.encode(), np.uint8) - ord("0") if isinstance(bits, str) else np.asarray(bits)
        if values.ndim not in (1, 2) or values.shape[-1] != self.size:
            raise InputError(f"the QUBO has {self.size} variables, but the bits have the shape {values.shape}")
        if not ((values == 0) | (values == 1)).all():
            raise InputError("a bit must be 0 or 1; write spins as (spin + 1) // 2")
        return values.astype(np.uint8)

    def __repr__(self) -> str:
        sense = ", maximize" * self.maximize
        return f"<Qubo of {self.size:,} variables and {self.couplings:,} couplings, offset {self.offset:g}{sense}>"


def check_size(variables: int, couplings: int) -> None:
    for count, limit, kind in ((variables, MAX_VARIABLES, "variables"), (couplings, MAX_COUPLINGS, "couplings")):
        if count > limit:
            raise InputError(f"{count:,} {kind} are more than the limit of {limit:,}")


def _entries(coefficients: Any, names: Sequence[Hashable] | None) -> tuple[sparse.coo_array, Sequence[Hashable]]:
    if isinstance(coefficients, Mapping):
        names = _names_in(list(coefficients)) if names is None else names
        coefficients = _matrix_of(coefficients, names)
    elif not sparse.issparse(coefficients):
        coefficients = _as_floats(coefficients)
    shape = coefficients.shape
    if len(shape) != 2 or shape[0] != shape[1] or coefficients.dtype.kind == "c":
        raise InputError(f"the matrix must be real and square, not {coefficients.dtype} of shape {shape}")
    check_size(shape[0], 0)
    names = range(shape[0]) if names is None else names if isinstance(names, range) else tuple(names)
    if len(names) != shape[0] or (isinstance(names, tuple) and len(set(names)) < len(names)):
        raise InputError(f"the {shape[0]} variables need as many different names")
    entries = sparse.coo_array(coefficients, dtype=np.float64)
    if not np.isfinite(entries.data).all():
        bad = np.argmin(np.isfinite(entries.data))
        pair = names[entries.row[bad]], names[entries.col[bad]]
        raise InputError(f"the coefficient of {pair} is {entries.data[bad]}; it must be a finite number")
    return entries, names


def _names_in(pairs: list[Any]) -> Sequence[Hashable]:
    """In order of appearance, except that whole numbers are sorted."""
    if strays := [pair for pair in pairs if not (isinstance(pair, tuple) and len(pair) == 2)]:
        raise InputError(f"the key {strays[0]!r} is not a pair; write a linear term as (name, name)")
    names = list(dict.fromkeys(name for pair in pairs for name in pair))
    return sorted(map(int, names)) if all(isinstance(name, Integral) for name in names) else names


def _matrix_of(terms: Terms, names: Sequence[Hashable]) -> sparse.coo_array:
    places = {name: place for place, name in enumerate(names)}
    try:
        rows, columns = np.array([(places[one], places[other]) for one, other in terms], np.int64).reshape(-1, 2).T
    except KeyError as error:
        raise InputError(f"{error} is not among the names") from None
    return sparse.coo_array((_as_floats(list(terms.values())), (rows, columns)), shape=(len(names), len(names)))


def _as_floats(numbers: Any) -> Floats:
    try:
        if not np.iscomplexobj(numbers):
            return np.asarray(numbers, np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError("the coefficients must be real numbers, in rows of equal length")


def _upper_triangle(entries: sparse.coo_array) -> sparse.csr_array:
    rows, columns = (pick(entries.row, entries.col).astype(np.int32) for pick in (np.minimum, np.maximum))
    folded = sparse.coo_array((entries.data, (rows, columns)), shape=entries.shape)
    folded.has_canonical_format = True  # going by way of columns sorts the rows in linear time
    matrix = folded.tocsc().tocsr()
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    check_size(0, matrix.nnz - np.count_nonzero(matrix.diagonal()))
    with np.errstate(over="ignore"):
        if not np.abs(matrix.data).sum() < 1e300:
            raise InputError("the coefficients are so large that an energy could overflow; scale them down")
    return matrix
