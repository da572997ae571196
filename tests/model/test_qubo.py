import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

import quboid as qb
from tests.qubos import all_energies, all_states, qubos

TRIANGLE = np.array([[1, 4, 0], [0, -2, 6], [0, 0, 0]])


@pytest.mark.parametrize(
    "coefficients",
    [
        TRIANGLE.tolist(),
        TRIANGLE.T,
        (TRIANGLE + TRIANGLE.T) / 2,
        sparse.csc_matrix(TRIANGLE),
        {(2, 1): 6, (0, 0): 1, (0, 1): 3, (1, 0): 1, (1, 1): -2},
    ],
)
def test_every_form_gives_the_same_triangle(coefficients):
    assert (qb.Qubo(coefficients).matrix.toarray() == TRIANGLE).all()


@given(qubos(most=6))
def test_ising_and_dict_forms_keep_every_energy(qubo):
    states, expected = all_states(qubo.size), pytest.approx(all_energies(qubo))
    fields, couplings, offset = qubo.to_ising()
    spins = 2 * states - 1
    assert spins @ fields + (spins @ couplings * spins).sum(1) + offset == expected
    assert qb.Qubo.from_ising(fields, couplings, offset).energy(states) == expected
    assert qb.Qubo(qubo.to_dict(), qubo.offset).energy(states) == expected


def test_names_carry_through_an_ising_model():
    qubo = qb.Qubo.from_ising({"a": 1, "lone": -3}, {("a", ("b", 2)): -2}, 10)
    solution = qb.solve(qubo)
    assert (solution.objective, solution.values) == (4, {"a": 0, "lone": 1, ("b", 2): 0})
    assert qubo.energy(solution.values) == qubo.energy("010") == 4


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qb.Qubo([[1, np.nan], [0, 1]]), r"\(0, 1\) is nan"),
        (lambda: qb.Qubo({("a", "b"): np.inf}), r"\('a', 'b'\) is inf"),
        (lambda: qb.Qubo([[1, 2]]), "square"),
        (lambda: qb.Qubo([[1j]]), "real"),
        (lambda: qb.Qubo({"a": 1}), "not a pair"),
        (lambda: qb.Qubo([[1]], np.nan), "offset"),
        (lambda: qb.Qubo(np.eye(2), names="aa"), "different names"),
        (lambda: qb.Qubo(np.full((2, 2), 1e308)), "overflow"),
        (lambda: qb.Qubo(sparse.coo_array((10**9, 10**9))), "limit of 10,000,000"),
        (lambda: qb.Qubo(np.eye(2)).energy([1, -1]), "0 or 1"),
    ],
)
def test_misuse_is_named(make, message):
    with pytest.raises(qb.InputError, match=message):
        make()
