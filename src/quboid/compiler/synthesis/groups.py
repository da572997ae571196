"""The constraints over the same few bits, as tables."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from quboid.compiler.program import Program
from quboid.compiler.tables import row_values
from quboid.errors import InfeasibleError
from quboid.model.polynomials import Floats, Indices, Mask

MOST_POINTS = 1 << 22  # of the larger tables, so that many of them cannot fill the memory


class Member(NamedTuple):
    owner: int
    allowed: Mask
    row: int | None
    """None for a predicate."""
    values: Floats | None = None


class Group(NamedTuple):
    bits: Indices
    members: list[Member]

    @property
    def allowed(self) -> Mask:
        return np.asarray(np.all([member.allowed for member in self.members], axis=0))


def groups(program: Program, wanted: Mask, joining: Mask, most_bits: int, worthwhile: Mask) -> Iterator[Group]:
    """Among the `wanted` constraints, with each group's members in the order of the model.

    Only `joining` constraints share a group, and only a group with a predicate or a `worthwhile` row is given.
    """
    rows, rules = program.rows, [rule for rule in program.rules if wanted[rule.owner]]
    candidates = wanted[rows.owners]
    if not (rules or (candidates & worthwhile).any()):
        return
    counts = np.diff(rows.terms.support(program.variables.size).indptr)
    joining = joining & (np.bincount(rows.owners, minlength=len(joining)) <= 1)  # a group has one weight
    found: dict[object, Group] = {}

    def add(bits: Indices, member: Member) -> None:
        key = tuple(bits.tolist()) if joining[member.owner] else len(found)
        found.setdefault(key, Group(bits, [])).members.append(member)

    for bits, allowed, owner in rules:
        if len(bits) <= most_bits:
            add(bits, Member(owner, allowed, None))
    for count in sorted({*counts[candidates & worthwhile].tolist(), *(len(rule.variables) for rule in rules)}):
        numbers = np.flatnonzero(candidates & (counts == count) & (count <= most_bits))
        numbers = numbers if count <= 5 else numbers[: MOST_POINTS >> min(count, 22)]
        if len(numbers):
            members, values = row_values(rows.terms.take(numbers), program.variables, count)
            verdicts = (values >= rows.low[numbers, None]) & (values <= rows.high[numbers, None])
            for row, bits, allowed, own in zip(numbers.tolist(), members, verdicts, values, strict=True):
                add(bits, Member(int(rows.owners[row]), allowed, row, own))
    for group in found.values():
        if any(member.row is None or worthwhile[member.row] for member in group.members):
            group.members.sort(key=lambda member: member.owner)
            if not group.allowed.any():
                raise InfeasibleError.of_constraints([program.constraints[member.owner] for member in group.members])
            yield group
