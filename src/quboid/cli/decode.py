"""`quboid decode`"""

import re
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from quboid.cli import options, output


def decode(
    file: Annotated[str, Argument(metavar="QUBO", help="Written by `quboid compile --out` or --export-qubo.")],
    bits: Annotated[str, Argument(metavar="BITS", help="Such as 0110; or a file of them, or of `solve --json`.")],
    as_json: options.Json = False,
) -> None:
    """Turn bits from any machine back into a checked answer."""
    from quboid.formats.bits import read_bits
    from quboid.formats.exports import Export
    from quboid.reports.solution import model_report

    export = Export(file)
    is_literal = re.fullmatch("[01]*", bits) and not (len(bits) < 200 and Path(bits).is_file())
    solution = export.decode(bits if is_literal else read_bits(bits, export.qubo))
    if as_json:
        output.show_json(output.solution(solution))
    else:
        output.show(model_report(solution, export.text.source, decoded=True))
    if not solution.feasible:
        raise typer.Exit(output.NO_ANSWER)
