import numpy as np
import pytest

import quboid as qb
from quboid.problems.demo import synthetic_model


def weights_of(compiled):
    return [entry.weight for entry in compiled.constraints]


def path(values):
    model = qb.Model()
    x = model.binary("x", len(values))
    model.maximize(values @ x)
    model.add(x[:-1] + x[1:] <= 1, name="edge")
    return model


def test_safe_weights_are_local_where_that_is_provable():
    assert weights_of(qb.to_qubo(path([1, 2, 3, 100]))) == [3, 4, 101]


@pytest.mark.parametrize(
    ("rule", "expected"), [("local", [6, 10, 206]), ("neighbour", [12, 212, 210]), ("global", [212, 212, 212])]
)
def test_the_papers_rules(rule, expected):
    assert weights_of(qb.to_qubo(path([1, 2, 3, 100]), weights=rule)) == expected


def test_weights_go_by_name_and_change_without_compiling_again():
    compiled = qb.to_qubo(path([1, 2, 3, 100]), weights={"edge": 200, "edge[1]": 1})
    assert (weights_of(compiled), compiled.exact) == ([200, 1, 200], False)
    changed = compiled.reweighted({"edge[1]": "safe"})
    assert (weights_of(changed), changed.exact, changed.qubo.matrix[1, 2]) == ([200, 4, 200], True, 4)


def test_a_method_goes_by_name():
    compiled = qb.to_qubo(synthetic_model(), method={"budget": "linear", "count": "unary", "rivals": "unbalanced"})
    assert [(entry.method, entry.slack) for entry in compiled.constraints[:3]] == [
        ("linear", 0),
        ("unary", 3),
        ("unbalanced", 0),
    ]
    assert not compiled.exact


def test_a_linear_penalty_is_the_lagrangian():
    qubo = qb.to_qubo(path([5, 7]), method="linear", weights=2).qubo
    assert (qubo.matrix.toarray().tolist(), qubo.offset) == ([[-3, 0], [0, -5]], -2)


def test_presolve_fixes_drops_and_names_what_cannot_hold():
    model = qb.Model()
    x, n = model.binary("x", 3), model.integer("n", upper=1000)
    model.add(x[0] + x[1] >= 2, name="both")
    model.add(n + 5 * x[0] <= 8, name="room")
    model.add(x.sum() <= 3, name="idle")
    compiled = qb.to_qubo(model)
    assert (compiled.qubo.names, compiled.decode("011").values["n"]) == (("x[2]", "n#0", "n#1"), 3)
    model.add(n >= 4, name="need")
    with pytest.raises(qb.InfeasibleError) as refusal:
        qb.to_qubo(model)
    assert refusal.value.conflict == ("both", "room", "need")


def test_decoding_reports_the_true_objective_and_what_is_broken():
    solution = qb.to_qubo(path([1, 2, 3])).decode("110")
    assert (solution.objective, solution.feasible, solution.violations) == (3, False, {"edge[0]": 1})


def test_a_range_past_float64_draws_a_warning():
    model = qb.Model()
    x = model.binary("x", 12)
    model.maximize(x.sum())
    model.add((10**9 + np.arange(12) ** 5) @ x <= 5 * 10**9)
    with pytest.warns(RuntimeWarning, match="float64"):
        assert not qb.to_qubo(model).exact


def test_a_huge_qubo_is_refused_with_its_cause():
    model = qb.Model()
    model.add(model.binary("x", 20_000).sum() == 10, name="pick")
    with pytest.raises(qb.InputError, match=r"about 199,990,000 couplings.*the constraint pick"):
        qb.to_qubo(model)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "magic"}, "one of auto"),
        ({"method": {"edgy": "slack"}}, "nothing in the model is called 'edgy'"),
        ({"weights": -1}, "negative"),
        ({"weights": np.nan}, "finite"),
        ({"encoding": "gray"}, "one of binary"),
    ],
)
def test_bad_settings_are_named(options, message):
    with pytest.raises(qb.InputError, match=message):
        qb.to_qubo(path([1, 2]), **options)
