"""Prices, assets, covariances, groups and views, from tables."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from quboid.errors import InputError
from quboid.files import FilePath
from quboid.formats.tables import records
from quboid.formats.tables.dates import read_dates
from quboid.formats.tables.numbers import PLAIN, read_numbers
from quboid.formats.tables.reader import Hints, read_table
from quboid.formats.tables.table import Column, Table
from quboid.portfolio.market import View
from quboid.portfolio.prices import Prices

DATE = "date", "day", "datum", "time", "timestamp"
ASSET, RETURN = ("asset", "ticker", "name"), ("expected_return", "return")
MIN, MAX = ("min", "minimum", "min_weight"), ("max", "maximum", "max_weight")


@dataclass
class MarketReader:
    """Gathers the keyword arguments of `allocate`."""

    hints: Hints
    arguments: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    listed: list[str] = field(default_factory=list)

    def table(self, path: FilePath, *expected: tuple[str, ...]) -> Table:
        table = read_table(path, [name for names in expected for name in names], self.hints)
        self.notes += table.notes
        return replace(table, cells=table.cells.collect().lazy(), notes=self.notes)

    def prices(self, path: FilePath, date_format: str | None, drop: bool) -> None:
        table = self.table(path, DATE)
        date = records.find_any(table, DATE) or 0
        if re.search(r"[0-9]{4}|[0-9][-/.][0-9]", table.names[date]):
            raise InputError(f"{table.source}: begins with {table.names[date]!r}; put a row of asset names above it")
        dates, (names, columns) = read_dates(table, date, date_format), _number_columns(table, date)
        records.values(table, dates)
        if len(repeats := (~dates.values.is_first_distinct()).arg_true()):
            raise InputError(table.describe(repeats[0], date, "is a date that an earlier row has too"))
        for column in columns:
            if len(rows := (column.values <= 0).arg_true()):
                raise InputError(table.describe(rows[0], column.place, "is not a price above 0"))
        if columns:
            table.sound_rows(columns, drop=drop)
        values = np.array([column.values.to_numpy() for column in columns]).reshape(-1, len(table.rows)).T
        self.arguments |= {"prices": Prices(dates.values.to_numpy(), tuple(names), values), "drop_missing": drop}

    def assets(self, path: FilePath) -> None:
        table = self.table(path, ASSET, RETURN, MIN, MAX, ("group",))
        self.listed = names = records.keys(table, records.require_any(table, ASSET))
        columns = {
            "expected_returns": RETURN,
            "market_weights": ("market_weight", "market_cap"),
            "min_weight": MIN,
            "max_weight": MAX,
        }
        records.check_unused(table, [ASSET, ("group",), *columns.values()])
        for key, spellings in columns.items():
            place = records.find_any(table, spellings)
            if place is not None and table.text(place).count():
                self.arguments[key] = records.numbers_by_key(table, names, place, optional=key.endswith("_weight"))
        if (place := table.find("group")) is not None:
            self.arguments["groups"] = {
                name: group for name, group in zip(names, records.texts(table, place).values, strict=True) if group
            }

    def covariance(self, path: FilePath) -> None:
        table = self.table(path, ASSET, tuple(self.listed))
        first = table.find("asset") or next(place for place in range(len(table.names)) if table.text(place).count())
        rows, (names, columns) = records.keys(table, first), _number_columns(table, first)
        if strays := sorted(set(rows) ^ set(names)):
            raise InputError(f"{table.source}: {strays[0]!r} must be both in the header and in the first column")
        entries = (dict(zip(rows, records.values(table, column), strict=True)) for column in columns)
        self.arguments["covariance"] = dict(zip(names, entries, strict=True))

    def groups(self, path: FilePath) -> None:
        table = self.table(path, ("group",), MIN, MAX)
        records.check_unused(table, [("group",), MIN, MAX])
        names, places = (
            records.keys(table, table.require("group")),
            [records.find_any(table, own) for own in (MIN, MAX)],
        )
        if places == [None, None]:
            table.require("max")
        low, high = (records.numbers_by_key(table, names, place) for place in places)
        self.arguments["group_limits"] = {name: (low.get(name), high.get(name)) for name in names}

    def views(self, path: FilePath) -> None:
        table = self.table(path, ASSET, RETURN, ("versus", "confidence"))
        assets = records.values(table, records.texts(table, records.require_any(table, ASSET)))
        returns = records.values(table, read_numbers(table, records.require_any(table, RETURN)))
        records.check_unused(table, [ASSET, RETURN, ("versus",), ("confidence",)])
        versus, confidence, nothing = table.find("versus"), table.find("confidence"), [None] * len(assets)
        others = nothing if versus is None else records.texts(table, versus).values.to_list()
        trusts = (
            nothing if confidence is None else records.values(table, read_numbers(table, confidence), optional=True)
        )
        self.arguments["views"] = [
            View({asset: 1} | ({other: -1} if other else {}), value, 0.5 if trust is None else trust)
            for asset, other, value, trust in zip(assets, others, returns, trusts, strict=True)
        ]


def _number_columns(table: Table, key: int) -> tuple[list[str], list[Column]]:
    """Every column but the key. Plain numbers are read all at once, since there may be thousands of columns."""
    cells = table.cells.collect()
    places = [
        place for place, name in enumerate(table.names) if place != key and (name or _holds_data(cells[:, place]))
    ]
    names = [unicodedata.normalize("NFC", table.names[place]) for place in places]
    if "" in names:
        raise InputError(f"{table.source}: column {places[names.index('')] + 1} has no name")
    if len(set(names)) < len(names):
        raise InputError(f"{table.source}: every column needs a name of its own; {table.listing()}")
    is_plain = cells.select(pl.all().str.contains(PLAIN).all(ignore_nulls=False)).row(0)
    trusted, sound = (
        table.decimal != "," and table.number_style != "either",
        pl.repeat(None, len(cells), dtype=pl.String, eager=True),
    )
    return names, [
        Column(place, cells[:, place].cast(pl.Float64), sound)
        if trusted and is_plain[place]
        else read_numbers(table, place)
        for place in places
    ]


def _holds_data(column: pl.Series) -> bool:
    """Not if it is empty, or only numbers the rows as pandas and R do."""
    counting = ([str(first + row) for row in range(len(column))] for first in (0, 1))
    return bool(column.count()) and column.to_list() not in counting
