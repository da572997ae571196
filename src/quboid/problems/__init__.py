"""The classic problems. Each function builds a model whose `answer(solution)` speaks the problem's own terms."""

from quboid.problems.assignment import quadratic_assignment
from quboid.problems.coloring import graph_coloring
from quboid.problems.knapsacks import binary_program, multi_knapsack, quadratic_knapsack, random_cqkp
from quboid.problems.partitions import clique_partitioning, number_partitioning
from quboid.problems.satisfiability import max_sat
from quboid.problems.sets import set_packing, set_partitioning
from quboid.problems.subsets import clique, independent_set, max_cut, vertex_cover

__all__ = [
    "binary_program",
    "clique",
    "clique_partitioning",
    "graph_coloring",
    "independent_set",
    "max_cut",
    "max_sat",
    "multi_knapsack",
    "number_partitioning",
    "quadratic_assignment",
    "quadratic_knapsack",
    "random_cqkp",
    "set_packing",
    "set_partitioning",
    "vertex_cover",
]
