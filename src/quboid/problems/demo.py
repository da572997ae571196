"""A synthetic model."""

import numpy as np

from quboid.model.model import Model


def synthetic_model(seed: int = 0) -> Model:
    """Choose projects with synergies, under a budget, a head count and a few side rules."""
    random, model = np.random.default_rng(seed), Model()
    chosen, costs = model.binary("project", 20), random.integers(5, 40, 20)
    synergy = np.triu(random.integers(1, 30, (20, 20)) * (random.random((20, 20)) < 0.3), 1)
    model.maximize(random.integers(10, 60, 20) @ chosen + chosen @ synergy @ chosen)
    model.add(costs @ chosen <= costs.sum() // 3, name="budget")
    model.add(chosen.sum().between(5, 8), name="count")
    model.add(chosen[:3].sum() <= 1, name="rivals")
    model.require(lambda a, b, c: a == (b or c), chosen[3:6], name="platform")
    return model
