"""The compact formulation: a bit for each grade that can be made from some candidate cuts.

One bit a grade is set. Neighbours that do not meet, or whose rates do not rise as the rules demand, carry a pairwise
penalty. The objective is linear, and there is no slack.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, cast

import numpy as np

from quboid.compiler.compiled import Compiled
from quboid.compiler.driver import compile_model
from quboid.model.expression import Expression
from quboid.model.model import Model
from quboid.model.polynomials import Floats, Indices, Mask
from quboid.rating.exact.arcs import all_arcs
from quboid.rating.exact.cells import Records, cells_between
from quboid.rating.exact.links import grouped
from quboid.rating.exact.neighbours import compatible
from quboid.rating.exact.problem import Problem


@dataclass(frozen=True, eq=False)
class Compact:
    problem: Problem
    cuts: list[Indices]
    """The candidates for each cut, the two ends of the book included."""
    arcs: list[Records]
    """For each grade, one record for each of its bits."""

    @classmethod
    def over(cls, problem: Problem, candidates: list[Indices]) -> "Compact":
        """A grade that breaks a rule of its own, such as its size, gets no bit."""
        cuts = [np.array([0]), *candidates, np.array([problem.last_cut])]
        cells = [cells_between(problem, own, own) for own in cuts]
        return cls(problem, cuts, [all_arcs(problem.terms, *pair) for pair in pairwise(cells)])

    @property
    def size(self) -> int:
        return sum(map(len, self.arcs))

    @property
    def grades(self) -> Indices:
        """For each bit: its grade, its first cut and its last."""
        parts = enumerate(zip(self.arcs, self.cuts, self.cuts[1:], strict=False))
        return np.vstack(
            [
                np.column_stack((np.full(len(arcs), number), firsts[arcs["start"]], lasts[arcs["end"]]))
                for number, (arcs, firsts, lasts) in parts
            ]
        )

    def only(self, kept: list[Mask]) -> "Compact":
        return replace(self, arcs=[arcs[own] for arcs, own in zip(self.arcs, kept, strict=True)])

    def presolved(self) -> "Compact":
        """A bit that clashes with every bit of a neighbouring grade can never be set, so it goes."""
        arcs, pairs = list(self.arcs), range(len(self.arcs) - 1)
        for pair, side in (*((pair, 1) for pair in pairs), *((pair, 0) for pair in reversed(pairs))):
            safer, riskier, count = arcs[pair], arcs[pair + 1], len(self.cuts[pair + 1])
            arriving, leaving, kept = (
                grouped(safer["end"], count),
                grouped(riskier["start"], count),
                np.zeros(len(arcs[pair + side]), bool),
            )
            for cut in np.flatnonzero(np.diff(arriving.offsets) * np.diff(leaving.offsets)).tolist():
                meeting = arriving.at(cut), leaving.at(cut)
                kept[meeting[side]] = compatible(self.problem.terms, safer[meeting[0]], riskier[meeting[1]]).any(
                    1 - side
                )
            arcs[pair + side] = arcs[pair + side][kept]
        return replace(self, arcs=arcs)

    def compiled(self, costs: list[Floats]) -> Compiled:
        model = Model()
        bits: list[Any] = [model.binary(f"grade{number}", len(own)) for number, own in enumerate(costs, 1)]
        model.minimize(np.concatenate(costs) @ np.concatenate(bits))
        model.add(np.stack([chosen.sum() for chosen in bits]) == 1, "one")
        clashes = [(bits[pair] @ self.clashes(pair)) @ bits[pair + 1] for pair in range(len(bits) - 1)]
        model.add(cast(Expression, np.stack(clashes)) <= 0, "neighbours")
        return compile_model(model.flat(), method="product", presolve=False)

    def clashes(self, pair: int) -> Mask:
        safer, riskier = self.arcs[pair : pair + 2]
        return np.asarray((safer["end"][:, None] != riskier["start"]) | ~compatible(self.problem.terms, safer, riskier))
