"""Writing tables, so that no spreadsheet takes a user's text for a formula or changes it into a number."""

import io
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import polars as pl

from quboid.errors import InputError
from quboid.files import FilePath, plain_suffix, write_bytes

EXCEL_ROWS, EXCEL_CELL_LENGTH, EXCEL_DIGITS = 1_048_576, 32_767, 15
FORMULA_START = r"^[=+\-@\t\r]"
HARMLESS = r"^(?:-|[+-][0-9 .,']+(?:[eE][+-]?[0-9]+)?%?)$"
WORKBOOK_OPTIONS = {"constant_memory": True, "nan_inf_to_errors": True, "remove_timezone": True}
PARQUET = (".parquet", ".pq")


class Sheet(NamedTuple):
    title: str
    names: Sequence[str]
    columns: Sequence[pl.Series]

    @classmethod
    def of_rows(cls, title: str, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> "Sheet":
        columns = list(zip(*rows, strict=True)) or [()] * len(names)
        return cls(title, names, [pl.Series(list(column), strict=False) for column in columns])


def check_table_suffix(path: FilePath | None) -> None:
    if path and plain_suffix(path) in (".xls", ".xlsb", ".xlsm", ".ods", ".json", ".html"):
        raise InputError(f"{path}: a table can be written as .csv, .tsv, .xlsx or .parquet")


def keeps_types(path: FilePath | None) -> bool:
    return path is not None and plain_suffix(path) in (".xlsx", *PARQUET)


def write_table(path: FilePath, names: Sequence[str], columns: Sequence[pl.Series]) -> None:
    write_sheets(path, [Sheet("Sheet1", names, columns)])


def write_sheets(path: FilePath, sheets: Sequence[Sheet]) -> None:
    """A workbook takes them all, and any other format the first. An unknown extension is CSV."""
    check_table_suffix(path)
    suffix, (_, names, columns) = plain_suffix(path), sheets[0]
    if suffix == ".xlsx":
        content = _workbook(path, sheets)
    elif suffix in PARQUET:
        content = _parquet(names, columns)
    else:
        content = delimited_bytes(names, columns, "\t" if suffix == ".tsv" else ",")
    write_bytes(path, content)


def delimited_bytes(names: Sequence[str], columns: Sequence[pl.Series], separator: str = ",") -> bytes:
    """UTF-8. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    content = io.BytesIO()
    for part in ([pl.Series([name or None], dtype=pl.String) for name in names], columns):
        frame = pl.DataFrame({str(place): _defused(column) for place, column in enumerate(part)})
        frame.write_csv(content, include_header=False, separator=separator)
    return content.getvalue()


def _defused(column: pl.Series) -> pl.Series:
    if column.dtype != pl.String:
        return column
    risky = column.str.contains(FORMULA_START) & ~column.str.contains(HARMLESS)
    return ("'" + column).zip_with(risky.fill_null(False), column)


def _parquet(names: Sequence[str], columns: Sequence[pl.Series]) -> bytes:
    named: dict[str, pl.Series] = {}
    for name, column in zip(names, columns, strict=True):
        named[unused_name(name or "column", list(named))] = column
    content = io.BytesIO()
    pl.DataFrame(named).write_parquet(content)
    return content.getvalue()


def _workbook(path: FilePath, sheets: Sequence[Sheet]) -> bytes:
    import xlsxwriter

    for column in (column for sheet in sheets for column in sheet.columns):
        if len(column) >= EXCEL_ROWS:
            raise InputError(f"{path}: {len(column):,} rows are more than Excel holds; write .csv or .parquet")
        if column.dtype == pl.String and (column.str.len_chars() > EXCEL_CELL_LENGTH).any():
            raise InputError(f"{path}: a cell is longer than Excel allows; write .csv or .parquet")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, WORKBOOK_OPTIONS) as workbook:
        for title, names, columns in sheets:
            sheet, bold = workbook.add_worksheet(title), workbook.add_format({"bold": True})
            sheet.freeze_panes(1, 0)
            for place, name in enumerate(names):
                sheet.write_string(0, place, name, bold)
                sheet.set_column(place, place, min(40, max(14, len(name) + 2)))
            writers = [_cell_writer(workbook, sheet, column) for column in columns]
            for row, cells in enumerate(zip(*columns, strict=True), 1):
                for place, cell in enumerate(cells):
                    if cell is not None:
                        writers[place](row, place, cell)
    return content.getvalue()


def _cell_writer(workbook: Any, sheet: Any, column: pl.Series) -> Any:
    if column.dtype == pl.Boolean:
        return sheet.write_boolean
    if column.dtype in (pl.Date, pl.Datetime):
        style = workbook.add_format({"num_format": "yyyy-mm-dd" + " hh:mm:ss" * (column.dtype == pl.Datetime)})
        return lambda row, place, cell: sheet.write_datetime(row, place, cell, style)
    digits = EXCEL_DIGITS - getattr(column.dtype, "scale", 0)
    if column.dtype.is_float() or (column.dtype.is_numeric() and (column.abs() < 10**digits).all()):
        return sheet.write_number
    return lambda row, place, cell: sheet.write_string(row, place, str(cell))


def unused_name(name: str, taken: Sequence[str]) -> str:
    """`name`, or `name_2`, `name_3` and so on."""
    folded = {other.casefold() for other in taken}
    candidates = (name if number == 1 else f"{name}_{number}" for number in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate.casefold() not in folded)
