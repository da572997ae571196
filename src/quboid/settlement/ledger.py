"""The invoices and accounts as they were given, in exact money."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from quboid.errors import InputError
from quboid.settlement.money import common_decimals, exact, in_units

MAX_INVOICES, MAX_TOTAL = 5_000_000, 2**60

Place = Callable[[int, str], str]
"""Words for where an invoice's field stands, and what it holds."""


class Account(NamedTuple):
    """A party's net receipts must lie from floor - actual_balance to cap - receivable_balance. None is no cap."""

    floor: Decimal
    cap: Decimal | None
    actual_balance: Decimal = Decimal(0)
    receivable_balance: Decimal = Decimal(0)


@dataclass(frozen=True, eq=False)
class Ledger:
    """Money is in units of 10**-places. Parties go by their place in `parties`."""

    ids: Sequence[Hashable]
    parties: Sequence[Hashable]
    debtors: list[int]
    creditors: list[int]
    amounts: list[int]
    lows: list[int]
    highs: list[int | None]
    places: int

    @classmethod
    def of(
        cls,
        debtors: Sequence[Hashable],
        creditors: Sequence[Hashable],
        amounts: Sequence[Any],
        ids: Sequence[Hashable] | None,
        account_of: Callable[[Hashable], Account | None],
        place: Place,
    ) -> "Ledger":
        ids = range(1, len(amounts) + 1) if ids is None else ids
        if not len(debtors) == len(creditors) == len(amounts) == len(ids) <= MAX_INVOICES:
            raise InputError(f"the invoices' columns must be equally long, and at most {MAX_INVOICES:,}")
        numbers: dict[Hashable, int] = {}
        accounts: list[Account] = []
        values, seen = [], set()
        for row, (debtor, creditor, amount, key) in enumerate(zip(debtors, creditors, amounts, ids, strict=True)):
            try:
                values.append(exact(amount))
            except ValueError as error:
                raise InputError(f"{place(row, 'amount')} {error}") from None
            if values[-1] <= 0:
                raise InputError(f"{place(row, 'amount')} is not above 0")
            if key in seen:
                raise InputError(f"{place(row, 'id')} is the id of an earlier invoice too")
            seen.add(key)
            for field, party in (("debtor", debtor), ("creditor", creditor)):
                if party not in numbers:
                    if party is None or party != party:
                        raise InputError(f"{place(row, field)} is missing")
                    if (account := account_of(party)) is None:
                        raise InputError(
                            f"{place(row, field)} has no limits; give it an account, or give a floor for all"
                        )
                    numbers[party] = len(numbers)
                    accounts.append(account)
            if debtor == creditor:
                raise InputError(
                    f"{place(row, 'creditor')} is also the debtor; an invoice to oneself cannot be settled"
                )
        lows = [account.floor - account.actual_balance for account in accounts]
        highs = [None if account.cap is None else account.cap - account.receivable_balance for account in accounts]
        places = common_decimals([*values, *lows, *filter(None, highs)])
        units = [in_units(value, places) for value in values]
        if sum(units) > MAX_TOTAL:
            raise InputError(f"the amounts add up to more than the limit of {MAX_TOTAL:.3g} of their smallest unit")
        ends = ([numbers[party] for party in column] for column in (debtors, creditors))
        limits = (
            [in_units(low, places) for low in lows],
            [None if high is None else in_units(high, places) for high in highs],
        )
        return cls(ids, list(numbers), next(ends), next(ends), units, *limits, places)


def accounts_from(
    floor: Any, cap: Any, actual_balance: Any, receivable_balance: Any
) -> Callable[[Hashable], Account | None]:
    """Each is one number for all parties, or a mapping by party."""
    given = dict(zip(Account._fields, (floor, cap, actual_balance, receivable_balance), strict=True))
    by_party = {name: dict(values.items()) for name, values in given.items() if hasattr(values, "items")}

    def account_of(party: Hashable) -> Account | None:
        figures: dict[str, Any] = {"cap": None}
        for name, values in given.items():
            value = by_party[name].get(party) if name in by_party else values
            try:
                if value is not None and not (name == "cap" and value in (np.inf, "inf")):
                    figures[name] = exact(value)
            except ValueError as error:
                raise InputError(f"the {name} of the party {party!r}, {value!r}, {error}") from None
        if "floor" not in figures:
            return None
        if figures["cap"] is not None and figures["floor"] > figures["cap"]:
            raise InputError(
                f"the floor of the party {party!r}, {figures['floor']}, is above its cap, {figures['cap']}"
            )
        return Account(**figures)

    return account_of


def place_in(columns: Mapping[str, Any]) -> Place:
    return lambda row, field: f"the {field} of invoice {row + 1}, {columns[field][row]!r},"
