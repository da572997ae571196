"""`quboid.solve`"""

import math
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from quboid.compiler.compiled import Compiled
from quboid.errors import InputError, check_choice, check_whole
from quboid.jit import announced_compilation
from quboid.model.model import Model, as_model
from quboid.model.qubo import Qubo
from quboid.model.solution import Solution
from quboid.progress import Clock, Listener, checked_time_limit, ignore
from quboid.solvers.control import Control
from quboid.solvers.exhaustive import MAX_GROUND_STATES
from quboid.solvers.qubos import SOLVERS, solve_qubo
from quboid.solvers.samplers import by_sampler, check_sampler
from quboid.solvers.task import Request

USUAL_SECONDS = 10.0
ON_THE_MODEL = ("auto", "search", "exact")


def solve(
    problem: Qubo | Model | Compiled,
    solver: str = "auto",
    *,
    time_limit: float | None = None,
    target: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
    start: Any = None,
    reads: int | None = None,
    sweeps: int | None = None,
    temperatures: tuple[float, float] | None = None,
    samples: int = 1,
    ground_states: bool = False,
    sampler: Any = None,
    part_size: int | None = None,
    rounds: int | None = None,
    tune: bool = True,
    repair: bool = False,
    progress: Listener = ignore,
) -> Solution:
    """Solve a QUBO or a model. Ctrl-C returns the best so far.

    Args:
        problem: A compiled model goes through its QUBO, starting from its weights.
        solver: "auto"; "search" or "exact", which work on a model as it is; or "qubo", "anneal", "tabu",
            "exhaustive", "decompose" or "persistence", which work on its QUBO.
        time_limit: Seconds. Without it a search takes up to 10, and less once nothing better turns up.
        target: Stop at an objective that is at least this good.
        seed: For everything random.
        threads: By default, all cores.
        executor: Where the reads run, or further searches beside this one.
        start: Values to begin from, as an array or a dict by name. The result is never worse.
        reads: Fix the work at this many independent runs. The result then depends on the seed alone.
        sweeps: The length of each such run, in moves for each variable.
        temperatures: Where annealing begins and ends, in the units of the energy. By default it finds them itself.
        samples: How many of the best distinct states of a QUBO to keep in `Solution.samples`.
        ground_states: Keep every optimal state of a QUBO instead, by trying them all.
        sampler: What samples the QUBO, or its parts: a function from a Qubo to rows of bits, or a dimod sampler.
        part_size: The most variables that "decompose" gives the sampler at once.
        rounds: How often a model's QUBO is sampled.
        tune: Whether its weights are adjusted between rounds.
        repair: Also improve its samples by local search, as `Solution.sampling.repaired`.
        progress: Called with a `Progress` a few times a second.

    Raises:
        InputError: The problem or a setting cannot be used.
        InfeasibleError: The model has no solution, or none was found in time.
    """
    if not isinstance(problem, Qubo | Model | Compiled):
        raise InputError(f"solve takes a Qubo or a Model, not {type(problem).__name__}; {_way_in(problem)}")
    check_choice("the solver", solver, [*SOLVERS, "search", "exact", "qubo"])
    counts = {
        "threads": threads,
        "reads": reads,
        "sweeps": sweeps,
        "samples": samples,
        "part_size": part_size,
        "rounds": rounds,
    }
    for name, value in counts.items():
        check_whole(name, value)
    check_whole("the seed", seed, least=0)
    check_sampler(sampler)
    if target is not None and not (isinstance(target, Real) and math.isfinite(target)):
        raise InputError(f"the target must be a finite number, not {target!r}")
    if temperatures is not None and not (
        np.shape(temperatures) == (2,) and all(0 < end < math.inf for end in temperatures)
    ):
        raise InputError(f"the temperatures must be two numbers above 0, not {temperatures!r}")
    if ground_states and not (isinstance(problem, Qubo) and solver in ("auto", "exhaustive") and sampler is None):
        raise InputError("only the exhaustive solver lists ground states, and only of a QUBO; compile a model first")
    if sampler is not None and solver not in ("auto", "qubo", "decompose", "persistence"):
        raise InputError(f"the solver {solver} uses no sampler; choose qubo, decompose or persistence")

    request = Request(
        seed=seed or 0,
        target=target,
        reads=reads,
        sweeps=sweeps,
        samples=MAX_GROUND_STATES if ground_states else samples,
        ground_states=ground_states,
        patient=time_limit is not None,
        sampler=sampler,
        part_size=part_size,
        rounds=rounds,
        temperatures=temperatures,
    )
    is_counted = request.fixed_work or rounds or (sampler and solver in ("auto", "qubo"))
    to_the_end = is_counted or ground_states or solver == "exhaustive"
    seconds = checked_time_limit(time_limit) if time_limit is not None else math.inf if to_the_end else USUAL_SECONDS
    control = Control(Clock(seconds), threads, progress, executor)
    with announced_compilation(progress), control.catching_interrupts():
        return _dispatched(problem, solver, request, control, start, tune, repair)


def _way_in(problem: object) -> str:
    is_dimod = type(problem).__module__.startswith("dimod")
    return "see from_bqm and from_cqm in quboid.bridges.dimod" if is_dimod else "make one with quboid.Qubo(...)"


def _dispatched(
    problem: Qubo | Model | Compiled,
    solver: str,
    request: Request,
    control: Control,
    start: Any,
    tune: bool,
    repair: bool,
) -> Solution:
    sampling = by_sampler if request.sampler is not None and solver in ("auto", "qubo") else None
    if isinstance(problem, Qubo) and solver not in ("search", "exact"):
        bits = None if start is None else problem.checked_bits(start.values if isinstance(start, Solution) else start)
        if bits is not None and bits.ndim != 1:
            raise InputError("the start must be one state")
        return solve_qubo(
            problem, sampling or SOLVERS.get(solver, SOLVERS["auto"]), replace(request, start=bits), control
        )
    from quboid.solvers.models.dispatch import solve_by_qubo, solve_directly  # a plain QUBO needs no engine loaded

    model = problem.decoder.model if isinstance(problem, Compiled) else as_model(problem).flat()
    if solver in ON_THE_MODEL and not (solver == "auto" and (sampling or isinstance(problem, Compiled))):
        return solve_directly(model, solver, request, control, start)
    on_qubo = sampling or SOLVERS.get(solver, SOLVERS["auto"])
    return solve_by_qubo(
        problem if isinstance(problem, Compiled) else model, on_qubo, request, control, tune, repair, start
    )
