"""Penalties for linear rows in whole numbers. A new one is a function and a line in METHODS.

Each row is first turned so that it reads -width <= f <= 0, where `width` spans only values that f can take.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quboid.compiler.encodings import bit_lengths, capped_values
from quboid.compiler.program import Penalties, Program, Rows, Variables
from quboid.compiler.scaling import rounded
from quboid.compiler.size import check_couplings
from quboid.model.polynomials import Floats, Indices, Mask, Polynomials

Names = NDArray[Any]


class Turned(NamedTuple):
    forms: Polynomials
    widths: Floats
    one_sided: Mask


class Method(NamedTuple):
    """The penalty is square * g² + slope * g, where g is f plus the slack bits at their values."""

    counts: Callable[[Floats], Indices] = lambda widths: np.zeros(len(widths), np.int64)
    values: Callable[[Floats, Indices], Floats] = lambda *_: np.empty(0)
    square: float = 1.0
    slope: Callable[[Turned], Any] = lambda _: 0.0
    exact: bool = True


def product_counts(widths: Floats) -> Indices:
    return np.asarray(np.maximum(bit_lengths(widths) - 1, 0))


def _typical_room(rows: Turned) -> Floats:
    """An unbalanced penalty is lowest half a typical coefficient inside a single bound, or midway between two."""
    terms = rows.forms.only(rows.forms.degrees == 1)
    return np.where(
        rows.one_sided, np.minimum(rows.widths, terms.sums(np.abs(terms.coefficients)) / terms.lengths), rows.widths
    )


METHODS = {
    "square": Method(),
    "pattern": Method(square=0.5, slope=lambda _: 0.5),
    # g (g + 1) / 2 has two zeros, so the slack can step by two.
    "product": Method(product_counts, lambda widths, counts: capped_values(widths - 1, counts, 2), 0.5, lambda _: 0.5),
    "slack": Method(bit_lengths, capped_values),
    "unary": Method(lambda widths: widths.astype(np.int64), lambda _, counts: np.ones(counts.sum())),
    "linear": Method(square=0.0, slope=lambda _: 1.0, exact=False),
    "unbalanced": Method(slope=_typical_room, exact=False),
}
AS_ASKED = ("slack", "unary", "linear", "unbalanced")


def with_slack(program: Program, methods: Names, limits: Floats, most_couplings: int) -> Program:
    """Every row that is left becomes a penalty."""
    rows = program.rows
    if not rows.is_whole.all():
        program = program.doubting(
            "the coefficients of {} have no common unit, and were rounded", rows.owners[~rows.is_whole]
        )
        rows = rounded(rows, program.variables)
    forms, widths, one_sided = turned(rows, program.variables)
    program = program.doubting("the slack of {} is cut short", rows.owners[limits[rows.owners] < widths])
    widths, asked = np.minimum(widths, limits[rows.owners]), methods[rows.owners]
    asked = np.where(asked == "master-slack", "slack", asked)
    chosen = np.where(np.isin(asked, AS_ASKED), asked, np.where(widths == 1, "pattern", "product"))
    chosen = np.where((widths == 0) & (asked != "linear"), "square", chosen)
    counts = np.zeros(rows.size, np.int64)
    for name, method in METHODS.items():
        counts[chosen == name] = method.counts(widths[chosen == name])
    check_couplings(program, forms, counts, chosen != "linear", rows.owners, most_couplings)

    program, bits = program.with_slack(counts, rows.owners)
    for name, method in METHODS.items():
        if len(own := np.flatnonzero(chosen == name)):
            slack = Polynomials.variables(bits[(chosen == name).repeat(counts)]).scaled(
                method.values(widths[own], counts[own])
            )
            part = Turned(forms.take(own), widths[own], one_sided[own])
            terms = Polynomials.total([part.forms, slack.gathered(np.arange(len(own)).repeat(counts[own]), len(own))])
            program = program.penalised(Penalties(name, rows.owners[own], terms, method.square, method.slope(part)))
            if not method.exact:
                program = program.doubting(f"{{}} has the {name} penalty, which is not exact", rows.owners[own])
    return replace(program, rows=rows.take(np.arange(0)))


def turned(rows: Rows, bits: Variables) -> Turned:
    least, most = rows.ranges(bits)
    low, high, only_low = np.maximum(rows.low, least), np.minimum(rows.high, most), rows.high >= most
    forms = Polynomials.total([rows.terms, Polynomials.constants(-np.where(only_low, low, high))])
    return Turned(forms.scaled(np.where(only_low, -1, 1)), np.maximum(high - low, 0), only_low | (rows.low <= least))


def is_own_penalty(rows: Rows, bits: Variables) -> Mask:
    """A quadratic row that demands the least of every term, such as `x y + y z <= 0`, needs no squaring."""
    least, most = rows.ranges(bits)
    return np.asarray((rows.degrees == 2) & rows.is_whole & ((rows.high == least) | (rows.low == most)))


def with_own_penalties(program: Program) -> Program:
    own = is_own_penalty(program.rows, program.variables)
    if not own.any():
        return program
    rows = program.rows.take(own)
    penalties = Penalties("pattern", rows.owners, turned(rows, program.variables).forms)
    return replace(program, rows=program.rows.take(~own)).penalised(penalties)
