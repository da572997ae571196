"""A sheet of text cells, whatever file it came from, and where in it the header lies."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

# `typed`: the file stores numbers as numbers. `point`: its kind of file normally writes a decimal point.
NumberStyle = Literal["typed", "point", "either"]

PADDING = " \t\r\n\0\xa0\u2007\u2009\u202f\u200b\u3000\ufeff"
NUMERIC = re.compile(r"[-+ ]*[0-9][0-9.,e%+ -]*")
ROWS_ABOVE_HEADER = 100
MAX_COLUMNS = 16_384


@dataclass(frozen=True)
class Grid:
    """Columns are named by position, from "0". They are lazy, so a wide file costs only the columns that are used."""

    cells: pl.LazyFrame
    number_style: NumberStyle
    names: list[str] | None = None
    """Given where the format keeps them apart from the cells."""
    field_counts: NDArray[np.int64] | None = None
    """For text files, how many fields each row has."""
    stored: pl.LazyFrame | None = None
    """The columns in their own types, where the format has them."""
    notes: list[str] = field(default_factory=list)


def key(name: str) -> str:
    """A name without its case, spaces and separators: `Credit Score ` and `credit_score` are the same column."""
    return re.sub(r"[\s_.\-\0\u200b\ufeff]+", "", unicodedata.normalize("NFKC", name).casefold())


def header_row(rows: Sequence[Sequence[str | None]], expected: Collection[str]) -> tuple[int, int]:
    """Which row is the header, and how many of the expected names it has.

    It is the row with the most such names. Titles above a table are narrower than it, so the first row of full width
    wins a tie; its corner may be blank. A row with numbers under a full row of words is data, even if a flag in it
    says `bad`.
    """
    keys = {key(name) for name in expected}
    filled = [[place for place, cell in enumerate(row) if cell and key(cell)] for row in rows]
    shapes = Counter((len(places), places[0]) for places in filled if places)
    usual_width, corner = max(shapes, key=lambda shape: (shapes[shape], shape[0]), default=(0, 0))
    ranks, header_seen = [], False
    for row, places in zip(rows, filled, strict=True):
        has_numbers = any(cell and NUMERIC.fullmatch(cell) for cell in row)
        matches = len({key(cell) for cell in row if cell} & keys) * (not (has_numbers and header_seen))
        width = min(len(places) + (places[:1] == [corner + 1]), usual_width)
        ranks.append((matches, width, len(places) >= usual_width and not has_numbers))
        header_seen |= width == usual_width and not has_numbers
    best = max(range(len(rows)), key=ranks.__getitem__, default=0)
    return best, ranks[best][0] if ranks else 0
