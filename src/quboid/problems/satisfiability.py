"""Max-2-SAT and Max-k-SAT."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from quboid.errors import InputError
from quboid.problems.problem import Problem


def max_sat(clauses: Sequence[Sequence[int]], weights: Any = 1, variables: int = 0) -> Problem:
    """The least weight of unsatisfied clauses. In a clause, 3 is variable 3 and -3 its negation.

    The answer lists the true variables. Clauses of two literals compile with no slack.
    """
    distinct = [sorted(set(clause)) for clause in clauses]
    literals = np.array([literal for clause in distinct for literal in clause])
    if len(literals) and (literals.dtype.kind != "i" or not literals.all()):
        raise InputError("a literal is a whole number other than 0")
    literals, rows = literals.astype(int), np.arange(len(distinct)).repeat([len(clause) for clause in distinct])
    size, problem = max(variables, np.abs(literals).max(initial=0)), Problem()
    truth = problem.choice(size, range(1, size + 1))
    signs = sparse.csr_array((np.sign(literals), (rows, np.abs(literals) - 1)), shape=(len(distinct), size))
    problem.add(signs @ truth + np.bincount(rows, literals < 0, len(distinct)) >= 1, "clause", weight=weights)
    return problem
