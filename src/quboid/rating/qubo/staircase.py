"""The rating paper's formulation: a bit for each borrower and grade. Borrowers with equal scores share a row.

The numbers in brackets are the paper's equations.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np

from quboid.compiler.compiled import Compiled
from quboid.compiler.driver import compile_model
from quboid.errors import InputError, check_choice
from quboid.model.expression import Expression
from quboid.model.model import Model
from quboid.rating.book import Book
from quboid.rating.rules import Rules
from quboid.solvers.kernels.walker import Bits

Logic = Literal["global", "local"]
Monotonicity = Literal["relaxed", "exact"]

MOST_COUPLINGS = 20_000_000


@dataclass(frozen=True)
class Weights:
    unique: float
    """One grade a borrower (13)."""
    ends: float
    """The first borrower is in the first grade, and the last in the last (14)."""
    stay: float
    """Global: the reward for staying in a grade (15). Local: the penalties of (A.9)."""
    step: float
    """Global: the reward for stepping to the next (16). Local: the weak penalty (A.10)."""
    monotonicity: float
    concentration: float
    min_size: float
    max_size: float
    products: float = 0.0
    """Exact monotonicity only: Rosenberg's penalty (B.17). With 0, one that is proven safe."""

    @classmethod
    def of(cls, choice: "str | Mapping[str, float]", book: Book, grades: int, logic: Logic) -> "Weights":
        """`auto`, `set1` or `set2` of the paper's Table 4, or some weights by name with the rest automatic."""
        n, m, d = book.size, grades, int(book.defaults.sum())
        if isinstance(choice, Mapping):
            for name, value in choice.items():
                check_choice("a weight's name", name, [field.name for field in fields(cls)])
                if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
                    raise InputError(f"the weight {name} must be a number of at least 0, not {value!r}")
            return replace(cls.of("auto", book, grades, logic), **choice)
        check_choice("the weights", choice, ("auto", "set1", "set2"))
        if choice == "set1":
            return cls((n * m) ** 2, 5 * n * m, 40 * n * m, 40 * n * m, 5 * d, 10 * n / m, 5 * n / m, 5 * n / m)
        if choice == "set2":
            return cls(4 * (n * m) ** 2, 5 * n * m, 75 * n * m, 75 * n * m, 12 * d, 3 * n / m, 1.5 * n / m, 1.5 * n / m)
        # In units of the sampling temperature. A row that is in two neighbouring grades costs only 2, so a cut moves
        # by single flips, while any other fault in the staircase costs 40. The soft terms let sizes wander by a tenth.
        wander = max(n / m / 10, math.sqrt(n / m * book.counts.max() / 24))  # a heavy row must still move
        unique, step = (82, 40.0) if logic == "global" else (40, 1 / m)
        return cls(unique, 100, 40, step, 1 / (wander * d), n**2 / (8 * wander**2), 1e-3 / wander**2, 1e-3 / wander**2)


class Terms(NamedTuple):
    """Each without its weight. The paper squares `unique`, `min_size` and `max_size`, element by element."""

    unique: Expression
    ends: Expression
    stay: Expression
    step: Expression
    monotonicity: Expression
    """For each pair of grades; at most zero where the rate does not fall (19)."""
    concentration: Expression
    min_size: Expression
    max_size: Expression


@dataclass(frozen=True, eq=False)
class Staircase:
    book: Book
    rules: Rules
    weights: Weights
    logic: Logic = "global"
    monotonicity: Monotonicity = "relaxed"

    @property
    def slack_bits(self) -> tuple[int, int]:
        size = self.book.size
        return (size - self.rules.smallest(size)).bit_length(), self.rules.largest(size).bit_length()

    def terms(self, model: Model) -> Terms:
        book, n, m = self.book, self.book.size, self.rules.grades
        x: Any = model.binary("x", (len(book.scores), m))
        over, under = (
            model.binary(name, (m, bits)) @ 2.0 ** np.arange(bits)
            for name, bits in zip(("over", "under"), self.slack_bits, strict=True)
        )
        sizes, defaults = book.counts @ x, book.defaults @ x
        here, right, below, diagonal = x[:-1, :-1], x[:-1, 1:], x[1:, :-1], x[1:, 1:]
        if self.logic == "global":
            stay, step = -(x[:-1] * x[1:]), -(here * diagonal)
        else:
            stay = (
                (1 - below - diagonal) * here
                + below * diagonal
                + (1 - here - right) * diagonal
                + here * right
                + right * below
            )
            step = (1 - here - right) * below + here * right
        return Terms(
            unique=x.sum(1) - 1,
            ends=2 - x[0, 0] - x[-1, -1],
            stay=stay.sum(),
            step=step.sum(),
            monotonicity=defaults[:-1] * sizes[1:] - sizes[:-1] * defaults[1:],
            concentration=(sizes * sizes).sum() * (m / ((m - 1) * n**2)) - 1 / (m - 1),  # (24)
            min_size=sizes - self.rules.smallest(n) - over,  # (27)
            max_size=self.rules.largest(n) - sizes - under,  # (28)
        )

    def compiled(self) -> Compiled:
        self.check_size()
        model, weights = Model(), self.weights
        terms = self.terms(model)
        cost = sum(getattr(weights, name) * getattr(terms, name) for name in ("ends", "stay", "step", "concentration"))
        chosen: dict[str, Any] = {name: getattr(weights, name) for name in ("unique", "min_size", "max_size")}
        for name in chosen:
            model.add(getattr(terms, name) == 0, name)
        if self.monotonicity == "exact":  # appendix B
            model.add(terms.monotonicity <= 0, "monotonicity")
            chosen |= {"monotonicity": weights.monotonicity, "*": weights.products or "safe"}
        else:  # (22)
            cost = cost + weights.monotonicity * terms.monotonicity.sum()
        model.minimize(cost)
        return compile_model(model.flat(), method="slack", weights=chosen, presolve=False)

    def check_size(self) -> None:
        rows, m, risky = len(self.book.scores), self.rules.grades, int(np.count_nonzero(self.book.defaults))
        products = 2 * risky * (rows - np.count_nonzero(self.book.defaults == self.book.counts))
        couplings = m * rows**2 // 2 + (m - 1) * (
            int(products) ** 2 // 2 if self.monotonicity == "exact" else int(products)
        )
        if couplings > MOST_COUPLINGS:
            raise InputError(
                f"the staircase QUBO of {rows:,} distinct scores in {m} grades would have about {couplings:,} "
                f"couplings, and its limit is {MOST_COUPLINGS:,}; use the compact formulation, which takes any book"
            )

    def bits_at(self, cuts: tuple[int, ...], size: int) -> Bits:
        """The staircase with these cuts, and the best slack for its sizes. Any further bits are clear."""
        n, m = self.book.size, self.rules.grades
        grades = np.searchsorted(cuts, np.arange(len(self.book.scores)), side="right")
        sizes = np.bincount(grades, self.book.counts, m).astype(int)
        rooms = sizes - self.rules.smallest(n), self.rules.largest(n) - sizes
        slack = (
            room.clip(0)[:, None] >> np.arange(bits) & 1 for room, bits in zip(rooms, self.slack_bits, strict=True)
        )
        known = np.concatenate([part.ravel() for part in (np.eye(m)[grades], *slack)])
        return np.pad(known, (0, size - len(known))).astype(np.uint8)
