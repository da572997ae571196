"""The default solver, and the plain integer programme.

On a large network the parties bargain first, which gives a bound and a settlement. Then HiGHS keeps only the large
invoices whole, since one that is small beside its parties' windows hardly cares, and annealing turns each of its
answers into a valid settlement.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, takewhile
from operator import itemgetter
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from quboid.model.polynomials import Floats, Indices, Mask
from quboid.parallel import spread
from quboid.progress import Clock, Progress
from quboid.settlement import programme
from quboid.settlement.annealing import annealed, enumerated, narrower_windows
from quboid.settlement.bargaining import Bargain
from quboid.settlement.network import Network
from quboid.solvers.control import Control
from quboid.solvers.restarts import restarts

MOST_TO_ENUMERATE, STEPS_TO_ENUMERATE = 60, 2_000_000
MOST_FOR_THE_WHOLE_PROGRAMME = 1500
LARGE = 0.1  # of a window
WIDEST_FOR_HIGHS = 1e5  # units of money, beyond which its tolerances can hide one
FIRST_SWEEPS = 100
INVOICES_IN_A_BATCH, SECONDS_FOR_A_BATCH = 300, 2.0


class Moment(NamedTuple):
    seconds: float
    value: int
    bound: int


@dataclass
class Record:
    """The best settlement of `network` so far, on top of `banked` that is settled elsewhere."""

    network: Network
    control: Control
    banked: int = 0
    history: list[Moment] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.chosen, self.value, self.bound = np.zeros(self.network.size, bool), 0, int(self.network.amounts.sum())
        self.shares: Floats = np.ones(self.network.size)
        self._lock = Lock()
        self._note()

    def offer(self, chosen: Mask) -> None:
        with self._lock:
            chosen = self.network.best_of_both(self.chosen, chosen)
            if (value := int(self.network.amounts[chosen].sum())) > self.value:
                self.chosen, self.value = chosen, value
                self._note()

    def mend(self, shares: Floats) -> None:
        self.offer(annealed(self.network, shares, 0, 0, np.random.default_rng(0), lambda: True))

    def lower_bound_to(self, bound: int) -> None:
        with self._lock:
            if bound < self.bound:
                self.bound = bound
                self._note()

    def _note(self) -> None:
        self.bound = max(self.bound, self.value)
        self.history.append(Moment(self.control.clock.elapsed, self.banked + self.value, self.banked + self.bound))
        self.control.news = Progress("settling", *self.history[-1][1:])
        self.control.stopped |= self.value == self.bound


def by_parts(network: Network, control: Control, seed: int, plain: bool) -> tuple[list[int], Record]:
    """The invoices that small components settle, and the record of the rest. `plain` leaves most to HiGHS."""
    network = network if plain else network.peeled()
    left, chosen = np.ones(network.size, bool), np.zeros(network.size, bool)
    is_wide = network.size and network.amounts.max() > WIDEST_FOR_HIGHS * np.gcd.reduce(network.amounts)
    if is_wide or not plain:
        for invoices, settled in _small_components(network, control.silent(control.clock.share(3))):
            left[invoices], chosen[invoices] = False, settled
    rest, banked = np.flatnonzero(left), int(network.amounts[chosen].sum())
    record = Record(network.take(rest[np.argsort(network.debtors[rest], kind="stable")]), control, banked)
    if not control.over and plain:
        _whole_programme(record, control.clock)
    if not control.over:  # also where HiGHS has ended on an answer that its tolerances let through
        with restarts(_restart, record.network, seed, control, record.offer):
            _together(record, seed)
    return network.numbers[chosen].tolist(), record


def _small_components(network: Network, control: Control) -> Iterator[tuple[Indices, Mask]]:
    """The invoices of each one that was solved to the end, and which of them settle."""
    components = list(network.components())
    small = [own for own in components[:-1] if len(own) <= MOST_FOR_THE_WHOLE_PROGRAMME]
    small += [own for own in components[-1:] if len(own) <= MOST_TO_ENUMERATE]  # else the largest gets all the time
    places = np.cumsum([len(own) for own in small]) // INVOICES_IN_A_BATCH
    batches = [[own for _, own in batch] for _, batch in groupby(zip(places, small, strict=True), itemgetter(0))]
    shared = network, min(SECONDS_FOR_A_BATCH, control.clock.remaining)
    for solved in spread(_solved_batch, shared, batches, control.executor, control.threads, lambda: control.over):
        yield from solved


def _solved_batch(shared: tuple[Network, float], batch: list[Indices]) -> list[tuple[Indices, Mask]]:
    network, clock, solved = shared[0], Clock(shared[1]), []
    for invoices in takewhile(lambda _: clock.remaining, batch):
        part = network.take(invoices)
        chosen = enumerated(part, STEPS_TO_ENUMERATE) if part.size <= MOST_TO_ENUMERATE else None
        if chosen is None:
            _whole_programme(record := Record(part, Control(clock, threads=1)), clock)
            chosen = record.chosen if record.value == record.bound else None
        solved += [] if chosen is None else [(invoices, chosen)]
    return solved


def _restart(network: Network, seed: int, control: Control) -> Mask:
    _together(record := Record(network, control), seed)
    return record.chosen


def _together(record: Record, seed: int) -> None:
    network, control = record.network, record.control
    record.offer(annealed(network, record.shares, FIRST_SWEEPS, 1, np.random.default_rng(seed), lambda: control.over))
    bargain = Bargain(network) if network.size > MOST_FOR_THE_WHOLE_PROGRAMME and not control.over else None
    if bargain:
        record.lower_bound_to(bargain.bound(control, control.clock.share(2.5)))
        record.shares = bargain.agreed(control, control.clock.share(2))
        record.mend(record.shares)

    def work(number: int) -> None:
        if number == min(1, control.threads - 1):
            _prove(record, control.clock if control.threads > 1 else control.clock.share(1.4))
        _improve(record, bargain, np.random.default_rng((seed, number)))

    control.in_parallel(work)


def _prove(record: Record, clock: Clock) -> None:
    network, control = record.network, record.control

    def found(shares: Floats) -> None:
        if shares @ network.amounts > record.value:
            record.shares = shares

    large = network.amounts > LARGE * narrower_windows(network)
    for whole in (False, large) if network.size > MOST_FOR_THE_WHOLE_PROGRAMME else ():
        if clock.remaining and not control.over:
            hooks: dict[str, Any] = {"found": found, "bounded": record.lower_bound_to}
            outcome = programme.solved(
                network, whole, clock.remaining, lambda: control.over, complete=False, **hooks, gap=2e-4
            )
            record.lower_bound_to(outcome.bound)
            if outcome.shares is not None:
                found(outcome.shares)
    # A large programme looks at the clock too seldom for a short rest of the time.
    if not control.over and clock.remaining > network.size / 5000:
        _whole_programme(record, clock)


def _whole_programme(record: Record, clock: Clock) -> None:
    outcome = programme.solved(
        record.network,
        True,
        clock.remaining,
        lambda: record.control.over,
        complete=True,
        found=record.mend,
        bounded=record.lower_bound_to,
        start=record.chosen if record.value else None,
    )
    if outcome.shares is not None:
        record.mend(outcome.shares)
    record.lower_bound_to(outcome.bound)


def _improve(record: Record, bargain: Bargain | None, random: np.random.Generator) -> None:
    """Annealing starts from the latest shares or from the best settlement, and takes turns with bargaining anew."""
    control, sweeps, tried = record.control, FIRST_SWEEPS, None
    while not control.over:
        shares, clock = record.shares, Clock()
        start = record.chosen.astype(float) if shares is tried and random.random() < 0.5 else shares
        reach = 0.03 if shares is not tried else 10 ** random.uniform(-2, 0 if record.network.size < 10_000 else -1.3)
        record.offer(annealed(record.network, start, sweeps, reach, random, lambda: control.over))
        seconds = min(control.clock.remaining / 1.5, (control.clock.remaining + control.clock.elapsed) / 10)
        sweeps, tried = max(20, int(sweeps * min(2, seconds / clock.elapsed))), shares
        if bargain and not control.over:
            pressure = 10 ** random.uniform(-1.5, 0)
            record.mend(bargain.agreed(control.silent(threads=1), Clock(seconds), record.chosen, pressure))
