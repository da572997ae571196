"""`quboid allocate`"""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Argument, Option

from quboid.cli import options, output
from quboid.errors import InfeasibleError, InputError
from quboid.files import check_outputs

if TYPE_CHECKING:
    from quboid.portfolio.result import Portfolio

FRONTIER_POINTS = 25


def allocate(
    prices: Annotated[str | None, Argument(metavar="PRICES", help="A date, then a column for each asset.")] = None,
    assets: Annotated[
        str | None, Option(metavar="FILE", help="asset; perhaps expected_return, min, max, group.")
    ] = None,
    covariance: Annotated[
        str | None, Option(metavar="FILE", help="Asset names in the header and first column.")
    ] = None,
    max_volatility: Annotated[str | None, Option(metavar="V", help="The cap, such as 0.15 or 15%.")] = None,
    groups: Annotated[str | None, Option(metavar="FILE", help="group, min, max.")] = None,
    views: Annotated[str | None, Option(metavar="FILE", help="asset, return; perhaps versus, confidence.")] = None,
    max_weight: Annotated[str | None, Option(metavar="W", help="The largest weight of any asset.")] = None,
    max_assets: Annotated[int | None, Option(metavar="K", min=1, help="The most assets to hold.")] = None,
    min_position: Annotated[str, Option(metavar="W", help="The least weight of an asset that is held.")] = "0",
    estimator: Annotated[Literal["sample", "ledoit-wolf"], Option(help="Of the prices' covariance.")] = "sample",
    periods_per_year: Annotated[float | None, Option(metavar="N", help="If the dates do not tell.")] = None,
    repair: Annotated[bool, Option("--repair", help="Mend an asymmetric or indefinite covariance.")] = False,
    risk_free: Annotated[str, Option(metavar="R", help="For the Sharpe ratio.")] = "0",
    frontier: Annotated[bool, Option("--frontier", help="Also trace the efficient frontier.")] = False,
    solver: Annotated[Literal["auto", "exact", "qubo", "search"], Option(help="qubo and search use a grid.")] = "auto",
    bits: Annotated[int, Option(metavar="K", help="The grid's bits for each weight.")] = 10,
    risk: Annotated[Literal["variance", "linearized", "quartic"], Option(help="The cap in the QUBO.")] = "linearized",
    rounds: options.Rounds = None,
    time_limit: options.TimeLimit = 10.0,
    out: Annotated[str | None, Option(metavar="FILE", help="Write the weights as .csv, .xlsx or .parquet.")] = None,
    report: options.Report = None,
    export_qubo: options.ExportQubo = None,
    as_json: options.Json = False,
    drop_invalid: options.DropInvalid = False,
    date_format: Annotated[str | None, Option(metavar="F", help="Such as %d/%m/%Y, where dates leave doubt.")] = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    demo: options.Demo = False,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Find the highest expected return under a volatility cap."""
    source = options.source(prices or covariance, demo, f"Synthetic market (seed {seed})", "PRICES (or --covariance)")
    if max_volatility is None and not demo:
        raise InputError("give the cap with --max-volatility, such as 0.15")
    solver = options.solver_for_export(solver, export_qubo)
    check_outputs([out, report, export_qubo], [prices, assets, covariance, groups, views])
    options.limit_threads(threads)
    from quboid.formats.market import MarketReader
    from quboid.formats.tables.reader import Hints
    from quboid.formats.tables.writer import check_table_suffix
    from quboid.formats.workbooks import write_portfolio
    from quboid.portfolio import job
    from quboid.portfolio.demo import synthetic_market
    from quboid.reports.portfolio import portfolio_report

    check_table_suffix(out)
    reader = MarketReader(Hints(encoding, decimal, sheet), synthetic_market(seed=seed) if demo else {})
    if prices:
        reader.prices(prices, date_format, drop_invalid)
    for read, path in (
        (reader.assets, assets),
        (reader.covariance, covariance),
        (reader.groups, groups),
        (reader.views, views),
    ):
        if path:
            read(path)
    for message in reader.notes:
        output.note(message)
    settings: dict[str, Any] = reader.arguments | (
        {"max_volatility": options.fraction(max_volatility, "--max-volatility")} if max_volatility else {}
    )
    if max_weight:
        settings["max_weight"] = _capped(settings, options.fraction(max_weight, "--max-weight"))
    try:
        with output.progress_display() as progress, options.executor(scheduler) as executor:
            portfolio = job.allocate(
                **settings,
                estimator=estimator,
                periods_per_year=periods_per_year,
                repair=repair,
                max_assets=max_assets,
                min_position=options.fraction(min_position, "--min-position"),
                risk_free=options.fraction(risk_free, "--risk-free"),
                frontier=FRONTIER_POINTS * bool(frontier or report),
                solver=solver,
                bits=bits,
                risk=risk,
                rounds=rounds,
                time_limit=time_limit,
                seed=seed,
                threads=threads,
                executor=executor,
                progress=progress,
            )
    except InfeasibleError as error:
        output.export(error.sampling, export_qubo)
        output.report_refusal(report, "Portfolio", error, settings.values(), seed)
        nothing: dict[str, Any] = {"weights": {}, "expected_return": None, "volatility": None}
        output.refuse(error, as_json, nothing | output.sampling(error.sampling))

    output.export(portfolio.sampling, export_qubo)
    if out:
        write_portfolio(out, portfolio)
    if report:
        from quboid.reports.html.portfolio import portfolio_page

        output.report(report, portfolio_page(portfolio, source), seed)
    portfolio = portfolio if frontier else replace(portfolio, frontier=())
    if as_json:
        output.show_json(_as_json(portfolio))
    else:
        output.show(portfolio_report(portfolio, source))
    if portfolio.interrupted:
        raise typer.Exit(output.INTERRUPTED)


def _capped(settings: dict[str, Any], cap: float) -> Any:
    """The flag holds for every asset, beside any limit of its own."""
    own = settings.get("max_weight")
    if not isinstance(own, dict) or cap > 1:
        return cap
    names = settings["prices"].assets if "prices" in settings else settings.get("covariance", ())
    return {name: min(own.get(name, 1), cap) if own.get(name, 1) <= 1 else own[name] for name in (*names, *own)}


def _as_json(portfolio: "Portfolio") -> dict[str, Any]:
    keys = "status", "objective", "bound", "seconds", "gap", "weights", "expected_return", "volatility", "sharpe_ratio"
    result = {key: getattr(portfolio, key) for key in (*keys, "risk_contributions", "binding")}
    result |= {"limits": [limit._asdict() for limit in portfolio.limits], "notes": portfolio.market.notes}
    if portfolio.grid_step is not None:
        result |= {"grid_step": portfolio.grid_step, "rounding_error": portfolio.rounding_error}
    if portfolio.frontier:
        result["frontier"] = [point._asdict() for point in portfolio.frontier]
    return result | output.sampling(portfolio.sampling)
