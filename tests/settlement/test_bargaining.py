import numpy as np
import pytest

import quboid as qb
from quboid.progress import Clock
from quboid.settlement.bargaining import Bargain
from quboid.settlement.demo import synthetic_day
from quboid.settlement.network import Network
from quboid.settlement.wishes import Ends, wish
from quboid.solvers.control import Control
from tests.qubos import all_states


def random_network(seed, unit=1, most_parties=6):
    """Some windows leave out zero."""
    random = np.random.default_rng(seed)
    parties, size = random.integers(2, most_parties), random.integers(2, 13)
    debtors, low = random.integers(parties, size=size), random.integers(-9, 3, parties)
    creditors = (debtors + random.integers(1, parties, size)) % parties
    money = (own * unit for own in (random.integers(1, 12, size), low, low + random.integers(14, size=parties)))
    return Network(np.arange(size), debtors, creditors, *money).take(np.arange(size))


def valid_settlements(network):
    states = all_states(network.size).astype(np.int64)
    paid, received = (
        (states * network.amounts) @ np.eye(network.parties, dtype=np.int64)[ends]
        for ends in (network.debtors, network.creditors)
    )
    in_order = (paid > 0) & (received > 0) & (network.low <= received - paid) & (received - paid <= network.high)
    return states[(in_order | (paid + received == 0)).all(1)].astype(bool)


@pytest.mark.parametrize("effort", [1, 40, 10**6])
def test_a_party_wishes_for_its_best_choice_or_bounds_it(effort):
    for seed in range(400):
        random = np.random.default_rng(seed)
        size, low = random.integers(1, 10), random.integers(-12, 4)
        receipts, high = random.integers(1, 15, size) * random.choice([-1, 1], size), low + random.integers(14)
        rates, states, wishes = random.integers(-3, 6, size) / 2, all_states(size).astype(bool), np.zeros(size, bool)
        nets, earnings = states @ receipts, states @ (rates * abs(receipts))
        both_ways = (states @ (receipts > 0)) & (states @ (receipts < 0))
        valid = (both_ways & (low <= nets) & (nets <= high)) | ~states.any(1)
        ends = Ends(np.array([0, size]), receipts, np.array([low]), np.array([high]))
        bound = wish(ends, 0, 1, rates, random.permutation(size), wishes, effort, 0.0)
        (own,) = np.flatnonzero((states == wishes).all(1))
        assert valid[own]
        assert bound >= earnings[valid].max()
        assert effort < 10**6 or earnings[own] == earnings[valid].max() == bound


@pytest.mark.parametrize("unit", [1, 10**13 + 1])
def test_the_bound_holds_and_is_mostly_close(unit):
    close = 0
    for seed in range(40):
        network = random_network(seed, unit)
        best = (valid_settlements(network) @ network.amounts).max()
        bound = Bargain(network).bound(Control(Clock(), 1), Clock())
        assert bound >= best
        close += bound < best + unit
    assert close >= 20


def test_the_best_of_two_settlements_is_valid_and_takes_each_good_patch():
    for seed in range(300):
        network, random = random_network(seed, most_parties=9), np.random.default_rng(seed)
        valid = valid_settlements(network)
        one, other = random.choice(valid, 2)
        best = network.best_of_both(one, other)
        assert (valid == best).all(1).any()
        assert best @ network.amounts >= max(one @ network.amounts, other @ network.amounts)
    pairs = Network(np.arange(4), np.arange(4), np.array([1, 0, 3, 2]), np.ones(4, int), np.zeros(4), np.zeros(4))
    assert pairs.best_of_both(np.arange(4) < 2, np.arange(4) >= 2).all()


def test_a_large_day_is_bounded_in_line_with_the_integer_programme():
    day = synthetic_day(4000)
    auto, exact = (qb.settle(**day, solver=solver, time_limit=1.5) for solver in ("auto", "exact"))
    assert max(auto.objective, exact.objective) <= min(auto.bound, exact.bound)
    assert auto.objective > 0
