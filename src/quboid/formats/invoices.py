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
    if accounts and (strangers := sum(party not in known for party in ledger.parties)):
        notes.append(f"{strangers:,} parties have no account, and got the floor and the cap of the options")
    return ledger, table.notes + notes


def _accounts(table: Table) -> tuple[dict[str, Account], list[str]]:
    parties, floor, cap = records.keys(table, table.require("party")), table.require("floor"), table.require("cap")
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
