"""What every QUBO solver promises."""

import signal

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

import quboid as qb
from quboid.solvers.qubos import SOLVERS
from tests.qubos import COEFFICIENTS, optimum, qubos, random_cut, random_qubo

every_solver = pytest.mark.parametrize("solver", SOLVERS)
heuristics = pytest.mark.parametrize("solver", ["auto", "anneal", "tabu"])
SHAPES = {"dense": random_qubo(1, 150), "sparse": random_cut(1, 900, 6)}
every_shape = pytest.mark.parametrize("qubo", SHAPES.values(), ids=SHAPES)


@every_solver
@settings(max_examples=80)
@given(qubo=qubos())
def test_small_problems_are_solved_and_only_proofs_are_called_optimal(solver, qubo):
    solution = qb.solve(qubo, solver, reads=40 if solver in ("anneal", "tabu") else 2, sweeps=100)
    assert solution.objective == pytest.approx(optimum(qubo), rel=1e-14)
    assert solution.objective == qubo.energy(solution.vector)
    proven = solver in ("auto", "exhaustive")
    assert (solution.status, solution.bound) == (("optimal", solution.objective) if proven else ("feasible", None))


@heuristics
@pytest.mark.parametrize("kind", COEFFICIENTS)
@pytest.mark.parametrize("copies", [1, 25], ids=["dense", "sparse"])
def test_a_search_reaches_its_target_in_every_number_type(solver, kind, copies):
    block = random_qubo(2, 14 if copies == 1 else 6, kind)
    qubo, best = qb.Qubo(sparse.block_diag([block.matrix] * copies)), copies * (optimum(block) - block.offset)
    assert qb.solve(qubo, solver, target=best, time_limit=60).objective == pytest.approx(best, rel=1e-14)


@every_solver
@pytest.mark.parametrize("size", [0, 3])
def test_a_constant_is_a_problem_too(solver, size):
    assert qb.solve(qb.Qubo(np.zeros((size, size)), 7), solver, time_limit=0.01).objective == 7


@heuristics
@every_shape
def test_fixed_work_gives_one_result_on_any_number_of_threads(solver, qubo):
    first, *others = (
        qb.solve(qubo, solver, reads=70, sweeps=3, samples=50, seed=5, threads=threads).samples for threads in (1, 2, 3)
    )
    for other in others:
        assert np.array_equal(first.vectors, other.vectors)
        assert np.array_equal(first.counts, other.counts)
    reseeded = qb.solve(qubo, solver, reads=70, sweeps=3, samples=50, seed=6).samples
    assert not (np.array_equal(first.vectors, reseeded.vectors) and np.array_equal(first.counts, reseeded.counts))


@heuristics
@every_shape
def test_samples_are_distinct_sorted_and_counted(solver, qubo):
    samples = qb.solve(qubo, solver, reads=45, sweeps=10, samples=45).samples
    assert samples.counts.sum() == 45
    assert len(np.unique(samples.vectors, axis=0)) == len(samples)
    assert list(samples.objectives) == sorted(qubo.energy(samples.vectors), reverse=qubo.maximize)


@heuristics
@every_shape
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_scaling_the_coefficients_changes_nothing(solver, qubo, factor):
    scaled = qb.Qubo(qubo.matrix * factor, maximize=qubo.maximize)
    found, expected = (qb.solve(problem, solver, reads=4, sweeps=50) for problem in (scaled, qubo))
    assert qubo.energy(found.vector) == pytest.approx(expected.objective, rel=0.02 if solver == "auto" else 0)


@heuristics
@every_shape
def test_the_result_is_no_worse_than_the_start(solver, qubo):
    good = qb.solve(qubo, "anneal", reads=32)
    sense = -1 if qubo.maximize else 1
    for work in ({"reads": 1, "sweeps": 1}, {"time_limit": 1e-6}):
        assert sense * qb.solve(qubo, solver, start=good.values, **work).objective <= sense * good.objective


@every_solver
def test_ctrl_c_returns_the_best_so_far(solver):
    qubo = random_qubo(3, 40)
    solution = qb.solve(qubo, solver, time_limit=600, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert (solution.interrupted, solution.status) == (True, "feasible")
    assert solution.objective == qubo.energy(solution.vector) < 0
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@every_solver
@pytest.mark.parametrize("weight", [1e3, 1e8, 1e13])
def test_small_terms_count_beside_large_penalties(solver, weight):
    """Choose one of each five, where the costs differ by 1."""
    costs = np.random.default_rng(0).permuted(np.tile(np.arange(5), (4, 1)), axis=1).ravel()
    one_hot = np.kron(np.eye(4), np.ones((5, 5))) - 2 * np.eye(20)
    solution = qb.solve(qb.Qubo(np.diag(costs) + weight * one_hot, 4 * weight), solver, target=0, time_limit=60)
    assert list(solution.vector) == list(costs == 0)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"solver": "magic"}, "one of auto"),
        ({"threads": 0}, "threads must be a whole number"),
        ({"seed": -1}, "seed"),
        ({"time_limit": -1}, "positive"),
        ({"target": np.nan}, "finite"),
        ({"start": [1]}, "41 variables"),
        ({"solver": "exhaustive"}, "limit is 40"),
        ({"solver": "tabu", "ground_states": True}, "only the exhaustive"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(qb.InputError, match=message):
        qb.solve(random_qubo(0, 41), **settings)
