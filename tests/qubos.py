"""Random QUBOs, and all their states by brute force."""

import numpy as np
from hypothesis import strategies as st

import quboid as qb

COEFFICIENTS = {
    "ties": lambda random, shape: random.integers(-1, 2, shape),
    "int16": lambda random, shape: random.integers(-100, 101, shape),
    "int32": lambda random, shape: random.integers(-(10**7), 10**7, shape),
    "decimal": lambda random, shape: random.integers(-99, 100, shape) / 10,
    "real": lambda random, shape: random.normal(size=shape),
    "wide": lambda random, shape: random.integers(-9, 10, shape) * 10.0 ** random.choice([0, 4, 12], shape),
}


def random_qubo(seed, size, kind="int16", density=1.0, maximize=False):
    random = np.random.default_rng(seed)
    matrix = np.triu(COEFFICIENTS[kind](random, (size, size)))
    return qb.Qubo(matrix * ((random.random((size, size)) < density) | np.eye(size, dtype=bool)), 3, maximize=maximize)


def random_cut(seed, size, degree):
    random = np.random.default_rng(seed)
    weights = np.triu(random.choice([-1, 1, 2], (size, size)) * (random.random((size, size)) < degree / size), 1)
    return qb.Qubo(np.diag((weights + weights.T).sum(0)) - 2 * weights, maximize=True)


def qubos(most=12):
    seeds, sizes, kinds = st.integers(0, 10**6), st.integers(1, most), st.sampled_from(list(COEFFICIENTS))
    general = st.builds(random_qubo, seeds, sizes, kinds, st.sampled_from([0.15, 0.3, 1.0]), st.booleans())
    return general | st.builds(random_cut, seeds, sizes, st.sampled_from([2, 4]))


def all_states(size):
    return np.arange(2**size)[:, None] >> np.arange(size) & 1


def all_energies(qubo):
    states = all_states(qubo.size)
    return (states @ qubo.matrix.toarray() * states).sum(1) + qubo.offset


def optimum(qubo):
    return (np.max if qubo.maximize else np.min)(all_energies(qubo))
