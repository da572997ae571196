"""Writing a table, so that no spreadsheet takes a user's text for a formula or changes it into a number."""

import io
from collections.abc import Sequence

import polars as pl

from quboid.errors import InputError
from quboid.files import FilePath, plain_suffix, write_bytes

EXCEL_ROWS, EXCEL_CELL_LENGTH = 1_048_576, 32_767
FORMULA_START = r"^[=+\-@\t\r]"
HARMLESS = r"^(?:-|[+-][0-9 .,']+(?:[eE][+-]?[0-9]+)?%?)$"
# Excel keeps 15 digits, and would drop the zeros of 007.
KEEPS_ITS_DIGITS = r"^-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?$"


def check_table_suffix(path: FilePath) -> None:
    if plain_suffix(path) in (".xls", ".xlsb", ".xlsm", ".ods", ".json"):
        raise InputError(f"{path}: a table can be written as .csv, .tsv, .xlsx or .parquet")


def write_table(path: FilePath, names: Sequence[str], columns: Sequence[pl.Series]) -> None:
    """The format follows the extension, and is CSV for any other."""
    check_table_suffix(path)
    suffix = plain_suffix(path)
    if suffix == ".xlsx":
        content = _workbook(path, names, [_numeric_if_safe(column) for column in columns])
    elif suffix == ".parquet":
        content = _parquet(names, [_numeric_if_safe(column) for column in columns])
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


def _numeric_if_safe(column: pl.Series) -> pl.Series:
    if column.dtype != pl.String or not column.str.contains(KEEPS_ITS_DIGITS).all():
        return column
    numbers = column.cast(pl.Float64 if column.str.contains(".", literal=True).any() else pl.Int64)
    return numbers if numbers.n_unique() == column.n_unique() else column


def _parquet(names: Sequence[str], columns: Sequence[pl.Series]) -> bytes:
    named: dict[str, pl.Series] = {}
    for name, column in zip(names, columns, strict=True):
        named[unused_name(name or "column", list(named))] = column
    content = io.BytesIO()
    pl.DataFrame(named).write_parquet(content)
    return content.getvalue()


def _workbook(path: FilePath, names: Sequence[str], columns: Sequence[pl.Series]) -> bytes:
    import xlsxwriter

    if len(columns[0]) >= EXCEL_ROWS:
        raise InputError(f"{path}: {len(columns[0]):,} rows are more than Excel holds; write .csv or .parquet")
    if any(column.dtype == pl.String and (column.str.len_chars() > EXCEL_CELL_LENGTH).any() for column in columns):
        raise InputError(f"{path}: a cell is longer than Excel allows; write .csv or .parquet")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as workbook:
        sheet, bold = workbook.add_worksheet(), workbook.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for place, name in enumerate(names):
            sheet.write_string(0, place, name, bold)
            sheet.set_column(place, place, min(40, max(12, len(name) + 2)))
        writers = [sheet.write_string if column.dtype == pl.String else sheet.write_number for column in columns]
        for row, cells in enumerate(zip(*columns, strict=True), 1):
            for place, cell in enumerate(cells):
                if cell is not None:
                    writers[place](row, place, cell)
    return content.getvalue()


def unused_name(name: str, taken: Sequence[str]) -> str:
    """`name`, or `name_2`, `name_3` and so on."""
    folded = {other.casefold() for other in taken}
    candidates = (name if number == 1 else f"{name}_{number}" for number in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate.casefold() not in folded)
