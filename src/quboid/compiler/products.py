"""Rosenberg's degree reduction: a new bit z stands for x y, under the penalty x y - 2 x z - 2 y z + 3 z."""

import heapq
from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np

from quboid.compiler.program import Penalties, Program, Variables
from quboid.model.polynomials import NO_FACTOR, Indices, Polynomials

Pair = tuple[int, int]


def with_products(program: Program) -> tuple[Program, Indices]:
    """A quadratic objective and linear rows, and the two factors of each new bit. All terms share the new bits."""
    parts = (program.objective, 2), (program.rows.terms, 1)
    high = [np.flatnonzero(part.degrees > most) for part, most in parts]
    terms = [
        set(factors) - {NO_FACTOR}
        for (part, _), own in zip(parts, high, strict=True)
        for factors in part.factors[own].tolist()
    ]
    if not terms:
        return program, np.empty((0, 2), int)
    first = program.variables.size
    pairs = np.array(_substitute(terms, [2] * len(high[0]) + [1] * len(high[1]), first))
    shortened = np.array([[*term, NO_FACTOR][:2] for term in terms])
    lowered = []
    for (part, _), own, new in zip(parts, high, np.split(shortened, [len(high[0])]), strict=True):
        factors = np.stack((part.column(0), part.column(1)), axis=1)
        factors[own] = new
        lowered.append(Polynomials.of(part.size, part.rows, factors, part.coefficients))
    owners = len(program.constraints) + np.arange(len(pairs))
    names = [f"#product{number}" for number in range(len(pairs))]
    return replace(
        program,
        variables=program.variables.plus(Variables.bits(names, owners)),
        objective=lowered[0],
        rows=program.rows._replace(terms=lowered[1]),
        constraints=[*program.constraints, *names],
    ).penalised(Penalties("rosenberg", owners, _penalties(pairs, first))), pairs


def _penalties(pairs: Indices, first: int) -> Polynomials:
    x, y, z = (Polynomials.variables(bits) for bits in (*pairs.T, first + np.arange(len(pairs))))
    return Polynomials.total([x.times(y), x.times(z).scaled(-2), y.times(z).scaled(-2), z.scaled(3)])


def _substitute(terms: list[set[int]], degrees: list[int], first: int) -> list[Pair]:
    """Shorten the terms in place, always by the pair that most of them have."""
    users: dict[Pair, set[int]] = defaultdict(set)
    for number, term in enumerate(terms):
        for pair in combinations(sorted(term), 2):
            users[pair].add(number)
    queue = sorted((-len(numbers), pair) for pair, numbers in users.items())
    pairs: list[Pair] = []
    while queue:
        listed, pair = heapq.heappop(queue)
        if len(users[pair]) < -listed:
            heapq.heappush(queue, (-len(users[pair]), pair))
        elif users[pair]:
            product, partners = first + len(pairs), set()
            pairs.append(pair)
            for number in list(users[pair]):
                term = terms[number]
                for old in combinations(sorted(term), 2):
                    users[old].discard(number)
                term ^= {*pair, product}
                if len(term) > degrees[number]:
                    partners |= term - {product}
                    for new in combinations(sorted(term), 2):
                        users[new].add(number)
            for partner in partners:
                heapq.heappush(queue, (-len(users[partner, product]), (partner, product)))
    return pairs
