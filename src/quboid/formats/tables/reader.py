"""The one way in for a user's table: CSV, TSV, Excel or Parquet, told apart by content."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from quboid.errors import InputError
from quboid.files import FilePath, display_name, read_bytes
from quboid.formats.tables.delimited import read_delimited
from quboid.formats.tables.grid import PADDING, ROWS_ABOVE_HEADER, Grid, header_row
from quboid.formats.tables.numbers import read_numbers
from quboid.formats.tables.table import Table
from quboid.formats.tables.typed import read_parquet, read_workbook

WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|somme):?", re.IGNORECASE)
AVERAGE = re.compile(r"(average|avg|mean|mittelwert|durchschnitt|moyenne|media):?", re.IGNORECASE)


@dataclass(frozen=True)
class Hints:
    """What the user says where a file does not."""

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None


def read_table(path: FilePath, expected: Collection[str], hints: Hints = Hints()) -> Table:
    """`expected` are names that the header may have. They help to find it, and the separator, and the sheet."""
    source = display_name(path)
    grid = _read_grid(read_bytes(path), source, expected, hints)
    if not grid.cells.collect_schema():
        raise InputError(f"{source}: is empty")
    cells = grid.cells.select(pl.all().str.strip_chars(PADDING).replace("", None))
    is_data = _has_content(cells)
    if grid.names is not None:
        names = grid.names
    elif not is_data.any():
        raise InputError(f"{source}: is empty")
    else:
        top = int(is_data.argmax())
        head = cells.slice(top, ROWS_ABOVE_HEADER).collect().rows()
        header = top + header_row(head, expected)[0]
        names = [name or "" for name in head[header - top]]
        is_data[: header + 1] = False
        if grid.field_counts is not None and is_data.any():
            _check_widths(source, cells, grid.field_counts, header, is_data)
    if not is_data.any():
        raise InputError(f"{source}: has a header but no rows")
    table = Table(source, names, cells, pl.Series(), grid.number_style, hints.decimal, grid.notes, grid.stored)
    whole = _with_rows(table, is_data)
    is_data[whole.rows[-1] - 1] = False
    return _without_total(whole, _with_rows(table, is_data))


def _read_grid(data: bytes, source: str, expected: Collection[str], hints: Hints) -> Grid:
    if hints.sheet and not data.startswith(WORKBOOK):
        raise InputError(f"{source}: is not a workbook, so it has no sheet {hints.sheet!r}")
    if data.startswith(b"PAR1"):
        return read_parquet(data, source)
    if data.startswith(WORKBOOK):
        return read_workbook(data, source, expected, hints.sheet)
    if not data.strip():
        raise InputError(f"{source}: is empty")
    return read_delimited(data, source, expected, hints.encoding)


def _has_content(cells: pl.LazyFrame) -> NDArray[np.bool_]:
    filled = cells.select(pl.any_horizontal(pl.all().is_not_null())).collect(engine="streaming")
    return filled.to_series().to_numpy(writable=True)


def _check_widths(
    source: str, cells: pl.LazyFrame, counts: NDArray[np.int64], header: int, is_data: NDArray[np.bool_]
) -> None:
    """An unquoted separator shifts the cells after it, and shows only as a row that is too long."""
    counts, width = counts[: len(is_data)], int(counts[header])
    too_long = counts > max(width, int(np.bincount(counts[is_data]).argmax()))
    if counts.max() > width:
        too_long |= _has_content(cells.select(pl.nth(range(width, counts.max()))))
    if (too_long & is_data).any():
        row = int((too_long & is_data).argmax())
        raise InputError(
            f"{source}, row {row + 1}: has {counts[row]} fields, but the header in row {header + 1} has {width}; "
            "a cell that contains the separator, such as a decimal comma, must be in quotes"
        )


def _with_rows(table: Table, is_data: NDArray[np.bool_]) -> Table:
    indices = pl.Series(np.flatnonzero(is_data))
    return replace(table, cells=table.cells.select(pl.all().gather(indices)), rows=indices + 1)


def _without_total(whole: Table, above: Table) -> Table:
    """A last row is a total or an average only if it says so and adds up: a company may well be called Total."""
    last = whole.cells.last().collect().row(0)
    is_total, is_average = (any(cell and label.fullmatch(cell) for cell in last) for label in (TOTAL, AVERAGE))
    if len(above.rows) < 2 or not (is_total or is_average):
        return whole
    for place in (place for place, cell in enumerate(last) if cell):
        with suppress(InputError):
            *parts, total = read_numbers(replace(whole, notes=[]), place).values.fill_null(0.0)
            expected, rounding = (math.fsum(parts), 1e-6) if is_total else (math.fsum(parts) / len(parts), 0.1)
            if total and math.isclose(expected, total, rel_tol=rounding):
                above.notes.append(f"{whole.source}: row {whole.rows[-1]} is a summary, and was left out")
                return above
    return whole
