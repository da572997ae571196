"""The judge of every answer to a model. It reads the model as the user stated it, and nothing that a pass made."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quboid.model.flat import FlatModel
from quboid.model.polynomials import EPSILON, Floats
from quboid.model.solution import Samples, Solution


def violations(model: FlatModel, values: NDArray[Any]) -> Floats:
    """By how much each constraint is broken.

    Whole numbers are compared exactly. Fractions get the room that rounding needs, so that 0.1 + 0.2 <= 0.3 holds.
    """
    terms = model.rows.term_values(values)
    # A point of a fractional grid is itself a rounded sum.
    sizes = np.abs(model.rows.term_values(np.abs(values) + np.abs(model.lower) * ~model.is_whole))
    totals, magnitudes = model.rows.sums(terms), model.rows.sums(sizes)
    rounded = (model.rows.sums((terms % 1 != 0) | (sizes != np.abs(terms))) > 0) | (magnitudes > 2**53)
    amounts = np.maximum(model.low - totals, totals - model.high)
    amounts[amounts <= rounded * (16 + model.rows.lengths) * EPSILON * magnitudes] = 0
    for row, (variables, allowed) in model.tables.items():
        amounts[row] = not allowed[(values[variables] != model.lower[variables]) @ (1 << np.arange(len(variables)))]
    return amounts


def checked(model: FlatModel, steps: NDArray[Any]) -> Solution:
    """The solution with each variable so many steps up its grid. A broken hard constraint makes it `unknown`."""
    if not ((steps >= 0) & (steps <= model.steps) & (steps % 1 == 0)).all():
        raise RuntimeError("a fault in quboid: a solver left a variable off its grid")
    values = model.values_at(steps)
    amounts, soft = violations(model, values), np.isfinite(model.prices)
    cost = model.prices[soft] @ amounts[soft] ** (1 + model.squared[soft])
    objective = float(model.objective.term_values(values).sum() + model.sense * cost)
    broken = {
        model.constraint_names[row]: float(amounts[row]) for row in np.flatnonzero((amounts > 0) & ~soft).tolist()
    }
    return Solution(
        status="unknown" if broken else "feasible",
        objective=objective,
        violations=broken,
        names=model.names,
        vector=values,
        samples=Samples(values[None], np.array([objective]), np.ones(1, np.int64)),
        model=model,
    )
