"""Each way to a portfolio."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from quboid.errors import InfeasibleError, InputError, Suggestion
from quboid.model.polynomials import Floats
from quboid.parallel import spread
from quboid.portfolio.checker import violations, volatility
from quboid.portfolio.cone import Cone
from quboid.portfolio.grid import Grid
from quboid.portfolio.refusal import of_the_positions, safest
from quboid.portfolio.result import FrontierPoint
from quboid.portfolio.scip import by_scip
from quboid.portfolio.selection import Selection
from quboid.solvers.control import Control

MOST_QUARTIC_BITS = 40


class Found(NamedTuple):
    weights: Floats
    bound: float | None
    proven: bool = False
    sampling: Any = None


def relaxed(cone: Cone) -> Found | None:
    """Without the limits on the number and size of positions."""
    mandate = replace(cone.mandate, max_assets=None, min_position=0.0)
    point = cone.best(mandate.lower, mandate.upper)
    if point is None or violations(cone.market, mandate, point.weights):
        return None
    return Found(point.weights, float(cone.market.returns @ point.weights), proven=True)


def selected(cone: Cone, relaxation: Found, with_scip: bool, seed: int, control: Control) -> Found:
    selection = Selection(cone, control)
    if with_scip:
        by_scip(selection, seed)
    else:
        selection.run(seed)
    if selection.weights is not None:
        return Found(selection.weights, min(selection.bound, relaxation.bound or math.inf), selection.is_proven)
    if control.interrupted:
        raise KeyboardInterrupt
    raise of_the_positions(cone, selection.is_proven, seed, control)


def on_the_grid(grid: Grid, solver: str, risk: Any, settings: dict[str, Any], control: Control) -> Found:
    """It knows nothing of the cone solver's answer."""
    from quboid.portfolio.zoom import Zoom  # the cone solver alone needs neither Numba nor the compiler
    from quboid.solvers.auto import auto
    from quboid.solvers.models.dispatch import solve_by_qubo, solve_directly
    from quboid.solvers.samplers import by_sampler
    from quboid.solvers.task import Request

    request, assets = Request(**settings), len(grid.market.assets)
    if solver == "qubo" and risk == "quartic" and assets * grid.bits > MOST_QUARTIC_BITS:
        raise InputError(f"the quartic form takes up to {MOST_QUARTIC_BITS} bits in all, not {assets * grid.bits:,}")
    try:
        if solver == "search":
            return Found(solve_directly(grid.model().flat(), "search", request, control).vector[:assets], None)
        if risk == "quartic" or grid.mandate.is_discrete:  # the general route reduces the degree and adds the slack
            solution = solve_by_qubo(
                grid.model().flat(), by_sampler if request.sampler else auto, request, control, True, False
            )
            return Found(solution.vector[:assets], None, sampling=solution.sampling)
    except InfeasibleError as error:
        sampling = error.sampling
    else:
        zoom = Zoom(grid, risk == "linearized", request, control)
        sampling = zoom.run()
        if zoom.best is not None:
            return Found(zoom.best, None, sampling=sampling)
    if control.interrupted:
        raise KeyboardInterrupt
    reason, suggestions = f"No valid portfolio was found on the grid of {grid.bits} bits.", []
    if grid.mandate.is_discrete:
        reason += " Limits on positions are hard for a grid; the solver auto takes them as they are."
    else:
        suggestions.append(Suggestion({"solver": "exact"}, "there is a portfolio off the grid"))
    refusal = InfeasibleError(reason, status="unknown", suggestions=suggestions)
    refusal.sampling = sampling
    raise refusal


def frontier_of(cone: Cone, points: int, control: Control) -> tuple[FrontierPoint, ...]:
    """From the safest portfolio to the one that returns most, with any number and size of positions."""
    shared = cone, safest(cone)
    first = max(volatility(cone.market, shared[1]), 1e-9)
    last = _frontier_point(shared, math.sqrt(cone.market.covariance.diagonal().max()) + 1e-9).volatility
    caps = first + (last - first) * np.linspace(0, 1, points) ** 2  # it bends most at its safe end
    return tuple(spread(_frontier_point, shared, caps.tolist(), control.executor, control.threads))


def _frontier_point(shared: tuple[Cone, Floats], cap: float) -> FrontierPoint:
    cone, safest_weights = shared
    found = relaxed(Cone(cone.market, replace(cone.mandate, max_volatility=cap)))
    weights = safest_weights if found is None else found.weights
    return FrontierPoint(volatility(cone.market, weights), float(cone.market.returns @ weights))
