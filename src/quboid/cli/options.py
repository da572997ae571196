"""Options that mean the same in every command."""

import logging
import os
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from quboid.cli import output
from quboid.errors import InputError
from quboid.files import display_name, plain_suffix

if TYPE_CHECKING:
    from quboid.model.model import Model
    from quboid.model.qubo import Qubo

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Stop then, with the best answer so far.")]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="Seed for anything random.")]
Threads = Annotated[int | None, typer.Option(metavar="N", min=1, help="Use at most N threads.  [default: all cores]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Spread the work over a Dask cluster.")]
Demo = Annotated[bool, typer.Option("--demo", help="Run on a generated, synthetic input.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The table's text encoding, such as cp1250.")]
DecimalMark = Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark, where a table leaves doubt.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read from a workbook.")]
DropInvalid = Annotated[
    bool, typer.Option("--drop-invalid", help="Leave out rows with a missing or unreadable value, and say how many.")
]
Format = Annotated[
    str | None,
    typer.Option(
        metavar="F",
        help="lp, mps, qubo, cnf, clique, coloring, maxcut, biqmac, qkp, qap, spp or mknap, "
        "where the name does not tell.",
    ),
]
ProblemFile = Annotated[str | None, typer.Argument(metavar="FILE", help="The problem; - is standard input.")]
Instance = Annotated[int, typer.Option(metavar="N", min=1, help="Which instance of an mknap file.")]
Sense = Annotated[bool | None, typer.Option("--maximize/--minimize", help="[default: the file's, or else minimize]")]
ExportQubo = Annotated[str | None, typer.Option(metavar="FILE", help="Write the QUBO, with its decoder.")]
Rounds = Annotated[int | None, typer.Option(metavar="N", min=1, help="How often to sample the QUBO.")]
Report = Annotated[str | None, typer.Option(metavar="FILE", help="Write an HTML report.")]
Methods = Annotated[
    list[str] | None,
    typer.Option(
        metavar="[NAME=]METHOD",
        help="The penalty of all constraints, or of one: auto, product, slack, unary, synthesis, joint, "
        "master-satellite, chain, master-slack, linear or unbalanced. Repeatable.",
    ),
]
Weights = Annotated[
    list[str] | None, typer.Option(metavar="[NAME=]W", help="A number, safe, local, neighbour or global. Repeatable.")
]
Encodings = Annotated[
    list[str] | None,
    typer.Option(metavar="[NAME=]KIND", help="Integers as binary, unary, one-hot or domain-wall bits. Repeatable."),
]
Sql = Annotated[str | None, typer.Option(metavar="FILE", help="Write the scale as an SQL CASE expression.")]


def fraction(text: str, flag: str) -> float:
    """0.15, 0,15 or 15%."""
    digits = text.strip().replace(",", ".")
    try:
        return float(Decimal(digits.removesuffix("%")) / (100 if digits.endswith("%") else 1))
    except ArithmeticError:
        raise InputError(f"{flag} takes a number such as 0.05 or 5%, not {text!r}") from None


def compiler_settings(method: list[str] | None, weight: list[str] | None, encode: list[str] | None) -> dict[str, Any]:
    """Keyword arguments, for the options that were given."""
    settings: dict[str, Any] = {}
    for key, entries in (("method", method), ("weights", weight), ("encoding", encode)):
        for name, _, value in (entry.rpartition("=") for entry in entries or ()):
            is_number = key == "weights" and not value.isalpha()
            settings.setdefault(key, {})[name or "*"] = fraction(value, "--weight") if is_number else value
    return settings


def source(path: str | None, demo: bool, synthetic: str, argument: str) -> str:
    """What to call the input in a report."""
    if demo == (path is not None):
        raise InputError(f"give either {argument} or --demo")
    return synthetic if path is None else display_name(path)


def in_sense(problem: Any, maximize: bool | None) -> Any:
    if maximize is not None and hasattr(problem, "flat"):
        (problem.maximize if maximize else problem.minimize)(problem.objective)
    elif maximize is not None:
        problem.maximize = maximize
    return problem


def problem(path: str, format: str | None, instance: int) -> "Qubo | Model":
    from quboid.formats.problems import read_noting

    found, notes = read_noting(path, format, instance)
    for message in notes:
        output.note(message)
    return found


def solver_for_export(solver: Any, wanted: str | None) -> Any:
    """Asking for a QUBO chooses the QUBO route, unless another solver was named."""
    if wanted and solver not in (None, "auto", "qubo"):
        raise InputError(f"--solver {solver} makes no QUBO; use --solver qubo")
    return "qubo" if wanted else solver


def is_lp(path: str) -> bool:
    return plain_suffix(path) == ".lp"


def executor(scheduler: str | None) -> AbstractContextManager[Executor | None]:
    if scheduler is None:
        return nullcontext()
    from quboid.bridges.dask import executor as connected

    logging.disable()  # Dask logs tracebacks for what our own messages say
    return connected(scheduler)


def limit_threads(threads: int | None) -> None:
    """Must run before the libraries are imported, which is when they size their pools."""
    if threads:
        os.environ.update(dict.fromkeys(("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"), str(threads)))
