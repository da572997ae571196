"""A book and its rules, restated in whole numbers for the compiled loops."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quboid.rating.book import Book, Strata
from quboid.rating.rules import FEWEST_TO_TEST, Objective, Rules, as_typed

ANY_ORDER, NEVER_FALLING, T_TEST, Z_TEST = range(4)
CONCENTRATION, GINI, IV = range(3)

# Information value is counted in whole steps of 2^-40, so that sums are exact and ties are ties.
IV_STEPS = 2.0**40


class Terms(NamedTuple):
    """What the kernels need."""

    smallest: int
    largest: int
    even_size: int
    goods: int
    defaults: int
    neighbours: int
    critical_squared: float
    objective: int
    periods: NDArray[np.int32]
    """The goods and the defaults before each cut, in each period; no periods if that rule is off."""
    period_failures: int
    segments: NDArray[np.int32]
    segment_critical_squared: float
    min_split_share: float


class Candidate(NamedTuple):
    """A valid scale. The order of the fields is the order in which ties are broken."""

    loss: float
    spread: float
    cuts: tuple[int, ...]


class Outcome(NamedTuple):
    """The best scale found, and a loss that no scale undercuts: infinite when there is provably none."""

    best: Candidate | None
    bound: float
    interrupted: bool = False

    @property
    def proven(self) -> bool:
        return self.bound >= (self.best.loss if self.best else math.inf)


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise the sum of the grades' losses, with the sum of their spreads at most `max_spread`.

    A grade's spread is (size - even_size)^2. The total differs from the sum of squared sizes by a constant, but it is
    flat near an even split, so that bounds over blocks of cuts lose little.
    """

    borrowers_before: NDArray[np.int64]
    defaults_before: NDArray[np.int64]
    positions: NDArray[np.int64]
    """Where each cut lies on the ruler by which cells are measured. A rare default is a long step, since it matters
    more than a good borrower on which side of a cut it falls."""
    grades: int
    terms: Terms
    max_spread: float

    @classmethod
    def of(cls, book: Book, rules: Rules, objective: Objective = "concentration") -> "Problem":
        size, defaults, grades = book.size, int(book.defaults.sum()), rules.grades
        tested = rules.heterogeneity is not None
        terms = Terms(
            smallest=max(rules.smallest(size), FEWEST_TO_TEST if tested else 1),
            largest=rules.largest(size),
            even_size=size // grades,
            goods=size - defaults,
            defaults=defaults,
            neighbours={"t": T_TEST, "z": Z_TEST}[rules.heterogeneity_test] if tested else NEVER_FALLING,
            critical_squared=rules.critical_value**2,
            objective={"concentration": CONCENTRATION, "gini": GINI, "iv": IV}[objective],
            periods=_running_totals([book.period] if book.period and rules.period_failures is not None else []),
            period_failures=rules.period_failures or 0,
            segments=_running_totals(book.segments if rules.homogeneity else []),
            segment_critical_squared=rules.segment_critical_value(sum(len(own.levels) for own in book.segments)) ** 2,
            min_split_share=rules.min_split_share,
        )
        max_squares = math.ceil((as_typed(rules.max_concentration) * (grades - 1) + 1) * size**2 / grades) - 1
        steps = np.where(book.defaults > 0, len(book.scores) // np.count_nonzero(book.defaults), 1)
        return cls(
            np.concatenate(([0], np.cumsum(book.counts))),
            np.concatenate(([0], np.cumsum(book.defaults))),
            np.concatenate(([0], np.cumsum(steps))),
            grades,
            terms,
            float(max_squares - _squares_less_spread(size, grades)),
        )

    def with_terms(self, **changes: Any) -> "Problem":
        return replace(self, terms=self.terms._replace(**changes))

    @property
    def size(self) -> int:
        return self.terms.goods + self.terms.defaults

    @property
    def last_cut(self) -> int:
        return len(self.borrowers_before) - 1

    def windows(self) -> list[range]:
        """Where the size limits let each of the m + 1 cuts fall, the book's two ends included."""
        smallest, largest, windows = self.terms.smallest, self.terms.largest, []
        for before in range(self.grades + 1):
            after = self.grades - before
            fewest = max(before * smallest, self.size - after * largest)
            most = min(before * largest, self.size - after * smallest)
            first = max(before, int(np.searchsorted(self.borrowers_before, fewest)))
            stop = min(self.last_cut - after + 1, int(np.searchsorted(self.borrowers_before, most, side="right")))
            windows.append(range(first, stop))
        return windows

    def widest_spread(self, borrowers: int, grades: int) -> int:
        """The most spread that the size limits allow to `grades` grades: fill each to the cap while it can be done."""
        spare, spread = borrowers - grades * self.terms.smallest, 0
        for _ in range(grades):
            extra = min(spare, self.terms.largest - self.terms.smallest)
            spread += (self.terms.smallest + extra - self.terms.even_size) ** 2
            spare -= extra
        return spread

    def value_of(self, loss: float) -> float:
        """A total loss as the user's objective."""
        if self.terms.objective == GINI:
            return -loss / (self.terms.goods * self.terms.defaults) - 1
        if self.terms.objective == IV:
            return -loss / IV_STEPS
        squares = int(loss) + _squares_less_spread(self.size, self.grades)
        return max(0.0, (self.grades * squares - self.size**2) / ((self.grades - 1) * self.size**2))


def _running_totals(columns: Sequence[Strata]) -> NDArray[np.int32]:
    """Indexed by cut, level, and then 0 for the goods or 1 for the defaults."""
    if not columns:
        return np.zeros((0, 0, 2), np.int32)
    totals = np.zeros((len(columns[0].counts) + 1, sum(len(column.levels) for column in columns), 2), np.int32)
    totals[1:, :, 1] = np.hstack([column.defaults for column in columns])
    totals[1:, :, 0] = np.hstack([column.counts - column.defaults for column in columns])
    return np.cumsum(totals, axis=0, out=totals)


def _squares_less_spread(size: int, grades: int) -> int:
    even_size = size // grades
    return even_size * (2 * size - grades * even_size)
