"""A rating scale: its cuts, what it did on the book it was made from, and how to apply it."""

import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quboid.errors import InputError
from quboid.files import FilePath, write_bytes
from quboid.rating import measures, storage
from quboid.rating.book import Direction, grades_of
from quboid.rating.borrowers import as_scores
from quboid.rating.decimals import spelled
from quboid.rating.measures import Breakdown, Tally
from quboid.rating.rules import USUAL_PD_FLOOR, Objective, Rules


@dataclass(frozen=True)
class Grade:
    """The borrowers with lower <= score < upper. An open end is None."""

    grade: int
    count: int
    defaults: int
    default_rate: float
    lower: float | None
    upper: float | None
    p_value: float | None
    """Of the heterogeneity test against the next safer grade, whether or not it was enforced."""
    long_run_average: float | None
    """The plain mean of its periods' default rates."""
    pd: float
    """That mean, or without periods the default rate; at least the floor."""


@dataclass(frozen=True)
class Option:
    """What one number of grades gave, when a range was asked for."""

    grades: int
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    scale: "Scale | None"
    sampling: Any = None


@dataclass(frozen=True, kw_only=True)
class Scale:
    """Grade 1 is the safest. `cuts` rise with the score, and a score equal to a cut belongs to the grade above it."""

    cuts: tuple[float, ...]
    high_scores: Direction
    tallies: tuple[Tally, ...]
    rules: Rules
    objective_name: Objective
    status: Literal["optimal", "feasible"]
    bound: float | None
    fingerprint: str
    score_column: str | None = None
    default_column: str | None = None
    period: Breakdown | None = field(default=None, repr=False)
    segments: tuple[Breakdown, ...] = field(default=(), repr=False)
    pd_floor: float = USUAL_PD_FLOOR
    # These describe one run, and are not saved.
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = field(default=False, compare=False)
    count: int | None = field(default=None, compare=False)
    options: tuple[Option, ...] = field(default=(), compare=False, repr=False)
    sampling: Any = field(default=None, compare=False, repr=False)
    """After a QUBO route: its `qubo`, `slack`, `rounds`, `samples`, `feasible_share`, and the `exact` objective."""
    holdout: Any = field(default=None, compare=False, repr=False)
    """The validation on the borrowers that were held out."""
    stability: Any = field(default=None, compare=False, repr=False)
    """Where the cuts fell in bootstrap samples."""

    @cached_property
    def grades(self) -> tuple[Grade, ...]:
        edges = list(pairwise((None, *self.cuts, None)))[:: 1 if self.high_scores == "risky" else -1]
        p_values = [None, *(measures.p_value(*pair, self.rules.heterogeneity_test) for pair in pairwise(self.tallies))]
        averages = list(map(measures.long_run_average, self.period.tallies if self.period else [()] * len(edges)))
        return tuple(
            Grade(
                number,
                *tally,
                float(tally.rate),
                *ends,
                p_value,
                average,
                max(self.pd_floor, float(tally.rate) if average is None else average),
            )
            for number, (tally, ends, p_value, average) in enumerate(
                zip(self.tallies, edges, p_values, averages, strict=True), 1
            )
        )

    @property
    def concentration(self) -> float:
        return float(measures.concentration(self.tallies))

    @property
    def gini(self) -> float:
        return float(measures.gini(self.tallies))

    @property
    def iv(self) -> float:
        return measures.information_value(self.tallies)

    @property
    def objective(self) -> float:
        return float(getattr(self, self.objective_name))

    def grade(self, scores: ArrayLike) -> NDArray[np.int64]:
        """The grade of each score, or of a single score."""
        if np.isscalar(scores):
            return self.grade(np.atleast_1d(scores))[0]  # type: ignore[no-any-return]
        return grades_of(as_scores(scores), self.cuts, self.high_scores)

    def to_sql(self, column: str | None = None) -> str:
        """A standard SQL CASE expression for the grade. A missing score gives NULL."""
        name = column or self.score_column or "score"
        if "\0" in name:
            raise InputError(f"{name!r} cannot be the name of an SQL column")
        score = '"' + name.replace('"', '""') + '"'
        lines = [
            f"  WHEN {score} < {spelled(grade.upper)} THEN {grade.grade}"
            if grade.upper is not None
            else f"  WHEN {score} >= {spelled(self.cuts[-1])} THEN {grade.grade}"
            for grade in self.grades[:: 1 if self.high_scores == "risky" else -1]
        ]
        return "\n".join(["CASE", *lines, "END"])

    def to_dict(self) -> dict[str, Any]:
        """What `save` writes, as plain values."""
        return {
            "format": storage.FORMAT,
            "version": storage.VERSION,
            "status": self.status,
            "objective_name": self.objective_name,
            "objective": self.objective,
            "bound": self.bound,
            "high_scores": self.high_scores,
            "closed": "lower",
            "cuts": list(self.cuts),
            "grades": [asdict(grade) for grade in self.grades],
            "concentration": self.concentration,
            "gini": self.gini,
            "iv": self.iv,
            "rules": asdict(self.rules),
            "fingerprint": self.fingerprint,
            "score_column": self.score_column,
            "default_column": self.default_column,
            "pd_floor": self.pd_floor,
            "period": self.period and storage.saved_breakdown(self.period),
            "segments": list(map(storage.saved_breakdown, self.segments)),
        }

    def save(self, path: FilePath) -> None:
        write_bytes(path, (json.dumps(self.to_dict(), indent=2) + "\n").encode())

    @classmethod
    def load(cls, path: FilePath) -> "Scale":
        return storage.load(path, cls)
