"""Quadratic assignment."""

from typing import Any

from quboid.errors import InputError
from quboid.problems.problem import Names, Problem, named, square


def quadratic_assignment(flows: Any, distances: Any, names: Names = None) -> Problem:
    """The least sum of flows times distances. The answer maps each facility to its location; both go by `names`."""
    flows, distances, problem = square(flows, "the flows"), square(distances, "the distances"), Problem()
    if flows.shape != distances.shape:
        raise InputError(f"the flows have the shape {flows.shape}, but the distances {distances.shape}")
    names = named(flows.shape[0], names)
    at = problem.assignment(names, names)
    problem.add(at.sum(0) == 1, [f"location[{name}]" for name in names])
    problem.minimize((flows @ at @ distances.T * at).sum())
    return problem
