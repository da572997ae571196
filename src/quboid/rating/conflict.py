"""Why there is no scale: the smallest set of rules that cannot hold together."""

from dataclasses import replace
from itertools import combinations
from typing import Any

from quboid.progress import Clock
from quboid.rating.book import Book
from quboid.rating.decimals import spelled
from quboid.rating.exact.problem import ANY_ORDER, Problem
from quboid.rating.exact.search import any_scale
from quboid.rating.rules import FEWEST_TO_TEST, Rules

SWITCHED_OFF: dict[str, Any] = {
    "heterogeneity": None,
    "max_share": 1.0,
    "min_share": 0.0,
    "max_concentration": 1.0,
    "period_failures": None,
    "homogeneity": None,
    "min_split_share": 0.0,
}
ASKED_FOR_BY = {"period_failures": "period", "homogeneity": "segment"}


def rules_in_force(book: Book, rules: Rules) -> list[str]:
    in_force = {
        "heterogeneity": rules.heterogeneity is not None,
        "max_share": rules.largest(book.size) < book.size,
        "min_share": rules.smallest(book.size) > 1,
        "max_concentration": rules.max_concentration < 1,
        "period_failures": book.period is not None and rules.period_failures is not None,
        "homogeneity": bool(book.segments) and rules.homogeneity is not None,
        "min_split_share": rules.min_split_share > 0,
    }
    return [name for name, applies in in_force.items() if applies]


def smallest_conflict(book: Book, rules: Rules, clock: Clock) -> tuple[tuple[str, ...], str]:
    """For rules that provably have no scale: the settings at odds, and the reason in words."""
    names, doubtful = rules_in_force(book, rules), False
    conflict = tuple(names)
    for subset in (subset for size in range(len(names)) for subset in combinations(names, size)):
        outcome = any_scale(Problem.of(book, _keeping(rules, subset)), clock.share(3))
        if outcome.best is None and outcome.proven:
            conflict = subset
            break
        doubtful |= outcome.best is None
    demands = [_demand(book, rules, name) for name in conflict]
    detail = ""
    if "heterogeneity" in conflict:
        detail = _too_few_to_test(book, rules)
    elif not {"period_failures", "homogeneity", "min_split_share"} & set(conflict):
        unordered = any_scale(Problem.of(book, _keeping(rules, conflict)).with_terms(neighbours=ANY_ORDER), clock)
        if unordered.best is None and unordered.proven:
            detail = _why_sizes_fail(book, rules, conflict)
        else:
            demands.append("default rates that never fall")
            if book.discrimination < 0:
                detail = f"High scores were declared {book.high_scores}, but the defaults say the opposite."
    else:
        demands.append("default rates that never fall overall")
    listed = " together with ".join(demands) if len(demands) < 3 else "all of these: " + "; ".join(demands)
    caveat = "Fewer rules may already conflict; the time limit did not allow a proof." if doubtful else ""
    reason = " ".join(filter(None, (f"No scale of {rules.grades} grades has {listed}.", detail, caveat)))
    return ("grades", *(ASKED_FOR_BY.get(name, name) for name in conflict)), reason


def _keeping(rules: Rules, kept: tuple[str, ...]) -> Rules:
    return replace(rules, **{name: off for name, off in SWITCHED_OFF.items() if name not in kept})


def _demand(book: Book, rules: Rules, name: str) -> str:
    if name == "max_share":
        return f"at most {rules.largest(book.size):,} borrowers ({100 * rules.cap:.6g}%) in each grade"
    if name == "min_share":
        return f"at least {rules.smallest(book.size):,} borrowers ({100 * rules.min_share:.6g}%) in each grade"
    if name == "max_concentration":
        return f"a concentration below {spelled(rules.max_concentration)}"
    if name == "period_failures" and not rules.period_failures:
        return "rates that never fall within a period"
    if name == "period_failures":
        return f"rates that fall from one grade to the next in at most {rules.period_failures} of the periods"
    if name == "homogeneity":
        return f"no segment that differs from the rest of its grade at the {rules.homogeneity} level"
    if name == "min_split_share":
        return f"at least {100 * rules.min_split_share:.6g}% of each grade's random splits expected to pass"
    return f"neighbours that all differ at the {rules.heterogeneity} level ({rules.heterogeneity_test} test)"


def _too_few_to_test(book: Book, rules: Rules) -> str:
    if book.size < FEWEST_TO_TEST * rules.grades:
        return f"The test needs {FEWEST_TO_TEST} borrowers in each grade, and the book has {book.size:,}."
    if rules.largest(book.size) < FEWEST_TO_TEST:
        return f"The test needs {FEWEST_TO_TEST} borrowers in each grade."
    return ""


def _why_sizes_fail(book: Book, rules: Rules, conflict: tuple[str, ...]) -> str:
    most, least = rules.grades * rules.largest(book.size), rules.grades * rules.smallest(book.size)
    if "max_share" in conflict and most < book.size:
        return f"Such grades hold only {most:,} of the {book.size:,} borrowers."
    if "min_share" in conflict and least > book.size:
        return f"Such grades need {least:,} borrowers, and the book has {book.size:,}."
    if book.counts.max() == 1:
        return f"{book.size:,} borrowers cannot be shared out evenly enough."
    return (
        f"Equal scores must stay together: there are {len(book.scores):,} distinct scores, "
        f"and the commonest is shared by {book.counts.max():,} borrowers."
    )
