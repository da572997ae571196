import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import quboid as qb
from quboid.compiler.driver import METHODS
from quboid.compiler.encodings import ENCODINGS
from tests.models import Case, rounded

EXACT_METHODS = [method for method in METHODS if method not in ("linear", "unbalanced")]
pytestmark = pytest.mark.filterwarnings("ignore:the coefficients add up")


def ground_states(compiled):
    return [compiled.decode(bits) for bits in qb.solve(compiled.qubo, ground_states=True).samples.vectors]


def check(case, **options):
    objective, points = case.optima()
    try:
        compiled = qb.to_qubo(case.model, **options)
    except qb.InfeasibleError:
        assert not points
        return
    except qb.InputError as error:  # unary slack for a huge range
        assume("past the limits" not in str(error))
        raise
    assume(compiled.qubo.size <= 22 and not compiled.precision_warning)
    assert compiled.exact, compiled.doubts
    decoded = ground_states(compiled)
    assert {rounded(solution.vector) for solution in decoded if solution.feasible or points} == points
    if points:
        energy = qb.solve(compiled.qubo, "exhaustive").objective
        assert decoded[0].objective == pytest.approx(objective)
        assert (-energy if case.maximize else energy) == pytest.approx(objective, abs=1e-3)


@pytest.mark.parametrize("method", EXACT_METHODS)
@settings(max_examples=70)
@given(st.integers(0, 10**9), st.sampled_from(list(ENCODINGS)), st.booleans())
def test_ground_states_are_the_optima(method, seed, encoding, presolve):
    check(Case(f"{method}{seed}"), method=method, encoding=encoding, presolve=presolve)


@settings(max_examples=150)
@given(st.integers(0, 10**9), st.sampled_from(EXACT_METHODS), st.sampled_from(["safe", "global"]))
def test_so_they_are_over_more_bits(seed, method, weights):
    check(Case(seed, variables=6, kinds="bs"), method=method, weights=weights)


def slack_of(constraint, size=3, **options):
    model = qb.Model()
    model.add(constraint(model.binary("x", size)))
    return qb.to_qubo(model, **options).slack


def test_fractions_are_not_rounded():
    model = qb.Model()
    x = model.binary("x", 3)
    model.minimize([-1, -2, -3] @ x)
    model.add([0.4, 0.4, 0.5] @ x <= 0.85)
    for method in ("auto", "slack"):
        assert {solution.objective for solution in ground_states(qb.to_qubo(model, method=method))} == {-3}


def test_an_integer_reaches_its_top():
    model = qb.Model()
    model.maximize(model.integer("n", upper=255))
    compiled = qb.to_qubo(model)
    assert (compiled.qubo.size, [solution["n"] for solution in ground_states(compiled)]) == (8, [255])


def test_no_slack_is_wasted():
    assert slack_of(lambda x: 1000 * x.sum() <= 2000) == 1
    assert slack_of(lambda x: x.sum() <= 1) == slack_of(lambda x: x.sum().between(7, 8), 20) == 0
    assert slack_of(lambda x: x.sum().between(5, 12), 20, method="slack") == 3
    assert slack_of(lambda x: x.sum().between(5, 12), 20) == 2
    assert slack_of(lambda x: x[:10] @ x[10:] <= 0, 20) == 0


def test_a_row_without_a_common_unit_is_flagged_and_stays_on_the_safe_side():
    model, weights = qb.Model(), np.random.default_rng(0).random(10)
    x = model.binary("x", 10)
    model.maximize(x.sum())
    model.add(weights @ x <= 2, name="load")
    compiled = qb.to_qubo(model)
    assert "load have no common unit" in compiled.doubts[0]
    assert all(solution.feasible for solution in ground_states(compiled))


def test_a_wide_predicate_falls_back_on_clauses():
    model = qb.Model()
    x = model.binary("x", 10)
    model.maximize(np.arange(1, 11) @ x)
    model.require(lambda *bits: not all(bits[:9]) and not (bits[8] and bits[9]), x)
    assert {solution.objective for solution in ground_states(qb.to_qubo(model))} == {46}


def test_terms_share_their_products():
    model = qb.Model()
    x = model.binary("x", 7)
    model.minimize(x[0] * x[1] * x[2:].sum())
    assert qb.to_qubo(model).slack == 1
