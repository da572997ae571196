"""Whole numbers as bits. A new encoding is one function and one line in ENCODINGS."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quboid.compiler.program import Program, Rows, Variables
from quboid.errors import InputError
from quboid.model.polynomials import Floats, Indices, Polynomials, ranges
from quboid.model.qubo import MAX_VARIABLES


def capped_values(tops: Floats, counts: Indices, first: int = 1) -> Floats:
    """`first` times 1, 2, 4 and so on, except that each number's last bit brings its total to exactly its top."""
    places = ranges(np.zeros_like(counts), counts)
    return np.where(
        places == counts.repeat(counts) - 1, tops.repeat(counts) - first * (2.0**places - 1), first * 2.0**places
    )


def bit_lengths(tops: Floats) -> Indices:
    return np.frexp(tops)[1].astype(np.int64)


def _no_rows(bits: Indices, numbers: Indices) -> Rows:
    return Rows(Polynomials.constants([]), np.empty(0), np.empty(0), numbers[:0])


def _exactly_one(bits: Indices, numbers: Indices) -> Rows:
    owners, rows = np.unique(numbers, return_inverse=True)
    terms = Polynomials.variables(bits).gathered(rows, len(owners))
    return Rows(terms, np.ones(len(owners)), np.ones(len(owners)), owners)


def _ones_come_first(bits: Indices, numbers: Indices) -> Rows:
    later = np.flatnonzero(numbers[1:] == numbers[:-1]) + 1
    terms = Polynomials.total([Polynomials.variables(bits[later]), Polynomials.variables(bits[later - 1]).scaled(-1)])
    return Rows(terms, np.full(len(later), -np.inf), np.zeros(len(later)), numbers[later])


class Encoding(NamedTuple):
    """For numbers from 0 to `tops`: how many bits each takes, what they are worth, and the rows that they obey."""

    counts: Callable[[Floats], Indices]
    values: Callable[[Floats, Indices], Floats]
    rows: Callable[[Indices, Indices], Rows] = _no_rows


ENCODINGS = {
    "binary": Encoding(bit_lengths, capped_values),
    "unary": Encoding(lambda tops: tops.astype(np.int64), lambda _, counts: np.ones(counts.sum())),
    "one-hot": Encoding(
        lambda tops: tops.astype(np.int64) + 1, lambda _, counts: ranges(0 * counts, counts), _exactly_one
    ),
    "domain-wall": Encoding(
        lambda tops: tops.astype(np.int64), lambda _, counts: np.ones(counts.sum()), _ones_come_first
    ),
}


def encoded(program: Program, choices: Sequence[str]) -> Program:
    """A variable with two values is one bit in any encoding."""
    old, tops = program.variables, program.variables.upper - program.variables.lower
    if (tops == 1).all() and not old.lower.any():
        return program
    kinds, counts = np.where(tops > 1, choices, "binary"), np.zeros(old.size, np.int64)
    for kind, encoding in ENCODINGS.items():
        counts[kinds == kind] = encoding.counts(tops[kinds == kind])
    if counts.sum(dtype=float) > MAX_VARIABLES:
        worst = int(counts.argmax())
        raise InputError(f"{old.names[worst]} would take {counts[worst]:,} bits as {kinds[worst]}; encode it as binary")
    numbers, values = np.arange(old.size).repeat(counts), np.empty(counts.sum())
    rows = _no_rows(numbers, numbers)
    for kind, encoding in ENCODINGS.items():
        bits = np.flatnonzero(kinds[numbers] == kind)
        values[bits] = encoding.values(tops[kinds == kind], counts[kinds == kind])
        rows = rows.plus(encoding.rows(bits, numbers[bits]))
    spelled = Polynomials.variables(np.arange(len(numbers))).scaled(values).gathered(numbers, old.size)
    names = [
        name if count == 1 else f"{name}#{bit}"
        for name, count in zip(old.names, counts, strict=True)
        for bit in range(count)
    ]
    program = program.rewritten(
        Variables.bits(names, old.serves[numbers]), Polynomials.total([spelled, Polynomials.constants(old.lower)])
    )
    bound, owners = np.unique(rows.owners, return_inverse=True)
    return replace(
        program,
        rows=program.rows.plus(rows._replace(owners=len(program.constraints) + owners)),
        rules=[rule._replace(variables=np.searchsorted(numbers, rule.variables)) for rule in program.rules],
        constraints=[*program.constraints, *(f"{old.names[number]}#{kinds[number]}" for number in bound)],
    )
