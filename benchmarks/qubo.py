"""The QUBO solvers."""

from statistics import geometric_mean, mean, median

import numpy as np
from scipy import sparse

import quboid as qb
from benchmarks.harness import best_known, python, row, target, timed

SEEDS = 7
GSET = ("G1", "G11", "G14", "G22", "G32", "G35", "G43", "G55", "G70")


def time_to_target(data):
    """One core. The target is the best median energy of any peer at any read length."""
    from benchmarks.samplers import trials

    row("instance", "target", "best peer", "its length", "its seconds", "ours", "ratio")
    ratios = []
    for name, qubo in minimised_instances(data):
        tried = list(trials(qubo))
        goal = min(np.quantile(trial.energies, 0.5, method="higher") for trial in tried)
        best = min(tried, key=lambda trial: trial.median_time_to(goal))
        theirs, ours = best.median_time_to(goal), our_time_to(qubo, goal + 1e-9 * abs(goal))
        ratios.append(theirs / ours)
        row(name[:12], goal, best.peer, best.length, theirs, ours, ratios[-1])
    target(geometric_mean(ratios) >= 10, f"geometric mean {geometric_mean(ratios):.1f}x (at least 10x)")
    target(min(ratios) >= 1, f"least ratio {min(ratios):.1f}x (slower on none)")


def our_time_to(qubo, goal):
    qb.solve(qubo, time_limit=0.05, threads=1)
    runs = [timed(qb.solve, qubo, target=goal, time_limit=5, threads=1, seed=seed) for seed in range(SEEDS)]
    return median(seconds if solution.objective <= goal else np.inf for solution, seconds in runs)


def minimised_instances(data):
    maximised = {known.path for folder in ("maxcut", "qubo") for known in best_known(data, folder) if known.maximize}
    for path in sorted([*(data / "maxcut").iterdir(), *(data / "qubo").iterdir()]):
        yield path.name, qb.Qubo(qb.read(path).matrix * (-1 if path in maximised else 1))
    random = np.random.default_rng(0)
    yield "dense real", qb.Qubo.from_ising(np.zeros(500), np.triu(random.normal(size=(500, 500)), 1))
    yield "penalty", assignment_with_penalties(random, 12)


def assignment_with_penalties(random, size):
    """A quadratic assignment, with a squared penalty for each row and each column."""
    flows, distances = (np.triu(random.integers(0, 10, (size, size)), 1) for _ in range(2))
    costs = np.kron(flows, distances + distances.T)
    lines = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    weight = 25 * size
    return qb.Qubo(costs + weight * (lines.T @ lines - 4 * np.eye(size**2)), 2 * size * weight)


def gset(data):
    """Ten seconds on two cores."""
    gaps = {}
    for known in best_known(data, "maxcut"):
        found = qb.solve(qb.read(known.path), time_limit=10, threads=2).objective
        gaps[known.name] = 100 * (1 - found / known.value)
        row(known.name, known.value, found, f"{gaps[known.name]:.3f}%")
    gap = mean(gaps[name] for name in GSET)
    target(gap <= 0.03, f"mean gap {gap:.4f}% without G81 (at most 0.03%)")


def biqmac(data):
    """The best known values, in a second."""
    files = [known for known in best_known(data, "qubo") if known.path.suffix == ".sparse"]
    reached = sum(qb.solve(qb.read(known.path), time_limit=1).objective <= known.value for known in files)
    target(reached == len(files), f"{reached} of {len(files)} reached")


def scaling(data):
    """Threads, size, and exhaustive search."""
    for name in ("maxcut/G22", "qubo/gka5f.sparse"):
        qubo = qb.read(data / name)
        pairs = [[qb.solve(qubo, "anneal", reads=1024, threads=count).seconds for count in (1, 2)] for _ in range(9)]
        ratio = median(one / two for one, two in pairs)
        target(ratio >= 1.8, f"{name}: two threads do {ratio:.2f}x the work of one (at least 1.8x)")
    row("variables", "couplings", "ns a coupling and sweep of 32 replicas")
    for size in (10_000, 100_000, 1_000_000):
        qubo, sweeps = sparse_glass(size), 100_000_000 // size
        short, long = (qb.solve(qubo, "anneal", reads=32, sweeps=count, threads=1).seconds for count in (1, sweeps + 1))
        row(size, qubo.couplings, (long - short) / sweeps / qubo.couplings * 1e9)
    run = python("-c", "import benchmarks.qubo as b; print(b.qb.solve(b.sparse_glass(10**6), time_limit=10).seconds)")
    target(
        run.megabytes < 2000, f"a million variables: {run.megabytes:.0f} MB (under 2 GB), {float(run.out):.1f} s of 10"
    )
    solution = qb.solve(qb.Qubo(np.random.default_rng(0).normal(size=(30, 30))), "exhaustive", threads=1)
    target(solution.seconds < 5, f"every state of 30 variables in {solution.seconds:.2f} s on one core (under 5)")


def sparse_glass(size):
    random = np.random.default_rng(0)
    ends = random.integers(size, size=(2, 4 * size))
    couplings = sparse.coo_array((random.choice([-1, 1], 4 * size), ends), shape=(size, size))
    return qb.Qubo.from_ising(np.zeros(size), couplings)


PARTS = [time_to_target, gset, biqmac, scaling]
