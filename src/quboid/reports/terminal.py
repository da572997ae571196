"""The look that all terminal reports share."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from rich import box
from rich.table import Table
from rich.text import Text


class Tabular(NamedTuple):
    """A table for the terminal or a page. Columns are aligned right, except those in `left`."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: Sequence[int] = ()
    note: str = ""


def plain(text: str, style: str = "") -> Text:
    """Text that is never read as markup, and cannot steer the terminal."""
    return Text("".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text), style)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = ()) -> Table:
    """Columns are aligned right, except those in `left`. A narrow terminal folds a cell, and never cuts it."""
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for place, heading in enumerate(headings):
        grid.add_column(plain(heading), justify="left" if place in left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(plain, row))
    return grid


def sampling_note(sampling: Any) -> str:
    qubo, slack = sampling.qubo, sampling.slack
    rounds = f"{sampling.rounds:,} round{'s' * (sampling.rounds > 1)}"
    return (
        f"QUBO of {qubo.size:,} variables ({slack:,} slack) and {qubo.couplings:,} couplings; "
        f"{sampling.feasible_share:.0%} of {sampling.samples:,} samples in {rounds} were valid, with no repair."
    )


def titled(tables: Iterable[Tabular]) -> Iterator[Text | Table]:
    for own in tables:
        yield from (plain(""), plain(own.title, "bold"), table(own.headings, own.rows, own.left))
        yield from map(plain, own.note.splitlines())


def shown(number: float | None, style: str) -> str:
    return "-" if number is None else format(number, style)


def p_value(number: float | None) -> str:
    return "<0.0001" if number is not None and number < 0.00005 else shown(number, ".4f")
