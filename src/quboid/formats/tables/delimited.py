"""CSV and its kin: any of the usual separators and line ends."""

import csv
import re
from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np
import polars as pl
from numpy.typing import NDArray

from quboid.errors import InputError
from quboid.formats.decoding import decode
from quboid.formats.tables.grid import MAX_COLUMNS, ROWS_ABOVE_HEADER, Grid, NumberStyle, header_row

SEPARATORS = "\t;|,"  # in order of preference: a comma may be a decimal mark
FIELD_END, ROW_END = "\x1f", "\x1e"


def read_delimited(data: bytes, source: str, expected: Collection[str], encoding: str | None) -> Grid:
    text, notes = decode(data, source, encoding)
    text = text.rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    sample = text[:500_000]
    if sum(map(sample.count, "\x01\x02\x03\x04\x05\x06")) > len(sample) / 200:
        raise InputError(f"{source}: is not a table; CSV, TSV, Excel and Parquet files can be read")
    if FIELD_END in text or ROW_END in text:
        text = text.replace(FIELD_END, " ").replace(ROW_END, " ")
    separator = max(SEPARATORS, key=lambda candidate: _fit(sample, candidate, expected))
    style: NumberStyle = "either" if separator == ";" else "point"
    ends_whole, row_end = text.endswith("\n"), "\n"
    if '"' in text:  # Polars is quicker, but would take a stray quote for the start of a field
        text, separator, row_end = ROW_END.join(_unquoted_rows(text, separator, source)), FIELD_END, ROW_END
    content = text.encode("utf-8", "replace")
    counts = _field_counts(content, separator, row_end)
    if counts.max(initial=0) > MAX_COLUMNS:
        raise InputError(f"{source}: row {counts.argmax() + 1} has more than the limit of {MAX_COLUMNS:,} columns")
    if not ends_whole and len(counts) > 2 and 1 < counts[-1] < counts[-min(len(counts), 20) : -1].min():
        raise InputError(f"{source}: row {len(counts)} stops before its last column; the file seems to be cut short")
    # The leading row makes the first row as wide as any, and keeps Polars from sniffing the bytes for a format.
    width = int(counts.max(initial=1))
    cells = pl.scan_csv(
        (separator.join("x" * width) + row_end).encode() + content,
        has_header=False,
        separator=separator,
        eol_char=row_end,
        quote_char=None,
        schema={str(place): pl.String for place in range(width)},
    )
    return Grid(cells.slice(1), style, field_counts=counts, notes=notes)


def _fit(sample: str, separator: str, expected: Collection[str]) -> tuple[int, bool, float]:
    """A right separator uncovers the expected names, and makes the rows as wide as the header."""
    try:
        rows = list(islice(_reader(sample, separator, strict=False), 2 * ROWS_ABOVE_HEADER))
    except csv.Error:
        return -1, False, 0.0
    header, hits = header_row(rows[:ROWS_ABOVE_HEADER], expected)
    widths = [len(row) for row in rows[header:] if row] or [0]
    return hits, widths[0] > 1, widths.count(widths[0]) / len(widths)


def _reader(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _unquoted_rows(text: str, separator: str, source: str) -> Iterator[str]:
    rows_read = 0
    try:
        for row in _reader(text, separator, strict=True):
            rows_read += 1
            yield FIELD_END.join(row)
    except csv.Error as error:
        raise InputError(
            f"{source}: row {rows_read + 1} has a quote that does not end with its cell ({error})"
        ) from None


def _field_counts(content: bytes, separator: str, row_end: str) -> NDArray[np.int64]:
    every_other_byte = bytes(set(range(256)) - {ord(separator), ord(row_end)})
    marks = content.translate(None, every_other_byte) + (
        b"" if content.endswith(row_end.encode()) else row_end.encode()
    )
    return np.diff(np.flatnonzero(np.frombuffer(marks, np.uint8) == ord(row_end)), prepend=-1)
