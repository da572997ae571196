"""The formats of the benchmark libraries: DIMACS, SATLIB, QAPLIB, OR-Library, and Billionnet and Soutif's knapsacks."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from quboid import problems
from quboid.errors import InputError, excerpt
from quboid.formats.text import Text
from quboid.model.model import Model
from quboid.model.polynomials import Floats
from quboid.model.qubo import check_size

MOST_FACILITIES = 100


class Numbers:
    """A file's numbers in order, however they are spread over lines."""

    def __init__(self, text: Text, skip_lines: int = 0) -> None:
        self.text, self.line = text, 1
        self.words = ((line, word) for line, words in islice(text.lines(), skip_lines, None) for word in words)

    def take(self, count: int, what: str) -> Floats:
        values = []
        for line, word in islice(self.words, count):
            self.line = line
            values.append(self.text.number(line, word))
        if len(values) < count:
            self.text.fail(self.text.last_line, f"the file ends after {len(values):,} of the {count:,} {what}")
        return np.array(values)

    def whole(self, what: str, least: int = 1, most: int = 10**7) -> int:
        if not ((value := float(self.take(1, what)[0])).is_integer() and least <= value <= most):
            self.text.fail(self.line, f"the {what} must be a whole number from {least} to {most:,}, not {value:g}")
        return int(value)

    def end(self) -> None:
        for line, word in self.words:
            self.text.fail(line, f"there is more than the header promises, from {excerpt(word)} on")


def read_clique(text: Text) -> Model:
    edges, vertices = _dimacs_graph(text)
    with text.at():
        return problems.clique(edges, vertices)


def read_coloring(text: Text) -> Model:
    edges, vertices = _dimacs_graph(text)
    with text.at():
        return problems.graph_coloring(edges, vertices)


def _dimacs_graph(text: Text) -> tuple[list[tuple[int, int]], range]:
    line, (size, count) = text.header(r"p (?:edges?|col) # #", "p edge vertices edges")
    with text.at(line):
        check_size(size, count)
    vertices, edges = range(1, size + 1), []
    for line, words in islice(text.lines(), 1, None):
        if len(words) != 3 or words[0] != "e":
            text.fail(line, f"expected `e i j`, not {excerpt(' '.join(words))}")
        edges.append((text.index(line, words[1], vertices) + 1, text.index(line, words[2], vertices) + 1))
    if count not in (len(edges), len(edges) * 2, len(edges) / 2):  # some files count each edge in both directions
        text.fail(text.last_line, f"there are {len(edges):,} edges, but the header promises {count:,}")
    return edges, vertices


def read_cnf(text: Text) -> Model:
    text = replace(text, content=re.split(r"^\s*%", text.content, maxsplit=1, flags=re.MULTILINE)[0])  # SATLIB's ending
    line, (size, count) = text.header("p cnf # #", "p cnf variables clauses")
    with text.at(line):
        check_size(size, count)
    numbers = Numbers(text, skip_lines=1)
    clauses = [list(iter(lambda: numbers.whole("next literal", -size, size), 0)) for _ in range(count)]
    numbers.end()
    return problems.max_sat(clauses, variables=size)


def read_qap(text: Text) -> Model:
    numbers = Numbers(text)
    size = numbers.whole("number of facilities", most=MOST_FACILITIES)
    flows, distances = numbers.take(2 * size**2, "entries of the two matrices").reshape(2, size, size)
    numbers.end()
    with text.at():
        return problems.quadratic_assignment(flows, distances, range(1, size + 1))


def read_qkp(text: Text) -> Model:
    """A name, the size, the profits, the pairs' profits, a 0, the capacity, the weights, and then free text."""
    numbers = Numbers(replace(text, content=re.sub(r"\S.*", "name", text.content, count=1)), skip_lines=1)
    size = numbers.whole("number of items", most=10_000)
    linear, pairs = numbers.take(size, "profits"), numbers.take(size * (size - 1) // 2, "profits of pairs")
    numbers.whole("type of constraint", 0, 0)
    capacity, weights = numbers.take(1, "capacity")[0], numbers.take(size, "weights")
    profits = np.diag(linear)
    profits[np.triu_indices(size, 1)] = pairs
    return problems.quadratic_knapsack(profits, weights, capacity, names=range(1, size + 1))


def read_spp(text: Text) -> Model:
    numbers = Numbers(text)
    rows, columns = numbers.whole("number of rows"), numbers.whole("number of columns")
    costs, sets = [], []
    for _ in range(columns):
        costs.append(numbers.take(1, "next cost")[0])
        sets.append([numbers.whole("row", most=rows) for _ in range(numbers.whole("number of rows", 0, rows))])
    numbers.end()
    return problems.set_partitioning(sets, np.array(costs), range(1, columns + 1), range(1, rows + 1))


def read_mknap(text: Text, instance: int = 1) -> Model:
    """A count, and then for each instance: its sizes and optimum, the profits, the weights and the capacities."""
    numbers, count = Numbers(text), instances_in(text)
    if len(next(text.lines())[1]) == 1:
        numbers.take(1, "count")
    if instance > count:
        raise InputError(f"{text.source}: has {count} instances, so there is no number {instance}")
    found = []
    for _ in range(count):
        items, rows, _ = (
            numbers.whole("number of items"),
            numbers.whole("number of constraints"),
            numbers.take(1, "optimum"),
        )
        profits, weights = numbers.take(items, "profits"), numbers.take(rows * items, "weights").reshape(rows, items)
        found.append((profits, weights, numbers.take(rows, "capacities"), range(1, items + 1)))
    numbers.end()
    return problems.multi_knapsack(*found[instance - 1])


def instances_in(text: Text) -> int:
    line, words = next(text.lines(), (1, ["?"]))
    return text.index(line, words[0], range(1, 10**6)) + 1 if len(words) == 1 else 1
