"""`quboid.rate`: from scores and defaults to a checked scale, or to the reason why there is none."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from quboid.errors import InfeasibleError, InputError, Suggestion, check_choice
from quboid.jit import announced_compilation
from quboid.progress import Clock, Listener, Progress, checked_time_limit, ignore
from quboid.rating.book import Book, Direction
from quboid.rating.conflict import smallest_conflict
from quboid.rating.exact import enumeration
from quboid.rating.exact.counting import check_countable, count_scales
from quboid.rating.exact.problem import Outcome, Problem
from quboid.rating.exact.search import best_scale
from quboid.rating.rules import MAX_GRADES, HeterogeneityTest, Objective, Rules
from quboid.rating.scale import Option, Scale
from quboid.rating.suggestions import suggest
from quboid.rating.verdict import checked_scale

if TYPE_CHECKING:
    from quboid.rating.qubo.route import Route

Solver = Literal["exact", "enumerate", "qubo"]

LEAST_SECONDS_TO_EXPLAIN = 1.0
SHARE_FOR_SAMPLING = 0.9
QUBO_DEFAULTS = "compact", None, "auto", "global", "relaxed", None, None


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
        seed: For the QUBO route.
        threads: For the QUBO route; by default all cores.
        progress: Called with a `Progress` whenever the best scale or the bound improves.

    Raises:
        InputError: The book or a setting cannot be used.
        InfeasibleError: There is no scale, or none was found in time. It says why, and what would work.
    """
    check_choice("the objective", objective, get_args(Objective))
    check_choice("the solver", solver, get_args(Solver))
    seconds = checked_time_limit(time_limit)
    shared = Rules(2, min_share, max_share, max_concentration, heterogeneity, heterogeneity_test)
    grades = grades.tolist() if isinstance(grades, np.ndarray) else grades
    asked = grades if isinstance(grades, Iterable) and not isinstance(grades, str) else [grades]
    variants = sorted({replace(shared, grades=number) for number in asked}, key=lambda rules: rules.grades)
    book = Book.of(scores, defaults, high_scores)
    _check_possible(book, variants, solver, count)
    route, names = None, {"score_column": _column_name(scores), "default_column": _column_name(defaults)}
    if solver == "qubo":
        from quboid.rating.qubo.route import Route  # the exact search starts sooner without the compiler

        route = Route(formulation, max_variables, weights, logic, monotonicity, sampler, rounds, seed, threads)
        route.check(book, variants[-1], objective)
    elif (formulation, max_variables, weights, logic, monotonicity, sampler, rounds) != QUBO_DEFAULTS:
        raise InputError("the formulation, its weights, sampler and rounds belong to the solver qubo")

    clock, options = Clock(seconds), []
    try:
        for place, rules in enumerate(variants):
            with announced_compilation(progress):
                share = clock.share(len(variants) - place)
                if route and rules.grades <= len(book.scores):
                    options.append(_sample(book, rules, objective, route, names, share, progress))
                else:
                    options.append(_solve(book, rules, objective, solver, count, share, progress))
            if options[-1].scale and options[-1].scale.interrupted:
                raise KeyboardInterrupt
        interrupted = False
    except KeyboardInterrupt:
        if not any(option.scale for option in options):
            raise
        interrupted = True
    scales = [option.scale for option in options if option.scale]
    if not scales:
        refusal = _refusal(book, variants, options, solver, clock, progress)
        refusal.sampling = options[0].sampling
        raise refusal
    return replace(
        scales[-1],
        seconds=clock.elapsed,
        interrupted=interrupted,
        options=tuple(options) if asked is grades else (),
        score_column=names["score_column"],
        default_column=names["default_column"],
    )


def _check_possible(book: Book, variants: list[Rules], solver: Solver, count: bool) -> None:
    if not variants:
        raise InputError("the range of grades is empty")
    if (distinct := len(book.scores)) < variants[0].grades:
        raise InputError(
            f"the book has {distinct} distinct score{'s' * (distinct > 1)}, too few for {variants[0].grades} grades, "
            "because equal scores are never separated"
        )
    for rules in variants:
        if solver == "enumerate":
            enumeration.check_enumerable(distinct, rules.grades)
        if count and solver == "qubo":
            raise InputError("the QUBO route cannot count scales; count with the exact solver")
        if count:
            check_countable(Problem.of(book, rules))


def _solve(
    book: Book, rules: Rules, objective: Objective, solver: Solver, count: bool, clock: Clock, progress: Listener
) -> Option:
    if rules.grades > len(book.scores):
        return Option(rules.grades, "infeasible", None)
    problem = Problem.of(book, rules, objective)

    def value(loss: float) -> float | None:
        return problem.value_of(loss) if math.isfinite(loss) else None

    def report(outcome: Outcome) -> None:
        progress(Progress(f"{rules.grades} grades", outcome.best and value(outcome.best.loss), value(outcome.bound)))

    outcome = (
        best_scale(problem, clock, report) if solver != "enumerate" else enumeration.enumerate_scales(problem, clock)
    )
    if outcome.best is None:
        return Option(rules.grades, "infeasible" if outcome.proven else "unknown", None)
    scale = checked_scale(book, rules, objective, outcome.best.cuts, proven=outcome.proven, bound=value(outcome.bound))
    counted = count_scales(problem, clock) if count and not outcome.interrupted else None
    scale = replace(scale, seconds=clock.elapsed, interrupted=outcome.interrupted, count=counted)
    return Option(rules.grades, scale.status, scale)


def _sample(
    book: Book,
    rules: Rules,
    objective: Objective,
    route: "Route",
    names: dict[str, Any],
    clock: Clock,
    progress: Listener,
) -> Option:
    """The exact search runs afterwards, and lends only its verdict and its bound."""
    cuts, sampling, interrupted = route.sampled(book, rules, objective, clock.share(1 / SHARE_FOR_SAMPLING), progress)
    if interrupted and cuts is None:
        raise KeyboardInterrupt
    exact = (
        None
        if interrupted
        else _solve(book, rules, objective, "exact", False, Clock(max(clock.remaining, 0.1)), ignore)
    )
    best = exact.scale if exact else None
    if sampling:
        known: dict[str, Any] = {"exact": best and best.objective, "exact_status": exact and exact.status}
        sampling = replace(sampling, decoder=replace(sampling.decoder, about=names), **known)
    if cuts is None:
        return Option(
            rules.grades, "infeasible" if exact and exact.status == "infeasible" else "unknown", None, sampling
        )
    scale = checked_scale(book, rules, objective, cuts, proven=False, bound=best.bound if best else None)
    status: Any = "optimal" if best and best.status == "optimal" and scale.objective == best.objective else "feasible"
    return Option(
        rules.grades, status, replace(scale, status=status, interrupted=interrupted, sampling=sampling), sampling
    )


def _refusal(
    book: Book, variants: list[Rules], options: list[Option], solver: Solver, clock: Clock, progress: Listener
) -> InfeasibleError:
    """Of a range, the fewest grades are explained."""
    progress(Progress("looking for rules that work"))
    rules, explaining = variants[0], Clock(max(clock.remaining, LEAST_SECONDS_TO_EXPLAIN))
    proven = all(option.status == "infeasible" for option in options)
    if proven:
        conflict, reason = smallest_conflict(book, rules, explaining.share(2))
        if len(variants) > 1:
            reason = f"None of the {len(variants)} numbers of grades has a scale. {reason}"
    elif solver == "qubo":
        suggestions = [Suggestion({"solver": "exact"}, "the exact search has a scale")]
        sampling = options[0].sampling
        return InfeasibleError(
            f"None of the QUBO's {sampling.samples if sampling else 0:,} samples was a valid scale.",
            status="unknown",
            suggestions=suggestions if sampling and sampling.exact is not None else (),
            seconds=clock.elapsed,
        )
    else:
        conflict, reason = (), "No scale was found within the time limit, but one may exist."
    most_grades = min(MAX_GRADES, len(book.scores), 2 * rules.grades + 5) if solver != "enumerate" else rules.grades
    return InfeasibleError(
        reason,
        status="infeasible" if proven else "unknown",
        conflict=conflict,
        suggestions=suggest(book, rules, most_grades, explaining, proven),
        seconds=clock.elapsed,
    )


def _column_name(column: ArrayLike) -> str | None:
    name = getattr(column, "name", None)
    return name if isinstance(name, str) and name else None
