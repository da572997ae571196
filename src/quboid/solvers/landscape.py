"""A QUBO as the kernels see it: always minimised, in the narrowest number type that is exact."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quboid.model.qubo import Qubo
from quboid.model.units import common_unit
from quboid.solvers.kernels import walker
from quboid.solvers.kernels.rows import Numbers, Rows, fill, survey
from quboid.solvers.kernels.vectors import LANES
from quboid.solvers.kernels.walker import Bits, Walker

CEILINGS: dict[Any, float] = {np.int16: 2.0**15 - 2, np.int32: 2.0**31 - 2}
MOST_DENSE_BYTES = 1 << 30
# A full row is worth having while it takes no more bytes than this for each real neighbour.
DENSE_BYTES_PER_NEIGHBOUR = 48
LONG_ROW, CACHED_BYTES = 100, 1 << 25


@dataclass(frozen=True, eq=False)
class Landscape:
    """The QUBO's energy is `unit` times the landscape's, plus the offset. A negative unit turns a maximum over."""

    qubo: Qubo

    @property
    def size(self) -> int:
        return self.qubo.size

    @cached_property
    def _upper(self) -> tuple[Numbers, Numbers]:
        matrix = self.qubo.matrix
        return matrix.indptr.view(np.uint32), matrix.indices.view(np.uint32)

    @cached_property
    def survey(self) -> tuple[Numbers, Numbers, Numbers]:
        """Each variable's degree, and the least and the most that its field can be in the QUBO's own units."""
        return survey(*self._upper, self.qubo.matrix.data)

    @cached_property
    def _scale(self) -> tuple[float, Any]:
        _, lowest, highest = self.survey
        reach = max(-lowest.min(initial=0), highest.max(initial=0)) or 1.0
        if unit := common_unit(self.qubo.matrix.data, reach / CEILINGS[np.int32]):
            return unit, np.int16 if reach / unit <= CEILINGS[np.int16] else np.int32
        return float(2 ** np.floor(np.log2(reach))), np.float64  # a power of two divides without rounding

    @property
    def unit(self) -> float:
        return -self._scale[0] if self.qubo.maximize else self._scale[0]

    @cached_property
    def rows(self) -> Rows:
        kind, degrees = self._scale[1], self.survey[0]
        values = self.qubo.matrix.data / self.unit
        starts = np.zeros(self.size + 1, np.uint32)
        starts[1:] = degrees.cumsum()
        entries, width = int(starts[-1]), padded(self.size)
        dense_bytes = self.size * width * np.dtype(kind).itemsize
        dense = dense_bytes <= min(MOST_DENSE_BYTES, DENSE_BYTES_PER_NEIGHBOUR * entries + 16_384)
        dense |= entries > LONG_ROW * self.size and dense_bytes <= CACHED_BYTES
        rows = Rows(
            np.zeros(self.size, kind),
            starts,
            np.empty(entries, np.uint32),
            np.empty(entries, kind),
            aligned(self.size * dense * width, kind).reshape(self.size * dense, width),
            CEILINGS.get(kind, 4.0),
        )
        fill(*self._upper, values if kind is np.float64 else np.rint(values, out=values), rows)
        return rows

    @property
    def is_dense(self) -> bool:
        return bool(len(self.rows.dense))

    @property
    def has_long_rows(self) -> bool:
        """Then it is cheaper to keep one replica's fields up to date than to sum those of many afresh."""
        return self.is_dense or len(self.rows.weights) > LONG_ROW * self.size

    @property
    def is_whole(self) -> bool:
        """Whether every energy is computed without rounding."""
        return self._scale[1] is not np.float64 or bool(
            (self.qubo.matrix.data % 1 == 0).all() and np.abs(self.qubo.matrix.data).sum() < 2**53
        )

    @cached_property
    def is_mirrored(self) -> bool:
        """Whether flipping every bit leaves the energy as it is."""
        _, lowest, highest = self.survey
        return bool((np.abs(lowest + highest) <= 1e-12 * highest).all())

    def walker_at(self, bits: Bits) -> Walker:
        signs, fields = aligned(2 * padded(self.size), self.rows.linear.dtype).reshape(2, -1)
        placed = Walker(signs, fields, np.empty(self.size, np.uint8), np.empty(2))
        walker.place(self.rows, placed, bits)
        return placed

    def polished(self, bits: Bits) -> tuple[Bits, float]:
        """The local minimum below a state, and its energy, which is free of any rounding that a long walk gathered."""
        descending = self.walker_at(bits)
        walker.descend(self.rows, descending)
        if self.rows.linear.dtype == np.float64:
            descending = self.walker_at(descending.best)
        return descending.best, float(descending.energies[walker.BEST])

    def part(self, bits: Bits, members: Numbers) -> Qubo:
        """The energy to minimise over some variables, with the others held at their bits. It lacks the offset."""
        rows, others = self.rows, bits.astype(float)
        others[members] = 0
        entries = rows.weights, rows.neighbours.view(np.int32), rows.starts.view(np.int32)
        theirs = sparse.csr_array(entries, shape=(self.size, self.size))[members]
        linear = sparse.diags_array(rows.linear[members] + theirs @ others)
        return Qubo((theirs[:, members] / 2 + linear) * abs(self.unit))

    def random_bits(self, random: np.random.Generator) -> Bits:
        return (random.random(self.size) < 0.5).view(np.uint8)

    def objective(self, energy: float) -> float:
        return energy * self.unit + self.qubo.offset

    def energy(self, objective: float) -> float:
        return (objective - self.qubo.offset) / self.unit


def padded(size: int) -> int:
    return -(-size // LANES) * LANES


def aligned(size: int, kind: Any) -> NDArray[Any]:
    """Zeros that start on a cache line, so that no vector straddles two."""
    roomy = np.zeros(size + LANES, kind)
    skip = -roomy.__array_interface__["data"][0] % 64 // roomy.itemsize
    return roomy[skip : skip + size]
