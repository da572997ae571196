"""Rows in the smallest whole numbers that say the same."""

from dataclasses import replace

import numpy as np

from quboid.compiler.program import Program, Rows, Variables
from quboid.model.polynomials import EPSILON, Floats, Polynomials

# Beyond this many units, a fractional row's square would be past what float64 holds exactly.
MOST_UNITS = 2.0**26
ROUNDED_UNITS = 2.0**12


def in_whole_numbers(program: Program) -> Program:
    """As `scaled`, after giving rows with fractions the room for rounding that the checker gives them."""
    model, rows = program.model, program.rows
    terms = model.rows.term_values(np.maximum(np.abs(model.lower), np.abs(model.lower + model.step * model.steps)))
    fractional = (model.rows.coefficients % 1 != 0) | ~np.append(model.is_whole, True)[model.rows.factors].all(1)
    is_rounded = (model.rows.sums(fractional) > 0)[rows.owners] | ~rows.is_whole
    room = is_rounded * ((64 + model.rows.lengths) * EPSILON * model.rows.sums(np.abs(terms)))[rows.owners]
    return scaled(replace(program, rows=rows._replace(low=rows.low - room, high=rows.high + room)))


def scaled(program: Program) -> Program:
    """Constants move into the bounds, and common factors go. Where there is none, the row keeps its fractions."""
    rows, terms = program.rows, program.rows.terms.only(program.rows.terms.degrees > 0)
    constant, unit = rows.terms.constant, units(terms)
    low, high, divisor = rows.low - constant, rows.high - constant, np.where(unit > 0, unit, 1)
    quotients = terms.coefficients / divisor[terms.rows]
    terms = replace(terms, coefficients=np.where(unit[terms.rows] > 0, np.rint(quotients), quotients))
    low, high = np.where(unit > 0, np.ceil(low / divisor), low), np.where(unit > 0, np.floor(high / divisor), high)
    return replace(program, rows=Rows(terms, low, high, rows.owners))


def units(terms: Polynomials) -> Floats:
    """The largest number of which each polynomial's coefficients are whole multiples, or 0 if none is large enough."""
    sizes, used = np.abs(terms.coefficients), terms.lengths > 0
    whole = terms.sums((sizes != np.rint(sizes)) | (sizes >= 2**62)) == 0
    unit = np.ones(terms.size)
    unit[used] = np.gcd.reduceat(np.minimum(sizes, 2**62).astype(np.int64), terms.starts[used])
    if not whole.all():
        from quboid.model.units import common_unit  # loads Numba, which whole rows can do without

        for row in np.flatnonzero(~whole):
            own = sizes[terms.starts[row] : terms.starts[row] + terms.lengths[row]]
            unit[row] = common_unit(own, own.max() / MOST_UNITS)
    return unit


def rounded(rows: Rows, bits: Variables) -> Rows:
    """Fractional rows over bits, on a coarse grid. A one-sided row is rounded to the safe side."""
    (least, most), terms, whole = rows.ranges(bits), rows.terms, rows.is_whole
    scale = np.where(whole, 1, ROUNDED_UNITS / np.maximum(terms.largest(np.abs(terms.coefficients)), 1e-300))
    side = (rows.low <= least).astype(int) - (rows.high >= most)
    exact = terms.coefficients * scale[terms.rows]
    coefficients = np.choose(side[terms.rows] + 1, [np.floor(exact), np.rint(exact), np.ceil(exact)])
    low = np.where(side > 0, -np.inf, np.where(side < 0, np.ceil(rows.low * scale), np.rint(rows.low * scale)))
    high = np.where(side < 0, np.inf, np.where(side > 0, np.floor(rows.high * scale), np.rint(rows.high * scale)))
    return Rows(replace(terms, coefficients=coefficients).only(coefficients != 0), low, high, rows.owners)
