"""`quboid.settle`"""

from concurrent.futures import Executor
from typing import Any, Literal

import numpy as np

from quboid.errors import InputError, check_choice, check_whole
from quboid.jit import announced_compilation
from quboid.progress import Clock, Listener, Progress, checked_time_limit, ignore
from quboid.settlement.checker import violations
from quboid.settlement.ledger import Ledger, accounts_from, place_in
from quboid.settlement.money import as_money
from quboid.settlement.network import Network
from quboid.settlement.result import Settlement
from quboid.settlement.search import Record, by_parts
from quboid.solvers.control import Control


def settle(
    debtors: Any,
    creditors: Any,
    amounts: Any,
    *,
    floor: Any = None,
    cap: Any = None,
    actual_balance: Any = 0,
    receivable_balance: Any = 0,
    ids: Any = None,
    solver: Literal["auto", "exact", "qubo"] = "auto",
    formulation: Literal["joint", "master-satellite", "slack"] = "joint",
    weights: Literal["safe", "local", "neighbour", "global"] = "safe",
    sampler: Any = None,
    rounds: int | None = None,
    time_limit: float = 10.0,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Listener = ignore,
) -> Settlement:
    """Settle the most value among invoices. There is always an answer, if only the empty one, and a bound.

    A party that takes part both pays and receives, and its net receipts lie from floor - actual_balance to
    cap - receivable_balance. Each of those four is one number for all parties, or a mapping by party.

    Args:
        debtors: Who pays each invoice: a list, or a NumPy, pandas or Polars column.
        creditors: Who receives it.
        amounts: Numbers, `Decimal`s or text. They are kept exact.
        floor: Usually at most 0. Every party needs one.
        cap: None is no cap.
        actual_balance: What a party has.
        receivable_balance: What it has already received.
        ids: By default the invoices are numbered from 1.
        solver: "auto", "exact" for the plain integer programme, or "qubo".
        formulation: Of the QUBO: "joint", "master-satellite" or "slack".
        weights: Of the QUBO. "safe" ones are then tuned; the paper's rules stay as they are.
        sampler: What samples the QUBO, as in `quboid.solve`.
        rounds: How often it is sampled.
        time_limit: Seconds. Then, or on Ctrl-C, the best so far is returned.
        seed: For everything random.
        threads: By default, all cores.
        executor: What solves the small components, in place of threads, and searches the rest beside them.
        progress: Called with a `Progress` a few times a second.

    Raises:
        InputError: An invoice, an account or a setting cannot be used.
    """
    given = {"debtor": debtors, "creditor": creditors, "amount": amounts, "id": ids}
    columns = {name: _listed(column, name) for name, column in given.items() if column is not None or name != "id"}
    account_of = accounts_from(floor, cap, actual_balance, receivable_balance)
    ledger = Ledger.of(
        columns["debtor"], columns["creditor"], columns["amount"], columns.get("id"), account_of, place_in(columns)
    )
    return settle_ledger(
        ledger, solver, formulation, weights, sampler, rounds, time_limit, seed, threads, executor, progress
    )


def settle_ledger(
    ledger: Ledger,
    solver: str,
    formulation: Any,
    weights: str,
    sampler: Any,
    rounds: int | None,
    time_limit: float,
    seed: int,
    threads: int | None,
    executor: Executor | None,
    progress: Listener,
) -> Settlement:
    check_choice("the solver", solver, ("auto", "exact", "qubo"))
    check_choice("the formulation", formulation, ("joint", "master-satellite", "slack"))
    check_choice("the weights", weights, ("safe", "local", "neighbour", "global"))
    for name, value, least in (("rounds", rounds, 1), ("the seed", seed, 0), ("threads", threads, 1)):
        check_whole(name, value, least)
    if solver != "qubo" and (formulation, weights, sampler, rounds) != ("joint", "safe", None, None):
        raise InputError("the formulation, its weights, sampler and rounds belong to the solver qubo")

    def in_money(news: Progress) -> None:
        figures = (None if units is None else abs(units) / 10**ledger.places for units in (news.objective, news.bound))
        progress(Progress(news.stage, *figures))

    network, sampling = Network.of(ledger), None
    control = Control(Clock(checked_time_limit(time_limit)), threads, in_money, executor)
    with announced_compilation(progress), control.catching_interrupts():
        if solver == "qubo":
            banked: list[int] = []
            record = Record(network.peeled(), control)
            sampling = _through_qubo(
                record, ledger, formulation, weights, {"sampler": sampler, "rounds": rounds, "seed": seed}
            )
        else:
            banked, record = by_parts(network, control, seed, plain=solver == "exact")
    rows = sorted([*banked, *record.network.numbers[record.chosen].tolist()])
    if broken := violations(ledger, rows):
        raise RuntimeError(f"a fault in quboid: the solver's settlement breaks the rules ({'; '.join(broken[:5])})")
    return Settlement(
        ledger=ledger,
        rows=rows,
        objective=as_money(sum(ledger.amounts[row] for row in rows), ledger.places),
        bound=as_money(record.history[-1].bound, ledger.places),
        seconds=control.clock.elapsed,
        interrupted=control.interrupted,
        history=tuple(
            (seconds, as_money(value, ledger.places), as_money(bound, ledger.places))
            for seconds, value, bound in record.history
        ),
        sampling=sampling,
    )


def _through_qubo(record: Record, ledger: Ledger, formulation: Any, weights: str, settings: dict[str, Any]) -> Any:
    """Only samples give the answer. The default solver runs first, for a moment, to lend its bound."""
    from quboid.settlement.qubo import compiled
    from quboid.solvers.auto import auto
    from quboid.solvers.models.dispatch import solve_by_qubo
    from quboid.solvers.samplers import by_sampler, check_sampler
    from quboid.solvers.task import Request

    check_sampler(settings["sampler"])
    network, control = record.network, record.control
    form = compiled(network, formulation, weights, [ledger.ids[row] for row in network.numbers])
    bound = by_parts(network, control.silent(control.clock.share(5)), 0, plain=False)[1].history[-1].bound
    request = Request(**settings, patient=False, target=None if settings["rounds"] else bound)
    try:
        solution = solve_by_qubo(
            form,
            by_sampler if request.sampler else auto,
            request,
            control,
            weights == "safe",
            False,
            np.zeros(len(form.decoder.model.names)),
        )
    finally:
        record.lower_bound_to(bound)
    chosen = solution.vector[: network.size] != 0
    if not violations(ledger, network.numbers[chosen].tolist()):  # past 2**53 the model's own check is not exact
        record.offer(chosen)
    return solution.sampling


def _listed(column: Any, name: str) -> list[Any]:
    if isinstance(column, str) or not hasattr(column, "__iter__"):
        raise InputError(f"the {name}s must be a column, not {column!r}")
    if getattr(column, "dtype", None) == np.float32:  # through its digits, as it would be printed
        return [str(value) for value in np.asarray(column)]
    return column.tolist() if hasattr(column, "tolist") else list(column)
