"""Finding the one-hot groups, cardinalities and permutations in a model's rows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from quboid.compiler.program import Program
from quboid.model.polynomials import Indices, Mask
from quboid.solvers.kernels.moves import FREE, NO_COLUMN


class Structure(NamedTuple):
    group_of: Indices
    quotas: Indices
    """How many bits are set in each group."""
    column_of: Indices
    kept_true: Mask
    """The rows that moves within the groups can never break."""


def structure_of(program: Program) -> Structure:
    rows, size = program.rows, program.variables.size
    terms, binary = rows.terms, np.append(program.variables.binary, False)
    sign = np.where(terms.sums(terms.coefficients) < 0, -1, 1)
    irregular = (terms.degrees != 1) | (terms.coefficients != sign[terms.rows]) | ~binary[terms.column(0)]
    quotas = sign * rows.high
    counting = (terms.sums(irregular) == 0) & (rows.low == rows.high) & (quotas > 0) & (quotas < terms.lengths)
    group_of, column_of = np.full(size, FREE), np.full(size, NO_COLUMN)
    groups: list[int] = []
    for row in np.flatnonzero(counting).tolist():
        members = terms.column(0)[terms.starts[row] : terms.starts[row] + terms.lengths[row]]
        if (group_of[members] == FREE).all():
            groups.append(row)
            group_of[members] = len(groups)
        elif quotas[row] == 1 and (column_of[members] == NO_COLUMN).all():
            column_of[members] = row
    group_quotas = np.append(0, quotas[groups]).astype(int)
    column_of = _complete_only(group_of, group_quotas, column_of, rows.size)
    kept_true = np.zeros(rows.size, bool)
    kept_true[groups] = kept_true[column_of[column_of != NO_COLUMN]] = True
    return Structure(group_of, group_quotas, column_of, kept_true)


def _complete_only(group_of: Indices, quotas: Indices, column_of: Indices, rows: int) -> Indices:
    """Columns count only where they and some one-hot groups form a whole square, with a bit in every cell."""
    if (column_of == NO_COLUMN).all():
        return column_of
    groups, crossing = len(quotas), np.flatnonzero(column_of != NO_COLUMN)
    ends, nodes = (group_of[crossing], groups + column_of[crossing]), groups + rows
    cells = sparse.csr_array((np.ones(len(crossing)), ends), shape=(nodes, nodes))
    count, labels = connected_components(cells, directed=False)
    height, width = (np.bincount(part, minlength=count) for part in (labels[:groups], labels[groups:]))
    bits, filled = np.bincount(labels[group_of], minlength=count), np.bincount(labels, np.diff(cells.indptr), count)
    unfit = np.bincount(labels[:groups], quotas != 1, count) > 0
    is_square = (height == width) & (bits == height**2) & (filled == bits) & ~unfit
    return np.where(is_square[labels[group_of]], column_of, NO_COLUMN)
