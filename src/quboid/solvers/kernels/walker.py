"""One replica that knows the gain of every flip. Here the vectors run along the variables."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quboid.jit import helper, kernel
from quboid.solvers.kernels.chance import DRAWS, Numbers, advanced, below, update_thresholds
from quboid.solvers.kernels.rows import Rows
from quboid.solvers.kernels.vectors import LANES, first_lane, load, splat, store, widened

Bits = NDArray[np.uint8]
NOW, BEST = range(2)
FLIP_OVERHEAD = 12  # in vector operations: the mispredicted branches around a flip


class Walker(NamedTuple):
    """Flipping variable i adds `signs[i] * fields[i]`. Both are padded to whole vectors with flips too dear to take."""

    signs: Numbers
    fields: Numbers
    best: Bits
    energies: NDArray[np.float64]


@kernel
def place(rows: Rows, walker: Walker, bits: Bits) -> None:
    size = len(bits)
    for variable in range(len(walker.signs)):
        walker.signs[variable] = 1
        walker.fields[variable] = rows.linear[variable] if variable < size else rows.ceiling + 1
    walker.energies[NOW] = 0.0
    for variable in range(size):
        if bits[variable]:
            walker.energies[NOW] += flip(rows, walker, variable)
    remember(walker, walker.energies[NOW])


@kernel
def anneal(
    rows: Rows, walker: Walker, temperatures: Numbers, effort: int, exchanges: bool, exponential: Numbers, seed: int
) -> None:
    """Sweep at each temperature until `effort` vector operations are spent.

    A cold sweep flips little and costs little, so most sweeps are made where the problem freezes. With
    `exchanges`, each set bit may also hand over to a clear one, which steps across the barrier of a one-hot penalty.
    """
    thresholds, set_for, energy = np.zeros(len(exponential), rows.linear.dtype), 0.0, walker.energies[NOW]
    for temperature in temperatures:
        set_for = update_thresholds(thresholds, set_for, temperature, exponential, rows.ceiling)
        spent = 0
        while spent < effort:
            for start in range(0, len(walker.signs), LANES):
                seed = advanced(seed)
                allowed = load(thresholds, below(seed, DRAWS))
                accepted = np.int64(gains(walker, start) <= allowed)
                while accepted:
                    lane = first_lane(accepted)
                    if energy < walker.energies[BEST] and gain(walker, start + lane) > 0:
                        remember(walker, energy)
                    energy += flip(rows, walker, start + lane)
                    spent += flip_cost(rows, start + lane)
                    accepted = np.int64(gains(walker, start) <= allowed) & (-2 << lane)
                spent += 3
            for variable in range(len(walker.best) if exchanges else 0):
                if walker.signs[variable] < 0:
                    seed, spent = advanced(seed), spent + 8 * len(walker.signs) // LANES
                    partner = _partner(rows, walker, variable, temperature, exponential, seed)
                    if partner >= 0:
                        if energy < walker.energies[BEST]:
                            remember(walker, energy)
                        energy += flip(rows, walker, variable) + flip(rows, walker, partner)
    settle(walker, energy)


@helper
def _partner(rows: Rows, walker: Walker, variable: int, temperature: float, exponential: Numbers, seed: int) -> int:
    """The first clear bit, from a random place on, that passes Metropolis' test as the successor; or -1."""
    width, leaving = len(walker.signs), splat(gain(walker, variable))
    start = below(seed, width // LANES) * LANES
    for _ in range(width // LANES):
        seed = advanced(seed)
        rises = leaving + widened(load(walker.fields, start) - load(rows.dense, variable * width + start))
        is_clear = splat(0.0) < widened(load(walker.signs, start))
        passed = np.int64((rises <= splat(temperature) * load(exponential, below(seed, DRAWS))) & is_clear)
        if passed:
            later = passed & -1 << below(advanced(seed), LANES)
            partner = start + first_lane(later if later else passed)
            return int(partner) if partner < len(walker.best) else -1
        start = start + LANES if start + LANES < width else 0
    return -1


@kernel
def descend(rows: Rows, walker: Walker) -> None:
    """Flip downhill to a local minimum. The passes are limited, in case rounding makes a cycle look downhill."""
    energy = walker.energies[NOW]
    for _ in range(100):
        flips = 0
        for variable in range(len(walker.best)):
            if gain(walker, variable) < 0:
                energy += flip(rows, walker, variable)
                flips += 1
        if not flips:
            break
    settle(walker, energy)


@helper
def gains(walker: Walker, start: int) -> Any:
    return load(walker.signs, start) * load(walker.fields, start)


@helper
def gain(walker: Walker, variable: int) -> float:
    return float(walker.signs[variable] * walker.fields[variable])


@helper
def flip(rows: Rows, walker: Walker, variable: int) -> float:
    """Returns the change in energy."""
    sign, fields = walker.signs[variable], walker.fields
    walker.signs[variable] = -sign
    if len(rows.dense):
        row = variable * len(fields)
        for start in range(0, len(fields), LANES):
            store(fields, start, load(fields, start) + splat(sign) * load(rows.dense, row + start))
    else:
        for entry in range(np.uint64(rows.starts[variable]), np.uint64(rows.starts[variable + 1])):
            fields[rows.neighbours[entry]] += sign * rows.weights[entry]
    return float(sign * fields[variable])


@helper
def flip_cost(rows: Rows, variable: int) -> int:
    if len(rows.dense):
        return FLIP_OVERHEAD + int(rows.dense.shape[1]) // LANES
    return FLIP_OVERHEAD + int(rows.starts[variable + 1]) - int(rows.starts[variable])


@helper
def remember(walker: Walker, energy: float) -> None:
    walker.energies[BEST] = energy
    for variable in range(len(walker.best)):
        walker.best[variable] = walker.signs[variable] < 0


@helper
def settle(walker: Walker, energy: float) -> None:
    walker.energies[NOW] = energy
    if energy < walker.energies[BEST]:
        remember(walker, energy)
