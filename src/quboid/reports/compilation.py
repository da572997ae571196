"""A compiled model in the terminal."""

from collections import defaultdict
from collections.abc import Iterator

from rich.console import RenderableType

from quboid.compiler.compiled import Compiled, Enforcement
from quboid.reports.terminal import plain, table

MOST_ROWS = 40


def compilation_report(compiled: Compiled, source: str) -> Iterator[RenderableType]:
    qubo, (smallest, largest) = compiled.qubo, compiled.coefficient_range
    claim = "Exact: its ground states are the model's optima." if compiled.exact else "Not proven exact:"
    yield plain(
        f"{source}: a QUBO of {qubo.size:,} variables ({compiled.slack:,} slack) and {qubo.couplings:,} couplings.",
        "bold",
    )
    yield plain(claim)
    yield from (plain(f"  {doubt}") for doubt in compiled.doubts)
    yield plain(f"Coefficients run from {smallest:.6g} to {largest:.6g} in size; the offset is {qubo.offset:.12g}.")
    if compiled.decoder.model.maximize:
        yield plain("The QUBO is minimised, so its energy is minus the objective.")
    alike: dict[object, list[Enforcement]] = defaultdict(list)
    for entry in compiled.constraints:
        alike[entry.name if len(compiled.constraints) <= MOST_ROWS else entry.method].append(entry)
    if alike:
        yield table(("Constraint", "Method", "Slack", "Weight"), map(_row, alike.values()), left=[0, 1])
    if len(alike) < len(compiled.constraints):
        yield plain("--json lists every constraint.")


def _row(entries: list[Enforcement]) -> tuple[str, ...]:
    weights = sorted({entry.weight for entry in entries})
    return (
        entries[0].name + f" and {len(entries) - 1:,} more" * (len(entries) > 1),
        entries[0].method,
        f"{sum(entry.slack for entry in entries):,}",
        f"{weights[0]:.6g}" + f" to {weights[-1]:.6g}" * (len(weights) > 1),
    )
