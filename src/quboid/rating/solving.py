"""From a book and its rules to a checked scale, or to the reason why there is none."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from quboid.errors import InfeasibleError, InputError, Suggestion
from quboid.jit import announced_compilation
from quboid.progress import Clock, Listener, Progress, ignore
from quboid.rating.book import Book
from quboid.rating.conflict import smallest_conflict
from quboid.rating.exact import enumeration
from quboid.rating.exact.counting import check_countable, count_scales
from quboid.rating.exact.problem import Outcome, Problem
from quboid.rating.exact.search import best_scale
from quboid.rating.finishing import checked_scale
from quboid.rating.rules import MAX_GRADES, Objective, Rules
from quboid.rating.scale import Option, Scale
from quboid.rating.suggestions import suggest

if TYPE_CHECKING:
    from quboid.rating.qubo.route import Route

Solver = Literal["exact", "enumerate", "qubo"]

LEAST_SECONDS_TO_EXPLAIN = 1.0
SHARE_FOR_SAMPLING = 0.9


def solved(
    book: Book,
    variants: list[Rules],
    objective: Objective,
    solver: Solver,
    route: "Route | None",
    count: bool,
    seconds: float,
    names: dict[str, Any],
    progress: Listener,
) -> Scale:
    """The scale with the most grades, and in its `options` what each of the `variants` gave."""
    _check_possible(book, variants, solver, count)
    if route:
        route.check(book, variants[-1], objective)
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
    return replace(scales[-1], seconds=clock.elapsed, interrupted=interrupted, options=tuple(options), **names)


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
            f"None of the QUBO's {sampling.samples:,} samples was a valid scale."
            if sampling
            else "No round's candidate cuts could make a valid scale, so there was no QUBO to sample.",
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
