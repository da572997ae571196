"""A comparison of encodings in the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from quboid.reports.solution import figure
from quboid.reports.terminal import Tabular, plain, table
from quboid.solvers.models.comparison import Comparison, Trial

HEADINGS = "Encoding", "Variables", "Couplings", "Coefficients", "Feasible", "Best", "Median", "Seconds", "Persistence"


def comparison_report(comparison: Comparison, source: str) -> Iterator[RenderableType]:
    yield plain(f"{source}: {verdict(comparison)}", "bold")
    yield table(*comparison_table(comparison)[1:4])
    yield from map(plain, notes(comparison))


def verdict(comparison: Comparison) -> str:
    sense = -1 if comparison.maximize else 1
    sampled = [trial for trial in comparison.trials if trial.best is not None and trial.variables is not None]
    if not sampled:
        return "no encoding gave a valid sample; allow more time."
    winner = min(sampled, key=lambda trial: (sense * (trial.best or 0), trial.variables, -(trial.feasible_share or 0)))
    return f"the encoding '{winner.name}' did best, with {figure(winner.best or 0)} on {winner.variables:,} variables."


def comparison_table(comparison: Comparison) -> Tabular:
    width = len(HEADINGS) - all(trial.persistence is None for trial in comparison.trials)
    note = "Persistence is the chance that a random order of the items does as well; lower is better." * (
        width == len(HEADINGS)
    )
    return Tabular("Encodings", HEADINGS[:width], [_row(trial)[:width] for trial in comparison.trials], (0,), note)


def notes(comparison: Comparison) -> Iterator[str]:
    if reference := comparison.reference:
        yield f"For reference, the default solver found {figure(reference.objective)} ({reference.status})."
    yield "Best and median are true objectives of valid samples. No sample was repaired."
    yield from (f"{trial.name}: {trial.note}" for trial in comparison.trials if trial.note)


def _row(trial: Trial) -> tuple[str, ...]:
    sizes = "{:.3g} to {:.3g}".format(*trial.coefficient_range) if trial.coefficient_range else None
    cells = (trial.variables, ","), (trial.couplings, ","), (sizes, ""), (trial.feasible_share, ".0%")
    figures = (trial.best, ".10g"), (trial.median, ".10g"), (trial.seconds, ".1f"), (trial.persistence, ".1e")
    return trial.name, *("-" if value is None else format(value, style) for value, style in (*cells, *figures))
