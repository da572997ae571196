"""Small tables with named columns: a key for each row, and some numbers."""

import re
from collections.abc import Iterable
from itertools import product
from typing import Any

import polars as pl

from quboid.errors import InputError, excerpt
from quboid.formats.tables.numbers import read_numbers
from quboid.formats.tables.table import Column, Table

LOOKALIKES = {
    "min": r"\b(min|minimum|lower|floor)(\b|_)",
    "max": r"\b(max|maximum|upper|limit)(\b|_)",
    "actual_balance": r"actual|^balance",
    "receivable_balance": "receivable",
    "versus": r"^(vs|against|relative)\b",
    "confidence": "confiden",
}


def find_any(table: Table, names: tuple[str, ...]) -> int | None:
    return next((place for place in map(table.find, names) if place is not None), None)


def require_any(table: Table, names: tuple[str, ...]) -> int:
    place = find_any(table, names)
    return table.require(names[0]) if place is None else place


def check_unused(table: Table, columns: Iterable[tuple[str, ...]]) -> None:
    """A limit under a name that is not known would be lost unseen. `columns` has the spellings of each known one."""
    places = {names[0]: find_any(table, names) for names in columns}
    unused = [name for place, name in enumerate(table.names) if name and place not in places.values()]
    for name, absent in product(unused, (known for known, place in places.items() if place is None)):
        if LOOKALIKES.get(absent) and re.search(LOOKALIKES[absent], name.casefold()):
            raise InputError(f"{table.source}: if the column {name!r} is {absent!r}, call it that; if not, remove it")
    if unused:
        table.notes.append(f"{table.source}: not used: {', '.join(map(excerpt, unused[:10]))}")


def texts(table: Table, place: int) -> Column:
    """An accent is the same whether it is stored with its letter or after it."""
    cells = table.text(place).str.normalize("NFC")
    return Column(place, cells, pl.select(pl.when(cells.is_null()).then(pl.lit("is empty"))).to_series())


def values(table: Table, column: Column, optional: bool = False) -> list[Any]:
    """Any fault is an error. In an `optional` column an empty cell is None."""
    faulty = column.faults.is_not_null() & (table.text(column.place).is_not_null() | (not optional))
    if faulty.any():
        row = faulty.arg_true()[0]
        raise InputError(table.describe(row, column.place, column.faults[row]))
    return column.values.to_list()


def keys(table: Table, place: int) -> list[str]:
    column = texts(table, place)
    found = values(table, column)
    if len(repeats := (~column.values.is_first_distinct()).arg_true()):
        first = table.rows[found.index(found[repeats[0]])]
        raise InputError(table.describe(repeats[0], place, f"is also in row {first}"))
    return found


def numbers_by_key(table: Table, names: list[str], place: int | None, optional: bool = True) -> dict[str, float]:
    found = [] if place is None else values(table, read_numbers(table, place), optional)
    return {name: number for name, number in zip(names, found, strict=False) if number is not None}
