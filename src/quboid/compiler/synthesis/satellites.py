"""Master and satellite: a satellite's penalty only has to be right where its masters hold."""

from dataclasses import replace

import numpy as np

from quboid.compiler.program import Program
from quboid.compiler.slack import Names
from quboid.compiler.synthesis.branching import Numbers
from quboid.compiler.synthesis.groups import Group, Member, groups
from quboid.compiler.synthesis.penalty import FREE, MOST_BITS_WITH_SLACK, Effort
from quboid.model.polynomials import Mask

MARGIN = 2  # the paper's gamma
MOST_BITS_TO_NARROW = 16


def two_levels(program: Program, group: Group) -> list[list[Member]]:
    """The masters are the equalities, which need no slack; or else the constraint that was added first."""
    rows = program.rows
    is_master = [member.row is not None and rows.low[member.row] == rows.high[member.row] for member in group.members]
    is_master[0] |= not any(is_master)
    levels = ([m for m, master in zip(group.members, is_master, strict=True) if master == top] for top in (True, False))
    return [level for level in levels if level]


def layered(levels: list[list[Member]], effort: Effort) -> list[tuple[Member, Numbers]] | None:
    """Each level is the satellite of all before it.

    A satellite may go negative where a master is broken. So, from the last level up, a level is multiplied by
    1 + MARGIN * (the most that the levels after it, *with their own multipliers*, can go below zero).
    """
    holding: Mask = np.ones(len(levels[0][0].allowed), bool)
    found = []
    for level in levels:
        found.append(
            [effort.penalty(np.where(holding, member.allowed, FREE), MOST_BITS_WITH_SLACK) for member in level]
        )
        holding = holding & Group(np.empty(0), level).allowed
    result, below = [], np.zeros(len(holding), np.int64)
    for level, penalties in zip(levels[::-1], found[::-1], strict=True):
        multiplier = 1 + MARGIN * max(0, -int(below.min()))
        for member, values in zip(level, penalties, strict=True):
            if values is None:
                return None
            result.append((member, multiplier * values))
            below = below + multiplier * values.min(0)
    return result[::-1]


def narrowed(program: Program, methods: Names) -> Program:
    """With ordinary slack: a satellite's slack spans only the values that it takes where its masters hold."""
    wanted, rows = methods == "master-slack", program.rows
    low, high = rows.low.copy(), rows.high.copy()
    for group in groups(program, wanted, wanted, MOST_BITS_TO_NARROW, rows.is_whole):
        masters, *satellites = two_levels(program, group)
        for member in satellites[0] if satellites else ():
            if member.values is not None and (member.values % 1 == 0).all():
                values = member.values[Group(group.bits, [*masters, member]).allowed]
                low[member.row], high[member.row] = values.min(), values.max()
    return replace(program, rows=rows._replace(low=low, high=high))
