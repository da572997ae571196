"""The judge of every settlement, in Python's own whole numbers."""

from collections.abc import Iterable

from quboid.settlement.ledger import Ledger


def flows(ledger: Ledger, settled: Iterable[int]) -> tuple[list[int], list[int]]:
    """What each party pays, and what it receives."""
    paid, received = [0] * len(ledger.parties), [0] * len(ledger.parties)
    for invoice in settled:
        paid[ledger.debtors[invoice]] += ledger.amounts[invoice]
        received[ledger.creditors[invoice]] += ledger.amounts[invoice]
    return paid, received


def violations(ledger: Ledger, settled: list[int]) -> list[str]:
    """A party that takes no part is exempt."""
    found = ["an invoice is settled twice"] * (len(set(settled)) < len(settled))
    for party, paid, received, low, high in zip(
        ledger.parties, *flows(ledger, settled), ledger.lows, ledger.highs, strict=True
    ):
        if bool(paid) != bool(received):
            found.append(f"{party} only {'pays' if paid else 'receives'}")
        elif paid and not (low <= received - paid and (high is None or received - paid <= high)):
            found.append(f"{party} is outside its window")
    return found
