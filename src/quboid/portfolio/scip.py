"""The mixed-integer cone programme, by SCIP."""

import math
from typing import Any

import numpy as np

from quboid.portfolio.cone import covariance_root
from quboid.portfolio.selection import Selection
from quboid.scip import has_run


def by_scip(selection: Selection, seed: int) -> None:
    """SCIP chooses the assets. The cone solver then sets their weights, to its own finer tolerance."""
    from pyscipopt import SCIP_EVENTTYPE, Model, quicksum

    cone, control, engine = selection.cone, selection.control, Model()
    market, mandate = cone.market, cone.mandate
    weights = [engine.addVar(lb=lower, ub=upper) for lower, upper in zip(mandate.lower, mandate.upper, strict=True)]
    held = [engine.addVar(vtype="B") for _ in weights]

    def total(coefficients: Any) -> Any:
        return quicksum(float(value) * weight for value, weight in zip(coefficients, weights, strict=True) if value)

    for weight, is_held, upper in zip(weights, held, mandate.upper.tolist(), strict=True):
        engine.addCons(weight <= upper * is_held)
        engine.addCons(weight >= mandate.min_position * is_held)
    engine.addCons(quicksum(weights) == 1)
    engine.addCons(quicksum(held) <= mandate.most_held)
    for row, limit in zip(*cone.sides, strict=True):
        engine.addCons(total(row) <= float(limit))
    factors = [engine.addVar(lb=None) for _ in weights]
    for factor, row in zip(factors, covariance_root(market.covariance) / mandate.max_volatility, strict=True):
        engine.addCons(total(row) == factor)
    engine.addCons(quicksum(factor * factor for factor in factors) <= 1)
    engine.setObjective(total(market.returns / cone.scale), "maximize")

    def look_up(*_: Any) -> None:
        if control.over:
            engine.interruptSolve()

    engine.hideOutput()
    engine.attachEventHandlerCallback(look_up, [SCIP_EVENTTYPE.LPSOLVED, SCIP_EVENTTYPE.NODESOLVED])
    engine.setParams(
        {
            "limits/time": control.clock.remaining,
            "misc/catchctrlc": False,
            "randomization/randomseedshift": seed % 2**31,
        }
    )
    if not has_run(engine):
        return
    for solution in engine.getSols()[:5]:
        selection.solved(frozenset(np.flatnonzero([solution[is_held] > 0.5 for is_held in held]).tolist()))
    bound = engine.getDualbound()
    selection.bound = math.copysign(math.inf, bound) if engine.isInfinity(abs(bound)) else bound * cone.scale
    if engine.getStatus() == "optimal" and selection.bound <= selection.value + 1e-4 * cone.scale:  # SCIP's tolerance
        selection.bound = selection.value
