"""Soft constraints become part of the objective."""

from dataclasses import replace

import numpy as np

from quboid.compiler.program import Program, Rows, Variables
from quboid.compiler.scaling import ROUNDED_UNITS, units
from quboid.compiler.tables import interpolated, row_values
from quboid.model.polynomials import Floats, Polynomials


def hardened(program: Program) -> Program:
    """A cost that is itself a short polynomial goes in as that. Otherwise a new variable takes up the violation."""
    model, variables, rows = program.model, program.variables, program.rows
    soft = np.isfinite(model.prices)
    if not soft.any():
        return program
    support = rows.terms.support(variables.size)
    counts, many_valued = np.diff(support.indptr), support @ (variables.upper - variables.lower != 1)
    is_rule = np.isin(rows.owners, list(model.tables))
    square = soft & model.squared & (rows.low == rows.high)
    short = soft & ~square & (counts <= 2) & ~many_valued & ~is_rule

    misses = Polynomials.total([rows.terms.take(np.flatnonzero(square)), Polynomials.constants(-rows.low[square])])
    costs = [misses.times(misses).scaled(model.prices[square])]
    for count in np.unique(counts[short]).tolist():
        own = rows.take(short & (counts == count))
        members, values = row_values(own.terms, variables, count)
        amounts = np.maximum(0, np.maximum(own.low[:, None] - values, values - own.high[:, None]))
        prices = model.prices[own.owners, None] * amounts ** (1 + model.squared[own.owners, None])
        costs.append(interpolated(members, prices, variables))
    for members, allowed, owner in program.rules:
        if soft[owner]:
            costs.append(interpolated(members[None], model.prices[owner] * ~allowed[None], variables))
    hard_rules = [rule for rule in program.rules if not soft[rule.owner]]
    program = replace(program, rows=rows.take(~soft), rules=hard_rules)
    relaxed = rows.take(soft & ~square & ~short & ~is_rule)
    for sign, limits in ((1, relaxed.high), (-1, -relaxed.low)):
        program, cost = _with_excess(program, relaxed._replace(terms=relaxed.terms.scaled(sign)), limits)
        costs.append(cost)
    everything = Polynomials.stack([program.objective, *costs])
    objective = everything.gathered(np.zeros(everything.size, int), 1).merged(program.variables.binary)
    return replace(program, objective=objective)


def _with_excess(program: Program, rows: Rows, limits: Floats) -> tuple[Program, Polynomials]:
    """terms - excess <= limit, where the excess is a whole number of the row's own unit."""
    most = rows.ranges(program.variables)[1]
    rows, limits, worst = rows.take(most > limits), limits[most > limits], (most - limits)[most > limits]
    unit = units(Polynomials.total([rows.terms, Polynomials.constants(-limits)]).merged())
    names = [program.constraints[owner] for owner in rows.owners]
    program = program.doubting("the violation of {} is rounded up to a grid", rows.owners[unit == 0])
    unit = np.where(unit > 0, unit, worst / ROUNDED_UNITS)
    first, model = program.variables.size, program.model
    labels = [f"{name}#excess{first + place}" for place, name in enumerate(names)]
    variables = Variables(labels, np.zeros(rows.size), np.ceil(worst / unit - 1e-9), rows.owners)
    excess = Polynomials.variables(first + np.arange(rows.size)).scaled(unit)
    squared, prices = model.squared[rows.owners], model.prices[rows.owners]
    cost = Polynomials.total([excess.scaled(prices * ~squared), excess.times(excess).scaled(prices * squared)])
    rows = Rows(Polynomials.total([rows.terms, excess.scaled(-1)]), np.full(rows.size, -np.inf), limits, rows.owners)
    return replace(program, variables=program.variables.plus(variables), rows=program.rows.plus(rows)), cost
