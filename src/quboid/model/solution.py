"""What a solver returns."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from quboid.errors import InputError
from quboid.model.expression import Expression, check_owner
from quboid.model.flat import FlatModel

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, eq=False)
class Samples:
    """Distinct states, best first: a row of `vectors` for each, with its objective and how often it was found."""

    vectors: NDArray[Any]
    objectives: NDArray[np.float64]
    counts: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.counts)


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """`optimal` means proven. The objective is recomputed from the problem as it was given."""

    status: Status
    objective: float
    bound: float | None = None
    seconds: float = 0.0
    interrupted: bool = False
    violations: Mapping[str, float] = field(default_factory=dict)
    """The hard constraints that are broken, and by how much. Only a decoded bit string can have any."""
    names: Sequence[Hashable] = field(repr=False)
    vector: NDArray[Any] = field(repr=False)
    """The value of each variable, in the order of `names`."""
    samples: Samples = field(repr=False)
    model: FlatModel | None = field(default=None, repr=False)
    sampling: Any = field(default=None, repr=False)
    """If a model went through its QUBO: the tuned `compiled`, its `feasible_share`, `rounds`, `samples`, `repaired`."""

    @property
    def feasible(self) -> bool:
        return not self.violations

    @cached_property
    def values(self) -> dict[Hashable, Any]:
        values = self.vector.tolist()
        if self.model is not None and self.vector.dtype == float:
            values = [int(value) if whole else value for value, whole in zip(values, self.model.is_whole, strict=True)]
        return dict(zip(self.names, values, strict=True))

    def __getitem__(self, key: Expression | Hashable) -> Any:
        """The value of a variable by its name, or of any expression, in the expression's shape."""
        if not isinstance(key, Expression):
            return self.values[key]
        check_owner(key, self.model and self.model.owner)
        if self.model is None or key.terms.factors.max(initial=-1) >= len(self.vector):
            raise InputError("this variable was made after the model was solved; solve it again")
        values = key.terms.evaluate(self.vector).reshape(key.shape)
        whole = (key.terms.coefficients % 1 == 0).all() and np.append(self.model.is_whole, True)[
            key.terms.factors
        ].all()
        values = values.astype(np.int64) if whole and (np.abs(values) < 2**62).all() else values
        return values if key.shape else values.item()
