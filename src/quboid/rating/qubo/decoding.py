"""From bits to cuts, and from cuts to a checked scale. An exported QUBO carries this along."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from quboid.errors import InfeasibleError
from quboid.model.polynomials import Indices
from quboid.rating.book import Book
from quboid.rating.checker import violations
from quboid.rating.finishing import checked_scale
from quboid.rating.rules import Objective, Rules
from quboid.rating.scale import Scale
from quboid.solvers.kernels.walker import Bits

Cuts = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class ScaleDecoder:
    book: Book
    rules: Rules
    objective: Objective
    grades: Indices | None = None
    """Compact form: for each bit, its grade from 0, its first cut and its last. None for the staircase."""
    about: dict[str, Any] | None = None
    """What the scale says of its book: the fingerprint and the columns."""

    def cuts(self, bits: Bits) -> Cuts | None:
        """None if the bits do not cut the book into grades."""
        count = self.rules.grades
        if self.grades is None:
            rows = bits[: len(self.book.scores) * count].reshape(-1, count)
            steps = np.diff(rows.argmax(1), prepend=0, append=count - 1)
            whole = (rows.sum(1) == 1).all() and steps[0] == steps[-1] == 0 and np.isin(steps, (0, 1)).all()
            return tuple(np.flatnonzero(steps).tolist()) if whole else None
        numbers, firsts, lasts = self.grades[bits != 0].T.tolist()
        return tuple(lasts[:-1]) if numbers == list(range(count)) and firsts[1:] == lasts[:-1] else None

    def faults(self, cuts: Cuts) -> list[str]:
        grades, period, segments = self.book.graded(cuts)
        return violations(grades, self.rules, period, segments)

    def scale(self, bits: Bits) -> Scale:
        cuts = self.cuts(bits)
        faults = ["they do not cut the book into grades"] if cuts is None else self.faults(cuts)
        if cuts is None or faults:
            raise InfeasibleError(f"These bits are no valid scale: {'; '.join(faults)}.", status="unknown")
        return replace(checked_scale(self.book, self.rules, self.objective, cuts, proven=False), **self.about or {})

    def to_dict(self) -> dict[str, Any]:
        """The compact form needs only the totals between its candidate cuts, and the scores beside them."""
        book, grades = self.book, self.grades
        if grades is not None:
            firsts = np.unique((grades[:, 1:].reshape(-1, 1) + np.array([-1, 0])).clip(0, len(book.scores) - 1))
            book, grades = book.pooled(firsts), np.column_stack((grades[:, 0], np.searchsorted(firsts, grades[:, 1:])))
        return {
            "book": book.to_dict(),
            "rules": asdict(self.rules),
            "objective": self.objective,
            "grades": None if grades is None else grades.tolist(),
            "about": {"fingerprint": self.book.fingerprint} | (self.about or {}),
        }

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "ScaleDecoder":
        grades = None if saved["grades"] is None else np.array(saved["grades"], int).reshape(-1, 3)
        about = {key: saved["about"].get(key) for key in ("fingerprint", "score_column", "default_column")}
        return cls(Book.from_dict(saved["book"]), Rules(**saved["rules"]), saved["objective"], grades, about)
