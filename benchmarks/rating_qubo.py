"""The rating scale as a QUBO."""

import csv
from itertools import count, islice

import numpy as np
import polars as pl

import quboid as qb
from benchmarks.harness import row, target, timed
from quboid.rating.book import Book
from quboid.rating.demo import synthetic_book
from quboid.rating.qubo.route import Route
from quboid.rating.rules import Rules

# The paper's instances: default positions, rules, weights, and the sizes that it reports.
TABLES = {
    "Table 3": ((115, 131, 133, 147, 149, 150), {"grades": 9}, "set1", (16, 16, 16, 16, 17, 17, 17, 17, 18)),
    "Table 5": (
        (56, 63, 91, 96, 104, 106, 107, 113, 119, 122, 126, 127, 129, 133, 135, 144, 146, 149),
        {"grades": 4, "min_share": 0.214, "max_share": 0.28},
        "set2",
        (36, 40, 42, 32),
    ),
}


def staircase(data):
    """The paper's two instances in five seconds. Costs leave out the constant that every staircase gets."""
    for name, (positions, rules, weights, sizes) in TABLES.items():
        scores, defaults = np.arange(1, 151), np.isin(np.arange(1, 151), positions)
        form = Route("staircase", weights=weights).staircase(Book.of(scores, defaults), Rules(**rules))
        qubo, constant = form.compiled().qubo, form.weights.stay * 149
        theirs = qubo.energy(form.bits_at(tuple(np.cumsum(sizes)[:-1]), qubo.size)) + constant
        scale = qb.rate(
            scores, defaults, **rules, solver="qubo", formulation="staircase", weights=weights, time_limit=5
        )
        ours, found = scale.sampling.energy + constant, [grade.count for grade in scale.grades]
        target(ours <= theirs + 1e-6, f"{name}: {ours:.2f} against {theirs:.2f}, sizes {found}, {scale.seconds:.1f} s")


def thousand(data):
    """Twenty generated books of 1,000 borrowers that have a 9-grade scale, with automatic weights, 30 s each."""

    def has_scale(book):
        try:
            return bool(qb.rate(*book))
        except qb.InfeasibleError:
            return False

    row("book", "concentration", "exact", "valid share", "seconds")
    valid = 0
    for number, book in enumerate(islice(filter(has_scale, (synthetic_book(1000, seed) for seed in count())), 20)):
        try:
            scale = qb.rate(*book, solver="qubo", formulation="staircase", time_limit=30)
        except qb.InfeasibleError as error:
            row(number, "none", error.sampling.exact)
        else:
            valid += 1
            row(number, scale.objective, scale.sampling.exact, scale.sampling.feasible_share, scale.seconds)
    target(valid >= 19, f"valid scales for {valid} of 20 (at least 19)")


def compact(data):
    """The Taiwan book with heterogeneity at 1%, in ten seconds."""
    book = pl.read_csv(data / "credit/taiwan_cards.csv")
    with (data / "credit/expected.csv").open() as file:
        cases = [case for case in csv.DictReader(file) if "taiwan" in case["book"]]
    for case in (case for case in cases if case["grades"] == "9" or case["grades"] == "12"):
        for seed in range(10 if case["grades"] == "12" else 2):
            rules = {"grades": int(case["grades"]), "heterogeneity": float(case["heterogeneity"] or 0) or None}
            try:
                scale, seconds = timed(qb.rate, book["pd"], book["default"], **rules, solver="qubo", seed=seed)
            except qb.InfeasibleError as error:
                target(False, f"{rules}, seed {seed}: {error.reason}")
                continue
            gap = sum(grade.count**2 for grade in scale.grades) / int(case["sum_of_squared_sizes"]) - 1
            size, rounds = scale.sampling.qubo.size, scale.sampling.rounds
            target(
                gap <= 0.005 and size <= 2000,
                f"{rules}, seed {seed}: {gap:+.3%}, {size} variables, {rounds} rounds, {seconds:.1f} s",
            )


def qubits(data):
    """A compact QUBO of the Taiwan book on D-Wave's chips: 9 grades, heterogeneity at 1%."""
    from quboid.bridges.dwave import embed

    book = pl.read_csv(data / "credit/taiwan_cards.csv")
    row("budget", "variables", "couplings", "concentration", "exact", "topology", "qubits", "chain")
    for budget in (60, 120, 240):
        scale = qb.rate(book["pd"], book["default"], heterogeneity=0.01, solver="qubo", max_variables=budget)
        qubo = scale.sampling.qubo
        for topology in ("pegasus", "zephyr"):
            found = embed(qubo, topology, time_limit=60)
            figures = qubo.size, qubo.couplings, scale.objective, scale.sampling.exact
            row(budget, *figures, topology, found.qubits, found.longest_chain)


PARTS = [staircase, thousand, compact, qubits]
