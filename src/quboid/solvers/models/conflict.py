"""Why a model has no solution: a set of constraints that cannot hold together, none of which can be spared."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from quboid.compiler.presolve import presolved
from quboid.errors import InfeasibleError
from quboid.model.flat import FlatModel
from quboid.model.polynomials import Polynomials
from quboid.progress import Clock
from quboid.solvers.control import Control
from quboid.solvers.models.engines import Hooks, optimised
from quboid.solvers.models.incumbent import stated

LEAST_SECONDS, MOST_SECONDS = 1.0, 10.0


def explained(model: FlatModel, suspects: Sequence[str], control: Control) -> InfeasibleError:
    """Drops ever smaller blocks of the suspects, as long as the rest provably still conflict."""
    program = replace(stated(model), objective=Polynomials.constants([0]))
    clock, undecided = Clock(min(max(control.clock.remaining, LEAST_SECONDS), MOST_SECONDS)), False

    def conflict(owners: list[int]) -> bool:
        nonlocal undecided
        bounds = [0.0]
        try:
            part = presolved(replace(program, rows=program.rows.take(np.isin(program.rows.owners, owners))))
        except InfeasibleError:
            return True
        if part.rows.size:
            undecided |= not optimised(
                part, clock.remaining / 2, 0, Hooks(lambda: control.interrupted, bounded=bounds.append)
            )
        return bounds[-1] == math.inf

    named = set(suspects)
    kept = [row for row, name in enumerate(model.constraint_names) if name in named and math.isinf(model.prices[row])]
    block = len(kept)
    while block > 1 and not (undecided := undecided or not clock.remaining):
        block, first = -(-block // 2), 0
        while first < len(kept) and clock.remaining and not control.interrupted:
            rest = kept[:first] + kept[first + block :]
            kept, first = (rest, first) if conflict(rest) else (kept, first + block)
    error = InfeasibleError.of_constraints([model.constraint_names[row] for row in kept], control.clock.elapsed)
    error.reason += " Fewer of them may already conflict." * (undecided or not clock.remaining)
    return error
