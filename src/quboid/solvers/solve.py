"""`quboid.solve`"""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from quboid.errors import InputError, check_choice, check_whole
from quboid.jit import announced_compilation
from quboid.model.qubo import Qubo
from quboid.model.solution import Samples, Solution
from quboid.progress import Clock, Listener, checked_time_limit, ignore
from quboid.solvers.anneal import anneal
from quboid.solvers.auto import auto
from quboid.solvers.control import Control
from quboid.solvers.exhaustive import MAX_GROUND_STATES, exhaustive
from quboid.solvers.kernels.walker import BEST
from quboid.solvers.landscape import Landscape
from quboid.solvers.tabu import tabu
from quboid.solvers.task import Request, Solver, Task

SOLVERS: dict[str, Solver] = {"auto": auto, "anneal": anneal, "tabu": tabu, "exhaustive": exhaustive}
USUAL_SECONDS = 10.0


def solve(
    problem: Qubo,
    solver: str = "auto",
    *,
    time_limit: float | None = None,
    target: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    start: ArrayLike | Mapping[Any, int] | None = None,
    reads: int | None = None,
    sweeps: int | None = None,
    samples: int = 1,
    ground_states: bool = False,
    progress: Listener = ignore,
) -> Solution:
    """Find the best state of a QUBO. Ctrl-C returns the best so far.

    Args:
        problem: What to solve.
        solver: "auto", "anneal", "tabu" or "exhaustive".
        time_limit: Seconds. Without it a search takes up to 10, and less once nothing better turns up.
        target: Stop at a state that is at least this good.
        seed: For everything random.
        threads: By default, all cores.
        start: A state to begin from. The result is never worse.
        reads: Fix the work at this many independent runs. The result then depends on the seed alone.
        sweeps: The length of each such run, in moves for each variable.
        samples: How many of the best distinct states to keep in `Solution.samples`.
        ground_states: Keep every optimal state instead, by trying them all.
        progress: Called with a `Progress` a few times a second.
    """
    if not isinstance(problem, Qubo):
        raise InputError(f"solve takes a Qubo, not {type(problem).__name__}; make one with quboid.Qubo(...)")
    check_choice("the solver", solver, SOLVERS)
    for name, value in (("threads", threads), ("reads", reads), ("sweeps", sweeps), ("samples", samples)):
        check_whole(name, value)
    check_whole("the seed", seed, least=0)
    if target is not None and not (isinstance(target, Real) and math.isfinite(target)):
        raise InputError(f"the target must be a finite number, not {target!r}")
    if ground_states and solver not in ("auto", "exhaustive"):
        raise InputError(f"only the exhaustive solver can list all ground states, and {solver} cannot")
    bits = None if start is None else problem.checked_bits(start)
    if bits is not None and bits.ndim != 1:
        raise InputError("the start must be one state")
    kept = MAX_GROUND_STATES if ground_states else samples
    request = Request(seed or 0, target, bits, reads, sweeps, kept, ground_states, patient=time_limit is not None)
    to_the_end = request.fixed_work or ground_states or solver == "exhaustive"
    seconds = checked_time_limit(time_limit) if time_limit is not None else math.inf if to_the_end else USUAL_SECONDS
    control = Control(Clock(seconds), threads, progress)
    with announced_compilation(progress), control.catching_interrupts():
        return solve_qubo(problem, SOLVERS[solver], request, control)


def solve_qubo(qubo: Qubo, solver: Solver, request: Request, control: Control) -> Solution:
    task = Task(Landscape(qubo), request, control)
    proven = (solver if qubo.size else exhaustive)(task)
    if request.start is not None and (energy := task.landscape.walker_at(request.start).energies[BEST]) < task.best[0]:
        task.offer(request.start, energy)
    vectors, counts = task.results()
    objectives = qubo.energies(vectors)
    ranking = np.argsort(-objectives if qubo.maximize else objectives, kind="stable")
    found = Samples(vectors[ranking].view(np.int8), objectives[ranking], counts[ranking])
    return Solution(
        status="optimal" if proven else "feasible",
        objective=float(found.objectives[0]),
        bound=float(found.objectives[0]) if proven else None,
        seconds=control.clock.elapsed,
        interrupted=control.interrupted,
        names=qubo.names,
        vector=found.vectors[0].astype(np.int64),
        samples=found,
    )
