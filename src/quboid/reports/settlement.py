"""A settlement in the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from quboid.reports.terminal import Tabular, plain, sampling_note, table
from quboid.settlement.result import Settlement

MOST_ROWS = 15


def settlement_report(settlement: Settlement, source: str) -> Iterator[RenderableType]:
    yield plain(verdict(settlement), "bold")
    yield from map(plain, summary(settlement, source))
    if settlement.rows:
        yield table(*parties(settlement, MOST_ROWS), left=[0])
        yield table(*transfers(settlement, MOST_ROWS), left=[1, 2, 3])
    if max(len(settlement.rows), len(settlement.parties)) > MOST_ROWS:
        yield plain(f"These are the {MOST_ROWS} busiest parties and the first transfers; --out and --json give all.")


def verdict(settlement: Settlement) -> str:
    figures = f"{settlement.objective:,f} of {settlement.total:,f} ({settlement.share:.1%})"
    if settlement.status == "optimal":
        return f"Optimal settlement: {figures}, proven in {settlement.seconds:.2f} s."
    stop = f"{'interrupted' if settlement.interrupted else 'stopped'} after {settlement.seconds:.1f} s"
    return f"Valid settlement: {figures}. No more than {settlement.bound:,f} is possible, a gap of {settlement.gap:.2%} ({stop})."


def summary(settlement: Settlement, source: str) -> Iterator[str]:
    ledger, short = settlement.ledger, settlement.execution.party
    yield f"{source}: {len(settlement.rows):,} of {len(ledger.amounts):,} invoices, among {len(settlement.parties):,} of {len(ledger.parties):,} parties."
    if not settlement.rows and settlement.status == "optimal":
        yield "No invoices can be settled so that each of their parties pays, receives, and stays within its window."
    elif short is None:
        yield "Run one at a time in the order given, no transfer takes a party below its floor."
    else:
        yield f"Run one at a time in the order given, the peak shortfall below a floor is {settlement.peak_shortfall:,f}, at {ledger.parties[short]}."
    if settlement.sampling:
        yield sampling_note(settlement.sampling)


def parties(settlement: Settlement, most: int) -> Tabular:
    busiest = sorted(settlement.parties, key=lambda position: -position.paid)[:most]
    rows = [
        (str(party), *("none" if amount is None else f"{amount:,f}" for amount in amounts))
        for party, *amounts in busiest
    ]
    return ("Party", "Paid", "Received", "Net", "Least net", "Most net"), rows


def transfers(settlement: Settlement, most: int) -> Tabular:
    rows = [
        (f"{step:,}", *map(str, names), f"{amount:,f}")
        for step, (*names, amount) in enumerate(settlement.transfers[:most], 1)
    ]
    return ("Step", "Invoice", "Debtor", "Creditor", "Amount"), rows
