"""Shrinking a QUBO without losing its optimum, and the way back."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from quboid.model.qubo import Qubo
from quboid.solvers.kernels import reduction
from quboid.solvers.kernels.chance import Numbers
from quboid.solvers.kernels.walker import Bits
from quboid.solvers.landscape import Landscape


@dataclass(frozen=True)
class Reduced:
    """`core` is over the variables `kept`. Its energies are those of the best completions."""

    core: Landscape
    kept: Numbers
    steps: Numbers

    def completed(self, core_bits: Bits) -> Bits:
        bits = np.zeros(len(self.kept) + len(self.steps), np.uint8)
        bits[self.kept] = core_bits
        reduction.restore(self.steps, bits)
        return bits


def reduced(landscape: Landscape) -> Reduced:
    qubo, (degrees, lowest, highest) = landscape.qubo, landscape.survey
    waiting = np.flatnonzero((degrees <= reduction.MOST_NEIGHBOURS) | (lowest >= 0) | (highest <= 0))
    steps = np.zeros(qubo.size if len(waiting) else 0, reduction.STEP)
    if not len(waiting):
        return Reduced(landscape, np.arange(qubo.size), steps)
    sense, gone = -1.0 if qubo.maximize else 1.0, np.zeros(qubo.size, bool)
    network = _network(qubo.matrix, sense)
    count, offset = reduction.eliminate(network, waiting, steps, gone)
    kept, numbers, alive = np.flatnonzero(~gone), np.cumsum(~gone) - 1, np.flatnonzero(network.weights)
    ends = [np.concatenate((numbers[network.owners[2 * alive + end]], numbers[kept])) for end in (0, 1)]
    values = sense * np.concatenate((network.weights[alive], network.linear[kept]))
    matrix = sparse.coo_array((values, (ends[0], ends[1])), shape=(len(kept), len(kept)))
    return Reduced(Landscape(Qubo(matrix, qubo.offset + sense * offset, maximize=qubo.maximize)), kept, steps[:count])


def _network(matrix: sparse.csr_array, sense: float) -> reduction.Network:
    size = matrix.shape[0]
    rows = np.repeat(np.arange(size, dtype=np.int32), np.diff(matrix.indptr))
    coupled = rows != matrix.indices
    owners = np.stack((rows[coupled], matrix.indices[coupled]), axis=1).ravel()
    network = reduction.Network(
        linear=sense * matrix.diagonal(),
        degrees=np.zeros(size, np.int32),
        first=np.full(size, reduction.NONE, np.int32),
        owners=owners,
        following=np.empty_like(owners),
        preceding=np.empty_like(owners),
        weights=sense * matrix.data[coupled],
    )
    reduction.connect(network)
    return network
