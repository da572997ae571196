"""Weights above which every ground state provably keeps every constraint.

There are two proofs, and each constraint takes the smaller weight.

*Range.* A state that pays more than (the most that a valid state can cost) less (the least that any state can cost)
loses to a valid state.

*Repair.* If a broken constraint can be mended by flips that harm no other constraint, the weight only has to exceed
what those flips can cost in the objective. This holds for packing and covering rows, for one-hot groups that stand
alone, and for the product bits of the objective.
"""

from typing import NamedTuple

import numpy as np

from quboid.compiler.program import Program
from quboid.model.polynomials import NO_FACTOR, Floats, Indices


class Harms(NamedTuple):
    """The most that flipping each bit can add to the objective."""

    of_setting: Floats
    of_clearing: Floats

    @classmethod
    def of(cls, program: Program) -> "Harms":
        objective, size = program.objective, program.variables.size
        totals = np.zeros((2, size + 1))
        for total, signed in zip(totals, (objective.coefficients, -objective.coefficients), strict=True):
            worst = np.where(objective.degrees == 1, signed, np.maximum(signed, 0))
            for column in objective.factors.T:
                total += np.bincount(column - NO_FACTOR, worst, size + 1)
        return cls(*totals[:, 1:])


def safe_weights(stated: Program, final: Program, products: Indices, leaders: Indices) -> Floats:
    count = len(final.constraints)
    costs = np.bincount(stated.rows.owners, _row_repairs(stated, final), count).astype(float)
    costs[[rule.owner for rule in stated.rules]] = np.inf
    costs[count - len(products) :] = _product_repairs(final, products)
    return np.minimum(np.bincount(leaders, costs, count)[leaders], _range(stated, final))


def _row_repairs(stated: Program, final: Program) -> Floats:
    rows, size, harms = stated.rows, stated.variables.size, Harms.of(stated)
    (least, most), linear = rows.ranges(stated.variables), rows.degrees == 1
    capped, floored = rows.high < most, rows.low > least
    terms = rows.terms.only(linear[rows.terms.rows])
    bits, adds = terms.column(0), terms.coefficients > 0
    # How many constraints each flip could harm. A predicate or a product could be harmed either way.
    tangled = np.zeros(size + 1)
    for members in (rows.terms.factors[~linear[rows.terms.rows]], *(rule.variables for rule in stated.rules)):
        tangled[members] = 1
    against_setting = tangled[:-1] + np.bincount(bits, np.where(adds, capped[terms.rows], floored[terms.rows]), size)
    against_clearing = tangled[:-1] + np.bincount(bits, np.where(adds, floored[terms.rows], capped[terms.rows]), size)

    costs, two_sided = np.zeros(rows.size), capped & floored
    for needed, sets in ((capped, ~adds), (floored, adds)):
        blocked = np.where(sets, against_setting[bits], against_clearing[bits]) > two_sided[terms.rows]
        harm = np.where(blocked, np.inf, np.where(sets, harms.of_setting[bits], harms.of_clearing[bits]))
        costs = np.maximum(costs, np.where(needed, terms.largest(harm), 0))
    overshoots = two_sided & (~rows.is_whole | (terms.largest(np.abs(terms.coefficients)) > rows.high - rows.low + 1))
    # A square grows by at least one for each flip that is needed. A synthesised penalty may stay at one.
    flat = np.isin(
        rows.owners, np.concatenate([[], *(part.owners for part in final.penalties if part.leaders is not None)])
    )
    excess = np.where(rows.is_whole, np.maximum(most - rows.high, rows.low - least), np.inf)
    flips = np.where(flat, np.minimum(terms.lengths, excess), 1).clip(1)
    return np.where(linear & ~overshoots, costs * flips, np.inf)


def _product_repairs(final: Program, products: Indices) -> Floats:
    """Correcting a product may also change the products that are made from it."""
    if not len(products):
        return np.empty(0)
    own = np.flatnonzero(final.variables.serves >= len(final.constraints) - len(products))
    costs = np.maximum(*Harms.of(final)).clip(0)
    for part in final.penalties:
        if part.method != "rosenberg":
            costs[part.terms.factors[part.terms.factors != NO_FACTOR]] = np.inf
    for product, factors in zip(own[::-1], products[::-1], strict=True):
        costs[factors] += costs[product]
    return np.asarray(costs[own])


def _range(stated: Program, final: Program) -> float:
    objective, rows = final.objective.only(final.objective.degrees > 0), stated.rows
    most = _most_within_groups(stated, final)
    for bit in (0, 1):  # a valid state is a better yardstick than any bound
        totals = rows.terms.sums(rows.terms.coefficients * bit)
        if ((rows.low <= totals) & (totals <= rows.high)).all() and all(rule.allowed[-bit] for rule in stated.rules):
            most = min(most, bit * objective.coefficients.sum())
    return float(most - objective.coefficients.clip(None, 0).sum())


def _most_within_groups(stated: Program, final: Program) -> float:
    """Of the terms between two groups with at most one bit set each, a valid state pays for one at most."""
    rows, size = stated.rows, final.variables.size
    terms = final.objective.only((final.objective.degrees > 0) & (final.objective.coefficients > 0))
    is_group = (rows.high == 1) & (rows.terms.sums((rows.terms.coefficients != 1) | (rows.terms.degrees != 1)) == 0)
    if not (is_group.any() and len(terms.rows)):
        return float(terms.coefficients.sum())
    members, labels = rows.terms.only(is_group[rows.terms.rows]), np.arange(size + 1)
    np.maximum.at(labels, members.column(0), size + 1 + members.lengths[members.rows] * rows.size + members.rows)
    labels = np.unique(labels, return_inverse=True)[1]
    one, other, count = labels[terms.column(0)], labels[terms.column(1)], labels.max() + 1
    pairs = np.minimum(one, other) * count + np.maximum(one, other)
    pairs = pairs if count**2 <= len(pairs) else np.unique(pairs, return_inverse=True)[1]
    dearest = np.zeros(pairs.max() + 1)
    np.maximum.at(dearest, pairs, terms.coefficients * (one != other))
    return float(dearest.sum())
