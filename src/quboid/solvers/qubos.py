"""Running one QUBO solver."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from quboid.model.qubo import Qubo
from quboid.model.solution import Samples, Solution
from quboid.solvers.anneal import anneal
from quboid.solvers.auto import auto
from quboid.solvers.control import Control
from quboid.solvers.exhaustive import exhaustive
from quboid.solvers.hybrid import decompose, persistence
from quboid.solvers.kernels.walker import BEST
from quboid.solvers.landscape import Landscape
from quboid.solvers.restarts import restarts
from quboid.solvers.tabu import tabu
from quboid.solvers.task import Request, Solver, Task

SOLVERS: dict[str, Solver] = {
    "auto": auto,
    "anneal": anneal,
    "tabu": tabu,
    "exhaustive": exhaustive,
    "decompose": decompose,
    "persistence": persistence,
}


def solve_qubo(qubo: Qubo, solver: Solver, request: Request, control: Control) -> Solution:
    task = Task(Landscape(qubo), request, control)
    solver = solver if qubo.size else exhaustive
    is_search = not (request.fixed_work or request.sampler or request.ground_states or solver is exhaustive)
    shared = qubo, solver, request
    with (
        restarts(_restart, shared, request.seed, control, lambda found: task.offer_all(*found))
        if is_search
        else nullcontext()
    ):
        proven = solver(task)
        control.stopped |= proven and is_search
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


def _restart(shared: tuple[Qubo, Solver, Request], seed: int, control: Control) -> Any:
    qubo, solver, request = shared
    solver(task := Task(Landscape(qubo), replace(request, seed=seed), control))
    return task.results()
