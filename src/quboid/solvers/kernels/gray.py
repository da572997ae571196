"""Every state of a small QUBO, in constant memory.

The energies of all settings of the low bits lie in one array. The high bits follow a Gray code, so each step flips one
of them and adds one ready-made array.
"""

from typing import Any

import numpy as np

from quboid.jit import kernel
from quboid.solvers.kernels.chance import Numbers
from quboid.solvers.kernels.rows import Rows
from quboid.solvers.kernels.vectors import LANES, first_lane, load, splat, store
from quboid.solvers.kernels.walker import Bits

MOST_LOW_BITS = 9
STEPS_BETWEEN_REFRESHES = 64  # so that rounding cannot pile up


@kernel
def low_bits(size: int) -> int:
    return min(size, MOST_LOW_BITS, max(5, size // 2))


@kernel
def state_at(rank: Any, size: int) -> Any:
    low = low_bits(size)
    return rank ^ (rank >> low + 1) << low


@kernel
def scan(
    couplings: Numbers, step: int, stop: int, cutoff: float, tighten: bool, ranks: Numbers, energies: Numbers
) -> tuple[int, int]:
    """Collect the states up to `cutoff`, while there is room. Returns the step to go on from, and how many there are.

    `couplings` is symmetric, with the linear terms on its diagonal. With `tighten`, only the best state is kept.
    A state is known by its rank in the scan, which `state_at` turns into bits.
    """
    size, count = len(couplings), 0
    low = low_bits(size)
    base, shifts = _tables(couplings, low)
    current, high, high_energy, first = np.empty_like(base), 0, 0.0, step
    while step < stop and (tighten or count + len(base) <= len(ranks)):
        if step == first or step % STEPS_BETWEEN_REFRESHES == 0:
            high, high_energy = 0, 0.0
            for place in range(len(base)):
                current[place] = base[place]
            flips = step ^ step >> 1
        else:
            flips = step & -step
        hits = 1
        while flips:
            bit, flips = first_lane(flips), flips & flips - 1
            sign, field = 1.0 - 2 * (high >> bit & 1), couplings[low + bit, low + bit]
            for other in range(size - low):
                field += (other != bit) * (high >> other & 1) * couplings[low + bit, low + other]
            high, high_energy, hits = high ^ 1 << bit, high_energy + sign * field, 0
            for start in range(0, len(base), LANES):
                moved = load(current, start) + splat(sign) * load(shifts, bit * len(base) + start)
                store(current, start, moved)
                hits |= moved <= splat(cutoff - high_energy)
        for place in range(1 << low if hits else 0):
            if current[place] <= cutoff - high_energy:
                count = 1 if tighten else count + 1
                ranks[count - 1], energies[count - 1] = step << low | place, current[place] + high_energy
                cutoff = np.nextafter(energies[0], -np.inf) if tighten else cutoff
        step += 1
    return step, count


@kernel
def solve_components(rows: Rows, members: Numbers, starts: Numbers, bits: Bits) -> None:
    """Set the bits of each component, `members[starts[i]:starts[i + 1]]` in rising order, to a ground state."""
    ranks, energies = np.zeros(1, np.int64), np.empty(1)
    for component in range(len(starts) - 1):
        own = members[starts[component] : starts[component + 1]]
        steps = 1 << len(own) - low_bits(len(own))
        # Plain constants would make Numba compile `scan` a second time.
        scan(couplings_among(rows, own), np.int64(0), steps, np.inf, np.bool_(True), ranks, energies)  # type: ignore[arg-type]
        for place, variable in enumerate(own):
            bits[variable] = state_at(ranks[0], len(own)) >> place & 1


@kernel
def couplings_among(rows: Rows, members: Numbers) -> Numbers:
    couplings = np.zeros((len(members), len(members)))
    for place, variable in enumerate(members):
        couplings[place, place] = rows.linear[variable]
        for entry in range(rows.starts[variable], rows.starts[variable + 1]):
            other = 0
            while members[other] != rows.neighbours[entry]:
                other += 1
            couplings[place, other] = rows.weights[entry]
    return couplings


@kernel
def _tables(couplings: Numbers, low: int) -> tuple[Numbers, Numbers]:
    """For each setting of the low bits: its own energy, and its couplings with each high bit."""
    base, shifts = np.zeros(max(LANES, 1 << low)), np.zeros((len(couplings) - low, max(LANES, 1 << low)))
    for state in range(1, 1 << low):
        bit, rest = first_lane(state), state & state - 1
        base[state] = base[rest]
        for other in range(bit, low):
            base[state] += (state >> other & 1) * couplings[bit, other]
        for high in range(len(shifts)):
            shifts[high, state] = shifts[high, rest] + couplings[bit, low + high]
    return base, shifts
