from decimal import Decimal
from itertools import compress, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import quboid as qb
from quboid.settlement.demo import synthetic_day

UNITS = {
    "whole": (1, 0),
    "cents": (Decimal("0.01"), 0),
    "huge": (10**11, 0),
    "huge with cents": (10**11, Decimal("0.01")),
}


def random_day(seed, unit, jitter, most=9):
    """Some windows leave out zero. The jitter puts sums within a cent of a limit."""
    random = np.random.default_rng(seed)
    parties, size = random.integers(2, 5), random.integers(2, most + 1)
    debtors = random.integers(parties, size=size)

    def money(values):
        return [value * unit + int(random.integers(-1, 2)) * jitter for value in values.tolist()]

    floors = random.integers(-9, 3, parties)
    caps = [None if random.random() < 0.2 else cap for cap in money(floors + random.integers(1, 14, parties))]
    return {
        "debtors": debtors.tolist(),
        "creditors": ((debtors + random.integers(1, parties, size)) % parties).tolist(),
        "amounts": money(random.integers(1, 12, size)),
        "floor": dict(enumerate(money(floors))),
        "cap": dict(enumerate(caps)),
    }


def is_valid(day, chosen):
    invoices = list(compress(zip(day["debtors"], day["creditors"], day["amounts"], strict=True), chosen))
    for party in {end for invoice in invoices for end in invoice[:2]}:
        paid, received = (sum(invoice[2] for invoice in invoices if invoice[side] == party) for side in (0, 1))
        if not (
            paid
            and received
            and day["floor"][party] <= received - paid
            and (day["cap"][party] is None or received - paid <= day["cap"][party])
        ):
            return False
    return True


def check(day, **options):
    choices = product((0, 1), repeat=len(day["amounts"]))
    best = max(sum(compress(day["amounts"], chosen)) for chosen in choices if is_valid(day, chosen))
    settlement = qb.settle(**day, **options, time_limit=60)
    assert is_valid(day, [number in settlement.settled for number in range(1, len(day["amounts"]) + 1)])
    assert settlement.objective <= best <= settlement.bound
    return settlement, best


@pytest.mark.parametrize("solver", ["auto", "exact"])
@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from(list(UNITS.values())))
def test_the_settlement_is_the_best_of_all(solver, seed, money):
    settlement, best = check(random_day(seed, *money), solver=solver)
    assert (settlement.status, settlement.objective) == ("optimal", best)


@pytest.mark.parametrize("formulation", ["joint", "master-satellite", "slack"])
@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(list(UNITS.values())))
def test_so_is_that_of_every_qubo(formulation, seed, money):
    """Squares of 1e14 cents are past float64. Then the answer is still valid, and the bound true."""
    settlement, best = check(random_day(seed, *money, most=6), solver="qubo", formulation=formulation, rounds=6)
    assert settlement.objective == best or (money[1] and formulation == "slack")


def test_a_path_between_two_cycles_settles():
    assert qb.settle([*"abbccd"], [*"bacddc"], [1] * 6, floor=-1, cap=1).settled == [1, 2, 3, 4, 5, 6]


def test_balances_move_the_window():
    day = {"debtors": ["a", "b"], "creditors": ["b", "a"], "amounts": [10.1, 4], "floor": 0, "cap": 9}
    assert qb.settle(**day, actual_balance={"a": 6.1}).objective == Decimal("14.1")
    assert qb.settle(**day, actual_balance={"a": 6.09}).objective == 0
    assert qb.settle(**day, actual_balance={"a": 6.1}, receivable_balance={"b": 2.91}).objective == 0


def test_both_solvers_prove_the_same_on_a_day_too_large_to_enumerate():
    auto, exact = (qb.settle(**synthetic_day(300), solver=solver, time_limit=120) for solver in ("auto", "exact"))
    assert (auto.status, exact.status, auto.objective) == ("optimal", "optimal", exact.objective)


def test_an_interrupt_leaves_a_valid_answer_and_a_bound():
    def interrupt(progress):
        if progress.objective:
            raise KeyboardInterrupt

    day = synthetic_day(20_000)
    settlement = qb.settle(**day, time_limit=600, progress=interrupt)
    assert settlement.interrupted
    assert 0 < settlement.objective < settlement.bound < settlement.total


def test_the_order_causes_the_shortfall_that_is_stated():
    day = synthetic_day(300)
    settlement, balances, worst = qb.settle(**day, time_limit=120), dict.fromkeys(day["floor"], 0), 0
    for _, debtor, creditor, amount in settlement.transfers:
        balances[debtor] -= amount
        balances[creditor] += amount
        worst = max(worst, day["floor"][debtor] - balances[debtor])
    assert (sorted(settlement.order), settlement.peak_shortfall) == (settlement.settled, worst)
    assert all(balances[position.party] == position.net for position in settlement.parties)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"amounts": [5, 0]}, "the amount of invoice 2, 0, is not above 0"),
        ({"amounts": [5, float("nan")]}, "invoice 2, nan, is missing"),
        ({"amounts": [5, 1 / 3]}, "more than 6 decimals"),
        ({"creditors": ["b", "b"]}, "invoice 2, 'b', is also the debtor"),
        ({"ids": [7, 7]}, "invoice 2, 7, is the id of an earlier"),
        ({"floor": {"a": 0}}, "'b', has no limits"),
        ({"floor": 3, "cap": 2}, "above its cap"),
        ({"formulation": "slack"}, "belong to the solver qubo"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(qb.InputError, match=message):
        qb.settle(**{"debtors": ["a", "b"], "creditors": ["b", "a"], "amounts": [5, 5], "floor": 0} | changes)
