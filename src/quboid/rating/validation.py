"""`quboid.validate`: a scale on any book. No cut is ever moved."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quboid.errors import InputError, check_choice, check_whole
from quboid.rating import measures, statistics, storage
from quboid.rating.book import Book, Direction, Graded
from quboid.rating.borrowers import Borrowers, as_scores
from quboid.rating.rules import USUAL_PD_FLOOR, Rules, checked_share
from quboid.rating.scale import Scale
from quboid.rating.splits import split_shares
from quboid.rating.verdicts import Verdict, verdicts

USUAL_CONFIDENCE = 0.9


@dataclass(frozen=True)
class GradeCheck:
    grade: int
    count: int
    defaults: int
    default_rate: float | None
    lower: float | None
    upper: float | None
    long_run_average: float | None
    interval: tuple[float, float] | None
    """Jeffreys' 95% interval of the default rate."""
    pd: float
    """The scale's own; for typed cuts, this book's."""
    jeffreys_p_value: float | None
    """Small when the scale's PD is too low for this book."""
    pluto_tasche: float | None
    """For a grade with few defaults, the most prudent PD."""
    p_value: float | None
    split_share: float | None
    expected_split_share: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Validation:
    cuts: tuple[float, ...]
    rules: Rules
    verdicts: tuple[Verdict, ...]
    grades: tuple[GradeCheck, ...] = field(repr=False)
    auc: float | None
    auc_error: float | None
    score_gini: float | None
    """Of the raw scores."""
    stability_index: float | None
    """Against the book that the scale was made from."""
    concentration: float
    ecb_herfindahl: float
    confidence: float
    unchecked: tuple[str, ...]
    """The scale's period and segments that this book came without."""
    graded: Graded = field(repr=False)
    book: Book = field(repr=False)

    @property
    def passed(self) -> bool:
        return all(verdict.passed is not False for verdict in self.verdicts)

    @property
    def gini(self) -> float | None:
        return None if self.auc is None else 2 * self.auc - 1

    @property
    def gini_error(self) -> float | None:
        return None if self.auc_error is None else 2 * self.auc_error

    @property
    def gini_lost(self) -> float | None:
        return None if self.gini is None or self.score_gini is None else self.score_gini - self.gini

    def to_dict(self) -> dict[str, Any]:
        keys = "passed", "cuts", "auc", "auc_error", "gini", "gini_error", "score_gini", "gini_lost", "stability_index"
        return {key: getattr(self, key) for key in (*keys, "concentration", "ecb_herfindahl", "unchecked")} | {
            "high_scores": self.book.high_scores,
            "rules": asdict(self.rules),
            "verdicts": [verdict._asdict() for verdict in self.verdicts],
            "grades": [asdict(grade) for grade in self.grades],
            "period": self.graded.period and storage.saved_breakdown(self.graded.period),
            "segments": list(map(storage.saved_breakdown, self.graded.segments)),
            "fingerprint": self.book.fingerprint,
        }


def validate(
    scale: Scale | Sequence[float],
    scores: ArrayLike,
    defaults: ArrayLike,
    *,
    period: Any = None,
    segments: Any = None,
    high_scores: Direction | None = None,
    pd_floor: float | None = None,
    confidence: float = USUAL_CONFIDENCE,
    seed: int = 0,
    **rules: Any,
) -> Validation:
    """Check a scale on a book. A rule that fails is in the result, and raises nothing.

    Args:
        scale: A `Scale`, or cuts. A score equal to a cut belongs above it.
        scores: As in `rate`.
        defaults: Likewise.
        period: Likewise.
        segments: Likewise.
        high_scores: For cuts: "safe" or "risky". By default it is read from the defaults.
        pd_floor: The least PD; by default the scale's own.
        confidence: Of the Pluto-Tasche bound.
        seed: For the random splits.
        rules: Any of `rate`'s rules, such as `heterogeneity=0.05`, in place of the scale's own.
    """
    check_whole("the seed", seed, least=0)
    for name in rules:
        check_choice("a rule", name, [rule.name for rule in fields(Rules)][1:])
    if not 0 < checked_share("the confidence", confidence) < 1:
        raise InputError("the confidence must be above 0 and below 1")
    floor = USUAL_PD_FLOOR if pd_floor is None else checked_share("the PD floor", pd_floor)
    borrowers = Borrowers.of(scores, defaults, period, segments)
    if isinstance(scale, Scale):
        if high_scores not in (None, scale.high_scores):
            raise InputError(f"in this scale high scores are {scale.high_scores}")
        scale = replace(scale, rules=replace(scale.rules, **rules))
        checked = of_scale(scale if pd_floor is None else replace(scale, pd_floor=floor), borrowers, seed, confidence)
        for name in checked.unchecked:
            warnings.warn(f"the scale's rule about {name!r} is not checked; give that column too", stacklevel=2)
        return checked
    cuts = as_scores(scale, "cuts")
    if not len(cuts) or not ((np.diff(cuts) > 0).all() or (np.diff(cuts) < 0).all()):
        raise InputError("the cuts must be one or more numbers, all different and in order")
    if high_scores is None and (borrowers.flags.all() or not borrowers.flags.any()):
        raise InputError("this book's defaults cannot tell what high scores mean; give --high-scores safe or risky")
    book, rising = Book.of_borrowers(borrowers, high_scores), tuple(sorted(cuts.tolist()))
    return _validated(book, rising, Rules(len(cuts) + 1, **rules), floor, confidence, seed)


def of_scale(scale: Scale, borrowers: Borrowers, seed: int, confidence: float = USUAL_CONFIDENCE) -> Validation:
    return _validated(Book.of_borrowers(borrowers, scale.high_scores), scale.cuts, scale.rules, scale, confidence, seed)


def _validated(
    book: Book, cuts: tuple[float, ...], rules: Rules, origin: Scale | float, confidence: float, seed: int
) -> Validation:
    """`origin` is the scale, or for typed cuts the PD floor."""
    graded, scale = book.graded_at(cuts), origin if isinstance(origin, Scale) else None
    tallies, edges = graded.grades, list(pairwise((None, *cuts, None)))[:: 1 if book.high_scores == "risky" else -1]
    prudent, shares, checks = statistics.pluto_tasche(tallies, confidence), split_shares(tallies, seed), []
    for place, tally in enumerate(tallies):
        rate = float(tally.rate) if tally.size else None
        average = measures.long_run_average(graded.period.tallies[place] if graded.period else ())
        pd = (
            origin.grades[place].pd
            if isinstance(origin, Scale)
            else max(origin, (rate if average is None else average) or 0)
        )
        is_pair = place > 0 and tally.size and tallies[place - 1].size
        checks.append(
            GradeCheck(
                grade=place + 1,
                count=tally.size,
                defaults=tally.defaults,
                default_rate=rate,
                lower=edges[place][0],
                upper=edges[place][1],
                long_run_average=average,
                interval=statistics.jeffreys_interval(tally) if tally.size else None,
                pd=pd,
                jeffreys_p_value=statistics.jeffreys_p_value(tally, pd) if scale and tally.size else None,
                pluto_tasche=prudent[place] if tally.defaults <= statistics.FEW_DEFAULTS else None,
                p_value=measures.p_value(tallies[place - 1], tally, rules.heterogeneity_test) if is_pair else None,
                split_share=shares[place],
                expected_split_share=measures.expected_split_share(tally),
            )
        )
    area, raw = statistics.auc(*zip(*tallies, strict=True)), statistics.auc(book.counts, book.defaults)
    return Validation(
        cuts=cuts,
        rules=rules,
        verdicts=verdicts(graded, rules),
        grades=tuple(checks),
        auc=area[0] if area else None,
        auc_error=area[1] if area else None,
        score_gini=2 * raw[0] - 1 if raw else None,
        stability_index=statistics.stability_index(scale.tallies, tallies) if scale else None,
        concentration=float(measures.concentration(tallies)),
        ecb_herfindahl=statistics.ecb_herfindahl(tallies),
        confidence=confidence,
        unchecked=_unchecked(scale, book) if scale else (),
        graded=graded,
        book=book,
    )


def _unchecked(scale: Scale, book: Book) -> tuple[str, ...]:
    period = [scale.period.name] if scale.period and not book.period else []
    return (*period, *(column.name for column in scale.segments if not book.segments))
