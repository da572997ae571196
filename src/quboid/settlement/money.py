"""Amounts as whole numbers of the smallest unit that any of them uses."""

from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from typing import Any

MOST_DECIMALS, MOST_DIGITS = 6, 18


def exact(value: Any) -> Decimal:
    """A float is taken by its shortest digits, so 0.1 is a tenth. Raises ValueError with the fault in words."""
    try:
        amount = Decimal(str(value))
    except InvalidOperation:
        raise ValueError("is not a number") from None
    if not amount.is_finite() or (amount and amount.adjusted() >= MOST_DIGITS):
        raise ValueError("is missing" if amount.is_nan() else "is too large")
    if decimals(amount) > MOST_DECIMALS:
        # Spreadsheets keep 15 digits. What lies beyond them is the noise of binary arithmetic.
        amount = Decimal(f"{amount:.15g}")
    if decimals(amount) > MOST_DECIMALS:
        raise ValueError(f"has more than {MOST_DECIMALS} decimals; round it to real money")
    return amount


def decimals(amount: Decimal) -> int:
    return max(0, -int(amount.normalize().as_tuple().exponent))


def common_decimals(amounts: Iterable[Decimal]) -> int:
    """Money with any decimals has at least two."""
    most = max(map(decimals, amounts), default=0)
    return most and max(2, most)


def in_units(amount: Decimal, places: int) -> int:
    return int(amount.scaleb(places))


def as_money(units: Any, places: int) -> Decimal:
    return Decimal(int(units)).scaleb(-places)
