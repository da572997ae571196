"""Splitting numbers, and clustering vertices."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from quboid.errors import check_whole
from quboid.model.expression import numbers
from quboid.model.solution import Solution
from quboid.problems.graph import Edges, Graph
from quboid.problems.problem import Names, Problem


def number_partitioning(values: Any) -> Problem:
    """Two parts with the least squared difference of their sums. The answer is the two lists of numbers."""
    problem, sizes = Problem(), numbers(values).ravel()
    side = problem.choice(len(sizes), None)
    problem.minimize((sizes.sum() - 2 * (sizes @ side)) ** 2)
    problem.answer = lambda solution: tuple(np.ravel(values)[solution[side] == part].tolist() for part in (1, 0))
    return problem


def clique_partitioning(edges: Edges, vertices: Names = None, parts: int | None = None) -> Problem:
    """Clusters with the most weight inside them, by a bit for each vertex and cluster. The answer lists them."""
    check_whole("parts", parts)
    graph, problem = Graph.of(edges, vertices), Problem()
    within = problem.assignment(graph.vertices, range(parts or graph.size))
    problem.maximize(graph.weights @ (within[graph.ends[0]] * within[graph.ends[1]]).sum(1))
    cluster_of = problem.answer

    def clusters(solution: Solution) -> list[list[Hashable]]:
        found: dict[int, list[Hashable]] = {}
        for vertex, cluster in cluster_of(solution).items():
            found.setdefault(cluster, []).append(vertex)
        return list(found.values())

    problem.answer = clusters
    return problem
