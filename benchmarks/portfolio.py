"""Portfolios."""

import math
import warnings

import numpy as np
import pandas as pd

import quboid as qb
from benchmarks.harness import row, target, timed

PRINTED = 1e-10  # the last digit of the published frontiers
CAPS = {1: 0.0267, 2: 0.0129, 3: 0.0150, 4: 0.0127, 5: 0.0181}
OPTIMA = {1: 0.00476844, 5: 0.00101013}


def port(data, number):
    words = (data / f"portfolio/port{number}.txt").read_text().split()
    size = int(words[0])
    means, deviations = np.array(words[1 : 2 * size + 1], float).reshape(-1, 2).T
    rows, columns, values = np.array(words[2 * size + 1 :], float).reshape(-1, 3).T
    correlation = np.zeros((size, size))
    correlation[rows.astype(int) - 1, columns.astype(int) - 1] = values
    return means, np.where(correlation, correlation, correlation.T) * np.outer(deviations, deviations)


def prices(data, assets):
    return pd.read_csv(data / f"portfolio/prices_{assets}.csv.gz", index_col=0, parse_dates=True)


def frontiers(data):
    """Every tenth published point. Its variance is rounded, so its return must lie between ours for the two ends."""
    worst = 0.0
    for number in CAPS:
        market, misses = port(data, number), []

        def under(variance, market=market):
            try:
                return qb.allocate(*market, math.sqrt(variance)).expected_return
            except qb.InfeasibleError:
                return -math.inf

        for mean, variance in np.loadtxt(data / f"portfolio/portef{number}.txt")[::10]:
            misses.append(max(0, under(variance - PRINTED) - mean, mean - under(variance + PRINTED)))
        row(f"port{number}", len(misses), max(misses))
        worst = max(worst, *misses)
    target(worst <= PRINTED, f"the worst return is off by {worst:.1e} (the printed precision is {PRINTED})")


def peers(data):
    """471 assets, from prices to weights, with a cap of 20%."""
    from pypfopt import EfficientFrontier, expected_returns, risk_models
    from skfolio.optimization import MeanRisk, ObjectiveFunction

    table = prices(data, 471)
    means = table.pct_change().mean() * 252

    def by_pypfopt():
        inputs = expected_returns.mean_historical_return(table, compounding=False), risk_models.sample_cov(table)
        return list(EfficientFrontier(*inputs).efficient_risk(0.2).values())

    def by_skfolio():
        model = MeanRisk(objective_function=ObjectiveFunction.MAXIMIZE_RETURN, max_standard_deviation=0.2 / 252**0.5)
        return model.fit(table.pct_change().dropna()).weights_

    seconds = {}
    ways = {"quboid": lambda: qb.allocate(prices=table, max_volatility=0.2).vector}
    for name, way in (ways | {"PyPortfolioOpt": by_pypfopt, "skfolio": by_skfolio}).items():
        with warnings.catch_warnings(action="ignore"):
            runs = [timed(way) for _ in range(3)]
        seconds[name] = min(time for _, time in runs)
        row(name, float(means @ np.array(runs[0][0])), seconds[name])
    ratio = min(seconds["PyPortfolioOpt"], seconds["skfolio"]) / seconds["quboid"]
    target(ratio > 1, f"{ratio:.1f}x the speed of the faster peer")


def ten_assets(data, seeds=100):
    """Ten assets in three groups, each from 5% to 15%, in two seconds, over a hundred seeds."""
    table = prices(data, 20).iloc[-1500:, :10]
    groups = dict(zip(table.columns, "aaaabbbccc", strict=True))
    mandate = {"prices": table, "min_weight": 0.05, "max_weight": 0.15, "groups": groups}
    mandate["group_limits"] = {"a": (0.3, 0.42), "b": (0.25, 0.4), "c": (None, 0.35)}
    safest, boldest = qb.allocate(**mandate, max_volatility=1, frontier=2).frontier
    mandate["max_volatility"] = (safest.volatility + boldest.volatility) / 2
    for solver in ("qubo", "search"):
        for bits in (10, 20):
            gaps = []
            for seed in range(seeds):
                try:
                    gaps.append(qb.allocate(**mandate, solver=solver, bits=bits, seed=seed, time_limit=2).gap)
                except qb.InfeasibleError:
                    continue
            claim = (
                f"feasible in {len(gaps)} of {seeds}, gap {np.median(gaps):.4%} in the median, {max(gaps):.4%} at worst"
            )
            target(len(gaps) == seeds and max(gaps) <= 0.001, f"{solver} at K={bits}: {claim}")


def many_assets(data):
    """471 assets at K=10, in 30 seconds."""
    for solver in ("search", "qubo"):
        try:
            found = qb.allocate(prices=prices(data, 471), max_volatility=0.2, solver=solver, time_limit=30)
        except qb.InfeasibleError as error:
            target(False, f"{solver}: {error.reason}")
        else:
            target(found.gap <= 0.01 or solver == "qubo", f"{solver}: feasible, gap {found.gap:.2%}")


def few_positions(data):
    """At most ten assets of at least 1%: five seconds of the search against sixty of SCIP."""
    for number, cap in CAPS.items():
        problem, limits = (*port(data, number), cap), {"max_assets": 10, "min_position": 0.01}
        ours = qb.allocate(*problem, **limits, time_limit=5)
        try:
            theirs = OPTIMA.get(number) or qb.allocate(*problem, **limits, solver="exact", time_limit=60).objective
        except qb.InfeasibleError:
            theirs = -math.inf
        against = f"{'the optimum' if number in OPTIMA else 'SCIP'} {theirs:.8f}"
        target(
            ours.objective >= theirs - 1e-8,
            f"port{number}: {ours.objective:.8f} ({ours.status}, bound {ours.bound:.8f}); {against}",
        )


PARTS = [frontiers, peers, ten_assets, many_assets, few_positions]
