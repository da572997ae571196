"""Results go to standard output; progress and notes go to standard error."""

import json
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from decimal import Decimal
from time import monotonic
from typing import TYPE_CHECKING, Any, NoReturn

import typer

from quboid.errors import InfeasibleError
from quboid.files import write_bytes
from quboid.progress import COMPILING, Listener, Progress

if TYPE_CHECKING:
    from rich.console import RenderableType

    from quboid.compiler.compiled import Compiled
    from quboid.model.qubo import Qubo
    from quboid.model.solution import Solution
    from quboid.reports.html.page import Page

BAD_INPUT, NO_ANSWER, INTERRUPTED = 2, 3, 130
SECONDS_BETWEEN_LOG_LINES = 3.0


def note(message: str, label: str = "note") -> None:
    print(f"{label}: {message}", file=sys.stderr)


def show(parts: Iterable["RenderableType"]) -> None:
    from rich.console import Console

    console = Console(width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as captured:
        for part in parts:
            console.print(part)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def show_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False, default=_plain))


def qubo_size(qubo: "Qubo", slack: int = 0) -> dict[str, int]:
    return {"variables": qubo.size, "slack": slack, "couplings": qubo.couplings}


def compilation(compiled: "Compiled") -> dict[str, Any]:
    return {
        "qubo": qubo_size(compiled.qubo, compiled.slack),
        "exact": compiled.exact,
        "doubts": compiled.doubts,
        "coefficient_range": compiled.coefficient_range,
        "constraints": [entry._asdict() for entry in compiled.constraints],
    }


def sampling(sampled: Any) -> dict[str, Any]:
    """The keys of a QUBO route, if one was taken."""
    if sampled is None:
        return {}
    result = {
        "qubo": qubo_size(sampled.qubo, sampled.slack),
        "feasible_share": sampled.feasible_share,
        "rounds": sampled.rounds,
    }
    result |= compilation(sampled.compiled) if hasattr(sampled, "compiled") else {}
    return result | ({"repaired": solution(sampled.repaired)} if getattr(sampled, "repaired", None) else {})


def report(path: str, page: "Page", seed: int) -> None:
    write_bytes(path, page.html(shlex.join(["quboid", *sys.argv[1:]]), seed))


def report_refusal(path: str | None, title: str, error: InfeasibleError, inputs: Iterable[Any], seed: int) -> None:
    """So that no earlier report is left standing for a run that found nothing."""
    if path:
        from quboid.reports.html.page import Page, fingerprint_of
        from quboid.reports.terminal import Tabular

        summary = [f"At odds: {', '.join(map(_flag, error.conflict))}"] * bool(error.conflict)
        rows = [(shlex.join(_flags(own.changes)), own.description) for own in error.suggestions]
        tables = [Tabular("What would work", ("Add to the command", "This is"), rows, (0, 1))] * bool(rows)
        report(path, Page(title, error.reason, "bad", summary, (), tables, fingerprint_of(inputs)), seed)


def export(sampled: Any, path: str | None) -> None:
    if path and sampled:
        from quboid.formats.problems import write

        write(sampled, path)


def solution(found: "Solution") -> dict[str, Any]:
    result = {key: getattr(found, key) for key in ("status", "objective", "bound", "seconds", "violations")}
    return result | {"values": {str(name): value for name, value in found.values.items()}}


def refuse(error: InfeasibleError, as_json: bool, more: Mapping[str, Any], flags: bool = True) -> NoReturn:
    """Say why there is no answer. `more` holds the command's own JSON keys. `flags`: the conflict is among options."""
    conflict = [_flag(name) if flags else name for name in error.conflict]
    suggestions = [_flags(suggestion.changes) for suggestion in error.suggestions]
    if as_json:
        verdict = {"status": error.status, "objective": None, "bound": None, "seconds": error.seconds}
        show_json({**verdict, "reason": error.reason, "conflict": conflict, "suggestions": suggestions, **more})
        raise typer.Exit(NO_ANSWER)
    print(error.reason)
    if conflict and flags:
        print(f"At odds: {', '.join(conflict)}")
    if suggestions:
        print("\nEach of these was solved and works when added to the command:")
        commands = [shlex.join(words) for words in suggestions]
        for command, suggestion in zip(commands, error.suggestions, strict=True):
            print(f"  {command:<{max(map(len, commands))}}  {suggestion.description}")
    raise typer.Exit(NO_ANSWER)


@contextmanager
def progress_display() -> Iterator[Listener]:
    """A live line on a terminal; in a log, a line every few seconds."""
    from rich.console import Console
    from rich.status import Status

    live = Status("working", console=Console(stderr=True)) if sys.stderr.isatty() else None
    last_logged = monotonic()

    def listen(progress: Progress) -> None:
        nonlocal last_logged
        figures = (("best", progress.objective), ("bound", progress.bound))
        line = ", ".join([progress.stage, *(f"{name} {value:.9g}" for name, value in figures if value is not None)])
        if progress == COMPILING:
            note("compiling the solver for this computer; this happens once, and takes some seconds")
        if live:
            live.update(line)
        elif monotonic() - last_logged > SECONDS_BETWEEN_LOG_LINES:
            note(line, label="progress")
            last_logged = monotonic()

    try:
        with live or nullcontext():
            yield listen
    except KeyboardInterrupt:
        note("interrupted before there was an answer")
        raise


def _flag(name: str) -> str:
    """A setting by its flag. The name of a group or a limit has a space, and stays as it is."""
    return name if " " in name else "--assets" if name == "min_weight" else "--" + name.replace("_", "-")


def _flags(changes: Mapping[str, Any]) -> list[str]:
    words = ("off" if value is None else str(value).removesuffix(".0") for value in changes.values())
    return [part for name, word in zip(changes, words, strict=True) for part in (_flag(name), word)]


def _plain(money: Decimal) -> int | float:
    return int(money) if money == int(money) else float(money)
