"""A checked settlement."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple

from quboid.settlement.checker import flows
from quboid.settlement.ledger import Ledger
from quboid.settlement.money import as_money
from quboid.settlement.order import Execution, execution


class Position(NamedTuple):
    """The window bounds the net receipts. A `high` of None is no cap."""

    party: Hashable
    paid: Decimal
    received: Decimal
    net: Decimal
    low: Decimal
    high: Decimal | None


class Transfer(NamedTuple):
    id: Hashable
    debtor: Hashable
    creditor: Hashable
    amount: Decimal


@dataclass(frozen=True, eq=False, kw_only=True)
class Settlement:
    """Money is `Decimal`. An invoice goes by its id, or else by its number from 1."""

    ledger: Ledger = field(repr=False)
    rows: list[int] = field(repr=False)
    """The places of the settled invoices, from 0."""
    objective: Decimal
    bound: Decimal
    seconds: float = 0.0
    interrupted: bool = False
    history: tuple[tuple[float, Decimal, Decimal], ...] = field(default=(), repr=False)
    """Seconds, value and bound, whenever one of them moved."""
    sampling: Any = field(default=None, repr=False)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.objective == self.bound else "feasible"

    @property
    def settled(self) -> list[Hashable]:
        return [self.ledger.ids[row] for row in self.rows]

    @property
    def total(self) -> Decimal:
        """Of all the invoices, settled or not."""
        return self._money(sum(self.ledger.amounts))

    @property
    def share(self) -> float:
        return float(self.objective / (self.total or 1))

    @property
    def gap(self) -> float:
        """As a share of the bound."""
        return float((self.bound - self.objective) / (self.bound or 1))

    @cached_property
    def parties(self) -> tuple[Position, ...]:
        """Those that take part."""
        ledger = self.ledger
        return tuple(
            Position(
                party,
                *map(self._money, (paid, received, received - paid, low)),
                None if high is None else self._money(high),
            )  # type: ignore[call-arg]
            for party, paid, received, low, high in zip(
                ledger.parties, *flows(ledger, self.rows), ledger.lows, ledger.highs, strict=True
            )
            if paid
        )

    @cached_property
    def execution(self) -> Execution:
        return execution(self.ledger, self.rows)

    @property
    def order(self) -> list[Hashable]:
        """In which to run the transfers."""
        return [self.ledger.ids[row] for row in self.execution.order]

    @cached_property
    def transfers(self) -> tuple[Transfer, ...]:
        """In that order."""
        ledger, names = self.ledger, self.ledger.parties
        return tuple(
            Transfer(
                ledger.ids[row],
                names[ledger.debtors[row]],
                names[ledger.creditors[row]],
                self._money(ledger.amounts[row]),
            )
            for row in self.execution.order
        )

    @property
    def peak_shortfall(self) -> Decimal:
        """The most by which a payment in that order leaves its payer below the floor."""
        return self._money(self.execution.shortfall)

    def _money(self, units: int) -> Decimal:
        return as_money(units, self.ledger.places)
