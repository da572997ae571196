"""The `quboid` command, and the one place where errors become exit codes."""

import atexit
import gc
import io
import os
import sys
import warnings
from typing import Annotated

import typer

from quboid import __version__
from quboid.cli import output
from quboid.cli.allocate import allocate
from quboid.cli.compare import compare
from quboid.cli.compile import compile
from quboid.cli.decode import decode
from quboid.cli.grade import grade
from quboid.cli.rate import rate
from quboid.cli.settle import settle
from quboid.cli.solve import solve
from quboid.cli.validate import validate
from quboid.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (rate, grade, validate, settle, allocate, solve, compile, decode, compare):
    app.command(no_args_is_help=True)(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"quboid {__version__}")
        raise typer.Exit


@app.callback()
def quboid(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Constrained decisions, solved fast and checked against their rules.

    Exit codes: 0 an answer, 2 bad input, 3 no answer meets the rules, 130 interrupted.
    """


def _show_warning(message: object, *_: object, **__: object) -> None:
    output.note(str(message), label="warning")


def main() -> None:
    # Importing the libraries makes many lasting objects. Looking for garbage among them is a quarter of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                app(prog_name="quboid")
        finally:
            sys.stdout.flush()
    except InputError as error:
        output.note(str(error), label="error")
        sys.exit(output.BAD_INPUT)
    except OSError as error:
        # Files raise InputError, so this is standard output. Python would flush it again on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            output.note(str(error), label="error")
        sys.exit(1)
