import signal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import quboid as qb
from quboid.problems.demo import synthetic_model
from quboid.solvers.models.incumbent import stated
from quboid.solvers.models.structure import structure_of
from tests.models import Case, rounded
from tests.qubos import all_states, optimum, random_qubo

WORK = {"search": {"reads": 6, "sweeps": 1500}, "exact": {"time_limit": 60}, "auto": {"time_limit": 60}}


@pytest.mark.parametrize("solver", WORK)
@settings(max_examples=100)
@given(st.integers(0, 10**9))
def test_random_models_get_their_optimum_or_a_refusal(solver, seed):
    case = Case(seed, variables=4)
    objective, points = case.optima()
    if not points:
        with pytest.raises(qb.InfeasibleError) as refusal:
            qb.solve(case.model, solver, **WORK[solver])
        assert refusal.value.status == "infeasible" or solver == "search"
        return
    solution = qb.solve(case.model, solver, **WORK[solver])
    assert (solution.objective, rounded(solution.vector) in points) == (pytest.approx(objective), True)
    assert solution.status == "optimal" or solver == "search"


def test_groups_and_permutations_are_found_in_the_rows():
    model = qb.Model()
    square, wide, pick = model.binary("square", (3, 3)), model.binary("wide", (2, 3)), model.binary("pick", 5)
    for constraint in (
        square.sum(0) == 1,
        wide.sum(1) == 1,
        -2 * pick.sum() == -4,
        square.sum(1) == 1,
        wide[:, 0].sum() == 1,
    ):
        model.add(constraint)
    structure = structure_of(stated(model.flat()))
    assert list(structure.quotas) == [0, 1, 1, 1, 1, 1, 2]
    assert list(structure.column_of >= 0) == [True] * 9 + [False] * 11
    assert list(structure.kept_true) == [True] * 9 + [False]


def test_the_search_handles_wide_integers_under_a_quadratic_row():
    model = qb.Model()
    x = model.integer("x", 3, upper=10**6)
    model.maximize([1, 2, 2] @ x)
    model.add(x @ x <= 9 * 10**10)
    assert qb.solve(model, "search", reads=4, sweeps=100_000).objective == pytest.approx(900_000, rel=1e-4)


def test_fixed_work_does_not_depend_on_the_threads():
    model = qb.problems.random_cqkp(60)
    for solver in ("search", "qubo"):
        one, three = (qb.solve(model, solver, reads=8, sweeps=200, threads=threads) for threads in (1, 3))
        assert one.values == three.values


@pytest.mark.parametrize("quadratic", [False, True])
def test_an_infeasible_model_names_just_the_constraints_in_conflict(quadratic):
    model = qb.Model()
    x = model.binary("x", 6)
    model.add(x.sum() <= 5, name="harmless")
    for one, other in ((0, 1), (1, 2), (2, 0)):
        model.add((x[one] - x[other]) ** 2 >= 1 if quadratic else x[one] + x[other] == 1, name=f"odd{one}")
    model.add(x[2:].sum() >= 2, name="innocent")
    with pytest.raises(qb.InfeasibleError) as refusal:
        qb.solve(model, time_limit=60)
    assert (refusal.value.status, refusal.value.conflict) == ("infeasible", ("odd0", "odd1", "odd2"))


@pytest.mark.parametrize("solver", ["auto", "search", "exact", "qubo"])
def test_ctrl_c_returns_a_checked_solution(solver):
    def press(progress):
        if progress.objective is not None:
            signal.raise_signal(signal.SIGINT)

    random = np.random.default_rng(0)
    model = qb.problems.quadratic_assignment(*random.integers(0, 9, (2, 9, 9)))
    solution = qb.solve(model, solver, time_limit=600, progress=press)
    assert (solution.interrupted, solution.status, sorted(model.answer(solution).values())) == (
        True,
        "feasible",
        [*range(9)],
    )


def test_the_result_is_no_worse_than_the_start():
    model = qb.problems.random_cqkp(60)
    good = qb.solve(model, "search", reads=4)
    assert qb.solve(model, "search", reads=1, sweeps=1, start=good.values).objective >= good.objective
    with pytest.raises(qb.InputError, match="cannot take"):
        qb.solve(model, start=[2] * 60)


def test_tuning_beats_the_safe_weights():
    random = np.random.default_rng(0)
    model = qb.problems.quadratic_knapsack(np.triu(random.integers(1, 100, (60, 60))), random.integers(1, 50, 60), 500)
    best = qb.solve(model, "search", reads=8).objective
    plain, tuned = (qb.solve(model, "qubo", sweeps=200, rounds=30, tune=tune, repair=True) for tune in (False, True))
    assert plain.objective < 0.97 * best < tuned.objective
    assert plain.sampling.repaired.objective > plain.objective
    assert (tuned.sampling.samples, tuned.sampling.compiled.exact) == (30 * 32, False)


def test_a_linear_penalty_finds_its_multiplier():
    model = qb.problems.multi_knapsack(np.arange(1, 41), np.ones((1, 40)), [10])
    solution = qb.solve(qb.to_qubo(model, method="linear"), "anneal", sweeps=50, rounds=40)
    assert solution.objective == sum(range(31, 41))
    assert 30 <= solution.sampling.compiled.weights[0] <= 31


def test_trying_every_state_of_an_exact_qubo_is_a_proof():
    model = synthetic_model()
    solution = qb.solve(model, "exhaustive")
    assert (solution.status, solution.objective) == ("optimal", qb.solve(model, "exact").objective)


def test_a_sampler_is_judged_on_its_raw_samples():
    model = qb.problems.independent_set([(0, 1)])
    solution = qb.solve(model, sampler=lambda qubo: all_states(qubo.size), rounds=1)
    assert (solution.objective, solution.status, solution.sampling.feasible_share) == (1, "feasible", 0.75)
    with pytest.raises(qb.InfeasibleError, match="None of 2 samples") as refusal:
        qb.solve(model, sampler=lambda qubo: [1, 1], rounds=2)
    assert refusal.value.status == "unknown"
    with pytest.raises(qb.InputError, match="the sampler's answer"):
        qb.solve(model, sampler=lambda qubo: [1, -1])


def test_decomposition_never_hands_the_sampler_more_than_it_holds():
    sizes = []

    def small_device(part):
        sizes.append(part.size)
        return qb.solve(part, "exhaustive").vector

    qubo = random_qubo(0, 16, maximize=True)
    assert qb.solve(qubo, "decompose", sampler=small_device, part_size=5, reads=10).objective == optimum(qubo)
    assert set(sizes) == {5}


def test_persistence_solves_the_core_on_which_samples_disagree():
    qubo = random_qubo(0, 16)
    noisy = np.tile(qb.solve(qubo).vector, (8, 1))
    noisy[np.arange(8), np.arange(8)] ^= 1
    assert (
        qb.solve(qubo, "persistence", sampler=lambda _: noisy, reads=1).objective
        == optimum(qubo)
        < qubo.energy(noisy).min()
    )
