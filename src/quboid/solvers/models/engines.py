"""HiGHS for linear programmes and SCIP for the rest, behind one small interface."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from quboid.compiler.program import Program
from quboid.compiler.scaling import units
from quboid.highs import linear_programme
from quboid.model.polynomials import NO_FACTOR, Floats, Polynomials
from quboid.progress import Clock
from quboid.scip import has_run

HIGHS_PRECISION, SCIP_PRECISION = 1e-12, 1e-8  # relative to the largest cost


class Hooks(NamedTuple):
    """How an engine keeps in touch while it runs."""

    is_over: Callable[[], bool]
    found: Callable[[Floats], None] = lambda _: None
    best_known: Callable[[], Floats | None] = lambda: None
    bounded: Callable[[float], None] = lambda _: None


def is_linear(program: Program) -> bool:
    return max(program.objective.degree, program.rows.terms.degree) <= 1


def noise_in(program: Program, cost: float) -> float:
    """By how much an engine may misjudge a cost of this size."""
    terms = program.objective.only(program.objective.degrees > 0)
    largest = np.abs(terms.term_ranges(program.variables.lower, program.variables.upper)).max(initial=abs(cost))
    return float(largest * _precision(program))


def _precision(program: Program) -> float:
    return HIGHS_PRECISION if is_linear(program) else SCIP_PRECISION


def optimised(program: Program, seconds: float, seed: int, hooks: Hooks) -> bool:
    """Returns whether the engine finished. An infeasible programme has an infinite bound."""
    # The engines' tolerances are absolute, so the steps between costs must not be tiny.
    objective = program.objective.only(program.objective.degrees > 0)
    sizes, constant = np.abs(objective.coefficients), float(program.objective.constant[0])
    unit = float(units(objective)[0]) or 1e-3 * sizes.min(initial=math.inf)
    scale = min(1 / unit, 1 / (_precision(program) * sizes.max())) if len(sizes) else 1.0
    rescaled = hooks._replace(bounded=lambda bound: hooks.bounded(bound / scale + constant))
    return (_by_highs if is_linear(program) else _by_scip)(program, objective.scaled(scale), seconds, seed, rescaled)


def _by_highs(program: Program, objective: Polynomials, seconds: float, seed: int, hooks: Hooks) -> bool:
    variables, rows = program.variables, program.rows
    costs, matrix = objective.linear(variables.size).toarray()[0], rows.terms.linear(variables.size)
    options = {"time_limit": seconds, "mip_rel_gap": 0.0, "random_seed": seed % 2**31}
    engine = linear_programme(costs, variables.lower, variables.upper, matrix, rows.low, rows.high, True, **options)
    shared: Floats | None = None

    def share(event: Any) -> None:
        nonlocal shared
        if (known := hooks.best_known()) is not shared:
            event.data_in.setSolution(shared := known)

    def look_up(event: Any) -> None:
        hooks.bounded(event.data_out.mip_dual_bound)
        event.data_in.user_interrupt = hooks.is_over()

    engine.cbMipImprovingSolution.subscribe(lambda event: hooks.found(np.rint(event.data_out.mip_solution)))
    engine.cbMipUserSolution.subscribe(share)
    engine.cbMipInterrupt.subscribe(look_up)
    engine.run()
    status = engine.getModelStatus().name
    if engine.getSolution().value_valid:
        hooks.found(np.rint(engine.getSolution().col_value))
    if status in ("kOptimal", "kInfeasible", "kTimeLimit", "kInterrupt"):
        hooks.bounded(math.inf if status == "kInfeasible" else engine.getInfo().mip_dual_bound)
    return status in ("kOptimal", "kInfeasible")


def _by_scip(program: Program, objective: Polynomials, seconds: float, seed: int, hooks: Hooks) -> bool:
    import pyscipopt
    from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_RESULT

    clock, rows = Clock(seconds), program.rows
    engine = pyscipopt.Model()
    engine.hideOutput()
    bounds = zip(program.variables.lower.tolist(), program.variables.upper.tolist(), strict=True)
    variables = [engine.addVar(vtype="B" if ends == (0, 1) else "I", lb=ends[0], ub=ends[1]) for ends in bounds]
    cost = engine.addVar(lb=None, obj=1)  # SCIP's objective must be linear

    def spelled(terms: Polynomials, row: int) -> Any:
        own = slice(terms.starts[row], terms.starts[row] + terms.lengths[row])
        products = (
            pyscipopt.scip.Term(*(variables[i] for i in factors if i != NO_FACTOR))
            for factors in terms.factors[own].tolist()
        )
        return pyscipopt.Expr(dict(zip(products, terms.coefficients[own].tolist(), strict=True)))

    engine.addCons(spelled(objective, 0) <= cost)
    for row, ends in enumerate(zip(rows.low.tolist(), rows.high.tolist(), strict=True)):
        engine.addCons(
            pyscipopt.ExprCons(spelled(rows.terms, row), *(None if math.isinf(end) else end for end in ends))
        )
        if hooks.is_over():
            return False

    def hand_in() -> None:
        best = engine.getBestSol()
        hooks.found(np.rint([engine.getSolVal(best, variable) for variable in variables]))

    def look_up(_: Any, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            hand_in()
        if hooks.is_over():
            engine.interruptSolve()

    class Sharing(pyscipopt.Heur):  # type: ignore[misc]
        shared: Floats | None = None

        def heurexec(self, *_: Any) -> dict[str, Any]:
            hooks.bounded(engine.getDualbound())
            if (known := hooks.best_known()) is self.shared or known is None:
                return {"result": SCIP_RESULT.DIDNOTRUN}
            self.shared, solution = known, engine.createOrigSol(self)
            for variable, value in zip([*variables, cost], [*known, objective.evaluate(known)[0]], strict=True):
                engine.setSolVal(solution, variable, value)
            return {
                "result": SCIP_RESULT.FOUNDSOL if engine.trySol(solution, printreason=False) else SCIP_RESULT.DIDNOTFIND
            }

    events = [
        SCIP_EVENTTYPE.BESTSOLFOUND,
        SCIP_EVENTTYPE.PRESOLVEROUND,
        SCIP_EVENTTYPE.LPSOLVED,
        SCIP_EVENTTYPE.NODESOLVED,
        SCIP_EVENTTYPE.ROWADDEDSEPA,
    ]
    engine.attachEventHandlerCallback(look_up, events)
    engine.includeHeur(Sharing(), "quboid", "solutions of the local search", "q", timingmask=SCIP_HEURTIMING.BEFORENODE)
    engine.setParams(
        {
            "limits/time": min(clock.remaining, 1e20),
            "misc/catchctrlc": False,
            "randomization/randomseedshift": seed % 2**31,
        }
    )
    if not has_run(engine):
        return False
    if engine.getNSols():
        hand_in()
    bound, status = engine.getDualbound(), engine.getStatus()
    hooks.bounded(math.inf if status == "infeasible" else -math.inf if engine.isInfinity(abs(bound)) else bound)
    return status in ("optimal", "infeasible")
