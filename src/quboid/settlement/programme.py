"""The integer programme, and its relaxations, for HiGHS."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from quboid.highs import linear_programme
from quboid.model.polynomials import Floats, Mask
from quboid.settlement.network import Network

FEW = 3
SAFETY = 1e-10  # of the total: what the engine's tolerances could hide from its bound
LARGEST_COEFFICIENT = 1e4


class Outcome(NamedTuple):
    shares: Floats | None
    bound: int
    finished: bool


def solved(
    network: Network,
    whole: Any,
    seconds: float,
    is_over: Callable[[], bool],
    *,
    complete: bool,
    found: Callable[[Floats], None] = lambda _: None,
    bounded: Callable[[int], None] = lambda _: None,
    start: Mask | None = None,
    gap: float = 0.0,
) -> Outcome:
    """Only `whole` invoices must settle whole. Unless `complete`, rules that hardly move the bound are left out."""
    size, total, unit = network.size, int(network.amounts.sum()), int(np.gcd.reduce(network.amounts))
    scale = max(unit, network.amounts.max() / LARGEST_COEFFICIENT)
    matrix, low, high = _rows(network, scale, complete)
    extra = matrix.shape[1] - size
    costs, whole = (
        np.pad(-network.amounts / scale, (0, extra)),
        np.append(np.broadcast_to(whole, size), [np.any(whole)] * extra),
    )
    engine = linear_programme(
        costs, 0, 1, matrix, low, high, whole, time_limit=seconds, mip_rel_gap=gap, mip_abs_gap=0.4 * unit / scale
    )

    def rounded(bound: float) -> int:
        most = -bound * scale + max(SAFETY * total, 0.01 * unit)
        return min(total, int(most) // unit * unit) if math.isfinite(most) else total

    def look_up(event: Any) -> None:
        bounded(rounded(event.data_out.mip_dual_bound))
        event.data_in.user_interrupt = is_over()

    def look_up_in_simplex(event: Any) -> None:
        event.data_in.user_interrupt = is_over()

    if start is not None:
        engine.setSolution(size, np.arange(size, dtype=np.int32), start.astype(float))
    engine.cbMipImprovingSolution.subscribe(lambda event: found(np.array(event.data_out.mip_solution[:size])))
    engine.cbMipInterrupt.subscribe(look_up)
    engine.cbSimplexInterrupt.subscribe(look_up_in_simplex)
    engine.run()
    finished, solution = engine.getModelStatus().name == "kOptimal", engine.getSolution()
    if whole.any():
        trusted = engine.getModelStatus().name in ("kOptimal", "kTimeLimit", "kInterrupt")
        bound = rounded(engine.getInfo().mip_dual_bound) if trusted else total
    else:
        bound = rounded(engine.getObjectiveValue()) if finished else total
    return Outcome(np.array(solution.col_value[:size]) if solution.value_valid else None, bound, finished)


def _rows(network: Network, scale: float, complete: bool) -> tuple[sparse.csr_array, Floats, Floats]:
    """A party whose window leaves out zero gets a bit for taking part. The others need none."""
    size, parties, each = network.size, network.parties, np.arange(network.size)
    pays, gets = (
        sparse.csr_array((np.ones(size), (ends, each)), shape=(parties, size))
        for ends in (network.debtors, network.creditors)
    )
    net, own = (gets - pays) * (network.amounts / scale), sparse.eye_array(size, format="csr")
    is_awkward = (network.low > 0) | (network.high < 0)
    plain, awkward = np.flatnonzero(~is_awkward), np.flatnonzero(is_awkward)
    # Half a unit of room lets no whole number through, and keeps rounding from cutting one off.
    low, high = (network.low - 0.4) / scale, (network.high + 0.4) / scale
    blocks: list[tuple[Any, Any, Any, Any]] = [(net.tocsr()[plain], None, low[plain], high[plain])]
    taking_part = sparse.eye_array(parties, format="csc")[:, awkward].tocsr()
    for ends, others, fits in (
        (network.debtors, gets, -network.amounts >= network.low[network.debtors]),
        (network.creditors, pays, network.amounts <= network.high[network.creditors]),
    ):
        # An invoice needs one the other way. That is a row for each invoice, or one for all where they are many.
        counts, alone = np.diff(others.indptr), fits & ~is_awkward[ends]
        single, mine = alone & (counts[ends] <= FEW), (pays if others is gets else gets)
        blocks.append((own[np.flatnonzero(single)] - others[ends[single]], None, -np.inf, 0))
        together = np.flatnonzero((counts > FEW) * complete | is_awkward)
        blocks.append((mine[together] - others[together] * np.diff(mine.indptr)[together, None], None, -np.inf, 0))
        blocks.append((own[np.flatnonzero(is_awkward[ends])], -taking_part[ends[is_awkward[ends]]], -np.inf, 0))
    blocks.append((net.tocsr()[awkward], -taking_part[awkward] * low[awkward], 0, np.inf))
    blocks.append((net.tocsr()[awkward], -taking_part[awkward] * high[awkward], -np.inf, 0))
    matrix = sparse.block_array([[left, right] for left, right, _, _ in blocks], format="csr")
    lows, highs = (
        np.concatenate([np.broadcast_to(block[side], block[0].shape[0]) for block in blocks]) for side in (2, 3)
    )
    return matrix, lows, highs
