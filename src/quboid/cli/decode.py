"""`quboid decode`"""

import re
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from quboid.cli import options, output
from quboid.errors import InfeasibleError, InputError
from quboid.files import check_outputs


def decode(
    file: Annotated[str, Argument(metavar="QUBO", help="Written by `quboid compile --out` or --export-qubo.")],
    bits: Annotated[str, Argument(metavar="BITS", help="Such as 0110; or a file of them, or of `solve --json`.")],
    out: Annotated[str | None, Option(metavar="FILE", help="Save a rating QUBO's scale as JSON.")] = None,
    as_json: options.Json = False,
) -> None:
    """Turn bits from any machine back into a checked answer."""
    from quboid.formats.bits import read_bits
    from quboid.formats.exports import Export
    from quboid.model.solution import Solution
    from quboid.reports.rating import scale_report
    from quboid.reports.solution import model_report

    check_outputs([out], [file, bits if len(bits) < 200 else None])
    export = Export(file)
    is_literal = re.fullmatch("[01]*", bits) and not (len(bits) < 200 and Path(bits).is_file())
    try:
        answer = export.decode(bits if is_literal else read_bits(bits, export.qubo))
    except InfeasibleError as error:
        output.refuse(error, as_json, {"grades": []})
    if isinstance(answer, Solution):
        if out:
            raise InputError(f"{export.text.source}: is not a rating QUBO, so there is no scale to save; use --json")
        result, report = output.solution(answer), model_report(answer, export.text.source, decoded=True)
    else:
        if out:
            answer.save(out)
        result, report = (
            answer.to_dict() | {"seconds": 0.0},
            scale_report(answer, export.text.source, direction_given=True),
        )
    if as_json:
        output.show_json(result)
    else:
        output.show(report)
    if result["status"] == "unknown":
        raise typer.Exit(output.NO_ANSWER)
