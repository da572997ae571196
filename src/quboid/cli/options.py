"""Options that mean the same in every command."""

import os
from decimal import Decimal
from typing import Annotated, Literal

import typer

from quboid.errors import InputError

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Stop then, with the best answer so far.")]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="Seed for anything random.")]
Threads = Annotated[int | None, typer.Option(metavar="N", min=1, help="Use at most N threads.  [default: all cores]")]
Demo = Annotated[bool, typer.Option("--demo", help="Run on a generated, synthetic input.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The table's text encoding, such as cp1250.")]
DecimalMark = Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark, where a table leaves doubt.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read from a workbook.")]
DropInvalid = Annotated[
    bool, typer.Option("--drop-invalid", help="Leave out rows with a missing or unreadable value, and say how many.")
]
Format = Annotated[
    str | None, typer.Option(metavar="F", help="qubo, maxcut or biqmac.  [default: from the file's name]")
]
Sql = Annotated[str | None, typer.Option(metavar="FILE", help="Write the scale as an SQL CASE expression.")]


def fraction(text: str, flag: str) -> float:
    """0.15, 0,15 or 15%."""
    digits = text.strip().replace(",", ".")
    try:
        return float(Decimal(digits.removesuffix("%")) / (100 if digits.endswith("%") else 1))
    except ArithmeticError:
        raise InputError(f"{flag} takes a number such as 0.05 or 5%, not {text!r}") from None


def limit_threads(threads: int | None) -> None:
    """Must run before the libraries are imported, which is when they size their pools."""
    if threads:
        os.environ.update(dict.fromkeys(("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"), str(threads)))
