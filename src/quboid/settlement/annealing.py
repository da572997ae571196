"""From any shares of the invoices to a good, valid settlement."""

from collections.abc import Callable

import numpy as np

from quboid.model.polynomials import Floats, Mask
from quboid.settlement import kernels
from quboid.settlement.kernels import Books, Graph
from quboid.settlement.network import Network
from quboid.solvers.kernels.chance import EXPONENTIAL
from quboid.solvers.task import SLICE, kernel_seed

FIRST_WEIGHT, RATE = 4.0, 0.02
STAGES = 20


def graph_of(network: Network) -> Graph:
    return Graph(network.debtors, network.creditors, network.amounts, network.low, network.high, *network.incidence)


def books_of(network: Network, chosen: Mask) -> Books:
    return Books(chosen.copy(), network.totals(network.debtors, chosen), network.totals(network.creditors, chosen))


def narrower_windows(network: Network) -> Floats:
    """For each invoice, the width of the narrower of its two parties' windows."""
    widths = network.high - network.low + 1.0
    return np.minimum(widths[network.debtors], widths[network.creditors])


def annealed(
    network: Network,
    shares: Floats,
    sweeps: int,
    reach: float,
    random: np.random.Generator,
    is_over: Callable[[], bool],
) -> Mask:
    """Invoices up to `reach` windows in size are free to move. Larger ones mostly stay as they are."""
    graph, books, weights = graph_of(network), books_of(network, shares > 0.5), np.full(network.parties, FIRST_WEIGHT)
    ceilings, together = (
        np.minimum(network.amounts, reach * narrower_windows(network)),
        max(1, min(sweeps // STAGES, SLICE // (4 * network.size))),
    )
    for done in np.arange(0, sweeps, together) / max(sweeps, 1):
        if is_over():
            break
        # Weights ease off ever more slowly, so that faults are squeezed out while the invoices can still move.
        kernels.anneal(
            graph,
            books,
            weights,
            ceilings,
            0.25 * 0.08**done,
            RATE,
            0.01 * RATE * 0.1**done,
            together,
            EXPONENTIAL,
            kernel_seed(random),
        )
    kernels.mend(graph, books)
    return books.chosen


def enumerated(network: Network, most_steps: int) -> Mask | None:
    """The best settlement, or None if that takes more steps."""
    order = np.argsort(-network.amounts, kind="stable")
    part, best = network.take(order), np.zeros(network.size, bool)
    finished = kernels.best_of_all(graph_of(part), books_of(part, best), best, most_steps)
    return best[np.argsort(order)] if finished else None
