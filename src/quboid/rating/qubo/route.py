"""`quboid.rate(solver="qubo")`"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

from quboid.errors import InputError, check_choice, check_whole
from quboid.progress import Clock, Listener
from quboid.rating.book import Book
from quboid.rating.exact.problem import Problem
from quboid.rating.qubo.climb import climb
from quboid.rating.qubo.decoding import Cuts, ScaleDecoder
from quboid.rating.qubo.harvest import Harvest, Sampled
from quboid.rating.qubo.staircase import Logic, Monotonicity, Staircase, Weights
from quboid.rating.qubo.zoom import USUAL_BUDGET, zoom
from quboid.rating.rules import Objective, Rules
from quboid.solvers.control import Control
from quboid.solvers.samplers import check_sampler
from quboid.solvers.task import Request

Formulation = Literal["compact", "staircase"]


@dataclass(frozen=True)
class Route:
    formulation: Formulation = "compact"
    max_variables: int | None = None
    weights: str | Mapping[str, float] = "auto"
    logic: Logic = "global"
    monotonicity: Monotonicity = "relaxed"
    sampler: Any = None
    rounds: int | None = None
    seed: int = 0
    threads: int | None = None

    def check(self, book: Book, rules: Rules, objective: Objective) -> None:
        for name, choices in (("formulation", Formulation), ("logic", Logic), ("monotonicity", Monotonicity)):
            check_choice(f"the {name}", getattr(self, name), get_args(choices))
        for name in ("max_variables", "rounds", "threads", "seed"):
            check_whole(name, getattr(self, name), least=name != "seed")
        check_sampler(self.sampler)
        if self.formulation == "compact" and (self.weights, self.logic, self.monotonicity) != (
            "auto",
            "global",
            "relaxed",
        ):
            raise InputError("weights, logic and monotonicity are settings of the staircase formulation")
        if self.formulation == "staircase":
            if objective != "concentration" or self.max_variables:
                raise InputError(
                    "the staircase minimises concentration and has a fixed size; use the compact formulation"
                )
            self.staircase(book, rules).check_size()

    def staircase(self, book: Book, rules: Rules) -> Staircase:
        return Staircase(
            book, rules, Weights.of(self.weights, book, rules.grades, self.logic), self.logic, self.monotonicity
        )

    def sampled(
        self, book: Book, rules: Rules, objective: Objective, clock: Clock, listener: Listener
    ) -> tuple[Cuts | None, Sampled | None, bool]:
        """The best valid cuts; what was sampled, unless the sizes allow no QUBO; and whether the user interrupted."""
        control, request = (
            Control(clock, self.threads, listener),
            Request(self.seed, sampler=self.sampler, rounds=self.rounds),
        )
        harvest, energy = Harvest(ScaleDecoder(book, rules, objective), request, control), None
        with control.catching_interrupts():
            if self.formulation == "compact":
                zoom(harvest, Problem.of(book, rules, objective), self.max_variables or USUAL_BUDGET)
            else:
                climb(harvest, self.staircase(book, rules), by_cost=self.weights != "auto")
        if harvest.source is None:
            return None, None, control.interrupted
        compiled, decoder = harvest.source
        qubo, slack = compiled.qubo, 0
        if self.formulation == "staircase":
            slack = qubo.size - len(book.scores) * rules.grades
            if harvest.best and self.monotonicity == "relaxed":
                energy = qubo.energy(self.staircase(book, rules).bits_at(harvest.best, qubo.size))
        counts = harvest.rounds, harvest.samples, harvest.valid / harvest.samples
        return harvest.best, Sampled(self.formulation, qubo, slack, decoder, *counts, energy), control.interrupted
