"""The compact formulation: a bit for each grade that can be made from some candidate cuts.

One bit a grade is set. Neighbours that do not meet, or whose rates do not rise as the rules demand, carry a pairwise
penalty. The objective is linear, and there is no slack.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from quboid.compiler.compiled import Compiled, Weights
from quboid.compiler.driver import compile_model
from quboid.jit import kernel
from quboid.model.model import Model
from quboid.model.polynomials import Floats, Indices, Mask
from quboid.rating.exact.arcs import all_arcs
from quboid.rating.exact.cells import Records, cells_between
from quboid.rating.exact.links import Groups, grouped
from quboid.rating.exact.neighbours import compatible, may_follow
from quboid.rating.exact.problem import Problem, Terms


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
        for pair, forward in (*((pair, True) for pair in pairs), *((pair, False) for pair in reversed(pairs))):
            own, others = arcs[pair + forward], arcs[pair + (not forward)]
            meeting = grouped(others["end" if forward else "start"], len(self.cuts[pair + 1]))
            arcs[pair + forward] = own[_has_neighbour(self.problem.terms, own, others, meeting, forward)]
        return replace(self, arcs=arcs)

    def compiled(self, costs: list[Floats], weights: Weights = "safe") -> Compiled:
        model = Model()
        bits: Any = np.concatenate([model.binary(f"grade{number}", len(own)) for number, own in enumerate(costs, 1)])
        model.minimize(np.concatenate(costs) @ bits)
        model.add((self.grades[:, 0] == np.arange(len(costs))[:, None]) @ bits == 1, "one")
        clashes = sparse.block_diag([sparse.coo_array(self.clashes(pair)) for pair in range(len(costs) - 1)], "csr")
        model.add(bits[: -len(costs[-1])] @ (clashes @ bits[len(costs[0]) :]) <= 0, "neighbours")
        return compile_model(model.flat(), "product", weights, presolve=False)

    def clashes(self, pair: int) -> Mask:
        safer, riskier = self.arcs[pair : pair + 2]
        return np.asarray((safer["end"][:, None] != riskier["start"]) | ~compatible(self.problem.terms, safer, riskier))


@kernel
def _has_neighbour(terms: Terms, arcs: Records, others: Records, meeting: Groups, others_are_safer: bool) -> Mask:
    found = np.zeros(len(arcs), np.bool_)
    for number, arc in enumerate(arcs):
        cut = arc.start if others_are_safer else arc.end
        for place in range(meeting.offsets[cut], meeting.offsets[cut + 1]):
            other = others[meeting.order[place]]
            if may_follow(terms, other, arc) if others_are_safer else may_follow(terms, arc, other):
                found[number] = True
                break
    return found
