"""What a solver returns."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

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
    names: Sequence[Hashable] = field(repr=False)
    vector: NDArray[Any] = field(repr=False)
    """The value of each variable, in the order of `names`."""
    samples: Samples = field(repr=False)

    @cached_property
    def values(self) -> dict[Hashable, Any]:
        return dict(zip(self.names, self.vector.tolist(), strict=True))

    def __getitem__(self, name: Hashable) -> Any:
        return self.values[name]
