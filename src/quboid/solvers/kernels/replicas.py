"""Annealing 32 replicas of a sparse problem at once. `states[i]` holds variable i of every replica, a bit each.

A variable's field is summed afresh from its few neighbours. That is no slower than keeping it up to date, since some
replica flips at nearly every visit, and it keeps the whole state in the cache.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quboid.jit import helper, kernel
from quboid.solvers.kernels.chance import DRAWS, Numbers, advanced, below, update_thresholds
from quboid.solvers.kernels.rows import Rows
from quboid.solvers.kernels.vectors import LANES, load, select, splat, store, widened

States = NDArray[np.uint32]


@kernel
def sweep(rows: Rows, states: States, temperatures: Numbers, exponential: Numbers, seed: int) -> None:
    """Visit every variable once at each temperature."""
    thresholds, set_for = np.zeros(len(exponential), rows.linear.dtype), 0.0
    zero = load(thresholds, 0)
    for temperature in temperatures:
        set_for = update_thresholds(thresholds, set_for, temperature, exponential, rows.ceiling)
        for variable in range(np.uint64(len(states))):
            field, state = _field(rows, states, variable), states[variable]
            seed = advanced(seed)
            states[variable] = state ^ (select(state, zero - field, field) <= load(thresholds, below(seed, DRAWS)))


@kernel
def energies(rows: Rows, states: States) -> Numbers:
    totals = np.zeros(LANES)
    twice = load(totals, 0)
    for variable in range(np.uint64(len(states))):
        share = widened(_field(rows, states, variable)) + widened(splat(rows.linear[variable]))
        twice = select(states[variable], twice + share, twice)
    store(totals, 0, twice * splat(0.5))
    return totals


@helper
def _field(rows: Rows, states: States, variable: Any) -> Any:
    """What setting the variable adds to each replica's energy."""
    field = splat(rows.linear[variable])
    for entry in range(np.uint64(rows.starts[variable]), np.uint64(rows.starts[variable + np.uint64(1)])):
        field = select(states[rows.neighbours[entry]], field + splat(rows.weights[entry]), field)
    return field


@kernel
def copy_lanes(states: States, sources: Numbers, targets: Numbers) -> None:
    for place in range(len(sources)):
        source, target = np.uint32(sources[place]), np.uint32(targets[place])
        for variable in range(len(states)):
            states[variable] ^= ((states[variable] >> source ^ states[variable] >> target) & 1) << target
