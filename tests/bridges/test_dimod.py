import unittest
from itertools import product

import dimod
import dimod.testing
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system import EmbeddingComposite
from dwave.system.testing import MockDWaveSampler

import quboid as qb
from quboid.bridges.dimod import QuboidSampler, from_bqm, from_cqm, to_bqm, to_cqm
from quboid.model.checker import checked
from quboid.rating.demo import synthetic_book

LABELS = [("a", 1), 3, "x[0]", (("b",), 2.5), 0, "é"]


@dimod.testing.load_sampler_bqm_tests(QuboidSampler)
class TestConformance(unittest.TestCase):
    def test_interface(self):
        dimod.testing.assert_sampler_api(QuboidSampler())


def mixed_cqm(seed):
    random, cqm = np.random.default_rng(seed), dimod.ConstrainedQuadraticModel()
    terms = [*dimod.Binaries(LABELS[:3]), dimod.Spin(LABELS[3]), dimod.Integer(0, lower_bound=-1, upper_bound=2)]

    def linear(count):
        return dimod.quicksum(int(random.integers(-3, 4)) * term for term in terms[:count]) + int(random.integers(2))

    cqm.set_objective(linear(5) * linear(5) + linear(5))
    cqm.add_constraint(linear(5) <= 1, label=("tuple", 1))
    cqm.add_constraint(linear(5) * terms[0] >= -1, label=7)
    cqm.add_constraint(linear(3) == 1, label="soft", weight=2.5, penalty=("linear", "quadratic")[seed % 2])
    cqm.add_discrete(LABELS[:3], label="one")
    return cqm


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_bqm_keeps_its_labels_and_energies_both_ways(vartype):
    bqm = dimod.generators.gnp_random_bqm(LABELS, 0.7, vartype, random_state=1)
    qubo, states = from_bqm(bqm), dimod.ExactSolver().sample(bqm)
    for sample, energy in states.data(["sample", "energy"]):
        assert qubo.energy({label: value > 0 for label, value in sample.items()}) == pytest.approx(energy)
    dimod.testing.assert_bqm_almost_equal(to_bqm(qubo), bqm.change_vartype("BINARY", inplace=False))


def test_a_maximum_is_negated():
    assert to_bqm(qb.Qubo([[1, 2], [0, 3]], 4, maximize=True)).energy({0: 1, 1: 1}) == -10


@pytest.mark.parametrize("seed", range(8))
def test_a_cqm_keeps_its_labels_energies_and_feasible_states_both_ways(seed):
    cqm = mixed_cqm(seed)
    model, states = from_cqm(cqm), dimod.ExactCQMSolver().sample_cqm(cqm)
    flat, back = model.flat(), dimod.SampleSet.from_samples_cqm(states, to_cqm(model))
    for sample, energy, is_feasible in states.data(["sample", "energy", "is_feasible"]):
        ours = checked(flat, (np.array([sample[name] for name in flat.names]) - flat.lower) / flat.step)
        assert (ours.objective, ours.feasible) == (pytest.approx(energy), is_feasible)
    assert back.record.energy == pytest.approx(states.record.energy)
    assert (back.record.is_feasible == states.record.is_feasible).all()
    assert back.info["constraint_labels"] == [("tuple", 1), 7, "soft", "one"]


@pytest.mark.parametrize("solver", ["auto", "qubo"])
@pytest.mark.parametrize("seed", range(4))
def test_sample_cqm_finds_the_optimum(seed, solver):
    best = dimod.ExactCQMSolver().sample_cqm(mixed_cqm(seed)).filter(lambda row: row.is_feasible).first
    found = QuboidSampler().sample_cqm(mixed_cqm(seed), seed=0, solver=solver).first
    assert (found.energy, found.is_feasible) == (pytest.approx(best.energy), True)


def test_a_model_from_a_cqm_can_be_written(tmp_path):
    model = from_cqm(mixed_cqm(0))
    qb.write(model, tmp_path / "model.lp")
    qb.write(qb.to_qubo(model), tmp_path / "model.qubo")
    bits = qb.solve(qb.read(tmp_path / "model.qubo")).vector
    best = pytest.approx(qb.solve(model).objective)
    assert (
        qb.decode(tmp_path / "model.qubo", bits).objective == best == qb.solve(qb.read(tmp_path / "model.lp")).objective
    )


def test_grids_ranges_and_predicates_are_spelled_out():
    model = qb.Model()
    x, s, r = model.binary("x", 2), model.spin("s"), model.real("r", lower=0.5, upper=1.5, step=0.5)
    model.maximize(r * x[0] - 2 * x[1] * x[1] + s * s * r + s)
    model.add((r + x.sum()).between(1, 2), "band")
    model.require(lambda a, b: a or b < 0, [x[1], s], "rule")
    cqm, flat = to_cqm(model), model.flat()
    assert (list(cqm.variables), list(cqm.constraints)) == (
        ["x[0]", "x[1]", "s", "r_steps"],
        ["band_low", "band_high", "rule_0"],
    )
    for steps in product(range(2), range(2), range(2), range(3)):
        ours, sample = (
            checked(flat, np.array(steps)),
            dict(zip(cqm.variables, steps, strict=True)) | {"s": 2 * steps[2] - 1},
        )
        assert (cqm.objective.energy(sample), cqm.check_feasible(sample)) == (-ours.objective, ours.feasible)


def test_an_infeasible_cqm_gives_an_empty_set_with_the_reason():
    cqm = mixed_cqm(0)
    cqm.add_constraint(sum(dimod.Binaries(LABELS[:2])) >= 2, label=("both",))
    found = QuboidSampler().sample_cqm(cqm)
    assert (len(found), found.info["status"], ("both",) in found.info["conflict"]) == (0, "infeasible", True)


def test_reals_need_a_grid_and_integers_a_bound():
    cqm, whole = dimod.ConstrainedQuadraticModel(), dimod.Integer("n")
    cqm.set_objective(-whole)
    with pytest.raises(qb.InputError, match="'n' is unbounded"):
        from_cqm(cqm)
    cqm.add_constraint(2 * whole <= 9)
    assert QuboidSampler().sample_cqm(cqm).first.sample == {"n": 4}
    cqm.set_objective(-whole - dimod.Real("r", upper_bound=1.5))
    cqm.set_upper_bound("n", 9)
    with pytest.raises(qb.InputError, match="'r' is real"):
        from_cqm(cqm)
    assert QuboidSampler().sample_cqm(cqm, real_bits=3).first.energy == -5.5


@pytest.mark.parametrize("size", [0, 5, 60])
def test_there_is_a_row_for_each_read(size):
    bqm = dimod.generators.gnp_random_bqm(size, 0.3, "SPIN", random_state=0)
    first, second = (
        QuboidSampler().sample(bqm, num_reads=50, num_sweeps=30, beta_range=(0.1, 3), seed=1) for _ in "12"
    )
    assert (len(first), first) == (50, second)


def mock_hardware():
    return EmbeddingComposite(MockDWaveSampler(topology_type="pegasus", topology_shape=[4], parameter_warnings=False))


@pytest.mark.parametrize("sampler", [mock_hardware, SimulatedAnnealingSampler, QuboidSampler])
def test_any_dimod_sampler_serves_every_qubo_route(sampler):
    route = {"solver": "qubo", "sampler": sampler(), "time_limit": 100}
    settled = qb.settle(["a", "b", "b"], ["b", "a", "a"], [5, 4, 9], floor=-1, **route, rounds=4)
    assert settled.objective == 9
    scale = qb.rate(*synthetic_book(300), 3, **route, max_variables=12, rounds=4)
    assert (len(scale.grades), scale.sampling.qubo.size <= 12) == (3, True)
    market = {"expected_returns": [0.02, 0.08], "covariance": np.diag([0.01, 0.04]), "max_volatility": 0.15}
    assert qb.allocate(**market, **route, bits=3, rounds=4).volatility <= 0.15
    assert qb.solve(from_cqm(mixed_cqm(1)), **route, rounds=4).feasible


def test_a_function_may_return_a_sample_set():
    qubo = qb.Qubo({("b", "b"): -1, ("a", "a"): 1})
    assert qb.solve(qubo, sampler=lambda own: dimod.ExactSolver().sample(to_bqm(own))).values == {"a": 0, "b": 1}
