from itertools import permutations

import numpy as np

import quboid as qb
from quboid.solvers.models.cqkp import Knapsack


def test_a_cqkp_gets_the_papers_encodings_and_its_baseline():
    model = qb.problems.random_cqkp(12, seed=4)
    comparison, capacity = qb.compare(model, time_limit=1), int(model.flat().high[0])
    trials = {trial.name: trial for trial in comparison.trials}
    sizes = {name: trials[name].variables for name in ("binary", "unary", "qubo-card", "linear", "random")}
    assert sizes == {
        "binary": 12 + capacity.bit_length(),
        "unary": 12 + capacity,
        "qubo-card": 12,
        "linear": 12,
        "random": None,
    }
    best = qb.solve(model, "exact").objective
    assert all(trial.median <= trial.best <= best for trial in comparison.trials if trial.median is not None)


def test_integers_are_tried_in_every_encoding():
    model = qb.Model()
    model.minimize((model.integer("n", upper=6) - 4) ** 2)
    sizes = {trial.name: trial.variables for trial in qb.compare(model, time_limit=0.5).trials}
    assert sizes == {"default": 3, "unary integers": 6, "one-hot integers": 7, "domain-wall integers": 6}


def test_persistence_is_the_chance_of_a_random_order_doing_as_well():
    knapsack, best = Knapsack(None, 0, None, 0, chosen=2), np.array([0, 0, 0, 1, 0, 1])
    as_well = [not any(order[:3]) for order in permutations(best)]
    assert knapsack.persistence(np.arange(6), best) == np.mean(as_well)
