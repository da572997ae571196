"""The last step, on single cuts: the best scale whose spread is within the limit, with ties broken one way.

The limit on spread concerns the whole scale, so one cost for each arc is not enough. Each arc keeps every *tail*
(a way from that arc to the end of the book) that no other tail beats in both loss and spread.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from quboid.progress import Clock
from quboid.rating.exact.cells import Records
from quboid.rating.exact.graph import Graph, Prices, left_of
from quboid.rating.exact.links import Floats, grouped
from quboid.rating.exact.neighbours import compatible
from quboid.rating.exact.problem import Candidate

TAIL = np.dtype([("arc", np.int64), ("next", np.int64), ("loss", np.float64), ("spread", np.float64)], align=True)
PAIRS_AT_ONCE = 1_000_000


class Ceiling(NamedTuple):
    """No scale of interest costs more than `cost` at these prices."""

    prices: Prices
    cost: float


def finish(graph: Graph, ceilings: list[Ceiling], room: int, clock: Clock) -> tuple[Candidate | None, bool]:
    """The best scale under all the ceilings, and whether `room` tails were enough to be sure of it."""
    heads = [graph.sweep(ceiling.prices, clock).costs for ceiling in ceilings]
    last = graph.arcs[-1]
    layers = [np.zeros(len(last), TAIL)]
    layers[0]["arc"], layers[0]["loss"], layers[0]["spread"] = np.arange(len(last)), last["loss"], last["spread"]
    room, complete = max(1, room // len(graph.arcs)), True
    for grade in reversed(range(len(graph.arcs) - 1)):
        allowances = [
            (prices, left_of(cost, costs[grade])) for (prices, cost), costs in zip(ceilings, heads, strict=True)
        ]
        before = heads[0][grade] - ceilings[0].prices.of(graph.arcs[grade])
        pieces, count = [np.empty(0, TAIL)], 0
        for piece in _extended(graph, grade, layers[-1], allowances):
            clock.check()
            pieces.append(piece)
            count += len(piece)
            if count > 2 * room:
                tails = np.concatenate(pieces)
                ranking = np.argsort(before[tails["arc"]] + ceilings[0].prices.of(tails), kind="stable")
                pieces, count, complete = [tails[ranking[:room]]], room, False
        layers.append(np.concatenate(pieces))
    return _best(graph, layers[::-1]), complete


def _extended(graph: Graph, grade: int, tails: Records, allowances: list[tuple[Prices, Floats]]) -> Iterator[Records]:
    """The unbeaten tails that start with an arc of `grade`, a few arcs at a time."""
    arcs, next_arcs = graph.arcs[grade], graph.arcs[grade + 1][tails["arc"]]
    ranking = np.lexsort((next_arcs["end"], tails["spread"], tails["loss"]))
    by_cell = grouped(next_arcs["start"][ranking], len(graph.cells[grade + 1]))
    for cell in np.flatnonzero(np.diff(by_cell.offsets)).tolist():
        ranked, arriving = ranking[by_cell.at(cell)], graph.arriving[grade].at(cell)
        rivals, step = tails[ranked], max(1, PAIRS_AT_ONCE // len(ranked))
        for first in range(0, len(arriving), step):
            seeking = arriving[first : first + step]
            allowed = compatible(graph.problem.terms, arcs[seeking], next_arcs[ranked])
            for prices, allowance in allowances:
                allowed &= prices.of(rivals) <= allowance[seeking, None]
            # The rivals are in order of loss, so one is unbeaten where it sets a new low in spread.
            lows = np.minimum.accumulate(np.where(allowed, rivals["spread"], np.inf), axis=1)
            allowed[:, 1:] &= lows[:, 1:] < lows[:, :-1]
            rows, columns = np.nonzero(allowed)
            piece = rivals[columns]
            piece["arc"], piece["next"] = seeking[rows], ranked[columns]
            piece["loss"] += arcs["loss"][piece["arc"]]
            piece["spread"] += arcs["spread"][piece["arc"]]
            yield piece


def _best(graph: Graph, layers: list[Records]) -> Candidate | None:
    scales = layers[0]
    losses = np.where(scales["spread"] <= graph.problem.max_spread, scales["loss"], math.inf)
    if not np.isfinite(losses).any():
        return None
    index, path = np.lexsort((graph.arcs[0]["end"][scales["arc"]], scales["spread"], losses))[0], []
    for tails in layers:
        path.append(int(tails["arc"][index]))
        index = tails["next"][index]
    return graph.candidate(path)
