"""`quboid rate`"""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Argument, Option

from quboid.cli import options, output
from quboid.errors import InfeasibleError, InputError
from quboid.files import check_outputs, plain_suffix, write_bytes

if TYPE_CHECKING:
    from quboid.formats.loan_book import LoanBook
    from quboid.rating.scale import Scale


def rate(
    book: Annotated[
        str | None, Argument(metavar="BOOK", help="CSV, TSV, Excel or Parquet, a row a borrower; - is standard input.")
    ] = None,
    score: Annotated[str | None, Option(metavar="COL", help="The score column, if its name is not obvious.")] = None,
    default: Annotated[str | None, Option(metavar="COL", help="The default flag column, likewise.")] = None,
    grades: Annotated[str, Option(metavar="M", help="How many grades, or a range such as 5-15.")] = "9",
    min_share: Annotated[str, Option(metavar="S", help="The least share of borrowers in a grade.")] = "0.01",
    max_share: Annotated[
        str | None, Option(metavar="S", help="The largest share.  [default: 0.15; none below 7 grades]")
    ] = None,
    max_concentration: Annotated[str, Option(metavar="H", help="Adjusted Herfindahl index limit.")] = "0.05",
    heterogeneity: Annotated[
        str, Option(metavar="ALPHA", help="Neighbouring grades must differ at this level, such as 0.01.")
    ] = "off",
    heterogeneity_test: Annotated[
        Literal["t", "z"], Option(help="t: two-sided, with similar variances. z: one-sided, pooled.")
    ] = "t",
    objective: Annotated[
        Literal["concentration", "gini", "iv"], Option(help="Least concentration, highest Gini or information value.")
    ] = "concentration",
    high_scores: Annotated[
        Literal["safe", "risky"] | None, Option(help="What a high score means.  [default: read from the data]")
    ] = None,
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
    out: Annotated[str | None, Option(metavar="FILE", help="Save the scale as JSON, for `quboid grade`.")] = None,
    sql: options.Sql = None,
    as_json: options.Json = False,
    default_value: Annotated[
        str | None, Option(metavar="TEXT", help="The flag that marks a default, if it is not 1, yes, true or bad.")
    ] = None,
    drop_invalid: options.DropInvalid = False,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    demo: options.Demo = False,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> None:
    """Cut scored borrowers into the best rating scale that the rules allow."""
    source = options.source(book, demo, f"Synthetic book (seed {seed})", "BOOK")
    if out and plain_suffix(out) in (".csv", ".tsv", ".xlsx", ".parquet", ".sql"):
        raise InputError(f"{out}: --out saves the scale as JSON; --sql writes SQL, and `quboid grade` writes tables")
    check_outputs([out, sql, export_qubo], [book])
    settings: dict[str, Any] = {
        "grades": _grades(grades),
        "min_share": options.fraction(min_share, "--min-share"),
        "max_share": None if max_share is None else options.fraction(max_share, "--max-share"),
        "max_concentration": options.fraction(max_concentration, "--max-concentration"),
        "heterogeneity": None if heterogeneity == "off" else options.fraction(heterogeneity, "--heterogeneity"),
    }
    settings |= {
        "solver": options.solver_for_export(solver, export_qubo or formulation) or "exact",
        "weights": _weights(weights),
    }
    settings |= {"formulation": formulation or "compact", "logic": logic, "monotonicity": monotonicity}
    settings |= {"max_variables": max_variables, "rounds": rounds, "seed": seed, "threads": threads}
    options.limit_threads(threads)
    from quboid.formats.loan_book import read_loan_book
    from quboid.formats.tables.reader import Hints
    from quboid.rating import job
    from quboid.reports.rating import scale_report

    if book is None:
        loans = _demo_book(seed)
    else:
        loans = read_loan_book(book, score, default, Hints(encoding, decimal, sheet), default_value, drop_invalid)
    for message in loans.notes:
        output.note(message)
    about_book = {"source": source, "dropped": loans.dropped}
    try:
        with output.progress_display() as progress:
            scale = job.rate(
                loans.scores,
                loans.defaults,
                **settings,
                heterogeneity_test=heterogeneity_test,
                objective=objective,
                high_scores=high_scores,
                count=count,
                time_limit=time_limit,
                progress=progress,
            )
    except InfeasibleError as error:
        output.note(f"{source}: score {loans.scores.name!r}, default flag {loans.defaults.name!r}")
        output.export(error.sampling, export_qubo)
        counted = {"count": 0 if error.status == "infeasible" else None} if count else {}
        nothing: dict[str, Any] = {"grades": [], "concentration": None, "gini": None, "iv": None}
        output.refuse(error, as_json, nothing | counted | about_book | _sampling(error.sampling))

    output.export(scale.sampling, export_qubo)
    if out:
        scale.save(out)
    if sql:
        write_bytes(sql, f"{scale.to_sql()}\n".encode())
    if as_json:
        output.show_json(_as_json(scale, count) | about_book | _sampling(scale.sampling, scale.objective))
    else:
        output.show(scale_report(scale, source, direction_given=high_scores is not None))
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


def _demo_book(seed: int) -> "LoanBook":
    import polars as pl

    from quboid.formats.loan_book import LoanBook
    from quboid.rating.demo import synthetic_book

    scores, defaults = synthetic_book(seed=seed)
    return LoanBook(pl.Series("pd", scores), pl.Series("default", defaults), dropped=0, notes=[])


def _as_json(scale: "Scale", count: bool) -> dict[str, Any]:
    result = scale.to_dict() | {"seconds": scale.seconds, "conflict": [], "suggestions": []}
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
