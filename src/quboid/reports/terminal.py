"""The look that all terminal reports share."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

Tabular = tuple[tuple[str, ...], list[tuple[str, ...]]]
"""Headings and rows, for the terminal or a page."""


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
