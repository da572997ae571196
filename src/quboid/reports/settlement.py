"""A settlement in the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from quboid.reports.terminal import Tabular, plain, sampling_note, titled
from quboid.settlement.result import Settlement

MOST_ROWS = 15


def settlement_report(settlement: Settlement, source: str) -> Iterator[RenderableType]:
    yield plain(verdict(settlement), "bold")
    yield from map(plain, summary(settlement, source))
    yield from titled(tables(settlement, MOST_ROWS))


def verdict(settlement: Settlement) -> str:
    figures = f"{settlement.objective:,f} of {settlement.total:,f} ({settlement.share:.1%})"
    if settlement.status == "optimal":
        return f"Optimal settlement: {figures}, proven in {settlement.seconds:.2f} s."
    stop = f"{'interrupted' if settlement.interrupted else 'stopped'} after {settlement.seconds:.1f} s"
    return f"Valid settlement: {figures}. The bound is {settlement.bound:,f}, a gap of {settlement.gap:.2%} ({stop})."


def summary(settlement: Settlement, source: str) -> Iterator[str]:
    ledger, short = settlement.ledger, settlement.execution.party
    invoices = f"{len(settlement.rows):,} of {len(ledger.amounts):,} invoices"
    yield f"{source}: {invoices}, among {len(settlement.parties):,} of {len(ledger.parties):,} parties."
    if not settlement.rows and settlement.status == "optimal":
        yield "No invoices can be settled so that each of their parties pays, receives, and stays within its window."
    elif short is None:
        yield "Run one at a time in the order given, no transfer takes a party below its floor."
    else:
        peak = f"{settlement.peak_shortfall:,f}, at {ledger.parties[short]}"
        yield f"Run one at a time in the order given, the peak shortfall below a floor is {peak}."
    if settlement.sampling:
        yield sampling_note(settlement.sampling)


def tables(settlement: Settlement, most: int) -> list[Tabular]:
    busiest = sorted(settlement.parties, key=lambda position: -position.paid)[:most]
    parties = [
        (str(party), *("none" if amount is None else f"{amount:,f}" for amount in amounts))
        for party, *amounts in busiest
    ]
    steps = [
        (f"{step:,}", *map(str, own[:3]), f"{own.amount:,f}") for step, own in enumerate(settlement.transfers[:most], 1)
    ]
    notes = [
        f"The first {most} of {len(rows):,}; --out and --json give all." * (len(rows) > most)
        for rows in (settlement.parties, settlement.rows)
    ]
    return [
        Tabular(
            "Parties, busiest first",
            ("Party", "Paid", "Received", "Net", "Least net", "Most net"),
            parties,
            (0,),
            notes[0],
        ),
        Tabular("Transfers, in order", ("Step", "Invoice", "Debtor", "Creditor", "Amount"), steps, (1, 2, 3), notes[1]),
    ] * bool(steps)
