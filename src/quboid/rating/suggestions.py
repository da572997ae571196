"""The nearest settings that do have a scale. Each is solved and checked before it is offered."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from quboid.errors import Suggestion
from quboid.progress import Clock
from quboid.rating.book import Book
from quboid.rating.conflict import SWITCHED_OFF, rules_in_force
from quboid.rating.decimals import shortest_between
from quboid.rating.exact.problem import Problem
from quboid.rating.exact.search import any_scale
from quboid.rating.finishing import checked_scale
from quboid.rating.rules import Rules

Changes = dict[str, Any]

# Every number of two significant digits from 1e-6 up to 1.
ROUND_NUMBERS = (*(float(f"{digits}e{exponent}") for exponent in range(-7, -1) for digits in range(10, 100)), 1.0)
NEAREST = {
    "max_share": "the smallest cap",
    "min_share": "the largest minimum size",
    "max_concentration": "the lowest concentration limit",
    "heterogeneity": "the strictest level",
    "period_failures": "the fewest periods",
    "homogeneity": "the strictest level",
    "min_split_share": "the largest share",
}


def suggest(book: Book, rules: Rules, most_grades: int, clock: Clock, proven: bool) -> list[Suggestion]:
    """Without a proof that the rules fail, more time comes first, and nothing is called the nearest possible."""
    if not proven and _Trials(book, rules, clock).works({}):
        return [Suggestion({"time_limit": max(10, math.ceil(100 * clock.elapsed))}, "the rules can be met")]
    names = rules_in_force(book, rules)
    suggestions: list[Suggestion] = []
    if book.discrimination < 0 and _Trials(turned := book.reversed(), rules, clock.share(2)).works({}):
        suggestions.append(Suggestion({"high_scores": turned.high_scores}, "the direction that the defaults show"))
    for place, name in enumerate(["grades", *names]):
        trials = _Trials(book, rules, clock.share(max(2, len(names) + 1 - place)), proven)
        suggestions += trials.other_grades(most_grades) if name == "grades" else trials.loosened(name)
    if all("grades" in suggestion.changes for suggestion in suggestions):
        suggestions += _Trials(book, rules, clock, proven).combined(names, fewer_grades=not suggestions)
    return suggestions


@dataclass
class _Trials:
    book: Book
    rules: Rules
    clock: Clock
    proven: bool = True
    undecided: bool = False

    def works(self, changes: Changes) -> bool:
        rules = replace(self.rules, **changes)
        outcome = any_scale(Problem.of(self.book, rules), self.clock.share(3))
        if outcome.best:
            checked_scale(self.book, rules, "concentration", outcome.best.cuts, proven=False)
        self.undecided |= not (outcome.best or outcome.proven)
        return outcome.best is not None

    def described(self, extreme: str) -> str:
        """An extreme is only claimed when everything beyond it was proven to fail."""
        return f"{extreme} {'found in time' if self.undecided or not self.proven else 'possible'}"

    def first_grades(self, counts: Iterable[int], changes: Changes) -> int | None:
        in_time = (count for count in counts if self.clock.remaining)
        return next((count for count in in_time if self.works({**changes, "grades": count})), None)

    def other_grades(self, most_grades: int) -> Iterator[Suggestion]:
        asked = self.rules.grades
        if fewer := self.first_grades(range(asked - 1, 1, -1), {}):
            uncapped = replace(self.rules, grades=fewer).cap > self.rules.cap
            aside = " (the usual cap is off with so few)" if uncapped else ""
            yield Suggestion({"grades": fewer}, self.described("the most grades") + f" below {asked}" + aside)
        # Only the cap and the concentration limit can be easier to meet with more grades.
        if self.works({"max_share": 1.0, "max_concentration": 1.0}) and (
            more := self.first_grades(range(asked + 1, most_grades + 1), {})
        ):
            yield Suggestion({"grades": more}, self.described("the fewest grades") + f" above {asked}")

    def loosened(self, name: str) -> Iterator[Suggestion]:
        if name == "heterogeneity" and self.rules.heterogeneity_test == "t" and self.works({"heterogeneity_test": "z"}):
            yield Suggestion({"heterogeneity_test": "z"}, "the one-sided z test, at the same level")
        if name == "homogeneity" and self.works(correction := {"homogeneity_correction": "bonferroni"}):
            yield Suggestion(correction, "the same level, shared among all the tests")
        self.undecided = False
        if self.works({name: SWITCHED_OFF[name]}):
            value = self.nearest(name, {})
            yield Suggestion({name: value}, "no test" if value is None else self.described(NEAREST[name]))

    def combined(self, names: list[str], fewer_grades: bool) -> Iterator[Suggestion]:
        """Switch every rule off, then bring each back as far as it will go."""
        changes = {name: SWITCHED_OFF[name] for name in names}
        grades = self.first_grades(range(self.rules.grades, 1, -1)[: None if fewer_grades else 1], changes)
        if grades is None:
            return
        if grades != self.rules.grades:
            changes["grades"] = grades
        for name in names:
            others = {other: value for other, value in changes.items() if other != name}
            changes = others if self.works(others) else {**changes, name: self.nearest(name, others)}
        if changes:
            yield Suggestion(changes, "no single change was enough" if len(changes) > 1 else "a looser rule")

    def nearest(self, name: str, others: Changes) -> float | None:
        """Bisect for the strictest value of a rule that is known to work when switched off."""
        steps, value_at = self.looser_values(name)
        low, high = 0, len(steps)
        while low < high and self.clock.remaining:
            middle = (low + high) // 2
            low, high = (low, middle) if self.works({**others, name: value_at(steps[middle])}) else (middle + 1, high)
        self.undecided |= low < high
        return value_at(steps[high]) if high < len(steps) else SWITCHED_OFF[name]

    def looser_values(self, name: str) -> tuple[Sequence[Any], Callable[[Any], float]]:
        """Ever looser steps of a rule, and the setting for each. Shares move one borrower at a time."""
        size = self.book.size
        if name == "max_share":
            caps = range(self.rules.largest(size) + 1, size)
            return caps, lambda cap: shortest_between((cap - 1) / size, cap / size)
        if name == "min_share":
            floors = range(self.rules.smallest(size) - 1, 0, -1)
            return floors, lambda floor: -shortest_between(-(floor + 1) / size, -floor / size)
        if name == "period_failures":
            return range(
                (self.rules.period_failures or 0) + 1, len(self.book.period.levels if self.book.period else ())
            ), int
        if name == "homogeneity":  # here a lower level is the looser one
            return [value for value in ROUND_NUMBERS[::-1] if value < (self.rules.homogeneity or 0)], float
        if name == "min_split_share":
            return range(math.ceil(1000 * self.rules.min_split_share) - 1, 0, -1), lambda share: share / 1000
        return [value for value in ROUND_NUMBERS if value > getattr(self.rules, name)], float
