"""Why no portfolio meets a mandate."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from quboid.errors import InfeasibleError, Suggestion
from quboid.highs import linear_programme
from quboid.model.polynomials import Floats
from quboid.portfolio.checker import volatility
from quboid.portfolio.cone import Cone
from quboid.portfolio.mandate import Mandate
from quboid.portfolio.selection import Selection
from quboid.progress import Clock
from quboid.solvers.control import Control

BOUNDS, POSITIONS = ("min_weight", "max_weight"), ("max_assets", "min_position")


def of_the_relaxation(cone: Cone, seed: int, control: Control) -> InfeasibleError:
    mandate, assets = cone.mandate, cone.market.assets
    if len(crossed := np.flatnonzero(mandate.lower > mandate.upper)):
        return InfeasibleError(f"The least weight of {assets[crossed[0]]!r} is above its largest.", conflict=BOUNDS)
    if not _can_hold(mandate, kept := [*BOUNDS, *mandate.names]):
        for name in kept[::-1]:
            kept = kept if _can_hold(mandate, rest := [other for other in kept if other != name]) else rest
        words = {
            "min_weight": f"the least weights ({mandate.lower.sum():.1%} in all)",
            "max_weight": f"the largest weights ({mandate.upper.sum():.1%} in all)",
        }
        listed = " together with ".join(words.get(name, name) for name in kept)
        return InfeasibleError(f"No fully invested portfolio meets {listed}.", conflict=kept)
    lowest = volatility(cone.market, safest(cone))
    if mandate.is_discrete:
        reason = f"The limits allow no volatility under {lowest:.6g}, and the cap is {mandate.max_volatility:g}."
        return with_lowest_found(InfeasibleError(reason, conflict=["max_volatility"]), cone, lowest, seed, control)
    reason = f"The lowest volatility that the limits allow is {lowest:.6g}, and the cap is {mandate.max_volatility:g}."
    suggestion = Suggestion({"max_volatility": rounded_up(lowest)}, "just above the lowest")
    return InfeasibleError(reason, conflict=["max_volatility"], suggestions=[suggestion])


def of_the_positions(cone: Cone, is_proven: bool, seed: int, control: Control) -> InfeasibleError:
    if is_proven:
        reason = "No portfolio with so few or so large positions meets the cap and the limits."
        refusal = InfeasibleError(reason, conflict=[name for name in POSITIONS if getattr(cone.mandate, name)])
    else:
        refusal = InfeasibleError("No portfolio was found in time, but one may exist.", status="unknown")
    refusal = with_lowest_found(refusal, cone, cone.mandate.max_volatility, seed, control)
    refusal.conflict = ("max_volatility",) * bool(is_proven and refusal.suggestions) + refusal.conflict
    return refusal


def with_lowest_found(
    refusal: InfeasibleError, cone: Cone, too_low: float, seed: int, control: Control
) -> InfeasibleError:
    """`too_low` sets the scale of the search for the safest portfolio with such positions."""
    aim = Cone(cone.market, replace(cone.mandate, max_volatility=max(too_low, 1e-9)))
    if lowest := Selection(aim, control.silent(Clock(1.0)), lowest_risk=True).lowest_volatility(seed):
        refusal.reason += f" The lowest volatility found within the limits on positions is {lowest:.6g}."
        refusal.suggestions = (Suggestion({"max_volatility": rounded_up(lowest)}, "just above the lowest found"),)
    return refusal


def safest(cone: Cone) -> Floats:
    """The limits must be able to hold."""
    typical = math.sqrt(cone.market.covariance.diagonal().mean()) or 1.0
    point = Cone(cone.market, replace(cone.mandate, max_volatility=typical)).best(
        cone.mandate.lower, cone.mandate.upper, lowest_risk=True
    )
    assert point is not None
    return point.weights


def rounded_up(number: float) -> float:
    """To four digits, and clear of the solver's tolerance."""
    unit = 10.0 ** (math.floor(math.log10(max(number, 1e-9))) - 3)
    return float(f"{math.ceil(number * (1 + 1e-6) / unit) * unit:.4g}")


def _can_hold(mandate: Mandate, kept: list[str]) -> bool:
    used, size = np.isin(mandate.names, kept), len(mandate.lower)
    lower, upper = (
        ends if name in kept else none
        for name, ends, none in zip(BOUNDS, (mandate.lower, mandate.upper), (0, 1), strict=True)
    )
    rows = sparse.csr_array(np.vstack((np.ones(size), mandate.rows[used])))
    ends = np.append(1, mandate.low[used]), np.append(1, mandate.high[used])
    engine = linear_programme(0, lower, upper, rows, *ends, False, primal_feasibility_tolerance=1e-10)
    engine.run()
    return bool(engine.getModelStatus().name == "kOptimal")
