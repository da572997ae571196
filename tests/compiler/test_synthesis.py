from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import quboid as qb
from quboid.compiler.synthesis.penalty import synthesised
from tests.qubos import all_energies, all_states


def node(incoming, outgoing, window, method):
    """A party of the settlement problem of De Santis and others."""
    model, count = qb.Model(), len(incoming)
    x = model.binary("x", count + len(outgoing))
    model.require(lambda *bits: any(bits[:count]) == any(bits[count:]), x, name="in/out")
    model.add((np.concatenate((incoming, np.negative(outgoing))) @ x).between(*window), name="cap/floor")
    return qb.to_qubo(model, method=method, presolve=False)


@pytest.mark.parametrize(
    ("arcs_in", "arcs_out", "master", "most_for_satellite"),
    [(1, 1, 0, 0), (1, 2, 0, 0), (1, 3, 1, 0), (2, 2, 1, 0), (1, 4, 1, 1), (2, 3, 2, 2)],
)
def test_the_slack_counts_of_table_2(arcs_in, arcs_out, master, most_for_satellite):
    random = np.random.default_rng(0)
    for _ in range(10):
        amounts = random.integers(1, 19, arcs_in), random.integers(1, 19, arcs_out)
        layered = node(*amounts, (-7, 8), "master-satellite")
        assert layered.constraints[0].slack == master
        assert layered.constraints[1].slack <= most_for_satellite
        assert node(*amounts, (-7, 8), "joint").slack <= layered.slack


def test_a_satellite_can_need_two_bits():
    assert node([6, 9], [2, 4, 17], (-11, 15), "master-satellite").constraints[1].slack == 2


def is_possible(table, slack):
    """By a library's linear programme for every choice of zeros."""
    points = all_states(len(table).bit_length() - 1 + slack)
    rows = np.column_stack([np.ones(len(points)), *(points.T[:, None] * points.T).reshape(-1, len(points))])
    allowed, floors = np.flatnonzero(table), np.tile(1 - table, 2**slack)
    for zeros in product(range(2**slack), repeat=len(allowed) - 1):
        pinned = rows[allowed + len(table) * np.array([0, *zeros])]
        if linprog(0 * rows[0], -rows, -floors, pinned, 0 * allowed, bounds=(None, None)).success:
            return True
    return False


@settings(max_examples=60)
@given(st.sampled_from([3, 4, 5]), st.integers(0, 10**6))
def test_a_penalty_is_right_and_has_the_fewest_bits(bits, seed):
    random, table = np.random.default_rng(seed), np.zeros(2**bits, int)
    table[random.choice(2**bits, random.integers(3, 8), replace=False)] = 1
    values = synthesised(table)
    assert ((values.min(0) == 0) == table).all()
    assert values.min() == 0
    assert len(values) == 1 or not is_possible(table, len(values).bit_length() - 2)


def test_a_chain_outweighs_every_satellite_below_it():
    for seed in range(20):
        model, tables = qb.Model(), np.random.default_rng(seed).random((4, 2, 2, 2)) < 0.75
        tables[:, 0, 0, 0] = True
        x = model.binary("x", 3)
        for table in tables:
            model.require(lambda *bits, table=table: table[bits], x[::-1])
        qubo = qb.to_qubo(model, method="chain", weights=1, presolve=False).qubo
        least = all_energies(qubo).reshape(-1, 8).min(0)
        assert np.where(tables.all(0).ravel(), least == 0, least >= 1).all()


def test_a_master_narrows_the_slack_of_its_satellite():
    model = qb.Model()
    x = model.binary("x", 3)
    model.add(x.sum() == 1)
    model.add([-2, -2, 1] @ x + 2 <= 0)
    assert [qb.to_qubo(model, method=method).slack for method in ("slack", "master-slack")] == [2, 0]
