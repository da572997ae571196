"""An exact engine on its own, or side by side with the search."""

import math

from quboid.progress import Clock
from quboid.solvers.models.engines import Hooks, noise_in, optimised
from quboid.solvers.models.incumbent import Incumbent
from quboid.solvers.models.search import Searcher, search

ENGINE_TOLERANCE = 1e-6
MOST_CURVED_TERMS = 50_000  # beyond these SCIP's bound is of no use in seconds, and it is slow to stop
HEAD_START = 0.05


def exact(incumbent: Incumbent) -> None:
    program, control = incumbent.program, incumbent.control
    if not program.variables.size:
        search(incumbent)
        return
    constant, unit, reported = float(program.objective.constant[0]), incumbent.unit, -math.inf
    noise = noise_in(program, 0.0)

    def bounded(bound: float) -> None:
        """Rounded up to a cost that can occur."""
        nonlocal reported
        reported, bound = bound, bound - noise
        if unit and math.isfinite(bound):
            steps = (bound - constant) / unit
            bound = constant + unit * math.ceil(steps - ENGINE_TOLERANCE * max(100, abs(steps)))
        if bound > -1e19 and not (program.doubts and math.isfinite(bound)):
            incumbent.raise_bound(
                min(bound, incumbent.cost) if math.isfinite(bound) or not incumbent.solution else -math.inf
            )

    hooks = Hooks(lambda: control.over, incumbent.offer, lambda: incumbent.values, bounded)
    finished = optimised(program, control.clock.remaining, incumbent.request.seed, hooks)
    if not (finished and math.isfinite(reported)) or program.doubts:
        return
    # An engine's optimum counts only if it can tell costs apart, and a solution that passed the checker has that cost.
    noise = noise_in(program, reported - constant)
    margin = unit / 2 or max(ENGINE_TOLERANCE * abs(reported - constant), 1e-12 * abs(reported), noise)
    if noise <= margin and incumbent.cost <= reported + margin:
        incumbent.raise_bound(incumbent.cost)


def together(incumbent: Incumbent) -> None:
    """On one thread they take turns."""
    program, control = incumbent.program, incumbent.control
    curved = sum((terms.degrees > 1).sum() for terms in (program.objective, program.rows.terms))
    if curved > MOST_CURVED_TERMS or incumbent.request.fixed_work or not program.variables.size:
        search(incumbent)
        return
    searcher = Searcher(incumbent)

    def work(number: int) -> None:
        if number == 1 or control.threads == 1:
            exact(incumbent)
        searcher.keep_searching(number + 1, Clock())

    searcher.keep_searching(0, Clock(HEAD_START) if control.threads > 1 else Clock(min(control.clock.remaining / 3, 3)))
    if not control.over:
        control.in_parallel(work)
