"""Which slack setting is the zero of each allowed point? A search over linear programmes.

The programmes are tiny and there are thousands, so a dense dual simplex on a copied tableau is far quicker than
calling a library. Each of the tableau's variables is the penalty's value at one point, less its lower bound.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quboid.jit import helper, kernel

Numbers = NDArray[Any]

FOUND, IMPOSSIBLE, GAVE_UP = range(3)
TINY = 1e-7
MOST_PIVOTS = 2000


@kernel
def search(
    tableau: Numbers, basic: Numbers, nonbasic: Numbers, choices: Numbers, budget: int, zeros: Numbers
) -> tuple[int, int]:
    """Returns the outcome and the programmes solved. `choices[p, s]` is the variable of allowed point p under slack s.

    Row r of the tableau reads basic[r] = tableau[r, 0] + tableau[r, 1:] @ nonbasic; its last row is the objective.
    """
    points, settings = choices.shape
    tableaus, basics = np.empty((points + 1, *tableau.shape)), np.empty((points + 1, len(basic)), np.int64)
    nonbasics = np.empty((points + 1, len(nonbasic)), np.int64)
    values, pinned = np.zeros(len(basic) + len(nonbasic)), np.zeros(len(basic) + len(nonbasic), np.bool_)
    point_at, setting_at = np.zeros(points + 1, np.int64), np.zeros(points + 1, np.int64)
    closed, alike = np.zeros(points + 1, np.int64), np.zeros(points + 1, np.int64)
    failures = np.ones(points)
    _copy(tableau, tableaus[0])
    _copy(basic, basics[0])
    _copy(nonbasic, nonbasics[0])
    depth, solved, descending, alike[0] = 0, 0, True, settings // 2 - 1
    while depth >= 0:
        solved += 1
        outcome = _solve(tableaus[depth], basics[depth], nonbasics[depth], pinned, values)
        if outcome == GAVE_UP or solved > budget:
            return GAVE_UP, solved
        if outcome == FOUND and descending:
            point_at[depth], closed[depth] = _hardest(choices, values, failures, zeros), 0
            if point_at[depth] < 0:
                for level in range(depth):
                    zeros[point_at[level]] = setting_at[level]
                return FOUND, solved
        setting = -1
        if outcome == FOUND:
            setting = _next_setting(choices[point_at[depth]], values, closed[depth], alike[depth], depth == 0)
        descending = setting >= 0
        if descending:
            setting_at[depth], pinned[choices[point_at[depth], setting]] = setting, True
            closed[depth] |= 1 << setting
            alike[depth + 1] = alike[depth] & ~(setting ^ setting >> 1)
            _copy(tableaus[depth], tableaus[depth + 1])
            _copy(basics[depth], basics[depth + 1])
            _copy(nonbasics[depth], nonbasics[depth + 1])
            depth += 1
        elif (depth := depth - 1) >= 0:
            # That value cannot be zero. A penalty can be scaled up, so it may as well be at least one.
            variable = choices[point_at[depth], setting_at[depth]]
            pinned[variable] = False
            failures[point_at[depth]] += 1
            _raise_bound(tableaus[depth], basics[depth], nonbasics[depth], variable)
    return IMPOSSIBLE, solved


@helper
def _hardest(choices: Numbers, values: Numbers, failures: Numbers, zeros: Numbers) -> int:
    """The allowed point that is farthest from a zero, favouring those that failed before; or -1 if all have one."""
    hardest, most = -1, 0.0
    for point in range(len(choices)):
        zeros[point] = 0
        for setting in range(choices.shape[1]):
            if values[choices[point, setting]] < values[choices[point, zeros[point]]]:
                zeros[point] = setting
        least = values[choices[point, zeros[point]]]
        if least > TINY and least * failures[point] ** 0.5 > most:
            hardest, most = point, least * failures[point] ** 0.5
    return hardest


@helper
def _next_setting(variables: Numbers, values: Numbers, closed: int, alike: int, is_first: bool) -> int:
    """Slack bits can be complemented, so the first point takes setting 0. They can be exchanged, so two neighbours
    that have been `alike` so far only part in one order."""
    best = -1
    for setting in range(1 if is_first else len(variables)):
        is_open = not (closed >> setting & 1 or setting >> 1 & ~setting & alike)
        if is_open and (best < 0 or values[variables[setting]] < values[variables[best]]):
            best = setting
    return best


@helper
def _solve(tableau: Numbers, basic: Numbers, nonbasic: Numbers, pinned: Numbers, values: Numbers) -> int:
    for _ in range(MOST_PIVOTS):
        row, worst = -1, TINY
        for other in range(len(basic)):
            error = abs(tableau[other, 0]) if pinned[basic[other]] else -tableau[other, 0]
            if error > worst:
                row, worst = other, error
        if row < 0:
            for column in range(len(nonbasic)):
                values[nonbasic[column]] = 0.0
            for other in range(len(basic)):
                values[basic[other]] = tableau[other, 0]
            return FOUND
        entering, cheapest, direction = -1, np.inf, 1.0 if tableau[row, 0] < 0 else -1.0
        for column in range(len(nonbasic)):
            slope = direction * tableau[row, column + 1]
            if slope > TINY and not pinned[nonbasic[column]] and tableau[-1, column + 1] < cheapest * slope:
                entering, cheapest = column, tableau[-1, column + 1] / slope
        if entering < 0:
            return IMPOSSIBLE
        _pivot(tableau, row, entering + 1)
        basic[row], nonbasic[entering] = nonbasic[entering], basic[row]
    return GAVE_UP


@helper
def _pivot(tableau: Numbers, row: int, column: int) -> None:
    inverse, leading = 1 / tableau[row, column], tableau[row]
    for place in range(len(leading)):
        leading[place] *= -inverse
    leading[column] = inverse
    for other in range(len(tableau)):
        factor, line = tableau[other, column], tableau[other]
        if other != row and abs(factor) > 1e-12:
            line[column] = 0.0
            for place in range(len(line)):
                line[place] += factor * leading[place]


@helper
def _raise_bound(tableau: Numbers, basic: Numbers, nonbasic: Numbers, variable: int) -> None:
    for row in range(len(basic)):
        tableau[row, 0] -= basic[row] == variable
    for column in range(len(nonbasic)):
        for row in range(len(tableau) if nonbasic[column] == variable else 0):
            tableau[row, 0] += tableau[row, column + 1]


@kernel
def _copy(source: Numbers, target: Numbers) -> None:
    flat_source, flat_target = source.ravel(), target.ravel()
    for place in range(len(flat_source)):
        flat_target[place] = flat_source[place]
