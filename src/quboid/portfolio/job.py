"""`quboid.allocate`"""

import math
from collections.abc import Hashable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np

from quboid.errors import InfeasibleError, InputError, check_choice, check_whole
from quboid.portfolio import labelled, routes
from quboid.portfolio.checker import violations
from quboid.portfolio.cone import Cone
from quboid.portfolio.grid import MOST_BITS, Grid
from quboid.portfolio.mandate import Mandate
from quboid.portfolio.market import MAX_ASSETS, Market
from quboid.portfolio.prices import Estimator, Prices
from quboid.portfolio.refusal import of_the_relaxation
from quboid.portfolio.result import Portfolio
from quboid.progress import Clock, Listener, checked_time_limit, ignore
from quboid.solvers.control import Control

MOST_POINTS = 10_000


def allocate(
    expected_returns: Any = None,
    covariance: Any = None,
    max_volatility: float = math.nan,
    *,
    prices: Any = None,
    estimator: Estimator = "sample",
    periods_per_year: float | None = None,
    drop_missing: bool = False,
    repair: bool = False,
    market_weights: Any = None,
    views: Sequence[Any] = (),
    min_weight: Any = 0.0,
    max_weight: Any = 1.0,
    groups: Mapping[Hashable, Hashable] | None = None,
    group_limits: Mapping[Hashable, tuple[float | None, float | None]] | None = None,
    limits: Sequence[Any] = (),
    max_assets: int | None = None,
    min_position: float = 0.0,
    risk_free: float = 0.0,
    frontier: int = 0,
    solver: Literal["auto", "exact", "qubo", "search"] = "auto",
    bits: int = 10,
    risk: Literal["variance", "linearized", "quartic"] = "linearized",
    sampler: Any = None,
    rounds: int | None = None,
    time_limit: float = 10.0,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Listener = ignore,
) -> Portfolio:
    """The fully invested, long-only portfolio with the highest expected return whose volatility stays under a cap.

    Whatever has names (a dict, a pandas or Polars object) is matched by asset name.

    Args:
        expected_returns: For each asset, in any units. With `prices` it replaces their mean.
        covariance: In the same units. With `prices` it replaces their covariance.
        max_volatility: The cap, in those units; yearly for prices.
        prices: A frame with dates as its index or first column, and a column for each asset.
        estimator: Of the prices' covariance: "sample" or "ledoit-wolf".
        periods_per_year: By default it follows from the dates.
        drop_missing: Leave out the returns that touch a missing price.
        repair: Replace an asymmetric or indefinite covariance by the nearest valid one.
        market_weights: Take the returns that these imply, as Black and Litterman do.
        views: Each is (weights by asset, expected return) and perhaps a confidence from 0 to 1.
        min_weight: One number, or one for each asset.
        max_weight: Likewise.
        groups: The group of each asset.
        group_limits: (min, max) for each group; None is no limit.
        limits: Each is (coefficients by asset, "<=", ">=" or "=", a number).
        max_assets: The most assets to hold.
        min_position: The least weight of an asset that is held at all.
        risk_free: For the Sharpe ratio.
        frontier: How many points of the efficient frontier to trace.
        solver: "auto" and "exact" are continuous; "qubo" and "search" work on a grid.
        bits: The grid has 2**bits points for each weight.
        risk: How the QUBO treats the cap: a "variance" term, "linearized", or "quartic".
        sampler: What samples the QUBO, as in `quboid.solve`.
        rounds: How many cycles the QUBO route makes.
        time_limit: Seconds, for everything but the plain cone programme.
        seed: For everything random.
        threads: By default, all cores.
        executor: What traces the frontier, in place of threads.
        progress: Called with a `Progress` a few times a second.

    Raises:
        InputError: The market or a setting cannot be used.
        InfeasibleError: No portfolio meets the limits, or none was found in time.
    """
    check_choice("the solver", solver, ("auto", "exact", "qubo", "search"))
    check_choice("the treatment of risk", risk, ("variance", "linearized", "quartic"))
    check_choice("the estimator", estimator, get_args(Estimator))
    for name, value, least in (
        ("bits", bits, 1),
        ("frontier", frontier, 0),
        ("rounds", rounds, 1),
        ("the seed", seed, 0),
        ("threads", threads, 1),
    ):
        check_whole(name, value, least)
    if bits > MOST_BITS or frontier > MOST_POINTS:
        raise InputError(f"a weight has up to {MOST_BITS} bits, and a frontier up to {MOST_POINTS:,} points")
    if periods_per_year is not None and not labelled.finite(periods_per_year, "the periods in a year") > 0:
        raise InputError(f"the periods in a year must be above 0, not {periods_per_year}")
    if (sampler is not None or rounds or risk != "linearized") and solver != "qubo":
        raise InputError("the treatment of risk, the sampler and the rounds belong to the solver qubo")
    estimated = None if prices is None else Prices.of(prices).market(estimator, drop_missing, periods_per_year)
    market = _market(
        estimated, 0.0 if market_weights is not None and expected_returns is None else expected_returns, covariance
    ).checked(repair)
    market = market if market_weights is None else market.implied_by(market_weights)
    market = market.with_views(views) if len(views) else market
    grouping = {} if groups is None else dict(groups.items()), group_limits or {}
    mandate = Mandate.of(
        market.assets, max_volatility, min_weight, max_weight, *grouping, limits, max_assets, min_position
    )

    if estimated and covariance is None and mandate.max_volatility > 2:
        market = replace(market, notes=(*market.notes, f"the cap is {mandate.max_volatility:.0%} a year; 15% is 0.15"))
    cone, control = Cone(market, mandate), Control(Clock(checked_time_limit(time_limit)), threads, progress, executor)
    grid = Grid(market, mandate, bits) if solver in ("qubo", "search") else None
    try:
        with _announcing(progress) if grid else nullcontext(), control.catching_interrupts():
            if (found := routes.relaxed(cone)) is None:
                raise of_the_relaxation(cone, seed, control)
            if grid:
                settings = {"seed": seed, "sampler": sampler, "rounds": rounds}
                found = routes.on_the_grid(grid, solver, risk, settings, control)._replace(bound=found.bound)
            elif violations(market, mandate, found.weights):
                found = routes.selected(cone, found, solver == "exact", seed, control)
    except InfeasibleError as error:
        error.seconds = control.clock.elapsed
        raise
    weights = np.asarray(found.weights, float)
    if broken := violations(market, mandate, weights, grid.step if grid else None):
        raise RuntimeError(f"a fault in quboid: the solver's portfolio breaks the mandate ({'; '.join(broken)})")
    portfolio = Portfolio(
        market=market,
        mandate=mandate,
        vector=weights,
        status="optimal" if found.proven else "feasible",
        ceiling=float(market.returns @ weights) if found.proven else found.bound,
        risk_free=float(labelled.finite(risk_free, "the risk-free rate")),
        seconds=control.clock.elapsed,
        interrupted=control.interrupted,
        grid_step=grid.step if grid else None,
        rounding_error=grid.rounding_error if grid else None,
        sampling=found.sampling,
    )
    return replace(portfolio, frontier=routes.frontier_of(cone, frontier, control)) if frontier else portfolio


def _market(estimated: Market | None, expected_returns: Any, covariance: Any) -> Market:
    if estimated is None and (expected_returns is None or covariance is None):
        raise InputError("give prices, or expected returns together with a covariance matrix")
    names = [
        labelled.names_of(given) for given in (expected_returns, covariance) if np.ndim(given) or hasattr(given, "keys")
    ]
    if None in names and (estimated or any(names)):
        raise InputError(
            "one input has asset names and another has none; name both, since nothing is matched by position"
        )
    assets = (
        estimated.assets if estimated else names[0] or tuple(range(len(np.atleast_1d(covariance)))) if names else ()
    )
    if not 0 < len(assets) <= MAX_ASSETS:
        raise InputError(f"there must be 1 to {MAX_ASSETS:,} assets, not {len(assets):,}")
    market = estimated or Market(assets, np.empty(0), np.empty(0))
    if expected_returns is not None:
        market = replace(market, returns=labelled.vector(expected_returns, assets, "the expected returns"))
    return (
        market
        if covariance is None
        else replace(market, covariance=labelled.matrix(covariance, assets, "the covariances"))
    )


def _announcing(progress: Listener) -> Any:
    from quboid.jit import announced_compilation

    return announced_compilation(progress)
