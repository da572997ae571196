"""Running one method on a model."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from quboid.compiler.compiled import Compiled
from quboid.compiler.driver import compile_model
from quboid.errors import InfeasibleError, InputError
from quboid.model.checker import checked
from quboid.model.flat import FlatModel
from quboid.model.polynomials import Floats
from quboid.model.solution import Solution
from quboid.progress import Clock
from quboid.solvers.control import Control
from quboid.solvers.models.conflict import explained
from quboid.solvers.models.exact import exact, together
from quboid.solvers.models.incumbent import Incumbent
from quboid.solvers.models.route import Round, through_qubo
from quboid.solvers.models.search import Searcher, restart, search
from quboid.solvers.restarts import restarts
from quboid.solvers.task import Request, Solver

DIRECT: dict[str, Callable[[Incumbent], None]] = {"auto": together, "search": search, "exact": exact}
REPAIR_SWEEPS = 200


def solve_directly(model: FlatModel, method: str, request: Request, control: Control, start: Any = None) -> Solution:
    incumbent = Incumbent(model, request, control)
    try:
        if start is not None:
            _begin_at(incumbent, steps_of(model, start))
        is_search = method != "exact" and not request.fixed_work and incumbent.program.variables.size
        with (
            restarts(restart, (model, request), request.seed, control, incumbent.offer) if is_search else nullcontext()
        ):
            DIRECT[method](incumbent)
    except InfeasibleError as error:
        raise explained(model, error.conflict, control) from None
    return _result(incumbent)


def solve_by_qubo(
    problem: FlatModel | Compiled,
    solver: Solver,
    request: Request,
    control: Control,
    tune: bool,
    repair: bool,
    start: Any = None,
) -> Solution:
    model = problem.decoder.model if isinstance(problem, Compiled) else problem
    incumbent = Incumbent(model, request, control)
    try:
        compiled = problem if isinstance(problem, Compiled) else compile_model(model)
    except InfeasibleError as error:
        raise explained(model, error.conflict, control) from None
    sampling, samples, last = through_qubo(compiled, solver, incumbent, tune)
    if repair:
        sampling = replace(sampling, repaired=_repaired(incumbent, last))
    if start is not None:
        incumbent.offer_checked(checked(model, steps_of(model, start)))
    try:
        solution = _result(incumbent)
    except InfeasibleError as error:
        if error.status == "unknown":
            error.reason = f"None of {sampling.samples:,} samples met every constraint, but a solution may exist."
        error.sampling = sampling
        raise
    return replace(solution, sampling=sampling, samples=samples or solution.samples)


def steps_of(model: FlatModel, start: Any) -> Floats:
    values = start.values if isinstance(start, Solution) else start
    if isinstance(values, Mapping):
        if missing := [name for name in model.names if name not in values]:
            raise InputError(f"the start has no value for the variable {missing[0]!r}")
        values = [values[name] for name in model.names]
    try:
        steps = (np.asarray(values, float).reshape(len(model.names)) - model.lower) / model.step
    except (TypeError, ValueError):
        raise InputError(f"the start must be a number for each of the {len(model.names)} variables") from None
    if len(off := np.flatnonzero(~(np.abs(steps - np.rint(steps).clip(0, model.steps)) < 1e-6))):
        raise InputError(f"the start gives {model.names[off[0]]!r} a value that it cannot take")
    return np.asarray(np.rint(steps))


def _result(incumbent: Incumbent) -> Solution:
    if incumbent.solution is None and incumbent.is_proven:
        raise explained(incumbent.model, incumbent.model.constraint_names, incumbent.control)
    return incumbent.result()


def _begin_at(incumbent: Incumbent, steps: Floats) -> None:
    incumbent.offer_checked(checked(incumbent.model, steps), _values_at(incumbent, steps))


def _values_at(incumbent: Incumbent, steps: Floats) -> Floats:
    """The programme's variables. Those that take up soft violations start at their top, where every row holds."""
    program = incumbent.program
    values, own = program.variables.upper.copy(), program.back.only(program.back.degrees == 1)
    values[own.column(0)] = (steps - program.back.constant)[own.rows]
    return np.asarray(values.clip(program.variables.lower, program.variables.upper))


def _repaired(sampled: Incumbent, last: Round) -> Solution | None:
    """A short, cool search from the best sample and from those of the last round."""
    model, incumbent = sampled.model, Incumbent(sampled.model, sampled.request, Control(Clock()))
    searcher, random = Searcher(incumbent), np.random.default_rng(sampled.request.seed)
    for solution in [*last.decoded[:4], *filter(None, [sampled.solution])] if searcher.size else ():
        values = _values_at(incumbent, steps_of(model, solution.vector))
        incumbent.offer_checked(solution)
        searcher.hand_in(
            searcher.run(searcher.terrain.regrouped(values, random), 0.6, REPAIR_SWEEPS * searcher.size, random)
        )
    return incumbent.solution
