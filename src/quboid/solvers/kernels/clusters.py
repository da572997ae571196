"""Combining two states, cluster by cluster.

The variables on which two states differ fall into connected clusters. No coupling joins two of them, so each can be
taken from the state that has it cheaper, and the result is at least as good as both (Möbius and others call this
iterative partial transcription). On a large sparse problem every replica has some parts right, and this collects them.
"""

import numpy as np

from quboid.jit import helper, kernel
from quboid.solvers.kernels.chance import Numbers
from quboid.solvers.kernels.replicas import States
from quboid.solvers.kernels.rows import Rows
from quboid.solvers.kernels.walker import Bits


@kernel
def absorb(rows: Rows, bits: Bits, states: States, lanes: Numbers, mirrored: bool) -> float:
    """Improve `bits` with the given replicas in turn. Returns the change in energy.

    Where flipping every bit changes nothing (`mirrored`), the clusters on which the states agree serve as well.
    """
    pending, cluster, change = np.empty(len(bits), np.uint8), np.empty(len(bits) + 1, np.uint32), 0.0
    for lane in lanes:
        for mirror in range(1 + mirrored):
            for variable in range(len(bits)):
                pending[variable] = (bits[variable] ^ (states[variable] >> lane) ^ mirror) & 1
            for variable in range(len(bits)):
                if pending[variable] == 1:
                    change += _take_if_cheaper(rows, bits, pending, cluster, variable)
    return change


@helper
def _take_if_cheaper(rows: Rows, bits: Bits, pending: Bits, cluster: Numbers, first: int) -> float:
    """`pending` is 1 where the states differ, and becomes 3 once a variable has joined its cluster."""
    cluster[0], pending[first], size, done, change = first, 3, 1, 0, 0.0
    while done < size:
        variable = cluster[done]
        # Halfway between the two states the field is right for both ends, so each coupling counts once in all.
        twice_field = 2.0 * rows.linear[variable]
        for entry in range(np.uint64(rows.starts[variable]), np.uint64(rows.starts[variable + 1])):
            neighbour = rows.neighbours[entry]
            differs = pending[neighbour] & 1
            twice_field += rows.weights[entry] * np.int64(differs + 2 * (bits[neighbour] & (differs ^ 1)))
            cluster[size] = neighbour  # kept only if it is new; this spares a branch
            size += pending[neighbour] == 1
            pending[neighbour] = 3 * differs
        change += twice_field * (0.5 - bits[variable])
        done += 1
    if change > 0:
        return 0.0
    for place in range(size):
        bits[cluster[place]] ^= 1
    return change


@kernel
def components(rows: Rows) -> Numbers:
    """For each variable, the first variable of its connected component."""
    size = len(rows.linear)
    labels, queue, joined = np.full(size, -1), np.empty(size, np.int64), 0
    for first in range(size):
        if labels[first] < 0:
            labels[first], queue[joined], done, joined = first, first, joined, joined + 1
            while done < joined < size:
                for neighbour in rows.neighbours[rows.starts[queue[done]] : rows.starts[queue[done] + 1]]:
                    if labels[neighbour] < 0:
                        labels[neighbour], queue[joined], joined = first, neighbour, joined + 1
                done += 1
    return labels
