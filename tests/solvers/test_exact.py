import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

import quboid as qb
from quboid.solvers.landscape import Landscape
from quboid.solvers.presolve import reduced
from tests.qubos import all_energies, all_states, optimum, qubos, random_cut, random_qubo


@settings(max_examples=150)
@given(qubos(most=14))
def test_exhaustive_lists_every_ground_state(qubo):
    expected = all_states(qubo.size)[np.abs(all_energies(qubo) - optimum(qubo)) < 1e-9]
    found = qb.solve(qubo, "exhaustive", ground_states=True).samples.vectors
    assert sorted(found.tolist()) == sorted(expected.tolist())


@given(qubos(most=14))
def test_exhaustive_samples_are_the_best_states(qubo):
    expected = sorted(all_energies(qubo), reverse=qubo.maximize)[:20]
    assert qb.solve(qubo, "exhaustive", samples=20).samples.objectives == pytest.approx(expected)


def test_exhaustive_ties_do_not_depend_on_the_threads():
    qubo = random_cut(0, 27, 2)
    one, three = (qb.solve(qubo, "exhaustive", samples=5, threads=threads).samples.vectors for threads in (1, 3))
    assert np.array_equal(one, three)


def test_too_many_ground_states_are_refused():
    with pytest.raises(qb.InputError, match="more than 1,048,576 ground states"):
        qb.solve(qb.Qubo(np.zeros((21, 21))), ground_states=True)


@settings(max_examples=400)
@given(qubos(most=13))
def test_presolve_keeps_the_optimum_and_the_energy_of_every_core_state(qubo):
    reduction = reduced(Landscape(qubo))
    core = reduction.core.qubo
    assert optimum(core) == pytest.approx(optimum(qubo), rel=1e-14)
    for bits in all_states(core.size)[:8]:
        assert qubo.energy(reduction.completed(bits)) == pytest.approx(core.energy(bits))


def test_a_large_tree_is_solved_by_presolve():
    random, size = np.random.default_rng(0), 5000
    parents, couplings = (random.random(size - 1) ** 4 * np.arange(1, size)).astype(int), random.normal(size=size - 1)
    tree = sparse.coo_array((couplings, (parents, np.arange(1, size))), shape=(size, size))
    solution = qb.solve(qb.Qubo.from_ising(np.zeros(size), tree))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(-np.abs(couplings).sum()))


def shuffled_together(blocks):
    matrix = sparse.block_diag([block.matrix for block in blocks], format="csr")
    order = np.random.default_rng(0).permutation(matrix.shape[0])
    return qb.Qubo(matrix[order][:, order], sum(block.offset for block in blocks))


def test_small_components_are_solved_exactly():
    blocks = [random_qubo(seed, size) for seed, size in enumerate([7, 12, 12, 16, 27] * 3)]
    solution = qb.solve(shuffled_together(blocks))
    assert (solution.status, solution.objective) == (
        "optimal",
        sum(qb.solve(b, "exhaustive").objective for b in blocks),
    )


def test_one_large_component_leaves_the_answer_unproven():
    blocks = [random_qubo(0, 12), random_qubo(1, 60)]
    expected = optimum(blocks[0]) + qb.solve(blocks[1], "tabu", reads=20).objective
    solution = qb.solve(shuffled_together(blocks), target=expected, time_limit=60)
    assert (solution.status, solution.objective) == ("feasible", expected)


@pytest.mark.parametrize(
    ("row", "kind"),
    [
        ([0.1, 0.25, -3], np.int16),
        ([1, 16383, 16382], np.int16),
        ([1, 16383, 16383], np.int32),
        ([1e9, 2e9, 3e9], np.int16),
        ([1, 2**30, 2**30], np.float64),
        ([1, np.pi, np.e], np.float64),
    ],
)
def test_the_lane_type_is_the_narrowest_that_holds_every_field(row, kind):
    assert Landscape(qb.Qubo([row, [0] * 3, [0] * 3])).rows.weights.dtype == kind


def test_published_optima_are_reached(public_data):
    for name, best in {"qubo/bqp250-1.sparse": -45607, "qubo/be120.8.1.sparse": -18691, "maxcut/G11": 564}.items():
        assert qb.solve(qb.read(public_data / name), target=best, time_limit=60).objective == best
