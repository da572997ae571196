"""Between polynomials over a few two-valued variables and their tables of values."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quboid.compiler.program import Program, Rows, Rule, Variables
from quboid.model.flat import all_points
from quboid.model.polynomials import NO_FACTOR, Floats, Indices, Mask, Polynomials


def row_values(terms: Polynomials, variables: Variables, count: int) -> tuple[Indices, Floats]:
    """For polynomials of `count` variables each: those variables, and the value at each of their settings."""
    members = terms.support(variables.size).indices.reshape(terms.size, count)
    products = np.repeat(terms.coefficients[:, None], 1 << count, axis=1)
    for column in terms.factors.T if count else ():
        place = (members[terms.rows] == column[:, None]).argmax(1)
        factor = variables.lower[column, None] + all_points(count).T[place]
        products *= np.where(column[:, None] == NO_FACTOR, 1, factor)
    values = np.zeros((terms.size, 1 << count))
    np.add.at(values, terms.rows, products)
    return members, values


def coefficients_of(values: NDArray[Any]) -> NDArray[Any]:
    """The Möbius transform of the last axis: from a value for each setting to a coefficient for each subset."""
    result = values.copy()
    for place in range(values.shape[-1].bit_length() - 1):
        halves = result.reshape(-1, 2, 1 << place)
        halves[:, 1] -= halves[:, 0]
    return result


def interpolated(members: Indices, values: Floats, variables: Variables) -> Polynomials:
    """The polynomials over these variables that take these values."""
    coefficients = coefficients_of(values)
    rows, subsets = np.nonzero(coefficients)
    factors = np.where(all_points(members.shape[1])[subsets], members[rows], NO_FACTOR)
    terms = Polynomials.of(len(members), rows, factors, coefficients[rows, subsets])
    if not variables.lower[members].any():
        return terms
    own = Polynomials.variables(np.arange(variables.size))
    return terms.substituted(Polynomials.total([own, Polynomials.constants(-variables.lower)]))


def without_rules(program: Program) -> Program:
    return replace(program, rows=program.rows.plus(clauses(program.rules, program.variables)), rules=[])


def clauses(rules: Sequence[Rule], variables: Variables) -> Rows:
    """Linear rows that say what the rules say: each demands a difference from one block of forbidden settings."""
    blocks = [(rule, *block) for rule in rules for block in _forbidden_blocks(rule.allowed)]
    members = [rule.variables[places] for rule, places, _ in blocks]
    signs = [1 - 2 * settings for _, _, settings in blocks]
    lows = [1 - (sign < 0).sum() + sign @ variables.lower[own] for own, sign in zip(members, signs, strict=True)]
    rows = np.arange(len(blocks)).repeat([len(own) for own in members])
    terms = Polynomials.of(len(blocks), rows, np.concatenate([[], *members])[:, None], np.concatenate([[], *signs]))
    owners = np.array([rule.owner for rule, _, _ in blocks], int)
    return Rows(terms, np.array(lows, float), np.full(len(blocks), np.inf), owners)


def _forbidden_blocks(allowed: Mask) -> Iterator[tuple[Indices, Indices]]:
    """The places that matter and their settings, for blocks that are grown greedily until they cover all."""
    points, count = np.arange(len(allowed)), len(allowed).bit_length() - 1
    uncovered, permitted = ~allowed, points[allowed]
    while uncovered.any():
        point, fixed = int(uncovered.argmax()), len(allowed) - 1
        for place in range(count):
            if ((permitted ^ point) & (fixed ^ 1 << place)).all():
                fixed ^= 1 << place
        uncovered &= (points ^ point) & fixed != 0
        places = np.flatnonzero(fixed >> np.arange(count) & 1)
        yield places, point >> places & 1
