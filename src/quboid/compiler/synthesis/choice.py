"""The pass that gives small constraints a synthesised penalty, where that is asked for or saves bits."""

from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from quboid.compiler.program import Penalties, Program
from quboid.compiler.slack import Names, is_own_penalty, product_counts, turned
from quboid.compiler.synthesis.branching import Numbers
from quboid.compiler.synthesis.groups import Group, Member, groups
from quboid.compiler.synthesis.penalty import MOST_BITS, MOST_BITS_WITH_SLACK, Effort
from quboid.compiler.synthesis.satellites import layered, two_levels
from quboid.compiler.tables import interpolated
from quboid.model.polynomials import Indices

METHODS = ("synthesis", "joint", "master-satellite", "chain")
LARGEST_TO_SQUARE = 2**16


class Piece(NamedTuple):
    method: str
    bits: Indices
    member: Member
    leader: int
    values: Numbers


def with_synthesis(program: Program, methods: Names) -> Program:
    """What it cannot do stays, for ordinary slack."""
    usual, effort = _usual_slack(program), Effort()
    pieces: list[Piece] = []
    for method in ("auto", *METHODS):
        wanted, worthwhile = methods == method, (usual > 0) | (method != "auto")
        for group in groups(program, wanted, wanted & (method != "synthesis"), MOST_BITS, worthwhile):
            if method in ("master-satellite", "chain"):
                levels = [[member] for member in group.members] if method == "chain" else two_levels(program, group)
                name, found = method, layered(levels, effort)
            else:
                to_beat = sum(
                    MOST_BITS_WITH_SLACK if member.row is None else usual[member.row] for member in group.members
                )
                name = "joint" if len(group.members) > 1 else "synthesis"
                found = _joint(group, effort, to_beat - 1 if method == "auto" else MOST_BITS_WITH_SLACK)
            pieces += [
                Piece(name, group.bits, member, group.members[0].owner, values) for member, values in found or ()
            ]
    return _placed(program, pieces) if pieces else program


def _usual_slack(program: Program) -> Indices:
    """The bits that each row costs otherwise. Where that way is inexact or needs products, any synthesis is better."""
    rows, bits = program.rows, program.variables
    plain = (
        (rows.degrees == 1) & rows.is_whole & (rows.terms.largest(np.abs(rows.terms.coefficients)) <= LARGEST_TO_SQUARE)
    )
    counts = np.where(plain, product_counts(turned(rows, bits).widths), MOST_BITS_WITH_SLACK)
    return np.where(is_own_penalty(rows, bits), 0, counts)


def _joint(group: Group, effort: Effort, most_slack: int) -> list[tuple[Member, Numbers]] | None:
    """The first member carries the penalty of all."""
    values = effort.penalty(group.allowed, most_slack)
    if values is None:
        return None
    return [(group.members[0], values), *((member, 0 * values[:1]) for member in group.members[1:])]


def _placed(program: Program, pieces: list[Piece]) -> Program:
    batches: dict[Any, list[Piece]] = defaultdict(list)
    for piece in pieces:
        batches[piece.method, piece.values.shape].append(piece)
    for (method, (settings, _)), batch in batches.items():
        owners, leaders = np.array([(piece.member.owner, piece.leader) for piece in batch]).T
        program, slack = program.with_slack(np.full(len(batch), settings.bit_length() - 1), owners)
        bits = np.hstack(([piece.bits for piece in batch], slack.reshape(len(batch), settings.bit_length() - 1)))
        terms = interpolated(bits, np.array([piece.values.ravel() for piece in batch], float), program.variables)
        program = program.penalised(Penalties(method, owners, terms, leaders=leaders))
    left = np.ones(program.rows.size, bool)
    left[[piece.member.row for piece in pieces if piece.member.row is not None]] = False
    done = {piece.member.owner for piece in pieces}
    return replace(
        program, rows=program.rows.take(left), rules=[rule for rule in program.rules if rule.owner not in done]
    )
