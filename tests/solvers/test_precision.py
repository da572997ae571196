"""`optimal` stays true when the numbers are large."""

import os

import numpy as np
import pytest

import quboid as qb
from tests.qubos import all_states


@pytest.mark.parametrize("is_quadratic", [False, True])
@pytest.mark.parametrize("digits", [4, 6, 7, 9, 11, 14])
def test_large_profits_that_differ_in_their_last_digits(digits, is_quadratic):
    for seed in range(int(os.environ.get("QUBOID_FUZZ", "8"))):
        random, states = np.random.default_rng(seed), all_states(7)
        profits, weights = 10**digits + random.integers(20, size=7), random.integers(1, 20, 7)
        pairs = np.triu(random.integers(3, size=(7, 7)), 1) * is_quadratic
        best = max((states @ profits + (states @ pairs * states).sum(1))[states @ weights <= 31])
        solution = qb.solve(qb.problems.quadratic_knapsack(np.diag(profits) + pairs, weights, 31), "exact")
        assert solution.objective <= best <= solution.bound
        assert solution.status == "optimal" or digits > (6 if is_quadratic else 9)


@pytest.mark.parametrize("solver", ["auto", "exact", "search"])
def test_a_square_that_outruns_float64_is_not_called_optimal(solver):
    model = qb.Model()
    model.minimize((model.integer("y", upper=10**9) - 987654321) ** 2)
    for problem in (model, qb.problems.number_partitioning([10**9 + 1, 10**9, 10**9 + 5, 10**9 + 3, 7])):
        with pytest.warns(RuntimeWarning, match="float64 may be off"):
            solution = qb.solve(problem, solver, time_limit=0.3)
        assert (solution.status, solution.bound) == ("feasible", None)
