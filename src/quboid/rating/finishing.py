"""From an optimiser's cuts to a scale that a user may see."""

from dataclasses import replace

from quboid.rating.book import Book
from quboid.rating.checker import violations
from quboid.rating.decimals import shortest_between
from quboid.rating.rules import Objective, Rules
from quboid.rating.scale import Scale


def checked_scale(
    book: Book, rules: Rules, objective: Objective, cuts: tuple[int, ...], *, proven: bool, bound: float | None = None
) -> Scale:
    """Round the cuts, grade the book afresh with the rounded numbers, and hand those grades to the checker."""
    scores = tuple(sorted(shortest_between(*sorted(book.scores[cut - 1 : cut + 1].tolist())) for cut in cuts))
    tallies, period, segments = book.graded_at(scores)
    if broken := violations(tallies, rules, period, segments):
        raise RuntimeError(f"a fault in quboid: the solver's scale breaks the rules ({'; '.join(broken)})")
    scale = Scale(
        cuts=scores,
        high_scores=book.high_scores,
        tallies=tallies,
        period=period,
        segments=segments,
        rules=rules,
        objective_name=objective,
        status="optimal" if proven else "feasible",
        bound=bound,
        fingerprint=book.fingerprint,
    )
    return replace(scale, bound=scale.objective) if proven else scale
