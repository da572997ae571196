import numpy as np
import pytest
from qiskit.quantum_info import Statevector

import quboid as qb
from quboid.bridges.qiskit import QaoaSampler, to_operator
from quboid.model.flat import all_points
from quboid.rating.demo import synthetic_book


@pytest.mark.parametrize("maximize", [False, True])
def test_variable_i_is_qubit_i_and_the_energies_are_ours(maximize):
    qubo = qb.Qubo(np.random.default_rng(0).normal(size=(4, 4)), 1.5, maximize=maximize)
    for bits in all_points(4):
        state = Statevector.from_label("".join(map(str, bits[::-1])))
        assert state.expectation_value(to_operator(qubo)) == pytest.approx(qubo.energy(bits) * (-1) ** maximize)


def test_qaoa_finds_the_ground_state_far_more_often_than_chance():
    qubo = qb.Qubo(np.random.default_rng(1).normal(size=(9, 9)))
    samples = QaoaSampler()(qubo)
    assert (samples == qb.solve(qubo).vector).all(1).mean() > 15 / 2**9


def test_qaoa_solves_a_small_rating_scale():
    scores, defaults = synthetic_book(400)
    book = np.searchsorted(np.quantile(scores, [0.2, 0.3, 0.45, 0.7, 0.85]), scores), defaults
    scale = qb.rate(*book, 3, solver="qubo", sampler=QaoaSampler(shots=200), max_variables=12, rounds=3, time_limit=100)
    assert scale.cuts == qb.rate(*book, 3).cuts
    assert scale.sampling.feasible_share > 0.3


def test_too_many_qubits_are_refused():
    with pytest.raises(qb.InputError, match="up to 20 variables"):
        QaoaSampler()(qb.Qubo(np.eye(21)))
