"""`quboid.rate`"""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from quboid.errors import InputError, check_choice, check_whole
from quboid.parallel import check_executor
from quboid.progress import Listener, checked_time_limit, ignore
from quboid.rating.book import Book, Direction
from quboid.rating.borrowers import Borrowers, column_name
from quboid.rating.resampling import held_out, stability_of
from quboid.rating.rules import USUAL_PD_FLOOR, Correction, HeterogeneityTest, Objective, Rules, checked_share
from quboid.rating.scale import Scale
from quboid.rating.solving import Solver, solved

QUBO_DEFAULTS = "compact", None, "auto", "global", "relaxed", None, None
SHARE_FOR_A_RESAMPLE = 0.2


def rate(
    scores: ArrayLike,
    defaults: ArrayLike,
    grades: int | Iterable[int] = 9,
    *,
    min_share: float = 0.01,
    max_share: float | None = None,
    max_concentration: float = 0.05,
    heterogeneity: float | None = None,
    heterogeneity_test: HeterogeneityTest = "t",
    period: Any = None,
    period_failures: int | None = 0,
    segments: Any = None,
    homogeneity: float | None = 0.05,
    homogeneity_correction: Correction = "none",
    min_split_share: float = 0.0,
    pd_floor: float = USUAL_PD_FLOOR,
    holdout: float = 0.0,
    bootstrap: int = 0,
    objective: Objective = "concentration",
    high_scores: Direction | None = None,
    solver: Solver = "exact",
    count: bool = False,
    time_limit: float = 10.0,
    formulation: Literal["compact", "staircase"] = "compact",
    max_variables: int | None = None,
    weights: str | Mapping[str, float] = "auto",
    logic: Literal["global", "local"] = "global",
    monotonicity: Literal["relaxed", "exact"] = "relaxed",
    sampler: Any = None,
    rounds: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Listener = ignore,
) -> Scale:
    """Cut scored borrowers into the best rating scale that the rules allow.

    Args:
        scores: One number for each borrower: a list, or a NumPy, pandas or Polars column.
        defaults: 1 or True for each borrower who defaulted, in the same order.
        grades: How many grades. Given several, such as `range(5, 16)`, the result has the most that can be had, and
            its `options` hold what each number gave.
        min_share: The least share of the borrowers in a grade.
        max_share: The largest share. By default 15%, or no cap with fewer than 7 grades.
        max_concentration: The adjusted Herfindahl index stays below this.
        heterogeneity: The level at which neighbouring grades must differ; None does not enforce the test.
        heterogeneity_test: "t" (two-sided, with similar variances) or "z" (one-sided, pooled).
        period: Each borrower's year or other period. Default rates then never fall within a period either.
        period_failures: In how many periods they may fall for one pair of grades; None is any number.
        segments: A column, or a dict or frame of them. No segment may differ from the rest of its grade.
        homogeneity: The level of that two-sided z test; None does not enforce it.
        homogeneity_correction: "bonferroni" shares the level among all segments and grades.
        min_split_share: The least share of a grade's random halves that are expected to agree.
        pd_floor: The least PD of a grade.
        holdout: Cut without this share of the borrowers, and validate on them, as `Scale.holdout`.
        bootstrap: Also cut so many resampled books, each in a fifth of the time limit, as `Scale.stability`.
        objective: The least "concentration", or the highest "gini" or "iv".
        high_scores: "safe" or "risky". By default it is read from the defaults.
        solver: "exact", "enumerate" for brute force on small books, or "qubo" to anneal a QUBO.
        count: Also count the scales that meet the rules, as `Scale.count`.
        time_limit: Seconds. When they run out, or on Ctrl-C, the best scale so far is returned with a bound.
        formulation: Of the QUBO: "compact", or the rating paper's "staircase".
        max_variables: The most that a compact QUBO may have; 2,000 by default.
        weights: Of the staircase: "auto", the paper's "set1" or "set2", or some by name.
        logic: The staircase's "global" or "local" penalties.
        monotonicity: The staircase's "relaxed" or "exact" form of that rule.
        sampler: What samples the QUBO, as in `quboid.solve`. By default the annealer.
        rounds: How often the QUBO is sampled. By default, until it stops improving or time is up.
        seed: For the hold-out, the bootstrap and the QUBO route.
        threads: By default, all cores.
        executor: What runs the bootstrap samples, in place of threads.
        progress: Called with a `Progress` whenever the best scale or the bound improves.

    Raises:
        InputError: The book or a setting cannot be used.
        InfeasibleError: There is no scale, or none was found in time. It says why, and what would work.
    """
    check_choice("the objective", objective, get_args(Objective))
    check_choice("the solver", solver, get_args(Solver))
    for name, value, least in (("bootstrap", bootstrap, 0), ("the seed", seed, 0), ("threads", threads, 1)):
        check_whole(name, value, least)
    check_executor(executor)
    seconds, floor = checked_time_limit(time_limit), checked_share("the PD floor", pd_floor)
    shared = Rules(
        min_share=min_share,
        max_share=max_share,
        max_concentration=max_concentration,
        heterogeneity=heterogeneity,
        heterogeneity_test=heterogeneity_test,
        period_failures=period_failures,
        homogeneity=homogeneity,
        homogeneity_correction=homogeneity_correction,
        min_split_share=min_split_share,
    )
    grades = grades.tolist() if isinstance(grades, np.ndarray) else grades
    asked = grades if isinstance(grades, Iterable) and not isinstance(grades, str) else [grades]
    variants = sorted({replace(shared, grades=number) for number in asked}, key=lambda rules: rules.grades)
    route = None
    if solver == "qubo":
        from quboid.rating.qubo.route import Route  # the exact search starts sooner without the compiler

        route = Route(formulation, max_variables, weights, logic, monotonicity, sampler, rounds, seed, threads)
    elif (formulation, max_variables, weights, logic, monotonicity, sampler, rounds) != QUBO_DEFAULTS:
        raise InputError("the formulation, its weights, sampler and rounds belong to the solver qubo")

    borrowers, aside = Borrowers.of(scores, defaults, period, segments), None
    if checked_share("the hold-out", holdout):
        borrowers, aside = held_out(borrowers, holdout, seed)
    borrowers.check_has_risk()
    names = {"score_column": column_name(scores), "default_column": column_name(defaults)}
    scale = solved(
        Book.of_borrowers(borrowers, high_scores), variants, objective, solver, route, count, seconds, names, progress
    )
    scale = replace(scale, pd_floor=floor, options=scale.options if asked is grades else ())
    if aside:
        from quboid.rating.validation import of_scale  # it loads SciPy

        scale = replace(scale, holdout=of_scale(scale, aside, seed))
    if bootstrap and not scale.interrupted:
        bare = replace(scale, options=(), sampling=None, holdout=None)
        stability = stability_of(
            bare, borrowers, bootstrap, SHARE_FOR_A_RESAMPLE * seconds, seed, executor, threads, progress
        )
        scale = replace(scale, stability=stability, interrupted=stability.samples < bootstrap)
    return scale
