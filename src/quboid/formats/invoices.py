"""Invoices and accounts, from tables."""

from decimal import Decimal

from quboid.errors import InputError
from quboid.files import FilePath
from quboid.formats.tables import records
from quboid.formats.tables.numbers import decimal_strings
from quboid.formats.tables.reader import Hints, read_table
from quboid.formats.tables.table import Table
from quboid.settlement.ledger import Account, Ledger
from quboid.settlement.money import exact

FIELDS = "debtor", "creditor", "amount"


def read_ledger(
    invoices: FilePath, accounts: FilePath | None, usual: Account | None, hints: Hints, drop: bool
) -> tuple[Ledger, list[str]]:
    """`usual` is the account of a party that has none in the file."""
    table = read_table(invoices, [*FIELDS, "id"], hints)
    places = {field: table.require(field) for field in FIELDS}
    columns = [
        records.texts(table, places["debtor"]),
        records.texts(table, places["creditor"]),
        decimal_strings(table, places["amount"]),
    ]
    if (place := records.find_any(table, ("id", "invoice_id", "invoice"))) is not None:
        places["id"] = place
        columns.append(records.texts(table, place))
    kept = table.sound_rows(columns, drop=drop)
    _check_one_currency(table)
    rows = kept.arg_true()
    debtors, creditors, amounts, *ids = (column.values.filter(kept).to_list() for column in columns)
    known, notes = _accounts(read_table(accounts, ["party", *Account._fields], hints)) if accounts else ({}, [])

    def place_of(row: int, field: str) -> str:
        return table.describe(rows[row], places[field], "").strip()

    ledger = Ledger.of(
        debtors,
        creditors,
        amounts,
        ids[0] if ids else (rows + 1).to_list(),
        lambda party: known.get(str(party), usual),
        place_of,
    )
    if accounts and (strangers := [str(party) for party in ledger.parties if party not in known]):
        count = "1 party has" if len(strangers) == 1 else f"{len(strangers):,} parties have"
        notes.append(f"{count} no account, and got --floor and --cap; the first is {strangers[0]!r}")
        spare = {name.casefold(): name for name in known.keys() - set(ledger.parties)}
        if near := next((name for name in strangers if name.casefold() in spare), None):
            notes.append(f"names stay as typed, so the account {spare[near.casefold()]!r} is not that of {near!r}")
    return ledger, table.notes + notes


def _check_one_currency(table: Table) -> None:
    if (place := records.find_any(table, ("currency", "ccy"))) is not None:
        codes = table.text(place).str.to_uppercase()
        if len(firsts := (codes.is_first_distinct() & codes.is_not_null()).arg_true()) > 1:
            raise InputError(table.describe(firsts[1], place, "is a second currency; settle one at a time"))


def _accounts(table: Table) -> tuple[dict[str, Account], list[str]]:
    parties, floor, cap = records.keys(table, table.require("party")), table.require("floor"), table.require("cap")
    records.check_unused(table, [(name,) for name in ("party", *Account._fields)])
    places = floor, cap, table.find("actual_balance"), table.find("receivable_balance")
    columns = [
        [None] * len(parties) if place is None else _money(table, place, optional=place != floor) for place in places
    ]
    accounts = {}
    for row, (party, low, high, actual, receivable) in enumerate(zip(parties, *columns, strict=True)):
        if high is not None and low > high:
            raise InputError(table.describe(row, floor, f"is above the cap, {high}"))
        accounts[party] = Account(low, high, actual or Decimal(0), receivable or Decimal(0))
    return accounts, table.notes


def _money(table: Table, place: int, optional: bool) -> list[Decimal | None]:
    amounts: list[Decimal | None] = []
    for row, digits in enumerate(records.values(table, decimal_strings(table, place), optional)):
        try:
            amounts.append(None if digits is None else exact(digits))
        except ValueError as error:
            raise InputError(table.describe(row, place, str(error))) from None
    return amounts
