"""What the constrained search knows of a model, and the moves that it proposes."""

from typing import NamedTuple

import numpy as np

from quboid.jit import helper
from quboid.solvers.kernels.chance import Numbers, advanced, below

LONGEST_MOVE = 4
FREE, NO_COLUMN = 0, -1
PARTNER_TRIES = 8


class Lists(NamedTuple):
    """List i is `items[starts[i]:starts[i + 1]]`, with a number for each item."""

    starts: Numbers
    items: Numbers
    numbers: Numbers


class Layout(NamedTuple):
    """The objective is the last row. Rows that the groups keep true are not among them."""

    lower: Numbers
    upper: Numbers
    low: Numbers
    high: Numbers
    columns: Lists
    """Each variable's linear rows."""
    rows: Lists
    couplings: Lists
    """The objective's products of two different variables, in rising order."""
    dense: Numbers
    squares: Numbers
    curved: Lists
    """Each variable's other nonlinear terms: their rows and coefficients."""
    cofactors: Numbers
    """For each of those, the term's factors, padded with a variable that is always one."""
    has_high_degree: bool
    """Whether any of those terms is the objective's."""
    group_of: Numbers
    """Group 0 holds the free variables. In every other, a fixed number of bits is set."""
    group_starts: Numbers
    members: Numbers
    column_of: Numbers
    """Where groups are the rows of a permutation matrix: each variable's column."""
    slot_of: Numbers


class Position(NamedTuple):
    values: Numbers
    fields: Numbers
    """The objective's slope in each variable, without its square."""
    activities: Numbers
    order: Numbers
    """Each group's variables, with those above their lower bound first."""
    place_of: Numbers
    raised: Numbers
    holders: Numbers
    """The variable that is set in each column of a permutation."""


@helper
def propose(layout: Layout, at: Position, variables: Numbers, steps: Numbers, seed: int) -> int:
    """Fills in a move, and returns its length."""
    variable = below(seed, len(layout.lower))
    group, seed = layout.group_of[variable], advanced(seed)
    if group != FREE:
        return _within_group(layout, at, group, variables, steps, seed)
    # Raised and lowered variables are picked equally often, however few there are of one kind.
    raised, count = at.raised[FREE], layout.group_starts[1]
    if 0 < raised < count:
        coin, seed = below(seed, 2), advanced(seed)
        variable = at.order[below(seed, raised) if coin else raised + below(seed, count - raised)]
    seed = advanced(seed)
    variables[0], steps[0] = variable, _step(layout, at, variable, seed)
    first, stop = layout.columns.starts[variable], layout.columns.starts[variable + 1]
    seed = advanced(seed)
    if first == stop or below(seed, 3) == 0:
        return 1
    # A partner in one of its rows makes up for the change.
    seed = advanced(seed)
    entry = first + below(seed, stop - first)
    row, change = layout.columns.items[entry], layout.columns.numbers[entry] * steps[0]
    for _ in range(PARTNER_TRIES):
        seed = advanced(seed)
        entry = layout.rows.starts[row] + below(seed, layout.rows.starts[row + 1] - layout.rows.starts[row])
        partner, wanted = layout.rows.items[entry], -change / layout.rows.numbers[entry]
        step = _clipped(layout, at, partner, np.rint(wanted) if abs(wanted) > 1 else np.sign(wanted))
        if step and partner != variable and layout.group_of[partner] == FREE:
            variables[1], steps[1] = partner, step
            if abs(step) < abs(wanted) - 1 and abs(steps[0]) > 1:  # the partner hit a bound
                steps[0] = np.sign(steps[0]) * max(1.0, np.rint(abs(steps[0] * step / wanted)))
            return 2
    return 1


@helper
def _within_group(layout: Layout, at: Position, group: int, variables: Numbers, steps: Numbers, seed: int) -> int:
    first, stop, raised = layout.group_starts[group], layout.group_starts[group + 1], at.raised[group]
    leaving = at.order[first + below(seed, raised)]
    entering = at.order[first + raised + below(advanced(seed), stop - first - raised)]
    variables[0], steps[0], variables[1], steps[1] = leaving, -1.0, entering, 1.0
    if layout.column_of[entering] == NO_COLUMN:
        return 2
    displaced = at.holders[layout.column_of[entering]]
    variables[2], steps[2] = displaced, -1.0
    variables[3], steps[3] = (
        layout.members[layout.group_starts[layout.group_of[displaced]] + layout.slot_of[leaving]],
        1.0,
    )
    return 4


@helper
def _step(layout: Layout, at: Position, variable: int, seed: int) -> float:
    """Every order of magnitude is equally likely."""
    span, value = layout.upper[variable] - layout.lower[variable], at.values[variable]
    size = 1.0 if span == 1 else np.floor((span + 1) ** (below(advanced(seed ^ 1), 1 << 20) / (1 << 20)))
    rises = value == layout.lower[variable] or (value < layout.upper[variable] and below(seed, 2) == 0)
    return _clipped(layout, at, variable, size if rises else -size)


@helper
def _clipped(layout: Layout, at: Position, variable: int, step: float) -> float:
    return float(
        min(max(step, layout.lower[variable] - at.values[variable]), layout.upper[variable] - at.values[variable])
    )


@helper
def shift(layout: Layout, at: Position, variable: int, step: float) -> None:
    """Change one variable, in everything but the activities."""
    was_raised = at.values[variable] > layout.lower[variable]
    at.values[variable] += step
    if len(layout.dense):
        row, fields = layout.dense[variable], at.fields
        for other in range(len(row)):
            fields[other] += step * row[other]
    else:
        for entry in range(layout.couplings.starts[variable], layout.couplings.starts[variable + 1]):
            at.fields[layout.couplings.items[entry]] += step * layout.couplings.numbers[entry]
    if was_raised != (at.values[variable] > layout.lower[variable]):
        group = layout.group_of[variable]
        border = layout.group_starts[group] + at.raised[group] - was_raised
        neighbour, place = at.order[border], at.place_of[variable]
        at.order[border], at.order[place] = variable, neighbour
        at.place_of[variable], at.place_of[neighbour] = border, place
        at.raised[group] += -1 if was_raised else 1
    if step > 0 and layout.column_of[variable] != NO_COLUMN:
        at.holders[layout.column_of[variable]] = variable


@helper
def objective_change(layout: Layout, at: Position, variables: Numbers, steps: Numbers, length: int) -> float:
    """Of the objective's terms of degree two or less."""
    change = 0.0
    for place in range(length):
        variable, step = variables[place], steps[place]
        slope = at.fields[variable] + layout.squares[variable] * (2 * at.values[variable] + step)
        for earlier in range(place):
            slope += steps[earlier] * _coupling(layout, variable, variables[earlier])
        change += step * slope
    return change


@helper
def _coupling(layout: Layout, one: int, other: int) -> float:
    if len(layout.dense):
        return float(layout.dense[one, other])
    first, stop = layout.couplings.starts[one], layout.couplings.starts[one + 1]
    while first < stop:
        middle = (first + stop) // 2
        if layout.couplings.items[middle] == other:
            return float(layout.couplings.numbers[middle])
        first, stop = (middle + 1, stop) if layout.couplings.items[middle] < other else (first, middle)
    return 0.0
