"""The numerical examples of Glover, Kochenberger and Du, with the misprints corrected."""

import numpy as np
import pytest

import quboid as qb

EDGES = np.array([(0, 1), (0, 2), (1, 3), (2, 3), (2, 4), (3, 4)]).T


def check(model, matrix, constant, optimum, sense=1, **options):
    compiled = qb.to_qubo(model, **options)
    upper = sense * compiled.qubo.matrix.toarray()
    assert ((upper + upper.T) / 2).tolist() == [list(map(float, row.split())) for row in matrix.split(";")]
    assert sense * compiled.qubo.offset == constant
    solution = compiled.decode(qb.solve(compiled.qubo).vector)
    assert (solution.feasible, solution.objective) == (True, optimum)


def bits(shape):
    model = qb.Model()
    return model, model.binary("x", shape)


def test_the_first_example():
    model, x = bits(4)
    model.minimize([-5, -3, -8, -6] @ x + 4 * x[0] * x[1] + 8 * x[0] * x[2] + 2 * x[1] * x[2] + 10 * x[2] * x[3])
    check(model, "-5 2 4 0; 2 -3 1 0; 4 1 -8 5; 0 0 5 -6", 0, -11)


def test_number_partitioning():
    model, x = bits(8)
    model.minimize(((166 - 2 * ([25, 7, 13, 31, 42, 17, 21, 10] @ x)) ** 2 - 27556) / 4)
    matrix = """-3525 175 325 775 1050 425 525 250; 175 -1113 91 217 294 119 147 70; 325 91 -1989 403 546 221 273 130;
        775 217 403 -4185 1302 527 651 310; 1050 294 546 1302 -5208 714 882 420; 425 119 221 527 714 -2533 357 170;
        525 147 273 651 882 357 -3045 210; 250 70 130 310 420 170 210 -1560"""
    check(model, matrix, 0, -6889)


def test_max_cut():
    model, x = bits(5)
    model.maximize(((x[EDGES[0]] - x[EDGES[1]]) ** 2).sum())
    check(model, "2 -1 -1 0 0; -1 2 0 -1 0; -1 0 3 -1 -1; 0 -1 -1 3 -1; 0 0 -1 -1 2", 0, 5, sense=-1)


@pytest.mark.parametrize(
    ("constraint", "penalty"),
    [
        (lambda x, y, z: x + y <= 1, lambda x, y, z: x * y),
        (lambda x, y, z: x + y >= 1, lambda x, y, z: 1 - x - y + x * y),
        (lambda x, y, z: x + y == 1, lambda x, y, z: 1 - x - y + 2 * x * y),
        (lambda x, y, z: x <= y, lambda x, y, z: x - x * y),
        (lambda x, y, z: x + y + z <= 1, lambda x, y, z: x * y + x * z + y * z),
        (lambda x, y, z: x == y, lambda x, y, z: x + y - 2 * x * y),
    ],
)
def test_the_known_penalties(constraint, penalty):
    model, x = bits(3)
    model.add(constraint(*x))
    qubo = qb.to_qubo(model, weights=1).qubo
    assert all(qubo.energy(point) == penalty(*point) for point in np.ndindex(2, 2, 2))


def test_vertex_cover():
    model, x = bits(5)
    model.minimize(x.sum())
    model.add(x[EDGES].sum(0) >= 1)
    check(model, "-15 4 4 0 0; 4 -15 0 4 0; 4 0 -23 4 4; 0 4 4 -23 4; 0 0 4 4 -15", 48, 3, weights=8)


def test_set_packing():
    model, x = bits(4)
    model.maximize(x.sum())
    model.add([[1, 0, 1, 1], [1, 1, 0, 0]] @ x <= 1)
    check(model, "1 -3 -3 -3; -3 1 0 0; -3 0 1 -3; -3 0 -3 1", 0, 2, sense=-1, weights=6)


def test_max_2_sat():
    model, x = bits(4)
    clauses = (
        (1, 2),
        (1, -2),
        (-1, 2),
        (-1, -2),
        (-1, 3),
        (-1, -3),
        (2, -3),
        (2, 4),
        (-2, 3),
        (-2, -3),
        (3, 4),
        (-3, -4),
    )
    for clause in clauses:
        model.add(sum(x[literal - 1] if literal > 0 else 1 - x[-literal - 1] for literal in clause) >= 1, weight=1)
    check(model, "1 0 0 0; 0 0 -0.5 0.5; 0 -0.5 0 1; 0 0.5 1 -2", 3, 1)


def test_set_partitioning():
    model, x = bits(6)
    model.minimize([3, 2, 1, 1, 3, 2] @ x)
    model.add([[1, 0, 1, 0, 0, 1], [0, 1, 1, 0, 1, 1], [0, 0, 1, 1, 1, 0], [1, 1, 0, 1, 0, 1]] @ x == 1)
    matrix = """-17 10 10 10 0 20; 10 -18 10 10 10 20; 10 10 -29 10 20 20; 10 10 10 -19 10 10; 0 10 20 10 -17 10;
        20 20 20 10 10 -28"""
    check(model, matrix, 40, 6, weights=10)


def test_colouring():
    """The paper's graph is not in its text, so this is another of seven edges that its answer colours."""
    model, x = bits((5, 3))
    model.add(x.sum(1) == 1)
    model.add(x[np.array([(0, 1), (0, 4), (1, 2), (1, 3), (1, 4), (2, 3), (3, 4)])].sum(1) <= 1)
    qubo = qb.to_qubo(model, weights=4).qubo
    assert qubo.matrix[[0, 0, 0], [0, 1, 3]].tolist() == [-4, 8, 4]
    assert qubo.energy("010100001010001") - qubo.offset == qb.solve(qubo).objective - qubo.offset == -20


def test_a_general_programme():
    model, x = bits(5)
    model.maximize([6, 4, 8, 5, 5] @ x)
    model.add([2, 2, 4, 3, 2] @ x <= 7, name="first")
    model.add([1, 2, 2, 1, 2] @ x == 4)
    model.add([3, 3, 2, 4, 4] @ x >= 5, name="third")
    matrix = """526 -150 -160 -190 -180 -20 -40 30 60 120; -150 574 -180 -200 -200 -20 -40 30 60 120;
        -160 -180 688 -220 -200 -40 -80 20 40 80; -190 -200 -220 645 -240 -30 -60 40 80 160;
        -180 -200 -200 -240 605 -20 -40 40 80 160; -20 -20 -40 -30 -20 130 -20 0 0 0;
        -40 -40 -80 -60 -40 -20 240 0 0 0; 30 30 20 40 40 0 0 -110 -20 -40; 60 60 40 80 80 0 0 -20 -240 -80;
        120 120 80 160 160 0 0 -40 -80 -560"""
    check(model, matrix, -900, 16, sense=-1, method="slack", weights=10, slack_limits={"first": 3, "third": 7})


def test_quadratic_assignment():
    model, x = bits((3, 3))
    flows, distances = np.array([[0, 5, 2], [5, 0, 3], [2, 3, 0]]), np.array([[0, 8, 15], [8, 0, 13], [15, 13, 0]])
    model.minimize((flows @ x @ distances * x).sum())
    model.add(x.sum(0) == 1)
    model.add(x.sum(1) == 1)
    matrix = """-400 200 200 200 40 75 200 16 30; 200 -400 200 40 200 65 16 200 26; 200 200 -400 75 65 200 30 26 200;
        200 40 75 -400 200 200 200 24 45; 40 200 65 200 -400 200 24 200 39; 75 65 200 200 200 -400 45 39 200;
        200 16 30 200 24 45 -400 200 200; 16 200 26 24 200 39 200 -400 200; 30 26 200 45 39 200 200 200 -400"""
    check(model, matrix, 1200, 218, weights=200)


def test_quadratic_knapsack():
    model, x = bits(4)
    model.maximize(x @ [[2, 8, 6, 10], [0, 5, 2, 6], [0, 0, 2, 4], [0, 0, 0, 4]] @ x)
    model.add([8, 6, 5, 3] @ x <= 16, name="budget")
    matrix = """1922 -476 -397 -235 -80 -160; -476 1565 -299 -177 -60 -120; -397 -299 1352 -148 -50 -100;
        -235 -177 -148 874 -30 -60; -80 -60 -50 -30 310 -20; -160 -120 -100 -60 -20 600"""
    check(model, matrix, -2560, 28, sense=-1, weights=10, slack_limits={"budget": 3})
