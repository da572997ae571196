"""The first pass: every variable becomes a whole number, and the objective is minimised."""

import numpy as np

from quboid.compiler.program import NO_CONSTRAINT, Program, Rows, Rule, Variables
from quboid.model.flat import FlatModel
from quboid.model.polynomials import Polynomials


def over_integers(model: FlatModel) -> Program:
    """Integers stay as they are. A spin or a real becomes its number of steps."""
    size, counted = len(model.names), ~model.is_whole | (model.step != 1)
    lower, own = np.where(counted, 0, model.lower), Polynomials.variables(np.arange(size))
    variables = Variables(model.names, lower, lower + model.steps, np.full(size, NO_CONSTRAINT))
    images = Polynomials.total([own.scaled(model.step), Polynomials.constants(model.lower - lower)])
    objective, rows = (
        part.substituted(images, variables.binary) if counted.any() else part.merged(variables.binary)
        for part in (model.objective.scaled(model.sense), model.rows)
    )
    return Program(
        model,
        variables,
        objective,
        Rows(rows, model.low, model.high, np.arange(rows.size)),
        [Rule(*table, owner) for owner, table in model.tables.items()],
        model.constraint_names,
        back=Polynomials.total([own, Polynomials.constants(-lower)]),
    )
