"""Constrained models."""

import math
from collections import defaultdict
from statistics import mean, median

import numpy as np

import quboid as qb
from benchmarks.harness import best_known, row, target, timed


def read(known):
    kinds = [kind for kind in ("qkp", "qap", "spp", "mknap") if kind in f"{known.path.parent.name}/{known.path.name}"]
    return qb.read(known.path, kinds[0] if kinds else None, int(known.name[-1]) if kinds == ["mknap"] else 1)


def gap(found, known):
    return 100 * abs(found - known.value) / max(1, abs(known.value))


def knapsack_arrays(model):
    flat = model.flat()
    terms = flat.objective
    pairs = zip(
        terms.column(0).tolist(), terms.column(1).tolist(), terms.coefficients.astype(int).tolist(), strict=True
    )
    return list(pairs), flat.rows.linear(len(flat.names)).toarray()[0].astype(int).tolist(), int(flat.high[0])


def by_dimod(terms, weights, capacity, seconds):
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    model = dimod.CQM()
    model.add_variables("BINARY", len(weights))
    model.set_objective((one, -value) if one == other else (one, other, -value) for one, other, value in terms)
    model.add_constraint_from_iterable(enumerate(weights), "<=", capacity)
    bqm, invert = dimod.cqm_to_bqm(model)
    _, once = timed(SimulatedAnnealingSampler().sample, bqm, num_reads=5)
    samples = map(invert, SimulatedAnnealingSampler().sample(bqm, num_reads=math.ceil(5 * seconds / once)).samples())
    return max((-model.objective.energy(sample) for sample in samples if model.check_feasible(sample)), default=0)


def by_cp_sat(terms, weights, capacity, seconds):
    from ortools.sat.python import cp_model

    model, solver, profits = cp_model.CpModel(), cp_model.CpSolver(), []
    chosen = [model.new_bool_var("") for _ in weights]
    for one, other, value in terms:
        both = chosen[one] if one == other else model.new_bool_var("")
        if one != other:
            model.add_bool_and(chosen[one], chosen[other]).only_enforce_if(both)
        profits.append(value * both)
    model.add(sum(weight * bit for weight, bit in zip(weights, chosen, strict=True)) <= capacity)
    model.maximize(sum(profits))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    return solver.objective_value if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else 0


def by_scip(terms, weights, capacity, seconds):
    from pyscipopt import Model, quicksum

    model = Model()
    chosen, profit = [model.addVar(vtype="B") for _ in weights], model.addVar()
    model.addCons(quicksum(value * chosen[one] * chosen[other] for one, other, value in terms) >= profit)
    model.addCons(quicksum(weight * bit for weight, bit in zip(weights, chosen, strict=True)) <= capacity)
    model.setObjective(profit, "maximize")
    model.hideOutput()
    model.setParam("limits/time", seconds)
    model.optimize()
    return model.getObjVal() if model.getNSols() else 0


def knapsacks(data):
    """Per cent below the best known value, in two seconds each. The peers' models are built outside the time."""
    gaps = defaultdict(list)
    row("instance", "search", "qubo", "dimod", "CP-SAT", "SCIP")
    for known in best_known(data, "qkp"):
        model = read(known)
        found = [qb.solve(model, solver, time_limit=2).objective for solver in ("search", "qubo")]
        found += [peer(*knapsack_arrays(model), 2) for peer in (by_dimod, by_cp_sat, by_scip)]
        for column, value in enumerate(found):
            gaps[column].append(gap(value, known))
        row(known.name[4:], *(column[-1] for column in gaps.values()))
    row("mean", *map(mean, gaps.values()))
    row("reached", *(sum(value < 1e-9 for value in column) for column in gaps.values()))
    target(gaps[0].count(0) >= 19, f"search reaches {gaps[0].count(0)} of {len(gaps[0])} (at least 19)")
    target(mean(gaps[1]) <= 3, f"qubo, with no repair, is {mean(gaps[1]):.2f}% below on average (at most 3%)")


def assignments(data):
    """The search, in ten seconds."""
    for known in best_known(data, "qap"):
        solution = qb.solve(read(known), "search", time_limit=10, target=known.value)
        short = gap(solution.objective, known)
        target(short <= (0 if "12" in known.name else 1), f"{known.name}: {short:.2f}% above, {solution.seconds:.1f} s")


def libraries(data):
    """The default solver, in up to 30 seconds. It runs on after reaching the value, for as long as a proof takes."""
    row("instance", "listed", "found", "status", "seconds")
    met = True
    for known in best_known(data, "graphs") + best_known(data, "mip"):
        solution = qb.solve(read(known), time_limit=30)
        met &= np.isclose(solution.objective, known.value)
        row(known.name[:12], known.value, solution.objective, solution.status, solution.seconds)
    target(met, "every listed value reached")


def encodings(data):
    """The study of Ceselli and Premoli on generated CQKPs: 50, 70 and 100 items at four densities."""
    results = defaultdict(list)
    for seed, (items, density) in enumerate(
        (items, share) for items in (50, 70, 100) for share in (0.25, 0.5, 0.75, 1)
    ):
        comparison = qb.compare(qb.problems.random_cqkp(items, density, seed), time_limit=8)
        for trial in comparison.trials:
            results[trial.name].append((trial, comparison.reference.objective))
    row("encoding", "variables", "solved", "feasible", "best gap", "median gap", "persistence")
    for name, pairs in results.items():
        solved = [(trial, best) for trial, best in pairs if trial.median is not None]
        gaps = [
            f"{median(1 - getattr(t, key) / best for t, best in solved):.1%}" if solved else "-"
            for key in ("best", "median")
        ]
        sizes, shares, chances = (
            [getattr(t, key) or 0 for t, _ in pairs] for key in ("variables", "feasible_share", "persistence")
        )
        row(
            name,
            round(mean(sizes)),
            f"{len(solved)} of {len(pairs)}",
            f"{mean(shares):.0%}",
            *gaps,
            f"{median(chances):.1e}",
        )


PARTS = [knapsacks, assignments, libraries, encodings]
