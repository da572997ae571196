"""A solved problem in the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from rich.console import RenderableType

from quboid.model.qubo import Qubo
from quboid.model.solution import Solution
from quboid.reports.terminal import plain, sampling_note, table

MOST_NAMES, MOST_SAMPLES, MOST_BITS = 60, 20, 64


def qubo_report(solution: Solution, qubo: Qubo, source: str) -> Iterator[RenderableType]:
    yield plain(verdict(solution, qubo.maximize), "bold")
    yield plain(f"{source}: {qubo.size:,} variables, {qubo.couplings:,} couplings")
    chosen = [str(name) for name, bit in solution.values.items() if bit]
    yield plain(f"Set to 1 ({len(chosen):,}): {abridged(chosen)}")
    if len(samples := solution.samples) > 1:
        shown = zip(samples.objectives, samples.counts, samples.vectors[:MOST_SAMPLES], strict=False)
        rows = (
            (figure(objective), f"{count:,}", "".join(map(str, bits[:MOST_BITS])) + "..." * (len(bits) > MOST_BITS))
            for objective, count, bits in shown
        )
        yield table(("Objective", "Count", "Bits"), rows, left=[2])
        yield plain(f"{len(samples):,} distinct samples; --json gives them in full.")


def model_report(
    solution: Solution, source: str, answer: Any = None, decoded: bool = False
) -> Iterator[RenderableType]:
    if not solution.feasible:
        yield plain(f"These bits break {len(solution.violations):,} of the constraints of {source}.", "bold")
        yield plain(abridged([f"{name} (by {figure(amount)})" for name, amount in solution.violations.items()]))
    elif decoded:
        yield plain(
            f"These bits meet every constraint of {source}. The objective is {figure(solution.objective)}.", "bold"
        )
    else:
        yield plain(verdict(solution, bool(solution.model and solution.model.maximize)), "bold")
        yield plain(f"{source}: every constraint was checked, and holds.")
    if solution.sampling:
        yield plain(sampling_note(solution.sampling))
    if solution.sampling and solution.sampling.repaired:
        yield plain(f"After repair by local search: {figure(solution.sampling.repaired.objective)}.")
    if isinstance(answer, Mapping):
        yield plain(f"Assigned: {abridged([f'{name}->{target}' for name, target in answer.items()])}")
    elif answer is not None:
        yield plain(f"Chosen ({len(answer):,}): {abridged(list(map(str, answer)))}")
    else:
        values = [f"{name}={figure(value)}" for name, value in solution.values.items() if value]
        yield plain(f"Not zero ({len(values):,} of {len(solution.names):,}): {abridged(values)}")


def verdict(solution: Solution, maximize: bool) -> str:
    extreme, objective = "maximum" if maximize else "minimum", figure(solution.objective)
    if solution.status == "optimal":
        return f"Optimal: the {extreme} is {objective}, proven in {solution.seconds:.2f} s."
    stop = "interrupted" if solution.interrupted else "stopped"
    bound = "" if solution.bound is None else f" Nothing is better than {figure(solution.bound)}."
    return f"Best found: {objective}, not proven to be the {extreme} ({stop} after {solution.seconds:.2f} s).{bound}"


def figure(number: float) -> str:
    return f"{number + 0.0:.15g}" if float(number).is_integer() else f"{number:.12g}"


def abridged(names: list[str]) -> str:
    rest = len(names) - MOST_NAMES
    return " ".join(names[:MOST_NAMES]) + f" and {rest:,} more (see --json)" * (rest > 0) or "none"
