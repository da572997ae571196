"""Choosing vertices of a graph. The answer is the list of those chosen."""

from typing import Any

from quboid.problems.graph import Edges, Graph, covering_cliques
from quboid.problems.problem import Names, Problem, incidence


def max_cut(edges: Edges, vertices: Names = None) -> Problem:
    """One side of the cut with the most weight across it."""
    graph, problem = Graph.of(edges, vertices), Problem()
    side = problem.choice(graph.size, graph.vertices)
    problem.maximize(graph.weights @ (side[graph.ends[0]] - side[graph.ends[1]]) ** 2)
    return problem


def vertex_cover(edges: Edges, vertices: Names = None, weights: Any = 1) -> Problem:
    """The lightest vertices that touch every edge. `weights` are a dict, or in the order of `vertices`."""
    graph, problem = Graph.of(edges, vertices), Problem()
    chosen = problem.choice(graph.size, graph.vertices)
    problem.minimize((chosen * graph.in_order(weights)).sum())
    problem.add(chosen[graph.ends].sum(0) >= 1, "edge")
    return problem


def independent_set(edges: Edges, vertices: Names = None, weights: Any = 1) -> Problem:
    """The heaviest vertices with no edge between them."""
    graph = Graph.of(edges, vertices)
    return _apart(graph, graph.neighbours(), weights)


def clique(edges: Edges, vertices: Names = None, weights: Any = 1) -> Problem:
    """The heaviest vertices with every edge between them."""
    graph = Graph.of(edges, vertices)
    return _apart(graph, graph.strangers(), weights)


def _apart(graph: Graph, rivals: list[set[int]], weights: Any) -> Problem:
    problem = Problem()
    chosen = problem.choice(graph.size, graph.vertices)
    problem.maximize((chosen * graph.in_order(weights)).sum())
    problem.add(incidence(covering_cliques(rivals), graph.size) @ chosen <= 1, "apart")
    return problem
