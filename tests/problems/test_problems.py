"""Each problem against its own definition, tried on every candidate."""

import math
from itertools import combinations, permutations, product

import networkx
import numpy as np
import pytest

import quboid as qb
from quboid import problems

ITEMS = range(6)
SUBSETS = [list(subset) for size in range(7) for subset in combinations(ITEMS, size)]


def edges_of(random):
    return [pair for pair in combinations(ITEMS, 2) if random.random() < 0.5]


def max_cut(random):
    edges = [(*edge, random.integers(-3, 9)) for edge in edges_of(random)]
    return (
        problems.max_cut(edges, ITEMS),
        SUBSETS,
        lambda side: sum(w for a, b, w in edges if (a in side) != (b in side)),
    )


def vertex_cover(random):
    edges, weights = edges_of(random), random.integers(1, 9, 6)
    covers = [own for own in SUBSETS if all(a in own or b in own for a, b in edges)]
    return problems.vertex_cover(edges, ITEMS, weights), covers, lambda own: weights[own].sum()


def independent_set(random):
    edges = edges_of(random)
    return (
        problems.independent_set(edges, ITEMS),
        [own for own in SUBSETS if not set(combinations(own, 2)) & set(edges)],
        len,
    )


def clique(random):
    edges = edges_of(random)
    return problems.clique(edges, ITEMS), [own for own in SUBSETS if set(combinations(own, 2)) <= set(edges)], len


def coloring(random):
    edges = edges_of(random)
    proper = [dict(enumerate(own)) for own in product(range(1, 6), repeat=6) if all(own[a] != own[b] for a, b in edges)]
    return problems.graph_coloring(edges, ITEMS), proper, lambda own: len(set(own.values()))


def set_packing(random):
    sets, values = [random.choice(7, 2, replace=False).tolist() for _ in ITEMS], random.integers(1, 9, 6)
    packings = [own for own in SUBSETS if len({element for number in own for element in sets[number]}) == 2 * len(own)]
    return problems.set_packing(sets, values), packings, lambda own: values[own].sum()


def set_partitioning(random):
    sets, costs = (
        [[0, 1], [2], [3]] + [random.choice(4, 2, replace=False).tolist() for _ in range(3)],
        random.integers(1, 9, 6),
    )
    exact = [own for own in SUBSETS if sorted(element for number in own for element in sets[number]) == [0, 1, 2, 3]]
    return problems.set_partitioning(sets, costs), exact, lambda own: costs[own].sum()


def max_sat(random):
    clauses = [
        (random.integers(1, 7, size) * random.choice([-1, 1], size)).tolist() for size in random.integers(1, 5, 16)
    ]
    truths = [[number + 1 for number in own] for own in SUBSETS]
    return (
        problems.max_sat(clauses, variables=6),
        truths,
        lambda true: sum(all((abs(n) in true) != (n > 0) for n in own) for own in clauses),
    )


def number_partitioning(random):
    values = random.integers(1, 50, 6)
    splits = [(values[own].tolist(), np.delete(values, own).tolist()) for own in SUBSETS]
    return problems.number_partitioning(values), splits, lambda parts: (sum(parts[0]) - sum(parts[1])) ** 2


def clique_partitioning(random):
    edges = [(*edge, random.integers(-9, 9)) for edge in combinations(range(5), 2)]
    labelled = ([[v for v in range(5) if own[v] == part] for part in set(own)] for own in product(range(5), repeat=5))
    return (
        problems.clique_partitioning(edges),
        list(map(sorted, labelled)),
        lambda parts: sum(w for a, b, w in edges for part in parts if a in part and b in part),
    )


def quadratic_assignment(random):
    flows, distances = random.integers(0, 9, (2, 4, 4))
    places = [dict(enumerate(order)) for order in permutations(range(4))]
    return (
        problems.quadratic_assignment(flows, distances),
        places,
        lambda at: sum(flows[a, b] * distances[at[a], at[b]] for a in at for b in at),
    )


def quadratic_knapsack(random, count=None):
    profits, weights = np.triu(random.integers(0, 9, (6, 6))), random.integers(1, 9, 6)
    fitting = [own for own in SUBSETS if weights[own].sum() <= 16 and count in (None, len(own))]
    return (
        problems.quadratic_knapsack(profits, weights, 16, count),
        fitting,
        lambda own: profits[np.ix_(own, own)].sum(),
    )


def cqkp(random):
    return quadratic_knapsack(random, count=2)


def multi_knapsack(random):
    profits, weights = random.integers(1, 9, 6), random.integers(0, 9, (3, 6))
    fitting = [own for own in SUBSETS if (weights[:, own].sum(1) <= [12, 15, 11]).all()]
    return problems.multi_knapsack(profits, weights, [12, 15, 11]), fitting, lambda own: profits[own].sum()


def binary_program(random):
    costs, rows = random.integers(-9, 9, (6, 6)), random.integers(-4, 5, (2, 6))
    valid = [own for own in SUBSETS if rows[0, own].sum() == 0 and rows[1, own].sum() >= -2]
    return (
        problems.binary_program(costs, rows, [0, -2], [0, math.inf]),
        valid,
        lambda own: costs[np.ix_(own, own)].sum(),
    )


KINDS = [
    max_cut,
    vertex_cover,
    independent_set,
    clique,
    coloring,
    set_packing,
    set_partitioning,
    max_sat,
    number_partitioning,
]
KINDS += [clique_partitioning, quadratic_assignment, quadratic_knapsack, cqkp, multi_knapsack, binary_program]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("solver", ["search", "exact", "qubo"])
def test_the_answer_is_the_best_candidate(kind, solver):
    for seed in range(3):
        problem, candidates, value = kind(np.random.default_rng(seed))
        best = (max if problem.flat().maximize else min)(map(value, candidates))
        solution = qb.solve(problem, solver, target=best, time_limit=60)
        assert problem.answer(solution) in candidates
        assert value(problem.answer(solution)) == solution.objective == best


def test_graphs_come_as_networkx_and_ocean_users_have_them():
    assert qb.solve(qb.problems.max_cut(networkx.grid_2d_graph(2, 3))).objective == 7
    assert qb.solve(qb.problems.max_cut({(0, 1): 5, (1, 2): -3})).objective == 5
    assert qb.solve(qb.problems.independent_set(networkx.path_graph(2), weights={1: 3, 0: 2})).objective == 3
