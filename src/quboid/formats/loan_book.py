"""A loan book's scores and defaults, from a table."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import polars as pl

from quboid.errors import InputError
from quboid.files import FilePath
from quboid.formats.tables.flags import read_flags
from quboid.formats.tables.grid import key
from quboid.formats.tables.numbers import read_numbers
from quboid.formats.tables.reader import Hints, read_table
from quboid.formats.tables.records import texts
from quboid.formats.tables.table import Table


class Role(NamedTuple):
    """How to know a column without being told: by one of its usual names, or else by a word in its name."""

    name: str
    usual_names: tuple[str, ...]
    words: tuple[str, ...]


SCORE = Role(
    "score",
    ("score", "credit score", "risk score", "pd", "probability of default", "default probability", "fico"),
    ("score", "pd", "fico", "probability", "prob"),
)
DEFAULT = Role(
    "default",
    ("default", "defaulted", "default flag", "is default", "bad", "bad flag", "is bad", "good bad", "target"),
    ("default", "defaults", "defaulted", "bad"),
)
MISLEADING = {"no", "non", "not", "prior", "previous", "prev", "past", "earlier", "date", "days", "count"}


class LoanBook(NamedTuple):
    """The series carry the names of their columns."""

    scores: pl.Series
    defaults: pl.Series
    dropped: int
    notes: list[str]
    period: pl.Series | None = None
    segments: pl.DataFrame | None = None


class ScoredTable(NamedTuple):
    table: Table
    place: int
    scores: pl.Series
    kept: pl.Series


def read_loan_book(
    path: FilePath,
    score: str | None,
    default: str | None,
    hints: Hints,
    default_value: str | None,
    drop: bool,
    period: str | None = None,
    segments: Sequence[str] = (),
    optional: Collection[str] = (),
) -> LoanBook:
    """A period or a segment that is `optional` may be absent."""
    table = read_table(path, [*_expected(SCORE, score), *_expected(DEFAULT, default)], hints)
    score_place = _locate(table, SCORE, score, taken=table.find(default) if default else None)
    default_place = _locate(table, DEFAULT, default, taken=score_place)
    if score_place == default_place:
        raise InputError(f"{table.source}: the score and the default flag cannot both be {table.names[score_place]!r}")
    absent = [name for name in (period, *segments) if name in optional and name and table.find(name) is None]
    table.notes.extend(
        f"{table.source} has no column {name!r}, so the scale's rule about it is not checked" for name in absent
    )
    labels = {name: texts(table, table.require(name)) for name in (period, *segments) if name and name not in absent}
    columns = read_numbers(table, score_place), read_flags(table, default_place, default_value), *labels.values()
    kept = table.sound_rows(columns, drop=drop)
    scores, defaults, *others = (column.values.filter(kept).alias(table.names[column.place]) for column in columns)
    found = dict(zip(labels, others, strict=True))
    by_segment = pl.DataFrame({found[name].name: found[name] for name in segments if name in found})
    for column in (own for own in others if own.str.to_lowercase().n_unique() < own.n_unique()):
        table.notes.append(f"some values of {column.name!r} differ only in their letter case, and are kept apart")
    if 2 * defaults.sum() > len(defaults):
        table.notes.append(f"most rows of {defaults.name!r} are defaults; if it marks good loans, give --default-value")
    return LoanBook(scores, defaults, len(kept) - len(scores), table.notes, found.get(period or ""), by_segment)


def read_scores(path: FilePath, score: str | None, hints: Hints, drop: bool) -> ScoredTable:
    table = read_table(path, _expected(SCORE, score), hints)
    column = read_numbers(table, _locate(table, SCORE, score))
    kept = table.sound_rows([column], drop=drop)
    return ScoredTable(table, column.place, column.values.filter(kept), kept)


def _expected(role: Role, given: str | None) -> tuple[str, ...]:
    return (given,) if given else role.usual_names


def _locate(table: Table, role: Role, given: str | None, taken: int | None = None) -> int:
    if given:
        return table.require(given)
    free = {place: name for place, name in enumerate(table.names) if place != taken}
    usual = set(map(key, role.usual_names))
    places = [place for place, name in free.items() if key(name) in usual]
    places = places or [
        place for place, name in free.items() if _words(name) & set(role.words) and not _words(name) & MISLEADING
    ]
    if len(places) == 1:
        return places[0]
    choices = f"it could be {' or '.join(repr(table.names[place]) for place in places)}" if places else table.listing()
    raise InputError(f"{table.source}: name the {role.name} column with --{role.name}; {choices}")


def _words(name: str) -> set[str]:
    return set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))
