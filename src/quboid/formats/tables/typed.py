"""Excel and Parquet, which store numbers as numbers. Those become text without losing a digit."""

import io
import zipfile
from collections.abc import Collection
from typing import TYPE_CHECKING

import polars as pl

from quboid.errors import InputError
from quboid.files import MAX_BYTES
from quboid.formats.tables.grid import ROWS_ABOVE_HEADER, Grid, header_row, key

if TYPE_CHECKING:
    from fastexcel import ExcelReader


def read_parquet(data: bytes, source: str) -> Grid:
    try:
        frame = pl.read_parquet(io.BytesIO(data))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"{source}: the Parquet file is damaged or cut short ({error})") from None
    cells = [_as_text(pl.nth(place), kind).alias(str(place)) for place, kind in enumerate(frame.dtypes)]
    return Grid(frame.lazy().select(cells), "typed", names=frame.columns, stored=frame.lazy())


def read_workbook(data: bytes, source: str, expected: Collection[str], sheet: str | None) -> Grid:
    """The named sheet, or else the first visible one that has the most expected columns."""
    import fastexcel

    try:
        if (
            data.startswith(b"PK")
            and sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist) > MAX_BYTES
        ):
            raise InputError(f"{source}: unpacks to more than the limit of {MAX_BYTES / 1024**3:g} GiB")
        workbook = fastexcel.read_excel(data)
        names = workbook.sheet_names
        if sheet is not None:
            names = [name for name in names if name == sheet] or [name for name in names if key(name) == key(sheet)]
        if not names:
            raise InputError(
                f"{source}: has no sheet {sheet!r}; its sheets are {', '.join(map(repr, workbook.sheet_names))}"
            )
        name = max(names, key=lambda name: _promise(workbook, name, expected)) if len(names) > 1 else names[0]
        cells = _cells(workbook, name)
    except (fastexcel.FastExcelError, zipfile.BadZipFile) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{source}: is not a workbook, or is damaged or locked by a password ({cause})") from None
    notes = [f"{source}: read the sheet {name!r}, one of {len(names)}; --sheet chooses another"] * (len(names) > 1)
    return Grid(cells, "typed", notes=notes)


def _promise(workbook: "ExcelReader", name: str, expected: Collection[str]) -> tuple[bool, int]:
    sheet = workbook.load_sheet(name, header_row=None, n_rows=ROWS_ABOVE_HEADER, dtypes="string")
    return sheet.visible == "visible" and sheet.height > 0, header_row(sheet.to_polars().rows(), expected)[1]


def _cells(workbook: "ExcelReader", name: str) -> pl.LazyFrame:
    """fastexcel writes numbers with nine decimals, so read them again as numbers wherever that lost something."""
    texts = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
    numbers = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    columns = {}
    for place, (text, number) in enumerate(zip(texts, numbers, strict=True)):
        shown = text.cast(pl.Float64, strict=False)
        inexact = shown.is_finite() & number.is_not_null() & ((shown != number) | text.str.contains(r"\.\d{9}$"))
        columns[str(place)] = number.cast(pl.String).zip_with(inexact.fill_null(False), text)
    return pl.LazyFrame(columns)


def _as_text(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    if kind.is_nested():
        return pl.struct(column.alias("value")).struct.json_encode()
    if kind == pl.Binary:
        return column.bin.encode("hex")
    return column.dt.to_string() if kind == pl.Duration else column.cast(pl.String)
