"""From an upper-triangular matrix to the rows that the kernels walk."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quboid.jit import kernel

Numbers = NDArray[Any]


class Rows(NamedTuple):
    """Each coupling stands in the rows of both its variables. Indices are unsigned, which spares a check for each."""

    linear: Numbers
    starts: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]
    weights: Numbers
    dense: Numbers
    """The same rows in full, padded to whole vectors; or no rows, for a sparse problem."""
    ceiling: float
    """No field is larger, and the number type holds one more."""


@kernel
def survey(starts: Numbers, columns: Numbers, values: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Each variable's degree, and the least and the most that its field can be."""
    size = len(starts) - 1
    degrees, lowest, highest = np.zeros(size, np.int64), np.zeros(size), np.zeros(size)
    for row in range(size):
        degree, low, high = 0, 0.0, 0.0
        for entry in range(starts[row], starts[row + 1]):
            column, value = columns[entry], values[entry]
            if column == row:
                low, high = low + value, high + value
                continue
            degree, low, high = degree + 1, low + min(value, 0.0), high + max(value, 0.0)
            degrees[column] += 1
            lowest[column] += min(value, 0.0)
            highest[column] += max(value, 0.0)
        degrees[row] += degree
        lowest[row] += low
        highest[row] += high
    return degrees, lowest, highest


@kernel
def fill(starts: Numbers, columns: Numbers, values: Numbers, rows: Rows) -> None:
    """`rows` comes with its starts in place, and zeros elsewhere."""
    free = rows.starts.copy()
    for row in range(len(starts) - 1):
        own = free[row]
        for entry in range(starts[row], starts[row + 1]):
            column, value = columns[entry], values[entry]
            if column == row:
                rows.linear[row] = value
                continue
            rows.neighbours[own], rows.weights[own] = column, value
            rows.neighbours[free[column]], rows.weights[free[column]] = row, value
            own += np.uint32(1)
            free[column] += 1
    for row in range(len(rows.dense)):
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            rows.dense[row, rows.neighbours[entry]] = rows.weights[entry]
