from itertools import combinations, product

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import quboid as qb
from quboid.portfolio.demo import synthetic_market
from quboid.portfolio.prices import Prices


def random_market(seed, size):
    random = np.random.default_rng(seed)
    factors = random.normal(0, 0.1, (size, size + 2))
    covariance = factors @ factors.T
    return random.uniform(0.02, 0.2, size), covariance, float(np.sqrt(covariance.mean()) * random.uniform(1.1, 1.8))


def by_slsqp(returns, covariance, cap, bounds):
    rules = [
        {"type": "eq", "fun": lambda w: w.sum() - 1},
        {"type": "ineq", "fun": lambda w: 1 - w @ covariance @ w / cap**2},
    ]
    found = minimize(
        lambda w: -returns @ w, np.full(len(returns), 1 / len(returns)), bounds=bounds, constraints=rules, tol=1e-11
    )
    return (
        -found.fun
        if abs(found.x.sum() - 1) < 1e-7 and found.x @ covariance @ found.x < cap**2 * (1 + 1e-7)
        else -np.inf
    )


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([3, 8, 45]))
def test_the_cone_programme_agrees_with_scipy(seed, size):
    market = random_market(seed, size)
    portfolio = qb.allocate(*market, max_weight=0.4)
    assert (portfolio.status, portfolio.objective) == (
        "optimal",
        pytest.approx(by_slsqp(*market, [(0, 0.4)] * size), abs=1e-6),
    )
    assert sum(portfolio.risk_contributions.values()) == pytest.approx(1)


@pytest.mark.parametrize("solver", ["auto", "exact"])
@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_the_best_few_assets_are_those_of_enumeration(solver, seed):
    returns, covariance, cap = random_market(seed, 6)
    subsets = (list(subset) for size in (1, 2, 3) for subset in combinations(range(6), size))
    best = max(by_slsqp(returns[own], covariance[np.ix_(own, own)], cap, [(0.2, 1)] * len(own)) for own in subsets)
    try:
        portfolio = qb.allocate(returns, covariance, cap, max_assets=3, min_position=0.2, solver=solver, time_limit=60)
    except qb.InfeasibleError as refusal:
        assert (refusal.status, best) == ("infeasible", -np.inf)
    else:
        assert (portfolio.status, portfolio.objective) == ("optimal", pytest.approx(best, abs=1e-6))


@pytest.mark.parametrize(
    "route",
    [
        {"solver": "search", "time_limit": 0.5},
        *({"solver": "qubo", "risk": risk, "rounds": 25} for risk in ("variance", "linearized", "quartic")),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_grid_route_finds_a_point_of_the_grid_near_its_best(route, seed):
    returns, covariance, cap = random_market(seed, 3)
    grid = 0.1 + 0.5 / 8 * np.array(list(product(range(8), repeat=3)))
    valid = grid[(np.abs(grid.sum(1) - 1) <= 0.5 / 8) & ((grid @ covariance * grid).sum(1) <= cap**2)]
    portfolio = qb.allocate(returns, covariance, cap, min_weight=0.1, max_weight=0.6, bits=3, **route)
    assert np.isclose(valid, portfolio.vector).all(1).any()
    assert portfolio.objective >= (valid @ returns).max() * (1 - 1e-9 if route["solver"] == "search" else 0.85)


def test_a_fine_qubo_comes_close_and_its_export_is_the_papers_energy(tmp_path):
    portfolio = qb.allocate(**synthetic_market(9), solver="qubo", bits=12, rounds=25, time_limit=600)
    assert portfolio.gap < 0.002
    assert portfolio.rounding_error[0] == pytest.approx(2**-24 / 2 / 3)
    qb.write(portfolio.sampling, tmp_path / "portfolio.qubo")
    qubo, prices, market = qb.read(tmp_path / "portfolio.qubo"), portfolio.sampling.prices, portfolio.market
    bits, form = np.random.default_rng(0).integers(0, 2, qubo.size), portfolio.sampling.formulation
    weights = qb.decode(tmp_path / "portfolio.qubo", bits).vector
    assert weights == pytest.approx(bits[:108].reshape(9, 12) @ 2.0 ** np.arange(12) / 2**12 / 3)
    misses = (
        form.rows @ weights
        + form.rooms * np.append(0, bits[108:].reshape(-1, 12) @ 2.0 ** np.arange(12) / 4095)
        - form.targets
    )
    energy = -market.returns @ weights + prices.variance * weights @ market.covariance @ weights
    assert qubo.energy(bits) == pytest.approx(energy + prices.penalty * misses @ misses + prices.budget * misses[0])


def test_everything_is_matched_by_name():
    returns, covariance, cap = random_market(0, 4)
    names, order = np.array([*"abcd"]), [2, 0, 3, 1]
    frame = pd.DataFrame(covariance, names, names).iloc[order, ::-1]
    named = qb.allocate(dict(zip("abcd", returns, strict=True)), frame, cap, limits=[({"a": 1, "b": -1}, "=", 0.1)])
    plain = qb.allocate(returns, covariance, cap, limits=[([1, -1, 0, 0], "=", 0.1)])
    assert list(named.weights.values()) == pytest.approx(plain.vector)
    assert (named.weights["a"] - named.weights["b"], "limit 1" in named.binding) == (pytest.approx(0.1), True)
    with pytest.raises(qb.InputError, match="nothing is matched by position"):
        qb.allocate(returns, frame, cap)


@pytest.mark.parametrize(("frequency", "periods"), [("B", 252), ("D", 365), ("W", 52), ("ME", 12), ("QE", 4)])
def test_prices_are_annualised_by_their_frequency_in_either_order(frequency, periods):
    values = np.exp(np.random.default_rng(0).normal(0, 0.01, (60, 2)).cumsum(0))
    table = pd.DataFrame(values, pd.date_range("2001-01-01", periods=60, freq=frequency), ["a", "b"])
    polars = pl.DataFrame({"date": table.index.to_numpy(), "a": values[:, 0], "b": values[:, 1]})
    for prices in (table, table[::-1], polars):
        market = qb.allocate(prices=prices, max_volatility=9).market
        assert market.returns == pytest.approx(table.pct_change().mean().to_numpy() * periods)
        assert market.covariance == pytest.approx(table.pct_change().cov().to_numpy() * periods)


def test_a_missing_price_is_no_zero_return():
    table = pd.DataFrame(
        {"a": [1, 2, None, 9, 18, 36], "b": [1, 1, 1, 1, 1, 2]}, pd.date_range("2001", periods=6, freq="YE")
    )
    with pytest.raises(qb.InputError, match="'a' on 2003-12-31 is missing"):
        qb.allocate(prices=table, max_volatility=1)
    assert qb.allocate(prices=table, max_volatility=1, drop_missing=True).market.returns == pytest.approx([1, 1 / 3])


def test_ledoit_wolf_is_the_papers_estimator():
    returns = np.random.default_rng(0).normal(0, [0.01, 0.02, 0.04], (30, 3))
    centred = returns - returns.mean(0)
    sample = centred.T @ centred / 30
    target = np.trace(sample) / 3 * np.eye(3)
    share = sum(((np.outer(row, row) - sample) ** 2).sum() for row in centred) / 30**2 / ((sample - target) ** 2).sum()
    prices = Prices(np.arange(31).astype("datetime64[D]"), (*"abc",), np.vstack((np.ones(3), (1 + returns).cumprod(0))))
    assert prices.market("ledoit-wolf", False, 1).covariance == pytest.approx(share * target + (1 - share) * sample)


def test_views_give_the_black_litterman_posterior():
    returns, covariance, cap = random_market(1, 4)
    picks, values, prior = (
        np.array([[1, 0, 0, 0], [0, 1, -1, 0]]),
        np.array([0.3, 0.05]),
        np.linalg.inv(0.05 * covariance),
    )
    trust = np.diag(1 / np.diag(picks @ (0.05 * covariance) @ picks.T))
    expected = np.linalg.solve(prior + picks.T @ trust @ picks, prior @ returns + picks.T @ trust @ values)
    views = [({0: 1}, 0.3), ({1: 1, 2: -1}, 0.05)]
    assert qb.allocate(returns, covariance, cap, views=views).market.returns == pytest.approx(expected)


@pytest.mark.parametrize(
    ("matrix", "message"), [([[1, 0.5], [0.2, 1]], "not symmetric"), ([[1, 2], [2, 1]], "indefinite")]
)
def test_a_bad_covariance_is_repaired_only_on_request(matrix, message):
    with pytest.raises(qb.InputError, match=message):
        qb.allocate([1, 2], matrix, 2)
    assert message in qb.allocate([1, 2], matrix, 2, repair=True).market.notes[0]


def test_an_unreachable_cap_states_the_lowest_volatility():
    with pytest.raises(qb.InfeasibleError, match=r"lowest volatility that the limits allow is 0\.24\b") as refusal:
        qb.allocate([1, 2], np.diag([0.09, 0.16]), 0.2)
    assert qb.allocate(
        [1, 2], np.diag([0.09, 0.16]), **refusal.value.suggestions[0].changes
    ).volatility == pytest.approx(0.24, 1e-3)


def test_contradictory_limits_are_named():
    limits = {"equity": (0.7, None), "bonds": (0.4, None), "property": (None, 0.5)}
    with pytest.raises(qb.InfeasibleError) as refusal:
        qb.allocate(**synthetic_market() | {"group_limits": limits})
    assert refusal.value.conflict == ("group equity", "group bonds")


def test_the_frontier_runs_from_the_safest_to_the_boldest():
    frontier = qb.allocate([1, 2], np.diag([0.09, 0.16]), 0.3, frontier=5).frontier
    assert (frontier[0], frontier[-1]) == (pytest.approx((0.24, 1.36), 1e-3), pytest.approx((0.4, 2)))
    assert (np.diff(frontier, axis=0) > 0).all()
