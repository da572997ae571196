"""A programme as the arrays that the search kernels read."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from quboid.compiler.program import Program
from quboid.model.polynomials import NO_FACTOR, Floats, Indices, Polynomials
from quboid.solvers.kernels.moves import FREE, NO_COLUMN, Layout, Lists, Position
from quboid.solvers.models.structure import structure_of

MOST_DENSE_CELLS = 1 << 24


@dataclass(frozen=True, eq=False)
class Terrain:
    layout: Layout
    totals: Polynomials
    """The rows, and then the objective."""
    slopes: Floats
    couplings: sparse.csr_array
    quotas: Indices

    @classmethod
    def of(cls, program: Program) -> "Terrain":
        structure, size, objective = structure_of(program), program.variables.size, program.objective
        rows = program.rows.take(~structure.kept_true)
        pairs = objective.only(objective.degrees == 2)
        quadratic = sparse.csr_array((pairs.coefficients, (pairs.column(0), pairs.column(1))), shape=(size, size))
        couplings = (sparse.tril(quadratic, -1) + sparse.tril(quadratic, -1).T).tocsr()
        is_dense = couplings.nnz > 0 and size**2 <= min(MOST_DENSE_CELLS, 20 * couplings.nnz)
        curved = Polynomials.stack([rows.terms.only(rows.terms.degrees > 1), objective.only(objective.degrees > 2)])
        uses = (
            Polynomials(len(curved.rows), np.arange(len(curved.rows)), curved.factors, curved.coefficients)
            .support(size)
            .T.tocsr()
        )
        members = np.lexsort((structure.column_of, structure.group_of))
        starts = np.append(0, np.bincount(structure.group_of, minlength=len(structure.quotas)).cumsum())
        linear = rows.terms.linear(size)
        layout = Layout(
            lower=program.variables.lower.astype(float),
            upper=program.variables.upper.astype(float),
            low=rows.low,
            high=rows.high,
            columns=_lists(linear.T.tocsr()),
            rows=_lists(linear),
            couplings=_lists(couplings),
            dense=couplings.toarray() if is_dense else np.empty((0, 0)),
            squares=quadratic.diagonal(),
            curved=Lists(
                uses.indptr.astype(np.int64),
                curved.rows[uses.indices].astype(np.uint32),
                curved.coefficients[uses.indices],
            ),
            cofactors=np.where(curved.factors == NO_FACTOR, size, curved.factors)[uses.indices].astype(np.uint32),
            has_high_degree=objective.degree > 2,
            group_of=structure.group_of,
            group_starts=starts,
            members=members,
            column_of=structure.column_of,
            slot_of=np.argsort(members) - starts[structure.group_of],
        )
        slopes = objective.linear(size).toarray()[0]
        return cls(layout, Polynomials.stack([rows.terms, objective]), slopes, couplings, structure.quotas)

    def position(self, values: Floats) -> Position:
        layout, raised = self.layout, values > self.layout.lower
        order, holders = np.lexsort((~raised, layout.group_of)), np.zeros(layout.column_of.max() + 2, np.int64)
        holders[layout.column_of[raised]] = np.flatnonzero(raised)
        counts = np.bincount(layout.group_of[raised], minlength=len(self.quotas))
        fields, activities = self.slopes + self.couplings @ values, self.totals.evaluate(values)
        return Position(np.append(values, 1.0), fields, activities, order, np.argsort(order), counts, holders)

    def regrouped(self, values: Floats, random: np.random.Generator) -> Floats:
        """The values, with their groups drawn afresh if any is off its quota."""
        layout, crossing = self.layout, self.layout.column_of != NO_COLUMN
        counts = np.bincount(layout.group_of, values, len(self.quotas))
        holds = (counts == self.quotas)[1:].all() and (
            np.bincount(layout.column_of[crossing], values[crossing]) <= 1
        ).all()
        return values if holds else np.where(layout.group_of == FREE, values, self.random_values(random))

    def random_values(self, random: np.random.Generator) -> Floats:
        """Free variables are as near to zero as they can be. Groups get their quotas at random."""
        layout = self.layout
        shuffled = np.lexsort((random.random(len(layout.lower)), layout.group_of))
        chosen = np.argsort(shuffled) - layout.group_starts[layout.group_of] < self.quotas[layout.group_of]
        if len(crossing := np.flatnonzero(layout.column_of != NO_COLUMN)):
            # A square's groups are told from others by their first column, and shuffled among themselves.
            groups = np.unique(layout.group_of[crossing])
            squares = layout.column_of[layout.members[layout.group_starts[groups]]]
            order = np.lexsort((random.random(len(groups)), squares))
            chosen[crossing] = False
            slots = np.arange(len(groups)) - np.searchsorted(squares[order], squares[order])
            chosen[layout.members[layout.group_starts[groups[order]] + slots]] = True
        return np.where(layout.group_of == FREE, np.clip(0, layout.lower, layout.upper), chosen)


def _lists(matrix: sparse.csr_array) -> Lists:
    matrix.sort_indices()
    return Lists(matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data.astype(float))
