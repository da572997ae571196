"""`quboid rate`"""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Argument, Option

from quboid.cli import loans, options, output
from quboid.errors import InfeasibleError, InputError
from quboid.files import check_outputs, plain_suffix, write_bytes

if TYPE_CHECKING:
    from quboid.rating.scale import Scale
    from quboid.rating.validation import Validation

NOT_JSON = ".csv", ".tsv", ".parquet", ".sql", ".html", ".xls", ".xlsb", ".xlsm", ".ods"


def rate(
    book: Annotated[
        str | None, Argument(metavar="BOOK", help="CSV, TSV, Excel or Parquet, a row a borrower; - is standard input.")
    ] = None,
    score: loans.Score = None,
    default: loans.Default = None,
    grades: Annotated[str, Option(metavar="M", help="How many grades, or a range such as 5-15.")] = "9",
    min_share: loans.MinShare = None,
    max_share: loans.MaxShare = None,
    max_concentration: loans.MaxConcentration = None,
    heterogeneity: loans.Heterogeneity = None,
    heterogeneity_test: loans.Test = None,
    period: loans.Period = None,
    period_failures: loans.PeriodFailures = None,
    segment: loans.Segments = None,
    homogeneity: loans.Homogeneity = None,
    homogeneity_correction: loans.Correction = None,
    min_split_share: loans.MinSplitShare = None,
    pd_floor: loans.PdFloor = None,
    holdout: Annotated[str | None, Option(metavar="S", help="Cut without this share, and validate on it.")] = None,
    bootstrap: Annotated[int, Option(metavar="N", min=0, help="Cut N resampled books, to see the cuts move.")] = 0,
    objective: Annotated[
        Literal["concentration", "gini", "iv"], Option(help="Least concentration, highest Gini or information value.")
    ] = "concentration",
    high_scores: loans.HighScores = None,
    solver: Annotated[
        Literal["exact", "enumerate", "qubo"] | None,
        Option(help="enumerate is brute force; qubo anneals a QUBO.  [default: exact]"),
    ] = None,
    formulation: Annotated[
        Literal["compact", "staircase"] | None,
        Option(help="Of the QUBO; staircase is the paper's.  [default: compact]"),
    ] = None,
    max_variables: Annotated[int | None, Option(metavar="N", help="Of a compact QUBO.  [default: 2000]")] = None,
    weights: Annotated[str, Option(metavar="W", help="Of a staircase: auto, set1, set2, or NAME=W,NAME=W.")] = "auto",
    logic: Annotated[Literal["global", "local"], Option(help="A staircase's penalties.")] = "global",
    monotonicity: Annotated[Literal["relaxed", "exact"], Option(help="A staircase's form of that rule.")] = "relaxed",
    rounds: options.Rounds = None,
    export_qubo: options.ExportQubo = None,
    count: Annotated[bool, Option("--count", help="Also count the scales that meet the rules.")] = False,
    time_limit: options.TimeLimit = 10.0,
    out: Annotated[str | None, Option(metavar="FILE", help="Save the scale as JSON, or its tables as .xlsx.")] = None,
    report: options.Report = None,
    sql: options.Sql = None,
    as_json: options.Json = False,
    default_value: loans.DefaultValue = None,
    drop_invalid: options.DropInvalid = False,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    demo: options.Demo = False,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Cut scored borrowers into the best rating scale that the rules allow."""
    source = options.source(book, demo, f"Synthetic book (seed {seed})", "BOOK")
    if out and plain_suffix(out) in NOT_JSON:
        raise InputError(f"{out}: --out writes JSON or .xlsx; see also --sql, --report and `quboid grade`")
    check_outputs([out, report, sql, export_qubo], [book])
    settings = loans.rules(
        min_share=min_share,
        max_share=max_share,
        max_concentration=max_concentration,
        heterogeneity=heterogeneity,
        heterogeneity_test=heterogeneity_test,
        period_failures=period_failures,
        homogeneity=homogeneity,
        homogeneity_correction=homogeneity_correction,
        min_split_share=min_split_share,
        pd_floor=pd_floor,
        holdout=holdout,
    )
    settings["solver"] = options.solver_for_export(solver, export_qubo or formulation) or "exact"
    settings |= {"grades": _grades(grades), "objective": objective, "high_scores": high_scores, "count": count}
    settings |= {"formulation": formulation or "compact", "weights": _weights(weights), "logic": logic}
    settings |= {"monotonicity": monotonicity, "max_variables": max_variables, "rounds": rounds}
    settings |= {"bootstrap": bootstrap, "time_limit": time_limit, "seed": seed, "threads": threads}
    options.limit_threads(threads)
    from quboid.formats.loan_book import read_loan_book
    from quboid.formats.tables.reader import Hints
    from quboid.rating import job
    from quboid.reports.rating import scale_report

    if book is None:
        loaded = loans.demo_book(seed, period, segment)
    else:
        hints = Hints(encoding, decimal, sheet)
        loaded = read_loan_book(book, score, default, hints, default_value, drop_invalid, period, segment or ())
    for message in loaded.notes:
        output.note(message)
    about_book = {"source": source, "dropped": loaded.dropped}
    columns = {name: getattr(loaded, name) for name in ("scores", "defaults", "period", "segments")}
    try:
        with output.progress_display() as progress, options.executor(scheduler) as executor:
            scale = job.rate(**columns, **settings, executor=executor, progress=progress)
    except InfeasibleError as error:
        output.note(f"{source}: score {loaded.scores.name!r}, default flag {loaded.defaults.name!r}")
        output.export(error.sampling, export_qubo)
        output.report_refusal(
            report, "Rating scale", error, [loaded.scores.to_numpy(), loaded.defaults.to_numpy()], seed
        )
        counted = {"count": 0 if error.status == "infeasible" else None} if count else {}
        nothing: dict[str, Any] = {"grades": [], "concentration": None, "gini": None, "iv": None}
        output.refuse(error, as_json, nothing | counted | about_book | _sampling(error.sampling))

    output.export(scale.sampling, export_qubo)
    workbook = out if out and plain_suffix(out) == ".xlsx" else None
    if out and not workbook:
        scale.save(out)
    if sql:
        write_bytes(sql, f"{scale.to_sql()}\n".encode())
    if workbook or report:
        own = _on_its_own_book(scale, columns, settings.get("holdout", 0), seed)
    if workbook:
        from quboid.formats.workbooks import write_validation

        write_validation(workbook, own, scale)
    if report:
        from quboid.reports.html.rating import scale_page

        output.report(report, scale_page(scale, own, source, direction_given=high_scores is not None), seed)
    if as_json:
        output.show_json(_as_json(scale, count, seed) | about_book | _sampling(scale.sampling, scale.objective))
    else:
        output.show(scale_report(scale, source, direction_given=high_scores is not None, seed=seed))
    if scale.interrupted:
        raise typer.Exit(output.INTERRUPTED)


def _grades(text: str) -> int | range:
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:-|\u2013|\.\.)\s*(\d{1,9})\s*)?", text)
    if not match or (match[2] and int(match[2]) < int(match[1])):
        raise InputError(f"--grades takes a number such as 9 or a rising range such as 5-15, not {text!r}")
    return range(int(match[1]), int(match[2]) + 1) if match[2] else int(match[1])


def _weights(text: str) -> str | dict[str, float]:
    pairs = [entry.partition("=") for entry in text.split(",")]
    return {name.strip(): options.fraction(value, "--weights") for name, _, value in pairs} if "=" in text else text


def _sampling(sampling: Any, objective: float | None = None) -> dict[str, Any]:
    if sampling is None:
        return {}
    result = {key: getattr(sampling, key) for key in ("formulation", "energy", "exact", "exact_status")}
    gap = None if objective is None or sampling.exact is None else abs(objective - sampling.exact)
    return output.sampling(sampling) | result | {"gap": gap}


def _on_its_own_book(scale: "Scale", columns: dict[str, Any], holdout: float, seed: int) -> "Validation":
    from quboid.rating.borrowers import Borrowers
    from quboid.rating.resampling import held_out
    from quboid.rating.validation import of_scale

    borrowers = Borrowers.of(**columns)
    return of_scale(scale, held_out(borrowers, holdout, seed)[0] if holdout else borrowers, seed)


def _as_json(scale: "Scale", count: bool, seed: int) -> dict[str, Any]:
    from quboid.rating.measures import expected_split_share
    from quboid.rating.splits import split_shares

    result: dict[str, Any] = scale.to_dict() | {"seconds": scale.seconds, "conflict": [], "suggestions": []}
    for grade, tally, share in zip(result["grades"], scale.tallies, split_shares(scale.tallies, seed), strict=True):
        grade |= {"split_share": share, "expected_split_share": expected_split_share(tally)}
    if scale.holdout:
        result["holdout"] = scale.holdout.to_dict()
    if scale.stability:
        result["stability"] = vars(scale.stability) | {"cuts": [cut._asdict() for cut in scale.stability.cuts]}
    if count:
        result["count"] = scale.count
    if scale.options:
        figures = ("objective", "bound", "concentration", "gini", "iv", *["count"] * count)
        result["options"] = [
            {"grades": option.grades, "status": option.status}
            | {name: getattr(option.scale, name, None) for name in figures}
            for option in scale.options
        ]
    return result
