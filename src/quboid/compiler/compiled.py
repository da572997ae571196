"""A compiled model: its QUBO, what each constraint became, and the way back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from quboid.compiler.program import NO_CONSTRAINT, Program, steps_at
from quboid.compiler.settings import for_each, stated
from quboid.compiler.weights import RULES, Weigher
from quboid.errors import InputError, check_choice
from quboid.model.checker import checked
from quboid.model.flat import FlatModel
from quboid.model.polynomials import NO_FACTOR, Floats, Polynomials
from quboid.model.qubo import Qubo
from quboid.model.solution import Solution

Weights = str | float | Mapping[str, str | float]


class Enforcement(NamedTuple):
    """What a constraint became."""

    name: str
    method: str
    slack: int
    weight: float


class Decoder(NamedTuple):
    model: FlatModel
    back: Polynomials

    def solution(self, bits: Any) -> Solution:
        if bits.ndim != 1:
            raise InputError("decode takes one bit string at a time")
        return checked(self.model, steps_at(self.model, self.back, bits))


@dataclass(frozen=True, eq=False)
class Compiled:
    """The objective and the penalties are kept apart until `qubo` is asked for."""

    weigher: Weigher
    weights: Floats
    multipliers: Any = 0.0
    """Tuning may add this times its residual to a squared row."""

    @cached_property
    def qubo(self) -> Qubo:
        """Always minimised: a valid state with fitting slack has the objective as its energy, or minus it."""
        return _summed(self.weigher.final, self.weights, np.zeros(len(self.weights)) + self.multipliers)

    @property
    def decoder(self) -> Decoder:
        return Decoder(self.weigher.final.model, self.weigher.final.back)

    def decode(self, bits: ArrayLike | Mapping[Any, int]) -> Solution:
        """The values that these bits stand for, checked against the model."""
        return self.decoder.solution(self.qubo.checked_bits(bits))

    def reweighted(self, weights: Weights) -> "Compiled":
        """With other weights, and nothing compiled again. A constraint that is not named keeps its weight."""
        program, values = self.weigher.final, self.weights.copy()
        for weight in stated(weights):
            if isinstance(weight, str):
                check_choice("a weight rule", weight, RULES)
            elif not (isinstance(weight, Real) and math.isfinite(weight)):
                raise InputError(f"a weight must be a finite number or the name of a rule, not {weight!r}")
        asked = for_each(weights, None, program.constraints, program.model.constraint_families)
        given, is_linear = np.not_equal(asked, None), self.methods == "linear"  # type: ignore[call-overload]
        for rule in {weight for weight in asked if isinstance(weight, str)}:
            by_rule = self.weigher.by_rule(rule)[self.weigher.leaders]
            if is_linear.any():
                by_rule = np.where(is_linear, self.weigher.multipliers(), by_rule)
            asked = np.where(asked == rule, by_rule, asked)
        if ((asked[given] < 0) & ~is_linear[given]).any():
            raise InputError("a weight must not be negative, except the multiplier of a linear penalty")
        # Constraints that share a penalty take the largest weight that any of them was given.
        leaders = self.weigher.leaders
        values[leaders[given]] = -np.inf
        np.maximum.at(values, leaders[given], asked[given].astype(float))
        return replace(self, weights=np.where(self.methods == "none", 0.0, values[leaders]))

    @cached_property
    def methods(self) -> Any:
        program = self.weigher.final
        methods = np.full(len(program.constraints), "none", object)
        for part in program.penalties:
            methods[part.owners] = part.method
        return methods

    @cached_property
    def constraints(self) -> tuple[Enforcement, ...]:
        """The model's own, and then those that encodings and products brought."""
        program, methods = self.weigher.final, self.methods.copy()
        soft = np.flatnonzero(np.isfinite(program.model.prices))
        methods[soft[methods[soft] == "none"]] = "objective"
        slack = np.bincount(program.variables.serves - NO_CONSTRAINT, minlength=len(methods) + 1)[1:]
        return tuple(map(Enforcement, program.constraints, methods, slack.tolist(), self.weights.tolist()))

    @property
    def slack(self) -> int:
        """The bits that spell none of the model's variables."""
        return int(np.count_nonzero(self.weigher.final.variables.serves != NO_CONSTRAINT))

    @property
    def coefficient_range(self) -> tuple[float, float]:
        sizes = np.abs(self.qubo.matrix.data)
        return (float(sizes.min()), float(sizes.max())) if len(sizes) else (0.0, 0.0)

    @cached_property
    def precision_warning(self) -> str | None:
        total, resolution = np.abs(self.qubo.matrix.data).sum() + abs(self.qubo.offset), self.weigher.resolution
        if total <= resolution * 2.0 ** (52 if resolution.is_integer() else 48):
            return None
        return f"the coefficients add up to {total:.3g}, so float64 can lose the objective's steps of {resolution:.3g}"

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why the ground states may not be the optima."""
        penalised = ~np.isin(self.methods, ("none", "linear", "unbalanced"))
        light = np.flatnonzero(penalised & (self.weights < self.weigher.safe))
        program = self.weigher.final.doubting("the weight of {} is below the one that is proven safe", light)
        program = program.doubting("{} has a tuned Lagrange multiplier", np.flatnonzero(self.multipliers))
        return (*program.doubts, *filter(None, [self.precision_warning]))

    @property
    def exact(self) -> bool:
        """Whether the ground states provably decode to exactly the model's optima, if it has any."""
        return not self.doubts

    def __repr__(self) -> str:
        return f"<Compiled, {'exact' if self.exact else 'not proven exact'}, to {self.qubo!r}>"


def _summed(program: Program, weights: Floats, multipliers: Floats) -> Qubo:
    size, parts, squares = program.variables.size, [program.objective], []
    for part in program.penalties:
        weight = weights[part.owners]
        if np.any(part.square):
            # With terms = a x + c, the penalty is square (a x)² + (2 square c + slope) (a x + c) - square c².
            linear, constant = part.terms.linear(size), part.terms.constant
            squares.append((linear.T @ (sparse.diags_array(weight * part.square) @ linear)).tocoo())
            parts.append(
                part.terms.scaled(weight * (2 * part.square * constant + part.slope) + multipliers[part.owners])
            )
            parts.append(Polynomials.constants(-weight * part.square * constant**2))
        else:
            parts.append(part.terms.scaled(weight * part.slope))
    offset, entries = 0.0, [(square.row, square.col, square.data) for square in squares]
    for terms in parts:
        offset += terms.coefficients[terms.degrees == 0].sum()
        terms = terms.only(terms.degrees > 0) if not terms.degrees.all() else terms
        entries.append(
            (
                terms.column(0),
                np.where(terms.column(1) == NO_FACTOR, terms.column(0), terms.column(1)),
                terms.coefficients,
            )
        )
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    return Qubo(sparse.coo_array((values, (rows, columns)), shape=(size, size)), offset, names=program.variables.names)
