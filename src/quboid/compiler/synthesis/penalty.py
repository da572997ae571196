"""From a table to its penalty."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from quboid.compiler.synthesis import branching
from quboid.compiler.synthesis.branching import Numbers
from quboid.highs import linear_programme
from quboid.model.flat import all_points

FORBIDDEN, ALLOWED, FREE = range(3)
PROVEN_BITS, MOST_BITS = 5, 8
MOST_BITS_WITH_SLACK = 10
WORK_FOR_A_STEP = 20_000_000  # programmes times the cells of their tableau; about a tenth of a second
SMALL_COEFFICIENT = 8


class Synthesis(NamedTuple):
    values: Numbers | None
    """None if nothing was found within the slack bits and the effort allowed."""
    work: int


@dataclass
class Effort:
    """Shared by all tables of more than five bits in a model. It is not counted in seconds, so runs repeat exactly."""

    work: int = 20 * WORK_FOR_A_STEP
    known: dict[tuple[bytes, int], Numbers | None] = field(default_factory=dict)

    def penalty(self, table: Numbers, most_slack: int) -> Numbers | None:
        if len(table) <= 1 << PROVEN_BITS:
            return _remembered(table.astype(np.uint8).tobytes(), int(most_slack))
        key = table.astype(np.uint8).tobytes(), int(most_slack)
        if key not in self.known and self.work > 0:
            self.known[key], work = _fewest_slack(*key)
            self.work -= work
        return self.known.get(key)


def synthesised(table: Numbers, most_slack: int = MOST_BITS_WITH_SLACK) -> Numbers | None:
    """Tables that differ only in the order or the sign of their bits share one search."""
    relabellings = _relabellings(len(table).bit_length() - 1)
    order = relabellings[np.argmin(table[relabellings] @ 3 ** np.arange(len(table)))]
    values = _fewest_slack(table[order].astype(np.uint8).tobytes(), most_slack).values
    return None if values is None else values[:, np.argsort(order)]


@lru_cache(1 << 14)
def _remembered(table: bytes, most_slack: int) -> Numbers | None:
    return synthesised(np.frombuffer(table, np.uint8), most_slack)


@cache
def _relabellings(bits: int) -> Numbers:
    reordered = np.array([all_points(bits) @ (1 << np.array(order, int)) for order in permutations(range(bits))])
    return np.asarray((reordered[:, None] ^ np.arange(1 << bits)[:, None]).reshape(-1, 1 << bits))


def _fewest_slack(table: bytes, most_slack: int) -> Synthesis:
    work = 0
    for slack in range(min(most_slack, MOST_BITS_WITH_SLACK - len(table).bit_length() + 1) + 1):
        found = _with_slack(table, slack)
        work += found.work
        if found.values is not None:
            return Synthesis(found.values, work)
    return Synthesis(None, work)


@lru_cache(1 << 14)
def _with_slack(packed: bytes, slack: int) -> Synthesis:
    table, settings = np.frombuffer(packed, np.uint8), 1 << slack
    bits, cared = len(table).bit_length() - 1, np.tile(table != FREE, settings)
    monomials, couplings = _monomials(bits + slack)
    rows, floors = monomials[cared], np.tile(table == FORBIDDEN, settings)[cared].astype(float)
    choices = np.ascontiguousarray((np.cumsum(cared) - 1).reshape(settings, -1)[:, table == ALLOWED].T)
    if not (len(choices) and floors.any()):
        return Synthesis(np.full((settings, len(table)), int(floors.any())), 0)
    zeros, (tableau, basic, nonbasic) = np.zeros(len(choices), np.int64), _tableau(rows, floors)
    budget = 2**62 if bits <= PROVEN_BITS else WORK_FOR_A_STEP // tableau.size
    outcome, programmes = branching.search(tableau, basic, nonbasic, choices, budget, zeros)
    work = (programmes + 20) * tableau.size
    if outcome != branching.FOUND:
        return Synthesis(None, work)
    ceilings = np.full(len(rows), np.inf)
    ceilings[choices[np.arange(len(choices)), zeros]] = 0
    values = (monomials @ _simplest(rows, floors, ceilings, couplings)).reshape(settings, -1)
    least = values.min(0)  # in whole numbers, so this check is exact
    is_right = (least[table == ALLOWED] == 0).all() and (least[table == FORBIDDEN] >= 1).all()
    return Synthesis(values if is_right else None, work)


@cache
def _monomials(bits: int) -> tuple[Numbers, Numbers]:
    """The value of every term of degree two or less at every point, and which of the terms are couplings."""
    points = np.arange(1 << bits)
    subsets = points[np.bitwise_count(points) <= 2]
    return (points[:, None] & subsets == subsets).astype(np.int64), np.bitwise_count(subsets) == 2


def _tableau(rows: Numbers, floors: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """The coefficients are free, so they drop out: the values at some independent points determine all others."""
    _, triangle, order = linalg.qr(rows.T, mode="economic", pivoting=True)
    rank = int((np.abs(triangle.diagonal()) > 1e-9).sum())
    nonbasic, basic = order[:rank].astype(np.int64), order[rank:].astype(np.int64)
    slopes = linalg.solve_triangular(triangle[:rank, :rank], triangle[:rank, rank:]).T
    costs = 1 + np.sqrt(np.arange(rank + 1)) / 100  # uneven, against cycling
    tableau = np.vstack((np.column_stack((slopes @ floors[nonbasic] - floors[basic], slopes)), costs))
    return np.ascontiguousarray(tableau), basic, nonbasic


def _simplest(rows: Numbers, floors: Numbers, ceilings: Numbers, couplings: Numbers) -> Numbers:
    """Whole coefficients of least total size, where a coupling counts most. That also tends to make them few."""
    costs = np.tile(np.where(couplings, 10.0, 1.0), 2)
    signed = sparse.csr_array(np.hstack((rows, -rows)).astype(float))

    def solved(whole: bool) -> list[Fraction]:
        engine = linear_programme(costs, 0, np.inf, signed, floors, ceilings, whole, mip_max_nodes=20, presolve="off")
        engine.run()
        positive, negative = np.reshape(engine.getSolution().col_value, (2, -1))
        return [Fraction(value).limit_denominator(10_000) for value in positive - negative]

    fractions = solved(whole=False)
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    coefficients = np.array([int(fraction * scale) if scale < 2**30 else 0 for fraction in fractions])
    if scale > 2 and not 0 < np.abs(coefficients).max() <= SMALL_COEFFICIENT:
        whole = np.array([round(fraction) for fraction in solved(whole=True)])
        if ((rows @ whole >= floors) & (rows @ whole <= ceilings)).all():
            return whole
    return coefficients
