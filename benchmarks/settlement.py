"""Settlement."""

import json
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import quboid as qb
from benchmarks.harness import quboid, row, target
from quboid.formats.invoices import read_ledger
from quboid.formats.tables.reader import Hints
from quboid.settlement.demo import synthetic_day
from quboid.settlement.network import Network
from quboid.settlement.qubo import compiled

FORMULATIONS = ("slack", "master-satellite", "joint")
PAPERS_SHAPES = {10: (6, 6, 5, 5), 12: (8, 7, 7, 6), 14: (9, 8, 8, 7), 16: (10, 9, 9, 8), 18: (12, 11, 10, 9)}


def by_cp_sat(network, seconds):
    from ortools.sat.python import cp_model

    model, solver, (starts, invoices) = cp_model.CpModel(), cp_model.CpSolver(), network.incidence
    settles, amounts = [model.new_bool_var("") for _ in range(network.size)], network.amounts.tolist()
    for party in range(network.parties):
        own, takes_part = invoices[starts[party] : starts[party + 1]], model.new_bool_var("")
        ins, outs = own[network.creditors[own] == party], own[network.debtors[own] == party]
        net = sum(amounts[i] * settles[i] for i in ins) - sum(amounts[i] * settles[i] for i in outs)
        model.add_linear_constraint(net, int(network.low[party]), int(network.high[party]))
        for side in (ins, outs):
            model.add_max_equality(takes_part, [settles[i] for i in side])
    model.maximize(sum(amount * bit for amount, bit in zip(amounts, settles, strict=True)))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    solver.solve(model)
    return int(solver.objective_value), int(solver.best_objective_bound)


def real_day(data):
    """100,471 obligations in 15 seconds. CP-SAT gets the peeled network."""
    files = data / "settlement/invoices.csv.gz", data / "settlement/accounts.csv.gz"
    row("solver", "settled", "bound", "seconds")
    results = {}
    for solver in ("auto", "exact"):
        command = "settle", files[0], "--accounts", files[1], "--solver", solver, "--time-limit", 15, "--json"
        results[solver] = result = json.loads(quboid(*command).out)
        row("plain HiGHS" if solver == "exact" else solver, result["objective"], result["bound"], result["seconds"])
    row("CP-SAT", *by_cp_sat(Network.of(read_ledger(*files, None, Hints(), False)[0]).peeled(), 15))
    value, gap = results["auto"]["objective"], results["auto"]["gap"]
    target(
        value >= 1_359_852_366 and gap < 0.005,
        f"{value:,} (at least 1,359,852,366) with a gap of {gap:.2%} (under 0.5%)",
    )


def large_day(data):
    """300,000 generated invoices, as a whole process, at two densities."""
    for per_party in (1, 3.5):
        print(f"{per_party} invoices for each party:")
        one_day(synthetic_day(300_000, per_party=per_party))


def one_day(day):
    with tempfile.TemporaryDirectory() as folder:
        invoices, accounts = Path(folder, "invoices.csv"), Path(folder, "accounts.csv")
        pl.DataFrame({key.removesuffix("s"): day[key] for key in ("debtors", "creditors", "amounts")}).write_csv(
            invoices
        )
        pl.DataFrame(
            {"party": list(day["floor"])} | {key: list(day[key].values()) for key in ("floor", "cap")}
        ).write_csv(accounts)
        run = quboid("settle", invoices, "--accounts", accounts, "--time-limit", 50, "--json")
    gap = json.loads(run.out)["gap"]
    target(
        gap <= 0.01 and run.seconds <= 60 and run.megabytes < 2000,
        f"gap {gap:.2%} in {run.seconds:.0f} s and {run.megabytes:.0f} MB (1%, 60 s, 2 GB)",
    )


def papers_instances(seed=0):
    """Section VII: every party pays and receives, none has six invoices, amounts are 1 to 18, the window [-7, 8]."""
    random = np.random.default_rng(seed)
    for arcs, nodes in ((arcs, nodes) for arcs, shapes in PAPERS_SHAPES.items() for nodes in shapes):
        while True:
            debtors = np.append(np.arange(nodes), random.integers(nodes, size=arcs - nodes))
            creditors = np.append(random.permutation(nodes), random.integers(nodes, size=arcs - nodes))
            if (debtors != creditors).all() and np.bincount(np.append(debtors, creditors)).max() <= 5:
                break
        yield Network(
            np.arange(arcs), debtors, creditors, random.integers(1, 19, arcs), np.full(nodes, -7), np.full(nodes, 8)
        )


def formulations(data):
    """The paper's twenty instances with its local weights and no presolve; 1,000 reads of 20 sweeps."""
    slack, optimal = dict.fromkeys(FORMULATIONS, 0), dict.fromkeys(FORMULATIONS, 0)
    for network in papers_instances():
        best = qb.settle(network.debtors, network.creditors, network.amounts, floor=-7, cap=8).objective
        for name in FORMULATIONS:
            form = compiled(network, name, "local")
            samples = qb.solve(form.qubo, "anneal", reads=1000, sweeps=20, samples=1000).samples
            decoded = map(form.decode, samples.vectors)
            slack[name] += form.slack
            optimal[name] += samples.counts @ [own.feasible and own.objective == best for own in decoded]
    row("formulation", "slack bits", "optimal samples")
    for name in FORMULATIONS:
        row(name[:12], slack[name], f"{optimal[name] / 20_000:.1%}")
    for name, least in (("master-satellite", 0.88), ("joint", 0.95)):
        saving = 1 - slack[name] / slack["slack"]
        target(
            saving >= least,
            f"{name} needs {saving:.1%} fewer slack bits ({'about 90%' if least < 0.9 else 'at least 95%'})",
        )


def qubits(data):
    """The paper's Table V: mean qubits and longest chain over its four instances of each size."""
    from quboid.bridges.dwave import embed

    row("topology", "arcs", *(cell for name in FORMULATIONS for cell in (name[:12], "chain")))
    networks = list(papers_instances())
    forms = [[compiled(network, name, "local").qubo for name in FORMULATIONS] for network in networks]
    for topology in ("pegasus", "zephyr"):
        found = [[embed(qubo, topology) for qubo in qubos] for qubos in forms]
        figures = np.array([[(own.qubits, own.longest_chain) for own in embeddings] for embeddings in found])
        for arcs, means in zip(PAPERS_SHAPES, figures.reshape(len(PAPERS_SHAPES), 4, -1).mean(1), strict=True):
            row(topology, arcs, *means)
        slopes = np.polyfit([network.size for network in networks], figures[:, :, 0], 1)[0]
        print(f"qubits for each further arc: {', '.join(f'{slope:.1f}' for slope in slopes)} (the paper: 10.5, 2)")


PARTS = [real_day, large_day, formulations, qubits]
