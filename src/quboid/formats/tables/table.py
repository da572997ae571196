"""A table of text cells that knows where each came from, so that an error can point at it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

import polars as pl

from quboid.errors import InputError, excerpt
from quboid.formats.tables.grid import NumberStyle, key

# Excel keeps 15 digits, and would drop the zeros of 007.
KEEPS_ITS_DIGITS = r"^-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE]-[0-9]{1,2})?$"
GROUPED = r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$"
STORED_TIME = r"^[0-9]{4}-[0-9]{2}-[0-9]{2} [0-9]{2}:[0-9]{2}:[0-9]{2}$"


class Column(NamedTuple):
    """A column's values, and for each cell that has none, why."""

    place: int
    values: pl.Series
    faults: pl.Series


@dataclass(frozen=True)
class Table:
    """The data rows under a header. Cells are trimmed, and an empty one is null."""

    source: str
    names: Sequence[str]
    cells: pl.LazyFrame
    rows: pl.Series
    """The number of each data row, as a spreadsheet shows it."""
    number_style: NumberStyle
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    stored: pl.LazyFrame | None = None

    def text(self, place: int) -> pl.Series:
        return self.cells.select(str(place)).collect().to_series()

    def typed(self, place: int) -> pl.Series:
        """A column in the type that it was stored in, or else as numbers or dates where that can change nothing."""
        if self.stored is not None:
            return self.stored.select(pl.nth(place)).collect().to_series().gather(self.rows - 1)
        text = self.text(place)
        if self.number_style == "typed" and text.count() and text.str.contains(STORED_TIME).all():
            times = text.str.to_datetime()
            return times.dt.date() if text.str.ends_with("00:00:00").all() else times
        fractions = text.filter(text.str.contains("[.eE]"))
        commas_possible = self.decimal == "," or self.number_style == "either"
        if not text.str.contains(KEEPS_ITS_DIGITS).all() or (commas_possible and fractions.str.contains(GROUPED).any()):
            return text
        numbers = text.cast(pl.Float64 if len(fractions) else pl.Int64)
        return numbers if numbers.n_unique() == text.n_unique() else text

    def find(self, name: str) -> int | None:
        """The column of this name; a loose match counts only where there is no exact one."""
        places = [place for place, own in enumerate(self.names) if own == name.strip()]
        places = places or [place for place, own in enumerate(self.names) if key(own) == key(name)]
        if len(places) > 1:
            numbers = " and ".join(str(place + 1) for place in places)
            raise InputError(f"{self.source}: columns {numbers} are all called {name!r}; rename all but one")
        return places[0] if places else None

    def require(self, name: str) -> int:
        if (place := self.find(name)) is not None:
            return place
        close = get_close_matches(name.casefold(), {own.casefold() for own in self.names}, n=1)
        hint = (
            f" (did you mean {self.names[[own.casefold() for own in self.names].index(close[0])]!r}?)" if close else ""
        )
        raise InputError(f"{self.source}: has no column {name!r}{hint}; {self.listing()}")

    def listing(self) -> str:
        names = [excerpt(name) for name in self.names if name]
        return f"its columns are {', '.join(names[:30])}" + (f" and {len(names) - 30} more" if len(names) > 30 else "")

    def describe(self, index: int, place: int, fault: str) -> str:
        """Name the file, row, column and value, then the fault."""
        cell = self.text(place)[index]
        where = f"{self.source}, row {self.rows[index]}, column {excerpt(self.names[place])}"
        return f"{where}: the cell is empty" if cell is None else f"{where}: {excerpt(cell)} {fault}"

    def sound_rows(self, columns: Sequence[Column], *, drop: bool) -> pl.Series:
        """Which rows have a value in every column. Any other row is an error, or is dropped with a note."""
        sound = pl.select(pl.all_horizontal(column.faults.is_null() for column in columns)).to_series()
        if sound.all():
            return sound
        unsound = (~sound).arg_true()
        column = next(column for column in columns if column.faults[unsound[0]])
        first = self.describe(unsound[0], column.place, column.faults[unsound[0]])
        if not sound.any():
            raise InputError(f"{first}. No row can be used.")
        if not drop:
            rows = "this row" if len(unsound) == 1 else f"all {len(unsound):,} such rows"
            raise InputError(f"{first}. Mend it, or leave out {rows} with --drop-invalid.")
        self.notes.append(f"dropped {len(unsound):,} of {len(sound):,} rows; the first is {first}")
        return sound
