"""What the passes hand on: a minimisation over bounded whole numbers, and the way back to the user's model."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quboid.model.flat import FlatModel
from quboid.model.polynomials import Floats, Indices, Mask, Polynomials

NO_CONSTRAINT = -1


class Variables(NamedTuple):
    names: Sequence[Hashable]
    lower: Floats
    upper: Floats
    serves: Indices
    """The constraint for whose sake each was made, or NO_CONSTRAINT if it stands for the user's own."""

    @classmethod
    def bits(cls, names: Sequence[Hashable], serves: Indices) -> "Variables":
        return cls(names, np.zeros(len(names)), np.ones(len(names)), serves)

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def binary(self) -> Mask:
        return (self.lower >= 0) & (self.upper <= 1)

    def take(self, numbers: Indices) -> "Variables":
        names = [self.names[number] for number in numbers.tolist()]
        return Variables(names, self.lower[numbers], self.upper[numbers], self.serves[numbers])

    def plus(self, more: "Variables") -> "Variables":
        return Variables([*self.names, *more.names], *map(np.concatenate, zip(self[1:], more[1:], strict=True)))


class Rows(NamedTuple):
    """low <= terms <= high, each on behalf of the constraint `owners`."""

    terms: Polynomials
    low: Floats
    high: Floats
    owners: Indices

    @property
    def size(self) -> int:
        return len(self.owners)

    @property
    def degrees(self) -> Floats:
        return self.terms.largest(self.terms.degrees)

    @property
    def is_whole(self) -> Mask:
        return np.asarray(self.terms.sums(self.terms.coefficients != np.rint(self.terms.coefficients)) == 0)

    def ranges(self, variables: Variables) -> tuple[Floats, Floats]:
        least, most = self.terms.term_ranges(variables.lower, variables.upper)
        return self.terms.sums(least), self.terms.sums(most)

    def take(self, which: Mask | Indices) -> "Rows":
        numbers = np.flatnonzero(which) if which.dtype == bool else which
        return Rows(self.terms.take(numbers), self.low[numbers], self.high[numbers], self.owners[numbers])

    def plus(self, more: "Rows") -> "Rows":
        return Rows(
            Polynomials.stack([self.terms, more.terms]), *map(np.concatenate, zip(self[1:], more[1:], strict=True))
        )


class Rule(NamedTuple):
    """A predicate: a `Table`, and the constraint that it is."""

    variables: Indices
    allowed: Mask
    owner: int


class Penalties(NamedTuple):
    """One for each owner, zero where its constraint holds. It is kept as square * terms² + slope * terms."""

    method: str
    owners: Indices
    terms: Polynomials
    square: Any = 0.0
    slope: Any = 1.0
    leaders: Indices | None = None
    """Constraints that are enforced together share the weight of one of them."""


@dataclass(frozen=True, eq=False)
class Program:
    model: FlatModel
    variables: Variables
    objective: Polynomials
    rows: Rows
    rules: Sequence[Rule]
    constraints: Sequence[str]
    """The user's constraints, and then those that passes added."""
    back: Polynomials
    """For each of the user's variables, how many steps up its grid it is."""
    penalties: tuple[Penalties, ...] = ()
    doubts: tuple[str, ...] = ()
    """Why an optimum of this may not be an optimum of the model."""

    def rewritten(self, variables: Variables, images: Polynomials) -> "Program":
        """Over new variables, of which old variable i is `images[i]`. The rules are the caller's to rewrite."""
        objective, terms, back = (
            part.substituted(images, variables.binary) for part in (self.objective, self.rows.terms, self.back)
        )
        return replace(self, variables=variables, objective=objective, rows=self.rows._replace(terms=terms), back=back)

    def with_slack(self, counts: Indices, owners: Indices) -> tuple["Program", Indices]:
        """So many more bits for each of these constraints, and the numbers of the new bits."""
        serves, first = owners.repeat(counts), self.variables.size
        names = [f"{self.constraints[owner]}#slack{first + place}" for place, owner in enumerate(serves.tolist())]
        variables = self.variables.plus(Variables.bits(names, serves)) if names else self.variables
        return replace(self, variables=variables), first + np.arange(len(names))

    def penalised(self, *more: Penalties) -> "Program":
        return replace(self, penalties=(*self.penalties, *(part for part in more if len(part.owners))))

    def doubting(self, doubt: str, owners: Indices) -> "Program":
        """`doubt` has a place for the names of these constraints."""
        if not len(owners):
            return self
        owners = np.unique(owners)
        names = self.constraints[owners[0]] + f" and {len(owners) - 1:,} more" * (len(owners) > 1)
        return replace(self, doubts=(*self.doubts, doubt.format(names)))

    def steps_at(self, values: NDArray[Any]) -> Floats:
        return steps_at(self.model, self.back, values)


def steps_at(model: FlatModel, back: Polynomials, values: NDArray[Any]) -> Floats:
    """Bits that break a one-hot encoding can add up to too much, which stands for the largest value."""
    return np.clip(back.evaluate(values), 0, model.steps)
