"""Numbers as people write them: 1,234.5 and 1.234,5 and 1 234,5 and 12.5% and (5).

A column has one decimal mark. Any cell that can be read only one way settles it. Where every cell can be read both
ways, the rest of the table may settle it; otherwise the user must.
"""

import polars as pl

from quboid.errors import InputError
from quboid.formats.tables.table import Column, Table

LOOKALIKES = {
    **{chr(0xFF10 + digit): str(digit) for digit in range(10)},
    **dict.fromkeys("\u2212\u2013\uff0d", "-"),
    **dict.fromkeys("\xa0\u2007\u2009\u202f", " "),
    **{"\uff0e": ".", "\uff0c": ",", "\uff05": "%", "\u2019": "'"},
}
PLAIN = r"^[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?$"
OTHER = {".": ",", ",": "."}
MARK_NAMES = {".": "point", ",": "comma"}


def read_numbers(table: Table, place: int) -> Column:
    """Finite float64 values."""
    digits = decimal_strings(table, place)
    values = digits.values.cast(pl.Float64)
    faults = pl.select(pl.when(values.is_infinite()).then(pl.lit("is too large")).otherwise(digits.faults))
    return Column(place, values, faults.to_series())


def decimal_strings(table: Table, place: int) -> Column:
    """Each number respelled with a point and no grouping, every digit kept."""
    cells = table.text(place)
    if not cells.str.contains(r"^[\x00-\x7f]*$").all():
        cells = cells.str.replace_many(LOOKALIKES)
    if cells.str.contains(r"[)-]$").any():  # accountants' negatives: (5) and 5-
        cells = cells.str.replace(r"^\(([0-9].*)\)$|^([0-9].*?) ?-$", "-${1}${2}")
    percent = cells.str.ends_with("%")
    cells = cells.str.strip_suffix("%").str.strip_chars_end(" ")
    fits = {mark: cells.str.contains(_pattern(mark)).fill_null(False) for mark in OTHER}
    either_way = fits["."] & fits[","] & cells.str.contains("[.,]")
    stored = cells.str.contains(PLAIN) if table.number_style == "typed" else pl.repeat(False, len(cells), eager=True)
    mark = table.decimal or _evident_mark(fits["."] & ~stored, fits[","] & ~stored)
    mark = mark or _mark_from_context(table, place, cells, either_way & ~stored)

    respelled = cells.str.replace_all(f"[{OTHER[mark]} ']", "").str.replace(",", ".", literal=True)
    digits = pl.when(stored).then(cells).when(fits[mark]).then(respelled)
    mostly_percent = 2 * percent.sum() > cells.count()
    odd_one_out = (percent != mostly_percent) & cells.str.contains("[1-9]")
    fault = (
        pl.when(stored & either_way & (mark == ","))
        .then(pl.lit("is ambiguous in a column that also has decimal commas"))
        .when(digits.is_null() & fits[OTHER[mark]])
        .then(pl.lit(f"is not a number with a decimal {MARK_NAMES[mark]}, which this column uses"))
        .when(digits.is_null() | (percent & cells.str.contains("[eE]")))
        .then(pl.lit("is not a number"))
        .when(odd_one_out)
        .then(pl.lit(f"is ambiguous: it has {'no' if mostly_percent else 'a'} percent sign, unlike the other rows"))
    )
    value = pl.when(fault.is_null()).then(pl.when(percent).then(digits + "e-2").otherwise(digits))
    return Column(place, *pl.select(value=value, fault=fault))


def _pattern(mark: str) -> str:
    groupings = [rf"[1-9][0-9]{{0,2}}(?:[{space}][0-9]{{3}})+" for space in (OTHER[mark], " ", "'")]
    if mark == ".":
        groupings.append(r"[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}")  # lakhs and crores
    ungrouped = rf"(?:[0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    return rf"^[+-]?(?:{ungrouped}|(?:{'|'.join(groupings)})(?:[{mark}][0-9]*)?)$"


def _evident_mark(fits_point: pl.Series, fits_comma: pl.Series) -> str | None:
    points, commas = (fits_point & ~fits_comma).sum(), (fits_comma & ~fits_point).sum()
    return None if not (points or commas) else "." if points >= commas else ","


def _mark_from_context(table: Table, place: int, cells: pl.Series, doubtful: pl.Series) -> str:
    if not doubtful.any():
        return "."
    head = table.cells.head(1000).collect()
    others = pl.concat(head.get_columns()).str.replace_many(LOOKALIKES).str.strip_chars_end("% ")
    if table.number_style == "typed":  # a stored number says nothing of how people type in this file
        others = others.filter(~others.str.contains(PLAIN))
    fits = {mark: others.str.contains(_pattern(mark)) for mark in OTHER}
    seen = [mark for mark in OTHER if (fits[mark] & ~fits[OTHER[mark]]).any()]
    usual = table.number_style == "point" and not cells.filter(doubtful).str.contains(",").any()
    if usual and "," not in seen:
        return "."
    if len(seen) == 1 and not usual:
        table.notes.append(
            f"{table.names[place]!r} was read with a decimal {MARK_NAMES[seen[0]]}, like the other columns"
        )
        return seen[0]
    fault = "is ambiguous: the mark may be decimal or may separate thousands. Give --decimal . or --decimal ,"
    raise InputError(table.describe(doubtful.arg_true()[0], place, fault))
