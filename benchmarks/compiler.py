"""Building and compiling models."""

import tracemalloc
from itertools import product
from statistics import mean

import numpy as np

import quboid as qb
from benchmarks.harness import row, target, timed
from quboid.compiler.synthesis import penalty
from quboid.model.flat import all_points

WEIGHT = 1000


def distances(cities):
    return np.random.default_rng(0).integers(1, 100, (cities, cities)) * (1 - np.eye(cities))


def our_tour(lengths):
    model = qb.Model()
    x = model.binary("x", lengths.shape)
    model.minimize((x @ lengths * np.roll(x, -1, axis=0)).sum())
    model.add(x.sum(0) == 1)
    model.add(x.sum(1) == 1)
    return qb.to_qubo(model).qubo.couplings


def dimod_tour(lengths):
    import dimod

    size, model, table = len(lengths), dimod.CQM(), lengths.tolist()
    x = [[dimod.Binary((t, a)) for a in range(size)] for t in range(size)]
    legs = product(range(size), repeat=3)
    model.set_objective(dimod.quicksum(table[a][b] * x[t][a] * x[(t + 1) % size][b] for t, a, b in legs if a != b))
    for line in (*x, *zip(*x, strict=True)):
        model.add_constraint(dimod.quicksum(line) == 1)
    return dimod.cqm_to_bqm(model, WEIGHT)[0].num_interactions


def dimod_terms_tour(lengths):
    """Its quickest route: numbered terms from an iterable, with no expressions."""
    import dimod

    size, model = len(lengths), dimod.CQM()
    cities, table = range(size), lengths.tolist()
    model.add_variables("BINARY", size**2)
    legs = product(cities, repeat=3)
    model.set_objective((t * size + a, (t + 1) % size * size + b, table[a][b]) for t, a, b in legs if a != b)
    for line in cities:
        model.add_constraint_from_iterable([(line * size + other, 1) for other in cities], "==", 1)
        model.add_constraint_from_iterable([(other * size + line, 1) for other in cities], "==", 1)
    return dimod.cqm_to_bqm(model, WEIGHT)[0].num_interactions


def pyqubo_tour(lengths):
    import pyqubo

    size = len(lengths)
    x, cities, table = pyqubo.Array.create("x", (size, size), "BINARY").bit_list, range(size), lengths.tolist()
    cost = sum(table[a][b] * x[t][a] * x[(t + 1) % size][b] for t, a, b in product(cities, repeat=3) if a != b)
    lines = sum((sum(line) - 1) ** 2 for line in (*x, *zip(*x, strict=True)))
    return sum(one != other for one, other in (cost + WEIGHT * lines).compile().to_qubo()[0])


def best_time(build, cities, repeats=3):
    runs = [timed(build, distances(cities)) for _ in range(repeats)]
    return runs[0][0], min(seconds for _, seconds in runs)


def tour(data):
    """Build and compile a one-hot tour of 50 cities."""
    row("library", "couplings", "seconds")
    results = {"quboid": best_time(our_tour, 50, 9), "dimod": best_time(dimod_tour, 50, 1)}
    results |= {"pyqubo": best_time(pyqubo_tour, 50), "dimod terms": best_time(dimod_terms_tour, 50)}
    for name, result in results.items():
        row(name, *result)
    for peers in (("dimod", "pyqubo"), ("dimod terms",)):
        ratio = min(results[peer][1] for peer in peers) / results["quboid"][1]
        target(ratio >= 10, f"{ratio:.1f}x the speed of {' and of '.join(peers)} (at least 10x)")


def growth(data):
    """Ten times the couplings."""
    figures = []
    for cities in (50, 107):
        tracemalloc.start()
        our_tour(distances(cities))
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        figures.append((*best_time(our_tour, cities, repeats=7), peak))
        row(cities, *figures[-1])
    couplings, seconds, memory = np.divide(*figures[::-1])
    target(
        max(seconds, memory) <= 12, f"{couplings:.1f}x the couplings: {seconds:.1f}x the time, {memory:.1f}x the memory"
    )


def synthesis(data):
    """Five-variable tables, uncached."""
    random, points = np.random.default_rng(0), all_points(5)
    kinds = {
        "knapsack": lambda: (values := points @ random.integers(-18, 19, 5)) <= np.quantile(values, random.random())
    }
    kinds |= {f"{share:.0%} allowed": lambda share=share: random.random(32) < share for share in (0.25, 0.5, 0.75)}
    penalty.synthesised(points.sum(1) % 2)
    means = []
    for kind, table in kinds.items():
        means.append(
            mean(penalty._with_slack.cache_clear() or timed(penalty.synthesised, table())[1] for _ in range(40))
        )
        row(kind, f"{1000 * means[-1]:.0f} ms")
    target(mean(means) < 0.05, f"{1000 * mean(means):.0f} ms on average (under 50)")


PARTS = [tour, growth, synthesis]
