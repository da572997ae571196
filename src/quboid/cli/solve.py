"""`quboid solve`"""

from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Argument, Option

from quboid.cli import options, output
from quboid.errors import InputError
from quboid.files import display_name

if TYPE_CHECKING:
    from quboid.model.qubo import Qubo
    from quboid.model.solution import Solution


def solve(
    file: Annotated[str | None, Argument(metavar="FILE", help="The problem; - is standard input.")] = None,
    format: options.Format = None,
    solver: Annotated[Literal["auto", "anneal", "tabu", "exhaustive"], Option(help="The method.")] = "auto",
    maximize: Annotated[
        bool | None, Option("--maximize/--minimize", help="The sense.  [default: the file's, or else minimize]")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Search this long.  [default: up to 10, while it improves]")
    ] = None,
    target: Annotated[float | None, Option(metavar="VALUE", help="Stop at an objective this good.")] = None,
    start: Annotated[str | None, Option(metavar="FILE", help="Begin from these bits, or an earlier --json.")] = None,
    reads: Annotated[int | None, Option(metavar="N", min=1, help="Fix the work at N independent runs.")] = None,
    sweeps: Annotated[int | None, Option(metavar="N", min=1, help="The length of each such run.")] = None,
    samples: Annotated[int, Option(metavar="N", min=1, help="Keep the N best distinct states.")] = 1,
    ground_states: Annotated[bool, Option("--ground-states", help="List every optimum of a small QUBO.")] = False,
    as_json: options.Json = False,
    demo: options.Demo = False,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> None:
    """Solve a QUBO."""
    if demo == (file is not None):
        raise InputError("give either a FILE or --demo")
    options.limit_threads(threads)
    from quboid.formats.bits import read_bits
    from quboid.formats.problems import read
    from quboid.reports.solution import qubo_report
    from quboid.solvers import solve as solving

    source = f"Synthetic spin glass (seed {seed})" if file is None else display_name(file)
    problem = _demo_problem(seed) if file is None else read(file, format)
    problem.maximize = problem.maximize if maximize is None else maximize
    with output.progress_display() as progress:
        solution = solving.solve(
            problem,
            solver,
            time_limit=time_limit,
            target=target,
            seed=seed,
            threads=threads,
            start=read_bits(start, problem) if start else None,
            reads=reads,
            sweeps=sweeps,
            samples=samples,
            ground_states=ground_states,
            progress=progress,
        )
    if as_json:
        output.show_json(_as_json(solution, samples > 1 or ground_states) | {"qubo": output.qubo_size(problem)})
    else:
        output.show(qubo_report(solution, problem, source))
    if solution.interrupted:
        raise typer.Exit(output.INTERRUPTED)


def _demo_problem(seed: int) -> "Qubo":
    import numpy as np

    from quboid.model.qubo import Qubo

    couplings = np.random.default_rng(seed).choice([-1, 0, 1], (500, 500), p=[0.01, 0.98, 0.01])
    return Qubo.from_ising(np.zeros(500), np.triu(couplings, 1))


def _as_json(solution: "Solution", with_samples: bool) -> dict[str, Any]:
    result = output.solution(solution)
    if with_samples:
        samples = solution.samples
        result["samples"] = [
            {"objective": objective, "count": count, "bits": (bits + ord("0")).tobytes().decode()}
            for objective, count, bits in zip(samples.objectives, samples.counts.tolist(), samples.vectors, strict=True)
        ]
    return result
