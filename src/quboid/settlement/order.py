"""An order in which to run the transfers, one at a time."""

import heapq
from typing import NamedTuple

from quboid.settlement.ledger import Ledger


class Execution(NamedTuple):
    order: list[int]
    shortfall: int
    party: int | None
    """Who is that far below the floor."""


def execution(ledger: Ledger, settled: list[int]) -> Execution:
    """Always the transfer that leaves its payer least short. A party pays small invoices first, to free others.

    This keeps the peak shortfall low, but need not make it the least possible.
    """
    owed: dict[int, list[int]] = {}
    for invoice in sorted(settled, key=lambda invoice: -ledger.amounts[invoice]):
        owed.setdefault(ledger.debtors[invoice], []).append(invoice)
    room = [-low for low in ledger.lows]

    def need(party: int) -> tuple[int, int]:
        return ledger.amounts[owed[party][-1]] - room[party], party

    queue, order, worst = sorted(map(need, owed)), [], Execution([], 0, None)
    while queue:
        short, party = entry = heapq.heappop(queue)
        if owed[party] and entry == need(party):
            order.append(invoice := owed[party].pop())
            room[party] -= ledger.amounts[invoice]
            room[ledger.creditors[invoice]] += ledger.amounts[invoice]
            worst = Execution([], short, party) if short > worst.shortfall else worst
            for changed in (party, ledger.creditors[invoice]):
                if owed.get(changed):
                    heapq.heappush(queue, need(changed))
    return worst._replace(order=order)
