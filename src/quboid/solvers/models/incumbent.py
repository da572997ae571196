"""The best checked solution and the best bound, shared by everything that works on one model."""

import math
import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property
from threading import Lock

import numpy as np

from quboid.compiler.integers import over_integers
from quboid.compiler.presolve import presolved
from quboid.compiler.program import Program
from quboid.compiler.scaling import in_whole_numbers, units
from quboid.compiler.softness import hardened
from quboid.compiler.tables import without_rules
from quboid.errors import InfeasibleError
from quboid.model.checker import checked
from quboid.model.flat import FlatModel
from quboid.model.polynomials import EPSILON, Floats
from quboid.model.solution import Solution, Status
from quboid.progress import Progress
from quboid.solvers.control import Control
from quboid.solvers.task import LEAST_PATIENCE, PATIENCE, Request


def stated(model: FlatModel) -> Program:
    """Hard rows over whole numbers, and nothing else."""
    return in_whole_numbers(without_rules(hardened(over_integers(model))))


@dataclass
class Incumbent:
    """Costs are minimised: they are the objective, negated for a maximum."""

    model: FlatModel
    request: Request
    control: Control
    solution: Solution | None = None
    cost: float = math.inf
    bound: float = -math.inf
    values: Floats | None = None
    """Of the programme's variables, for the best solution that came as such."""
    _improved_at: float = 0.0
    _lock: Lock = field(default_factory=Lock)

    @cached_property
    def program(self) -> Program:
        return presolved(stated(self.model))

    @cached_property
    def unit(self) -> float:
        """All costs differ by multiples of this; 0 if they need not."""
        return float(units(self.program.objective.only(self.program.objective.degrees > 0))[0])

    def offer(self, values: Floats) -> None:
        self.offer_checked(checked(self.model, self.program.steps_at(values)), values.copy())

    def offer_checked(self, solution: Solution, values: Floats | None = None) -> None:
        with self._lock:
            if solution.feasible and (cost := self.model.sense * solution.objective) <= self.cost:
                self._improved_at = self.control.clock.elapsed if cost < self.cost else self._improved_at
                self.solution, self.cost, self.values = solution, cost, values
                self._changed()

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, bound)
            self._changed()

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.cost - (1e-14 * abs(self.cost) if self.solution else 0)

    @property
    def is_stale(self) -> bool:
        waited_for = max(LEAST_PATIENCE, PATIENCE * self._improved_at)
        return not self.request.patient and self.solution is not None and self.control.clock.elapsed > waited_for

    def result(self) -> Solution:
        seconds, sense = self.control.clock.elapsed, self.model.sense
        if self.solution is None:
            if self.control.interrupted:
                raise KeyboardInterrupt
            raise InfeasibleError(
                "No solution was found in time, but one may exist.", status="unknown", seconds=seconds
            )
        bound = self.solution.objective if self.is_proven else sense * self.bound if math.isfinite(self.bound) else None
        status: Status = "optimal" if self.is_proven else "feasible"
        if error := _rounding_error(self.model, self.solution):
            message = f"the objective's terms nearly cancel, and float64 may be off by {error:.3g}; use smaller numbers"
            warnings.warn(message, RuntimeWarning, stacklevel=5)
            status, bound = "feasible", None
        return replace(self.solution, status=status, bound=bound, seconds=seconds, interrupted=self.control.interrupted)

    def _changed(self) -> None:
        objective, bound = (
            self.model.sense * cost if math.isfinite(cost) else None for cost in (self.cost, self.bound)
        )
        self.control.news, target = Progress("searching", objective, bound), self.request.target
        reached = target is not None and self.cost <= self.model.sense * target + 1e-14 * abs(target)
        self.control.stopped |= reached or self.is_proven


def _rounding_error(model: FlatModel, solution: Solution) -> float:
    """In the objective, if it is large enough to matter. A square of ten-digit numbers is the usual cause."""
    terms = model.objective.term_values(solution.vector)
    total, smallest = float(np.abs(terms).sum()), np.abs(model.objective.coefficients).min(initial=math.inf)
    is_exact = total <= 2**53 and (terms % 1 == 0).all()
    return (
        0.0
        if is_exact or EPSILON * total <= max(1e-9 * abs(solution.objective), min(1e-6 * smallest, 0.5))
        else EPSILON * total
    )
