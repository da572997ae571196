"""A model as plain arrays, which no longer change. This is what is checked against, compiled, solved and stored."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quboid.model.polynomials import Floats, Indices, Mask, Polynomials


class Table(NamedTuple):
    """A rule over two-valued variables. Bit i of an index into `allowed` is set when variable i is high."""

    variables: Indices
    allowed: Mask


@dataclass(frozen=True, eq=False)
class FlatModel:
    """Variable i takes the values `lower[i] + step[i] * k`, for whole k from 0 to `steps[i]`."""

    names: Sequence[Hashable]
    lower: Floats
    step: Floats
    steps: Floats
    objective: Polynomials
    maximize: bool
    constraint_names: Sequence[str]
    rows: Polynomials
    low: Floats
    high: Floats
    prices: Floats
    """What a unit of violation costs. Infinite for a hard constraint."""
    squared: Mask
    """Where the price is for the square of the violation."""
    tables: Mapping[int, Table]
    """The constraints that are predicates. Their rows are empty."""
    families: Mapping[str, range] = field(default_factory=dict)
    """The variables that were made together, by the name that they share."""
    constraint_families: Mapping[str, range] = field(default_factory=dict)
    owner: object = None

    @property
    def sense(self) -> float:
        return -1.0 if self.maximize else 1.0

    @property
    def is_whole(self) -> Mask:
        return np.asarray((self.lower % 1 == 0) & (self.step % 1 == 0))

    def values_at(self, steps: NDArray[Any]) -> NDArray[Any]:
        values = self.lower + self.step * steps
        return np.asarray(values, np.int64 if self.is_whole.all() else float)


def all_points(variables: int) -> Indices:
    """Every setting of so many bits, in the order of a `Table`."""
    return np.arange(1 << variables)[:, None] >> np.arange(variables) & 1
