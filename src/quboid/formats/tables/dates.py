"""Dates as people write them. A column has one spelling; where two fit, the one that makes a regular series wins."""

from itertools import product

import numpy as np
import polars as pl

from quboid.errors import InputError
from quboid.formats.tables.table import Column, Table

DAYS = ["%Y-%m-%d", "%Y%m%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%B-%Y", "%B-%d-%Y", "%Y-%B-%d"]
SHORT_YEARS = ["%d-%m-%y", "%m-%d-%y", "%y-%m-%d", "%d-%B-%y"]
MONTHS = ["%Y-%m", "%m-%Y", "%B-%Y", "%B-%y", "%Y%m", "%Y"]
TIME = r"(?i)[ T,]+[0-9]{1,2}:[0-9]{2}.*$"
EXCEL_EPOCH = 25569  # its number for 1970-01-01


def read_dates(table: Table, place: int, format: str | None = None) -> Column:
    """Any time of day is dropped."""
    text = table.text(place).str.normalize("NFKC")
    readings = [_parsed(text, format)] if format else _readings(text)
    most = max(own.count() for own in readings)
    distinct = {tuple(own): own for own in readings if own.count() == most}.values()
    regular = [own for own in distinct if _is_regular(own)] if len(distinct) > 1 else list(distinct)
    if most and len(regular) != 1:
        first, second, *_ = distinct
        row = int(first.ne_missing(second).arg_true()[0])
        fault = f"could be {first[row]} or {second[row]}; give --date-format, such as %d/%m/%Y"
        raise InputError(table.describe(row, place, fault))
    dates = regular[0] if most else readings[0]
    return Column(place, dates, pl.select(pl.when(dates.is_null()).then(pl.lit("is not a date"))).to_series())


def _readings(text: pl.Series) -> list[pl.Series]:
    words = text.str.replace(TIME, "").str.replace(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", "")
    words = (
        words.str.replace(r"([0-9])(st|nd|rd|th)\b", "${1}")
        .str.replace_all(r"[-/., 年月日]+", "-")
        .str.strip_chars("-")
    )
    has_year = words.str.contains("[0-9]{4}").any()
    forms = [form for form in (*DAYS, *SHORT_YEARS, *MONTHS) if ("%Y" in form) == has_year]
    readings = [
        _parsed(words + filler, form + spelling)
        for form, (filler, spelling) in product(forms, (("", ""), ("-1", "-%d"), ("-1-1", "-%m-%d")))
        if _completes(form, spelling)
    ]
    serials = text.cast(pl.Float64, strict=False)
    return [*readings, _plausible((serials.floor() - EXCEL_EPOCH).cast(pl.Int32, strict=False).cast(pl.Date))]


def _completes(form: str, spelling: str) -> bool:
    return spelling == ("" if "%d" in form else "-%m-%d" if form == "%Y" else "-%d")


def _parsed(text: pl.Series, form: str) -> pl.Series:
    try:
        return _plausible(text.str.to_date(form, strict=False))
    except pl.exceptions.PolarsError as error:
        raise InputError(f"{form!r} is not a date format such as %d/%m/%Y ({error})") from None


def _plausible(dates: pl.Series) -> pl.Series:
    inside = dates.cast(pl.Int32).is_between(-60 * 365, 130 * 365)  # 1910 to 2100
    return pl.select(pl.when(inside).then(dates)).to_series()


def _is_regular(dates: pl.Series) -> bool:
    gaps = np.diff(dates.drop_nulls().cast(pl.Int32).to_numpy())
    return bool(
        len(gaps) and ((gaps > 0).all() or (gaps < 0).all()) and np.abs(gaps).max() <= 10 * np.median(np.abs(gaps))
    )
