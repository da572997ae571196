"""Choosing among sets of elements. The answer is the list of the sets chosen, by name or number."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from quboid.model.expression import Expression
from quboid.problems.problem import Names, Problem, incidence

Sets = Sequence[Iterable[Hashable]]


def set_packing(sets: Sets, values: Any = 1, names: Names = None) -> Problem:
    """The most valuable sets that share no element."""
    problem = Problem()
    chosen = problem.choice(len(sets), names)
    problem.maximize((values * chosen).sum())
    labels, uses = _uses(sets, chosen, ())
    problem.add(uses <= 1, labels)
    return problem


def set_partitioning(sets: Sets, costs: Any = 1, names: Names = None, elements: Iterable[Hashable] = ()) -> Problem:
    """The cheapest sets that hold each element exactly once: those in any set, and any further `elements`."""
    problem = Problem()
    chosen = problem.choice(len(sets), names)
    problem.minimize((costs * chosen).sum())
    labels, uses = _uses(sets, chosen, elements)
    problem.add(uses == 1, labels)
    return problem


def _uses(sets: Sets, chosen: Expression, elements: Iterable[Hashable]) -> tuple[list[str], Expression]:
    places = {element: place for place, element in enumerate(dict.fromkeys(elements))}
    rows = [[places.setdefault(element, len(places)) for element in own] for own in sets]
    return [f"element {element!r}" for element in places], incidence(rows, len(places)).T @ chosen
