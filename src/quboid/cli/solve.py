"""`quboid solve`"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Option

from quboid.cli import options, output
from quboid.errors import InfeasibleError, InputError
from quboid.files import check_outputs

if TYPE_CHECKING:
    from quboid.model.qubo import Qubo
    from quboid.model.solution import Solution

Solver = Literal["auto", "search", "exact", "qubo", "anneal", "tabu", "exhaustive", "decompose", "persistence"]


def solve(
    file: options.ProblemFile = None,
    format: options.Format = None,
    instance: options.Instance = 1,
    solver: Annotated[Solver, Option(help="search and exact take a model as it is; the others its QUBO.")] = "auto",
    maximize: options.Sense = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Search this long.  [default: up to 10, while it improves]")
    ] = None,
    target: Annotated[float | None, Option(metavar="VALUE", help="Stop at an objective this good.")] = None,
    start: Annotated[str | None, Option(metavar="FILE", help="Begin from these bits, or an earlier --json.")] = None,
    reads: Annotated[int | None, Option(metavar="N", min=1, help="Fix the work at N independent runs.")] = None,
    sweeps: Annotated[int | None, Option(metavar="N", min=1, help="The length of each such run.")] = None,
    samples: Annotated[int, Option(metavar="N", min=1, help="Keep the N best distinct states.")] = 1,
    ground_states: Annotated[bool, Option("--ground-states", help="List every optimum of a small QUBO.")] = False,
    part_size: Annotated[int | None, Option(metavar="N", min=1, help="The size of decompose's parts.")] = None,
    method: options.Methods = None,
    weight: options.Weights = None,
    encode: options.Encodings = None,
    rounds: options.Rounds = None,
    tune: Annotated[bool, Option(help="Adjust its weights between rounds.")] = True,
    repair: Annotated[bool, Option("--repair", help="Also improve its samples by local search.")] = False,
    export_qubo: options.ExportQubo = None,
    as_json: options.Json = False,
    demo: options.Demo = False,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Solve a constrained model, a classic problem or a QUBO."""
    source = options.source(file, demo, f"Synthetic spin glass (seed {seed})", "FILE")
    check_outputs([export_qubo], [file, start])
    compiling = options.compiler_settings(method, weight, encode)
    if solver in ("search", "exact") and (compiling or repair or rounds):
        raise InputError(f"--solver {solver} makes no QUBO, so it has no penalties or rounds; use --solver qubo")
    options.limit_threads(threads)
    from quboid.compiler.driver import compile_model
    from quboid.formats.bits import read_start
    from quboid.formats.problems import write
    from quboid.model.qubo import Qubo
    from quboid.reports.solution import model_report, qubo_report
    from quboid.solvers import solve as solving

    problem = _demo_problem(seed) if file is None else options.problem(file, format, instance)
    options.in_sense(problem, maximize)
    try:
        with output.progress_display() as progress, options.executor(scheduler) as executor:
            solution = solving.solve(
                compile_model(problem.flat(), **compiling) if compiling and not isinstance(problem, Qubo) else problem,
                "qubo" if solver == "auto" and (repair or rounds) else solver,
                time_limit=time_limit,
                target=target,
                seed=seed,
                threads=threads,
                executor=executor,
                start=read_start(start, problem) if start else None,
                reads=reads,
                sweeps=sweeps,
                samples=samples,
                ground_states=ground_states,
                part_size=part_size,
                rounds=rounds,
                tune=tune,
                repair=repair,
                progress=progress,
            )
    except InfeasibleError as error:
        output.export(error.sampling, export_qubo)
        if error.sampling and error.sampling.repaired:
            output.note(f"repair found a solution with the objective {error.sampling.repaired.objective:.12g}")
        output.refuse(error, as_json, {"values": {}} | output.sampling(error.sampling), flags=False)

    if export_qubo:
        untuned = problem if isinstance(problem, Qubo) or solution.sampling else compile_model(problem.flat())
        write(solution.sampling.compiled if solution.sampling else untuned, export_qubo)
    answer = problem.answer(solution) if hasattr(problem, "answer") else None
    if as_json:
        size = {"qubo": output.qubo_size(problem)} if isinstance(problem, Qubo) else output.sampling(solution.sampling)
        named = (
            {"values": {str(name): value for name, value in answer.items()}, "variables": solution.values}
            if isinstance(answer, Mapping)
            else {}
        )
        output.show_json(
            output.solution(solution) | named | size | (_samples(solution) if samples > 1 or ground_states else {})
        )
    elif isinstance(problem, Qubo):
        output.show(qubo_report(solution, problem, source))
    else:
        output.show(model_report(solution, source, answer))
    if solution.interrupted:
        raise typer.Exit(output.INTERRUPTED)


def _demo_problem(seed: int) -> "Qubo":
    import numpy as np

    from quboid.model.qubo import Qubo

    couplings = np.random.default_rng(seed).choice([-1, 0, 1], (500, 500), p=[0.01, 0.98, 0.01])
    return Qubo.from_ising(np.zeros(500), np.triu(couplings, 1))


def _samples(solution: "Solution") -> dict[str, Any]:
    found = solution.samples
    states = (
        {"values": vector.tolist()} if solution.model else {"bits": (vector + ord("0")).tobytes().decode()}
        for vector in found.vectors
    )
    rows = zip(found.objectives, found.counts.tolist(), states, strict=True)
    return {"samples": [{"objective": objective, "count": count, **state} for objective, count, state in rows]}
