"""Tighten bounds, fix the variables that have no choice, and drop the rows that always hold."""

from dataclasses import replace
from typing import NoReturn

import numpy as np

from quboid.compiler.program import Program, Rows, Rule, Variables
from quboid.compiler.scaling import scaled
from quboid.compiler.tables import clauses
from quboid.errors import InfeasibleError
from quboid.model.flat import all_points
from quboid.model.polynomials import Floats, Indices, Polynomials

MOST_ROUNDS = 50

Causes = list[tuple[Indices, Indices]]
"""For each round, the rows that tightened a bound and the variables whose bounds they were."""


def presolved(program: Program) -> Program:
    rows, variables = program.rows.plus(clauses(program.rules, program.variables)), program.variables
    linear = np.flatnonzero(rows.degrees <= 1)
    causes: Causes = []
    for _ in range(MOST_ROUNDS):
        _check_possible(program, rows, variables, causes)
        lower, upper, (by, of) = tightened(rows.take(linear), variables.lower, variables.upper)
        if not len(by):
            break
        causes.append((linear[by], of))
        if (lower > upper).any():
            _refuse(program, rows, linear[by[of == np.argmax(lower > upper)]], causes[:-1])
        variables = variables._replace(lower=lower, upper=upper)
    return trimmed(_without_fixed(program, variables))


def trimmed(program: Program) -> Program:
    """Rescaled, and without the rows and rules that always hold."""
    program = scaled(program)
    rows, variables = program.rows, program.variables
    _check_possible(program, rows, variables, [])
    if empty := [rule.owner for rule in program.rules if not rule.allowed.any()]:
        raise _never(program, empty[:1])
    least, most = rows.ranges(variables)
    rules = [rule for rule in program.rules if not rule.allowed.all()]
    return replace(program, rows=rows.take((least < rows.low) | (most > rows.high)), rules=rules)


def tightened(rows: Rows, lower: Floats, upper: Floats) -> tuple[Floats, Floats, tuple[Indices, Indices]]:
    """What linear rows imply for whole numbers, with bounds that may be infinite; and which row tightened what."""
    terms, column, coefficients = rows.terms, rows.terms.column(0), rows.terms.coefficients
    new_lower, new_upper, tighter = lower.copy(), upper.copy(), np.zeros(len(column), bool)
    for sign, limits in ((1, rows.high), (-1, -rows.low)):
        rises = sign * coefficients > 0
        least = sign * coefficients * np.where(rises, lower[column], upper[column])
        endless = np.isinf(least)
        least[endless] = 0
        room = (limits - terms.sums(least))[terms.rows] + least
        room[terms.sums(endless)[terms.rows] > endless] = np.inf
        reach = np.floor(room / np.abs(coefficients) + 1e-9)
        np.minimum.at(new_upper, column[rises], reach[rises])
        np.maximum.at(new_lower, column[~rises], -reach[~rises])
        tighter |= np.where(rises, reach < upper[column], -reach > lower[column])
    return new_lower, new_upper, (terms.rows[tighter], column[tighter])


def _check_possible(program: Program, rows: Rows, variables: Variables, causes: Causes) -> None:
    least, most = rows.ranges(variables)
    if (never := np.maximum(least, rows.low) > np.minimum(most, rows.high)).any():
        _refuse(program, rows, np.flatnonzero(never)[:1], causes)


def _refuse(program: Program, rows: Rows, culprits: Indices, causes: Causes) -> NoReturn:
    """Name these rows, and those that narrowed their variables."""
    support = rows.terms.support(program.variables.size)
    for by, of in reversed(causes):
        culprits = np.union1d(culprits, by[np.isin(of, support[culprits].indices)])
    raise _never(program, np.unique(rows.owners[culprits]).tolist())


def _never(program: Program, owners: list[int]) -> InfeasibleError:
    return InfeasibleError.of_constraints([program.constraints[owner] for owner in owners])


def _without_fixed(program: Program, variables: Variables) -> Program:
    free = variables.lower < variables.upper
    if free.all():
        return replace(program, variables=variables)
    numbers = np.cumsum(free) - 1
    images = Polynomials.total(
        [Polynomials.variables(numbers).only(free), Polynomials.constants(variables.lower * ~free)]
    )
    rules = []
    for members, allowed, owner in program.rules:
        settings = program.variables.lower[members] + all_points(len(members))
        possible = ((settings == variables.lower[members]) | free[members]).all(1)
        rules.append(Rule(numbers[members[free[members]]], allowed[possible], owner))
    return replace(program.rewritten(variables.take(np.flatnonzero(free)), images), rules=rules)


def implied_bounds(
    terms: Polynomials, low: Floats, high: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The missing bounds of whole numbers, where the linear ones among the rows low <= terms <= high imply them."""
    rows = Rows(terms.only(terms.degrees > 0), low - terms.constant, high - terms.constant, np.arange(terms.size))
    rows = rows.take(rows.degrees == 1)
    for _ in range(MOST_ROUNDS if np.isinf([lower, upper]).any() else 0):
        least, most, _ = tightened(rows, lower, upper)
        lower = np.where(np.isinf(lower), np.minimum(least, upper), lower)
        upper = np.where(np.isinf(upper), np.maximum(most, lower), upper)
    return lower, upper
