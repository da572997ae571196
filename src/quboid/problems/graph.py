"""Graphs as the problems take them."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from quboid.errors import InputError
from quboid.model.expression import numbers
from quboid.model.polynomials import Floats, Indices
from quboid.problems.problem import Names

Edges = Iterable[Sequence[Any]]
"""Pairs of vertices, triples that end in a weight, a dict from pairs to weights, or a NetworkX graph."""

MOST_FOR_COMPLEMENT = 3000


class Graph(NamedTuple):
    vertices: list[Hashable]
    ends: Indices
    weights: Floats

    @classmethod
    def of(cls, edges: Any, vertices: Names) -> "Graph":
        if hasattr(edges, "nodes") and hasattr(edges, "edges"):
            edges, vertices = edges.edges(data=True), list(edges.nodes) if vertices is None else vertices
        elif isinstance(edges, dict):
            edges = [(*pair, weight) if isinstance(pair, tuple) else pair for pair, weight in edges.items()]
        listed = [tuple(edge) if isinstance(edge, Iterable) else (edge,) for edge in edges]
        if odd := [edge for edge in listed if len(edge) not in (2, 3)]:
            raise InputError(f"an edge is two vertices and perhaps a weight, not {odd[0]}")
        names = list(dict.fromkeys(end for edge in listed for end in edge[:2]) if vertices is None else vertices)
        places = {name: place for place, name in enumerate(names)}
        try:
            ends = np.array([(places[edge[0]], places[edge[1]]) for edge in listed], int).reshape(-1, 2).T
        except KeyError as error:
            raise InputError(f"an edge ends at {error}, which is not among the vertices") from None
        weights = (edge[2] if len(edge) == 3 else 1 for edge in listed)
        return cls(names, ends, numbers([own.get("weight", 1) if isinstance(own, dict) else own for own in weights]))

    def in_order(self, weights: Any) -> Any:
        """Weights of the vertices, which may come as a dict."""
        if not isinstance(weights, dict):
            return weights
        if missing := [vertex for vertex in self.vertices if vertex not in weights]:
            raise InputError(f"the vertex {missing[0]!r} has no weight")
        return [weights[vertex] for vertex in self.vertices]

    @property
    def size(self) -> int:
        return len(self.vertices)

    def neighbours(self) -> list[set[int]]:
        found: list[set[int]] = [set() for _ in self.vertices]
        for one, other in self.ends.T.tolist():
            if one != other:
                found[one].add(other)
                found[other].add(one)
        return found

    def strangers(self) -> list[set[int]]:
        if self.size > MOST_FOR_COMPLEMENT:
            raise InputError(f"a clique is sought among at most {MOST_FOR_COMPLEMENT:,} vertices, not {self.size:,}")
        return [set(range(self.size)) - own - {vertex} for vertex, own in enumerate(self.neighbours())]


def covering_cliques(neighbours: list[set[int]]) -> list[list[int]]:
    """Greedy cliques that hold every edge. One row for a clique is shorter and tighter than a row for each edge."""
    uncovered, cliques = [set(own) for own in neighbours], []
    for vertex, own in enumerate(uncovered):
        while own:
            clique, candidates, fresh = [vertex], neighbours[vertex], set(own)
            while candidates:
                clique.append(min(fresh or candidates))
                candidates = candidates & neighbours[clique[-1]]
                fresh = (fresh | uncovered[clique[-1]]) & candidates if len(clique) > 2 else fresh & candidates
            for member in clique:
                uncovered[member].difference_update(clique)
            cliques.append(clique)
    return cliques
