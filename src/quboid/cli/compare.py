"""`quboid compare`"""

from dataclasses import asdict
from typing import Annotated

import typer

from quboid.cli import options, output
from quboid.errors import InfeasibleError
from quboid.files import check_outputs


def compare(
    file: options.ProblemFile = None,
    format: options.Format = None,
    instance: options.Instance = 1,
    maximize: options.Sense = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For all the encodings together.")] = 10.0,
    out: Annotated[str | None, typer.Option(metavar="FILE", help="Write the table as .xlsx or .csv.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    demo: options.Demo = False,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> None:
    """Anneal a model under each encoding, to see which to use."""
    source = options.source(file, demo, f"Synthetic knapsack (seed {seed})", "FILE")
    check_outputs([out, report], [file])
    options.limit_threads(threads)
    from quboid.formats.workbooks import write_comparison
    from quboid.model.model import as_model
    from quboid.problems import random_cqkp
    from quboid.reports.comparison import comparison_report
    from quboid.solvers.models import comparison

    problem = random_cqkp(seed=seed) if file is None else options.problem(file, format, instance)
    options.in_sense(problem, maximize)
    try:
        with output.progress_display() as progress:
            result = comparison.compare(problem, time_limit=time_limit, seed=seed, threads=threads, progress=progress)
    except InfeasibleError as error:
        output.refuse(error, as_json, {"encodings": []}, flags=False)
    if out:
        write_comparison(out, result)
    if report:
        from quboid.reports.html.comparison import comparison_page

        output.report(report, comparison_page(result, as_model(problem).flat(), source), seed)
    if as_json:
        verdict = {key: getattr(result.reference, key, None) for key in ("status", "objective", "bound")}
        verdict |= {"status": verdict["status"] or "unknown", "seconds": sum(trial.seconds for trial in result.trials)}
        output.show_json(verdict | {"encodings": [asdict(trial) for trial in result.trials]})
    else:
        output.show(comparison_report(result, source))
    if result.interrupted:
        raise typer.Exit(output.INTERRUPTED)
