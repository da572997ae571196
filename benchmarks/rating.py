"""The exact rating search."""

import csv
import json
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import polars as pl

import quboid as qb
from benchmarks.harness import quboid, row, target, timed
from quboid.rating import measures
from quboid.rating.demo import synthetic_book, synthetic_panel


def start(data):
    """Whole processes: help, the first run, and a real book."""
    seconds = median(quboid("--help").seconds for _ in range(7))
    target(seconds < 0.3, f"--help in {seconds:.2f} s (under 0.3)")
    with tempfile.TemporaryDirectory() as cache:
        first = quboid("rate", "--demo", NUMBA_CACHE_DIR=cache)
    target(first.seconds < 30 and "compiling" in first.err, f"first run, announced, {first.seconds:.1f} s (under 30)")
    seconds = median(quboid("rate", data / "credit/taiwan_cards.csv").seconds for _ in range(5))
    target(seconds < 2, f"Taiwan book in {seconds:.2f} s (under 2)")


def million(data):
    """A million generated borrowers, from file to scale."""
    scores, defaults = synthetic_book(1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "book.csv")
        pl.DataFrame({"id": range(len(scores)), "pd": scores, "default": defaults.astype(int)}).write_csv(book)
        run = quboid("rate", book, "--json")
        met = json.loads(run.out)["status"] == "optimal" and run.seconds < 5 and run.megabytes < 1000
        target(met, f"9 grades proven in {run.seconds:.1f} s and {run.megabytes:.0f} MB (under 5 s and 1 GB)")
        for flags in ("--objective gini", "--objective iv --grades 20", "--grades 36 --heterogeneity 0.01"):
            run = quboid("rate", book, "--json", *flags.split())
            result = json.loads(run.out)
            figures = f"{result['status']}, {result['objective']} against a bound of {result['bound']}"
            target(run.megabytes < 1000, f"{flags}: {figures}, {run.seconds:.1f} s, {run.megabytes:.0f} MB")


def panel(data):
    """600,000 generated rows in 9 years and 24 sectors, with the rules about both."""
    rows = synthetic_panel(600_000, years=9, sectors=24)
    columns = {"pd": rows["scores"], "default": rows["defaults"].astype(int), "year": rows["period"]} | rows["segments"]
    with tempfile.TemporaryDirectory() as folder:
        pl.DataFrame(columns).write_csv(book := Path(folder, "panel.csv"))
        for flags in ("--homogeneity-correction bonferroni", "--homogeneity 0.01", "--homogeneity 0.05"):
            run = quboid("rate", book, "--period", "year", "--segment", "sector", "--json", *flags.split())
            result = json.loads(run.out)
            figures = f"{result['status']}, {result['objective']}, in {run.seconds:.1f} s and {run.megabytes:.0f} MB"
            met = result["status"] != "unknown" and run.seconds < 30 and run.megabytes < 2000
            target(met, f"{flags}: {figures} (30 s, 2 GB)")


def expected(data):
    """Sums of squared sizes against an independent dynamic programme, within the default time limit."""
    row("book", "grades", "test", "expected", "found", "status", "seconds")
    met = True
    for case in _rows(data / "credit/expected.csv"):
        flags = ["--score", case["score"], "--default", case["default"], "--grades", case["grades"], "--json"]
        flags += ["--max-share", case["max_share"], "--heterogeneity", case["heterogeneity"] or "off"]
        result = json.loads(quboid("rate", data / "credit" / case["book"], *flags).out)
        found, wanted = sum(grade["count"] ** 2 for grade in result["grades"]), case["sum_of_squared_sizes"]
        if case["proven"] == "yes":
            met &= (result["status"], str(found)) in (("optimal", wanted), (wanted, "0"))
        else:
            met &= 0 < found <= int(wanted) and result["bound"] is not None
        row(case["book"][:7], case["grades"], case["heterogeneity"], wanted, found, result["status"], result["seconds"])
    target(met, "every proven row matched, and the others matched or beaten")


def counts(data):
    """The number of valid scales for the instances of the rating paper's Table 1."""

    def matches(case):
        positions = range(1, int(case["borrowers"]) + 1)
        defaults = [str(position) in case["default_positions"].split() for position in positions]
        rules = {"min_share": 0, "max_share": 1, "high_scores": "risky"}
        return qb.rate(positions, defaults, int(case["grades"]), **rules, count=True).count == int(case["scales"])

    cases = _rows(data / "credit/scale_counts.csv")
    matches(cases[0])
    matched, seconds = timed(sum, map(matches, cases))
    target(matched == len(cases) and seconds < 2, f"{matched} of {len(cases)} match, in {seconds:.2f} s (under 2)")


def optbinning(data):
    """Nine grades on the Taiwan book, with a tenth of optbinning's time at 100 prebins."""
    from optbinning import OptimalBinning

    book = pl.read_csv(data / "credit/taiwan_cards.csv")
    scores, defaults = book["pd"].to_numpy(), book["default"].to_numpy()
    sizes = {"min_bin_size": 0.01, "max_bin_size": 0.15, "min_n_bins": 9, "max_n_bins": 9}
    peer = OptimalBinning(max_n_prebins=100, min_prebin_size=0.005, monotonic_trend="ascending", **sizes)
    _, peer_seconds = timed(peer.fit, scores, defaults)
    bins = np.digitize(scores, peer.splits)
    tallies = [measures.Tally(int((bins == b).sum()), int(defaults[bins == b].sum())) for b in np.unique(bins)]
    qb.rate(scores, defaults)
    for objective, theirs in (("iv", measures.information_value(tallies)), ("gini", float(measures.gini(tallies)))):
        scale, seconds = timed(qb.rate, scores, defaults, objective=objective, time_limit=peer_seconds / 10)
        claim = f"{scale.objective:.5f} ({scale.status}) in {seconds:.2f} s; optbinning {theirs:.5f}"
        target(scale.objective >= theirs, f"{objective} {claim} in {peer_seconds:.1f} s")


def _rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


PARTS = [start, million, panel, expected, counts, optbinning]
