"""The judge of every portfolio."""

import math

from quboid.model.polynomials import Floats
from quboid.portfolio.mandate import Mandate
from quboid.portfolio.market import Market

ROUNDING = 1e-12
CONE_TOLERANCE = 1e-7


def volatility(market: Market, weights: Floats) -> float:
    return math.sqrt(max(0.0, float(weights @ market.covariance @ weights)))


def violations(market: Market, mandate: Mandate, weights: Floats, grid_step: float | None = None) -> list[str]:
    """On a grid, the budget holds to one step and the rest outright. Otherwise all hold to the cone solver's tolerance.

    An equality cannot hold outright on a grid, so it gets one step, like the budget.
    """
    room, step = CONE_TOLERANCE if grid_step is None else ROUNDING, grid_step or 0.0
    found = [f"the weights add up to {weights.sum():.9g}"] * (not abs(weights.sum() - 1) <= step + room)
    if not (risk := volatility(market, weights)) <= mandate.max_volatility * (1 + room):
        found.append(f"the volatility is {risk:.9g}")
    for asset, weight, lower, upper in zip(market.assets, weights, mandate.lower, mandate.upper, strict=True):
        if not (max(lower, mandate.min_position if weight else 0) - room <= weight <= upper + room):
            found.append(f"{asset} has the weight {weight:.9g}")
    for name, row, low, high in zip(mandate.names, mandate.rows, mandate.low, mandate.high, strict=True):
        own_room = (room + step * (low == high)) * max(abs(row))
        if not low - own_room <= row @ weights <= high + own_room:
            found.append(f"{name} is at {row @ weights:.9g}")
    if mandate.max_assets and (held := int((weights > 0).sum())) > mandate.max_assets:
        found.append(f"{held} assets are held")
    return found
