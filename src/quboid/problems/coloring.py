"""Graph colouring."""

from itertools import count

import numpy as np

from quboid.errors import InputError, check_whole
from quboid.problems.graph import Edges, Graph, covering_cliques
from quboid.problems.problem import Names, Problem, incidence


def graph_coloring(edges: Edges, vertices: Names = None, colors: int | None = None) -> Problem:
    """The fewest colours, of at most `colors`, so that neighbours differ. The answer maps vertices to 1, 2, ..."""
    check_whole("colors", colors)
    graph, problem = Graph.of(edges, vertices), Problem()
    if len(loops := graph.ends[0, graph.ends[0] == graph.ends[1]]):
        raise InputError(f"the vertex {graph.vertices[loops[0]]} is its own neighbour, so it can have no colour")
    neighbours = graph.neighbours()
    colors = colors or _greedy_count(neighbours)
    cliques = covering_cliques(neighbours) + [[vertex] for vertex, own in enumerate(neighbours) if not own]
    has, used = problem.assignment(graph.vertices, range(1, colors + 1)), problem.binary("used", colors)
    problem.minimize(used.sum())
    problem.add(incidence(cliques, graph.size) @ has <= used, "differ")
    # Colours can be renamed, so one clique's are fixed, and the first ones are the used ones.
    largest = max(cliques, key=len, default=[])[:colors]
    problem.add(has[largest, np.arange(len(largest))] == 1, "fixed")
    problem.add(used[1:] <= used[:-1], "in order")
    return problem


def _greedy_count(neighbours: list[set[int]]) -> int:
    colours: dict[int, int] = {}
    for vertex in sorted(range(len(neighbours)), key=lambda vertex: -len(neighbours[vertex])):
        taken = {colours.get(other) for other in neighbours[vertex]}
        colours[vertex] = next(colour for colour in count(1) if colour not in taken)
    return max(colours.values(), default=1)
