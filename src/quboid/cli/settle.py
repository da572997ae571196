"""`quboid settle`"""

import re
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Argument, Option

from quboid.cli import options, output
from quboid.errors import InputError
from quboid.files import check_outputs

if TYPE_CHECKING:
    from quboid.settlement.ledger import Account
    from quboid.settlement.result import Settlement


def settle(
    invoices: Annotated[str | None, Argument(metavar="INVOICES", help="debtor, creditor, amount; perhaps id.")] = None,
    accounts: Annotated[
        str | None, Option(metavar="FILE", help="party, floor, cap; perhaps actual_balance, receivable_balance.")
    ] = None,
    floor: Annotated[str | None, Option(metavar="X", help="The least net receipts of a party with no account.")] = None,
    cap: Annotated[str | None, Option(metavar="X", help="The most, likewise.  [default: no cap]")] = None,
    solver: Annotated[Literal["auto", "exact", "qubo"], Option(help="exact is the plain integer programme.")] = "auto",
    formulation: Annotated[
        Literal["joint", "master-satellite", "slack"] | None, Option(help="Of the QUBO.  [default: joint]")
    ] = None,
    weights: Annotated[Literal["safe", "local", "neighbour", "global"], Option(help="Of the QUBO.")] = "safe",
    rounds: options.Rounds = None,
    time_limit: options.TimeLimit = 10.0,
    out: Annotated[str | None, Option(metavar="FILE", help="Write the transfers as .csv, .xlsx or .parquet.")] = None,
    report: options.Report = None,
    export_qubo: options.ExportQubo = None,
    as_json: options.Json = False,
    drop_invalid: options.DropInvalid = False,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    demo: options.Demo = False,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Settle the most value among invoices, with no cash advanced."""
    source = options.source(invoices, demo, f"Synthetic day (seed {seed})", "INVOICES")
    solver = options.solver_for_export(solver, export_qubo or formulation)
    check_outputs([out, report, export_qubo], [invoices, accounts])
    options.limit_threads(threads)
    from quboid.formats.invoices import read_ledger
    from quboid.formats.tables.reader import Hints
    from quboid.formats.tables.writer import check_table_suffix
    from quboid.formats.workbooks import write_settlement
    from quboid.reports.settlement import settlement_report
    from quboid.settlement import job
    from quboid.settlement.demo import INVOICES, INVOICES_FOR_A_QUBO, synthetic_day

    check_table_suffix(out)
    usual = _usual_account(floor, cap, decimal)
    settings: dict[str, Any] = {
        "solver": solver,
        "formulation": formulation or "joint",
        "weights": weights,
        "sampler": None,
    }
    settings |= {"rounds": rounds, "time_limit": time_limit, "seed": seed, "threads": threads}
    if invoices is not None:
        ledger, notes = read_ledger(invoices, accounts, usual, Hints(encoding, decimal, sheet), drop_invalid)
        for message in notes:
            output.note(message)
    with output.progress_display() as progress, options.executor(scheduler) as executor:
        if invoices is None:
            size = INVOICES_FOR_A_QUBO if solver == "qubo" else INVOICES
            day = synthetic_day(size, seed) | (usual._asdict() if usual else {})
            settlement = job.settle(**day, **settings, executor=executor, progress=progress)
        else:
            settlement = job.settle_ledger(ledger, **settings, executor=executor, progress=progress)

    output.export(settlement.sampling, export_qubo)
    if out:
        write_settlement(out, settlement)
    if report:
        from quboid.reports.html.settlement import settlement_page

        output.report(report, settlement_page(settlement, source), seed)
    if as_json:
        output.show_json(_as_json(settlement))
    else:
        output.show(settlement_report(settlement, source))
    if settlement.interrupted:
        raise typer.Exit(output.INTERRUPTED)


def _usual_account(floor: str | None, cap: str | None, decimal: str | None) -> "Account | None":
    from quboid.settlement.ledger import Account
    from quboid.settlement.money import exact

    def money(text: str, flag: str) -> Decimal:
        try:
            is_continental = decimal == "," and re.fullmatch(r"[-+]?[0-9]+(\.[0-9]{3})*(,[0-9]+)?", text)
            return exact(text.replace(".", "").replace(",", ".") if is_continental else text)
        except ValueError as error:
            raise InputError(f"{flag}: {text!r} {error}; write it like -1500 or 2500.50") from None

    if floor is None:
        if cap is not None:
            raise InputError("--cap needs --floor too")
        return None
    account = Account(money(floor, "--floor"), None if cap is None else money(cap, "--cap"))
    if account.cap is not None and account.floor > account.cap:
        raise InputError(f"--floor {floor} is above --cap {cap}")
    return account


def _as_json(settlement: "Settlement") -> dict[str, Any]:
    keys = "status", "objective", "bound", "seconds", "total", "share", "gap", "settled", "order", "peak_shortfall"
    result = {key: getattr(settlement, key) for key in keys}
    return (
        result
        | {"parties": [position._asdict() for position in settlement.parties]}
        | output.sampling(settlement.sampling)
    )
