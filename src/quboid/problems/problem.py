"""A model that knows what its solutions mean."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from quboid.errors import InputError
from quboid.model.expression import Expression, numbers
from quboid.model.model import Model
from quboid.model.solution import Solution

Names = Sequence[Hashable] | None


class Problem(Model):
    """`answer(solution)` gives a solution in the problem's own terms."""

    answer: Callable[[Solution], Any]

    def choice(self, size: int, names: Names) -> Expression:
        """A bit for each thing. The answer is the list of those that are chosen."""
        names = named(size, names)
        self.answer = lambda solution: [name for name in names if solution[name]]
        return self.binary(names)

    def assignment(self, names: Sequence[Hashable], targets: Sequence[Hashable]) -> Expression:
        """A row of bits for each thing, of which one is set. The answer is a dict from each thing to its target."""
        bits = self.binary([f"x[{name},{target}]" for name in names for target in targets]).reshape(
            len(names), len(targets)
        )
        self.add(bits.sum(1) == 1, [f"one[{name}]" for name in names])
        self.answer = lambda solution: {
            name: targets[row.argmax()] for name, row in zip(names, solution[bits], strict=True)
        }
        return bits


def named(size: int, names: Names) -> list[Hashable]:
    if names is not None and len(names) != size:
        raise InputError(f"there are {len(names)} names for {size} things")
    return list(range(size) if names is None else names)


def square(matrix: Any, name: str) -> Any:
    matrix = matrix if sparse.issparse(matrix) else numbers(matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} must be a square matrix, not of shape {matrix.shape}")
    return matrix


def incidence(sets: Iterable[Iterable[int]], size: int) -> sparse.csr_array:
    """A row for each set of numbers."""
    members = [sorted(set(own)) for own in sets]
    starts = np.cumsum([0, *map(len, members)])
    return sparse.csr_array(
        (np.ones(starts[-1]), np.array([n for own in members for n in own], int), starts), shape=(len(members), size)
    )
