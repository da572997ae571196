"""Annealing on a model as it stands. A broken row costs its weight times its violation, and the weights adapt.

A row that is broken gains weight, and while nothing is broken all rows lose some. So each weight settles just above its
row's Lagrange multiplier, and the search keeps crossing the border of the valid region, where the optima lie.
"""

from typing import NamedTuple

import numpy as np

from quboid.jit import helper, kernel
from quboid.solvers.kernels.chance import DRAWS, Numbers, advanced, below
from quboid.solvers.kernels.moves import LONGEST_MOVE, Layout, Position, objective_change, propose, shift

HEAVIEST = 1e9  # times a row's first weight, either way
HELD = 1e30


class Pressure(NamedTuple):
    weights: Numbers
    first_weights: Numbers
    rate: float
    period: int
    """Moves between changes of the weights."""
    cutoff: float
    """If finite, the objective is held at or under this, and only the rows are annealed."""


@kernel
def anneal(
    layout: Layout,
    at: Position,
    pressure: Pressure,
    temperature: float,
    moves: int,
    best: Numbers,
    exponential: Numbers,
    seed: int,
) -> None:
    """`best` holds the best valid values, and after them their objective."""
    count, weights, activities = len(layout.low), pressure.weights, at.activities
    variables, steps = np.zeros(LONGEST_MOVE, np.int64), np.zeros(LONGEST_MOVE)
    changes, touched, marks = np.zeros(count + 1), np.zeros(count + 2, np.int64), np.full(count + 1, -1)
    broken, place_of = np.zeros(count + 1, np.int64), np.full(count, -1)
    broken_count, penalty, relief, until_change = 0, 0.0, 1.0, 0
    for row in range(count):
        broken_count = _listed(row, _violation(layout, row, activities[row]) > 0, broken, place_of, broken_count)
    _remember(at, best, broken_count)
    is_held = pressure.cutoff < np.inf
    for move in range(moves):
        if not until_change:
            until_change, penalty = pressure.period, 0.0
            relief = relief if broken_count else max(relief / (1 + pressure.rate), 1 / HEAVIEST)
            for place in range(broken_count):
                row = broken[place]
                weights[row] = min(weights[row] * (1 + pressure.rate), HEAVIEST * pressure.first_weights[row] / relief)
                penalty += relief * weights[row] * _violation(layout, row, activities[row])
        until_change, seed = until_change - 1, advanced(seed * 3 + 1)
        allowed = temperature * exponential[below(seed, DRAWS)]
        length = propose(layout, at, variables, steps, advanced(seed))
        plain = objective_change(layout, at, variables, steps, length)
        if plain - penalty > allowed and not (layout.has_high_degree or is_held):
            continue  # too dear even if it mended every row
        size = _row_changes(layout, at, variables, steps, length, changes, touched, marks, move)
        extra = 0.0
        for place in range(1, size):
            row = touched[place]
            worse = _violation(layout, row, activities[row] + changes[row]) - _violation(layout, row, activities[row])
            extra += relief * weights[row] * worse
        change = plain + changes[count]
        if is_held:
            change = HELD * (max(activities[count] + change, pressure.cutoff) - max(activities[count], pressure.cutoff))
        if change + extra > allowed:
            continue
        for place in range(length):
            shift(layout, at, variables[place], steps[place])
        activities[count] += plain + changes[count]
        for place in range(1, size):
            row = touched[place]
            activities[row] += changes[row]
            broken_count = _listed(row, _violation(layout, row, activities[row]) > 0, broken, place_of, broken_count)
        penalty = penalty + extra if broken_count else 0.0
        _remember(at, best, broken_count)
    for row in range(count):
        weights[row] = max(weights[row] * relief, pressure.first_weights[row] / HEAVIEST)


@kernel
def sample_changes(layout: Layout, at: Position, samples: Numbers, seed: int) -> None:
    """What random moves would do to the objective."""
    variables, steps, count = np.zeros(LONGEST_MOVE, np.int64), np.zeros(LONGEST_MOVE), len(layout.low)
    changes, touched, marks = np.zeros(count + 1), np.zeros(count + 2, np.int64), np.full(count + 1, -1)
    for move in range(len(samples)):
        seed = advanced(seed * 3 + 1)
        length = propose(layout, at, variables, steps, seed)
        _row_changes(layout, at, variables, steps, length, changes, touched, marks, move)
        samples[move] = objective_change(layout, at, variables, steps, length) + changes[count]


@helper
def _row_changes(
    layout: Layout,
    at: Position,
    variables: Numbers,
    steps: Numbers,
    length: int,
    changes: Numbers,
    touched: Numbers,
    marks: Numbers,
    move: int,
) -> int:
    """Lists the rows that a move touches, with the objective first, and returns how many they are."""
    objective, values, size = len(layout.low), at.values, 1
    touched[0], marks[objective], changes[objective] = objective, move, 0.0
    for place in range(length):
        variable, step = variables[place], steps[place]
        for entry in range(layout.columns.starts[variable], layout.columns.starts[variable + 1]):
            size = _add(
                layout.columns.items[entry], step * layout.columns.numbers[entry], changes, touched, marks, move, size
            )
        for entry in range(layout.curved.starts[variable], layout.curved.starts[variable + 1]):
            before = after = layout.curved.numbers[entry]
            for slot in range(layout.cofactors.shape[1]):
                factor = layout.cofactors[entry, slot]
                before, after = before * values[factor], after * (values[factor] + step * (factor == variable))
            size = _add(layout.curved.items[entry], after - before, changes, touched, marks, move, size)
        values[variable] += step
    for place in range(length):
        values[variables[place]] -= steps[place]
    return size


@helper
def _add(row: int, change: float, changes: Numbers, touched: Numbers, marks: Numbers, move: int, size: int) -> int:
    is_new = marks[row] != move
    changes[row] = change if is_new else changes[row] + change
    touched[size], marks[row] = row, move
    return int(size + is_new)


@helper
def _violation(layout: Layout, row: int, activity: float) -> float:
    return float(max(0.0, activity - layout.high[row], layout.low[row] - activity))


@helper
def _listed(row: int, is_broken: bool, broken: Numbers, place_of: Numbers, count: int) -> int:
    if is_broken and place_of[row] < 0:
        broken[count], place_of[row] = row, count
        return count + 1
    if not is_broken and place_of[row] >= 0:
        last = broken[count - 1]
        broken[place_of[row]], place_of[last] = last, place_of[row]
        place_of[row] = -1
        return count - 1
    return count


@helper
def _remember(at: Position, best: Numbers, broken_count: int) -> None:
    if not broken_count and at.activities[-1] < best[-1]:
        for variable in range(len(best) - 1):
            best[variable] = at.values[variable]
        best[-1] = at.activities[-1]
