"""Annealing, mending and enumerating settlements, in exact whole numbers."""

from typing import NamedTuple

import numpy as np

from quboid.jit import helper, kernel
from quboid.solvers.kernels.chance import DRAWS, Numbers, advanced, below

LIGHTEST_WEIGHT = 0.3


class Graph(NamedTuple):
    debtors: Numbers
    creditors: Numbers
    amounts: Numbers
    low: Numbers
    high: Numbers
    starts: Numbers
    invoices: Numbers


class Books(NamedTuple):
    chosen: Numbers
    paid: Numbers
    received: Numbers


@kernel
def anneal(
    graph: Graph,
    books: Books,
    weights: Numbers,
    ceilings: Numbers,
    warmth: float,
    rate: float,
    relief: float,
    sweeps: int,
    exponential: Numbers,
    seed: int,
) -> None:
    """A party that is off pays its weight for each unit, and the weights adapt as in the constrained search.

    Amounts span many magnitudes, so each invoice has its own temperature: `warmth` times its amount, up to a ceiling.
    """
    for _ in range(sweeps):
        for invoice in range(len(graph.amounts)):
            seed = advanced(seed)
            allowed = warmth * ceilings[invoice] * exponential[below(seed, DRAWS)]
            change = _cost_of_flip(graph, books, weights, invoice)
            if change <= allowed:
                _flip(graph, books, invoice)
            elif (
                change < allowed + 2 * graph.amounts[invoice]
            ):  # another invoice of one of its parties may make up for it
                seed = advanced(seed)
                party = graph.debtors[invoice] if seed < 0 else graph.creditors[invoice]
                other = graph.invoices[
                    graph.starts[party] + below(advanced(seed), graph.starts[party + 1] - graph.starts[party])
                ]
                _flip(graph, books, invoice)
                is_kept = change + _cost_of_flip(graph, books, weights, other) <= allowed
                _flip(graph, books, other if is_kept else invoice)
        for party in range(len(weights)):
            is_off = _fault(graph, party, books.paid[party], books.received[party]) > 0
            weights[party] = (
                min(weights[party] * (1 + rate), 1e6) if is_off else max(weights[party] / (1 + relief), LIGHTEST_WEIGHT)
            )


@kernel
def mend(graph: Graph, books: Books) -> None:
    """Drop invoices until every party is in order, each time the cheapest for what it mends; then add what fits."""
    size, even = len(graph.low), np.full(len(graph.low), 2.0)
    queue, queued, head, tail = np.arange(size), np.ones(size, np.bool_), 0, size
    while head < tail:
        party, head = queue[head % size], head + 1
        while _fault(graph, party, books.paid[party], books.received[party]) > 0:
            fault, best, least = _fault(graph, party, books.paid[party], books.received[party]), -1, np.inf
            for invoice in graph.invoices[graph.starts[party] : graph.starts[party + 1]]:
                if books.chosen[invoice]:
                    pays, amount = graph.debtors[invoice] == party, graph.amounts[invoice]
                    mended = fault - _fault(
                        graph, party, books.paid[party] - amount * pays, books.received[party] - amount * (not pays)
                    )
                    price = (_cost_of_flip(graph, books, even, invoice) + 2.0 * mended) / max(mended, 1e-6)
                    if best < 0 or price < least:
                        best, least = invoice, price
            _flip(graph, books, best)
            other = graph.debtors[best] + graph.creditors[best] - party
            if not queued[other]:
                queue[tail % size], queued[other], tail = other, True, tail + 1
        queued[party] = False
    even[:] = 1e30
    for invoice in range(len(graph.amounts)):
        if not books.chosen[invoice] and _cost_of_flip(graph, books, even, invoice) < 0:
            _flip(graph, books, invoice)


@kernel
def best_of_all(graph: Graph, books: Books, best: Numbers, most_steps: int) -> bool:
    """Depth first through the invoices in order, from empty books. Returns whether it got to the end."""
    size, to_pay, to_receive = len(graph.amounts), np.zeros_like(books.paid), np.zeros_like(books.paid)
    for invoice in range(size):
        to_pay[graph.debtors[invoice]] += graph.amounts[invoice]
        to_receive[graph.creditors[invoice]] += graph.amounts[invoice]
    depth, reach, record, descending = 0, graph.amounts.sum(), 0, True
    for _ in range(most_steps):
        if descending and depth == size:
            record, descending = reach, False
            for invoice in range(size):
                best[invoice] = books.chosen[invoice]
        invoice = depth - (not descending)
        if invoice < 0:
            return True
        debtor, creditor, amount = graph.debtors[invoice], graph.creditors[invoice], graph.amounts[invoice]
        if descending or books.chosen[invoice]:  # first with the invoice, then without
            undecided = amount * descending
            to_pay[debtor] -= undecided
            to_receive[creditor] -= undecided
            depth, reach = invoice + 1, reach - amount + undecided
            _flip(graph, books, invoice)
            descending = (
                reach > record
                and _may_hold(graph, books, to_pay, to_receive, debtor)
                and _may_hold(graph, books, to_pay, to_receive, creditor)
            )
        else:
            to_pay[debtor] += amount
            to_receive[creditor] += amount
            depth, reach = invoice, reach + amount
    return False


@helper
def _may_hold(graph: Graph, books: Books, to_pay: Numbers, to_receive: Numbers, party: int) -> bool:
    paid, received = books.paid[party], books.received[party]
    most_paid, most_received = paid + to_pay[party], received + to_receive[party]
    reaches = most_received - paid >= graph.low[party] and received - most_paid <= graph.high[party]
    return bool(paid + received == 0 or (most_paid > 0 and most_received > 0 and reaches))


@helper
def _fault(graph: Graph, party: int, paid: int, received: int) -> int:
    """How far a party is outside its window. One that only pays or only receives is off by all of that."""
    if paid == 0 or received == 0:
        return paid + received
    return int(max(0, graph.low[party] - received + paid, received - paid - graph.high[party]))


@helper
def _cost_of_flip(graph: Graph, books: Books, weights: Numbers, invoice: int) -> float:
    debtor, creditor, paid, received = graph.debtors[invoice], graph.creditors[invoice], books.paid, books.received
    step = -graph.amounts[invoice] if books.chosen[invoice] else graph.amounts[invoice]
    paying = _fault(graph, debtor, paid[debtor] + step, received[debtor]) - _fault(
        graph, debtor, paid[debtor], received[debtor]
    )
    getting = _fault(graph, creditor, paid[creditor], received[creditor] + step) - _fault(
        graph, creditor, paid[creditor], received[creditor]
    )
    return float(weights[debtor] * paying + weights[creditor] * getting - step)


@helper
def _flip(graph: Graph, books: Books, invoice: int) -> None:
    step = -graph.amounts[invoice] if books.chosen[invoice] else graph.amounts[invoice]
    books.chosen[invoice] = not books.chosen[invoice]
    books.paid[graph.debtors[invoice]] += step
    books.received[graph.creditors[invoice]] += step
