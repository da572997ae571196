"""Knapsacks and general 0/1 programmes. The answer is the list of the items chosen, by name or number."""

from typing import Any

import numpy as np

from quboid.model.expression import numbers
from quboid.problems.problem import Names, Problem, square


def quadratic_knapsack(
    profits: Any, weights: Any, capacity: float, count: int | None = None, names: Names = None
) -> Problem:
    """The most x @ profits @ x within the capacity. With `count`, exactly so many items are chosen (the CQKP)."""
    profits, problem = square(profits, "the profits"), Problem()
    chosen = problem.choice(profits.shape[0], names)
    problem.maximize(chosen @ profits @ chosen)
    problem.add(weights @ chosen <= capacity, "capacity")
    if count is not None:
        problem.add(chosen.sum() == count, "count")
    return problem


def multi_knapsack(profits: Any, weights: Any, capacities: Any, names: Names = None) -> Problem:
    """The most profit within every capacity. `weights` has a row for each capacity."""
    return binary_program(profits, weights, high=capacities, maximize=True, names=names)


def binary_program(
    costs: Any, rows: Any, low: Any = -np.inf, high: Any = np.inf, maximize: bool = False, names: Names = None
) -> Problem:
    """costs @ x, or x @ costs @ x for a matrix, with low <= rows @ x <= high."""
    costs, problem = numbers(costs), Problem()
    chosen = problem.choice(len(costs), names)
    (problem.maximize if maximize else problem.minimize)(costs @ chosen if costs.ndim == 1 else chosen @ costs @ chosen)
    problem.add((rows @ chosen).between(low, high), "row")
    return problem


def random_cqkp(items: int = 50, density: float = 0.5, seed: int = 0) -> Problem:
    """Profits from 1 to 100 at that density and weights from 1 to 50, as is usual for this problem.

    The capacity is a tenth to a half of all weight. The count is two thirds of the most items that fit, so both bind.
    """
    random = np.random.default_rng(seed)
    profits = np.triu(random.integers(1, 101, (items, items)) * (random.random((items, items)) < density))
    weights = random.integers(1, 51, items)
    capacity = max(int(random.uniform(0.1, 0.5) * weights.sum()), int(weights.min()))
    most = int(np.searchsorted(np.sort(weights).cumsum(), capacity, side="right"))
    return quadratic_knapsack(profits, weights, capacity, max(1, 2 * most // 3), range(1, items + 1))
