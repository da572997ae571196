"""`quboid.compare`: the same model under each encoding, sampled in the same way."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from quboid.compiler.compiled import Compiled
from quboid.compiler.driver import compile_model
from quboid.compiler.encodings import ENCODINGS
from quboid.errors import InfeasibleError, InputError, check_whole
from quboid.jit import announced_compilation
from quboid.model.flat import FlatModel
from quboid.model.model import Model, as_model
from quboid.model.polynomials import Floats
from quboid.model.qubo import Qubo
from quboid.model.solution import Solution
from quboid.progress import Clock, Listener, Progress, checked_time_limit, ignore
from quboid.solvers.anneal import anneal
from quboid.solvers.control import Control
from quboid.solvers.models.cqkp import Knapsack
from quboid.solvers.models.dispatch import solve_directly
from quboid.solvers.models.incumbent import Incumbent
from quboid.solvers.models.route import rounds_of
from quboid.solvers.models.tuning import Tuner
from quboid.solvers.task import Request

MOST_COUPLINGS = 3_000_000  # a larger QUBO would spend its share of the time on being built


@dataclass(frozen=True)
class Trial:
    """Shares, medians and persistence are over the samples of the later half of the rounds, when tuning has settled."""

    name: str
    variables: int | None = None
    slack: int | None = None
    couplings: int | None = None
    coefficient_range: tuple[float, float] | None = None
    feasible_share: float | None = None
    best: float | None = None
    median: float | None = None
    persistence: float | None = None
    """For a CQKP: the chance that a random order fixes as many items rightly as the samples' order. Lower is better."""
    seconds: float = 0.0
    note: str | None = None


@dataclass(frozen=True)
class Comparison:
    trials: tuple[Trial, ...]
    reference: Solution | None
    """What the default solver found in as much time as one trial."""
    maximize: bool
    interrupted: bool = False


def compare(
    problem: Model | Qubo,
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    threads: int | None = None,
    progress: Listener = ignore,
) -> Comparison:
    """Anneal a model under each encoding, with tuned weights and an equal share of `time_limit` seconds."""
    if not isinstance(problem, Model | Qubo):
        raise InputError(f"compare takes a Model, not {type(problem).__name__}")
    check_whole("the seed", seed, least=0)
    check_whole("threads", threads)
    model, request = as_model(problem).flat(), Request(seed)
    variants, knapsack, reference = dict(_variants(model)), Knapsack.within(model), None
    share = checked_time_limit(time_limit) / (len(variants) + 1 + (knapsack is not None))
    control, trials = Control(Clock(), threads, progress), []
    with announced_compilation(progress), control.catching_interrupts():
        try:
            reference = solve_directly(model, "auto", request, control.silent(Clock(share)))
        except InfeasibleError as error:
            if error.status == "infeasible":
                raise
        for name, options in variants.items():
            if not control.interrupted:
                control.news = Progress(f"trying {name}")
                incumbent = Incumbent(model, request, control.silent(Clock(share)))
                trials.append(_tried(name, options, incumbent, knapsack, reference))
        if knapsack and not control.interrupted:
            trials.append(_random_baseline(knapsack, Clock(share), seed, reference))
    return Comparison(tuple(trials), reference, model.maximize, control.interrupted)


def _variants(model: FlatModel) -> Iterator[tuple[str, dict[str, Any]]]:
    names = np.array(model.constraint_names, object)
    inequalities = names[(model.low != model.high) & np.isinf(model.prices)].tolist()
    yield "default", {}
    if inequalities:
        yield from {
            "binary": {"method": "slack"},
            "unary": {"method": "unary"},
            "unbalanced": {"method": "unbalanced"},
        }.items()
    if 0 < len(inequalities) < np.isinf(model.prices).sum():
        yield "qubo-card", {"method": dict.fromkeys(inequalities, "linear")}
    if np.isinf(model.prices).any():
        yield "linear", {"method": "linear"}
    if (model.steps > 1).any():
        yield from ((f"{kind} integers", {"encoding": kind}) for kind in ENCODINGS if kind != "binary")


def _tried(
    name: str, options: dict[str, Any], incumbent: Incumbent, knapsack: Knapsack | None, reference: Solution | None
) -> Trial:
    try:
        compiled = compile_model(incumbent.model, **options, most_couplings=MOST_COUPLINGS)
    except InputError as error:
        return Trial(name, note=str(error))
    # Only the default gets multipliers, so that the others are the textbook forms.
    rounds = [
        (this.decoded, this.counts, this.compiled.weights, this.compiled.multipliers)
        for this in rounds_of(compiled, anneal, incumbent, Tuner(compiled, not options))
    ]
    settled, tuned = rounds[len(rounds) // 2 :], Compiled(compiled.weigher, *rounds[-1][2:])
    solutions = [solution for decoded, *_ in settled for solution in decoded]
    counts = np.concatenate([counts for _, counts, *_ in settled])
    objectives = np.array([solution.objective if solution.feasible else np.nan for solution in solutions]).repeat(
        counts
    )
    trial = Trial(name, tuned.qubo.size, tuned.slack, tuned.qubo.couplings, tuned.coefficient_range)
    if knapsack and reference:
        trial = replace(
            trial, persistence=knapsack.persistence(counts @ [own.vector for own in solutions], reference.vector)
        )
    return _scored(
        trial, objectives, incumbent.solution.objective if incumbent.solution else None, incumbent.control.clock
    )


def _random_baseline(knapsack: Knapsack, clock: Clock, seed: int, reference: Solution | None) -> Trial:
    random = np.random.default_rng(seed)
    draws: list[Floats] = []
    while clock.remaining or not draws:
        draws.append(knapsack.random_objectives(random))
    objectives = np.concatenate(draws)
    best = None if np.isnan(objectives).all() else float(np.nanmax(objectives))
    persistence = knapsack.persistence(knapsack.gains, reference.vector) if reference else None
    return _scored(Trial("random", persistence=persistence), objectives, best, clock)


def _scored(trial: Trial, objectives: Floats, best: float | None, clock: Clock) -> Trial:
    valid = objectives[~np.isnan(objectives)]
    median = float(np.median(valid)) if len(valid) else None
    return replace(trial, feasible_share=len(valid) / len(objectives), best=best, median=median, seconds=clock.elapsed)
