import math
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import quboid as qb
from quboid.progress import Clock, OutOfTimeError
from quboid.rating.book import Book
from quboid.rating.demo import synthetic_book
from quboid.rating.exact import graph, search
from quboid.rating.exact.counting import count_scales
from quboid.rating.exact.enumeration import enumerate_scales
from quboid.rating.exact.problem import Problem
from quboid.rating.rules import Rules
from tests.rating import oracle

objectives = st.sampled_from(["concentration", "gini", "iv"])


def problem_of(book, rules, objective="concentration"):
    return Problem.of(Book.of(*book, "risky"), Rules(**rules), objective)


@settings(max_examples=300)
@given(oracle.cases(), objectives, st.sampled_from(["exact", "enumerate"]))
def test_the_scale_is_the_best_of_all_valid_ones(case, objective, solver):
    book, rules = case
    valid = list(oracle.all_valid(*book, **rules))
    if not valid:
        outcome = search.best_scale(problem_of(book, rules, objective), Clock())
        assert outcome.best is None
        assert outcome.proven
        return
    scale = qb.rate(*book, **rules, objective=objective, solver=solver, high_scores="risky", count=True)
    assert scale.status == "optimal"
    assert list(scale.tallies) in valid
    assert scale.objective == scale.bound == pytest.approx(oracle.best_value(valid, objective), abs=1e-10)
    assert scale.count == len(valid)


@settings(max_examples=250)
@given(oracle.cases(most_scores=70), objectives, st.sampled_from([(10**6,), (20, 200), (40,)]))
def test_coarse_cells_and_narrow_dives_lose_nothing(case, objective, widths):
    problem = problem_of(*case, objective)
    with mock.patch.object(graph, "COARSE_CELLS", 3), mock.patch.object(search, "WIDTHS", widths):
        found = search.best_scale(problem, Clock())
    expected = enumerate_scales(problem, Clock()).best
    assert found.proven
    assert (found.best and found.best.loss) == (expected and expected.loss)


@settings(max_examples=100)
@given(oracle.cases(most_scores=50), objectives)
def test_both_solvers_break_ties_the_same_way(case, objective):
    problem = problem_of(*case, objective)
    assert search.best_scale(problem, Clock()).best == enumerate_scales(problem, Clock()).best


class Countdown(Clock):
    """Runs out after a number of looks, so that a test does not depend on the machine's speed."""

    def __init__(self, looks, stop=OutOfTimeError):
        super().__init__()
        self.looks, self.stop = looks, stop

    def check(self):
        self.looks -= 1
        if self.looks < 0:
            raise self.stop


@settings(max_examples=100)
@given(oracle.cases(most_scores=70), objectives, st.integers(0, 60))
def test_a_search_cut_short_has_a_true_bound(case, objective, looks):
    problem = problem_of(*case, objective)
    with mock.patch.object(graph, "COARSE_CELLS", 3), mock.patch.object(search, "WIDTHS", (20, 100)):
        found = search.best_scale(problem, Countdown(looks))
    expected = enumerate_scales(problem, Clock()).best
    assert found.bound <= (expected.loss if expected else math.inf) <= (found.best.loss if found.best else math.inf)


def test_an_interrupt_keeps_the_best_scale_so_far():
    def interrupt(progress):
        if progress.objective is not None:
            raise KeyboardInterrupt

    scale = qb.rate(*synthetic_book(), objective="gini", progress=interrupt)
    assert (scale.status, scale.interrupted) == ("feasible", True)
    assert oracle.is_valid(scale.tallies)


def test_a_large_book_is_proven():
    scale = qb.rate(*synthetic_book(200_000), grades=9, heterogeneity=0.01, time_limit=600)
    assert scale.status == "optimal"
    assert oracle.is_valid(scale.tallies, heterogeneity=0.01)


def test_a_count_beyond_64_bits_is_exact():
    only_the_last_defaults = range(120), [0] * 119 + [1]
    problem = problem_of(only_the_last_defaults, {"grades": 30, "max_share": 1, "max_concentration": 1})
    assert count_scales(problem, Clock()) == math.comb(119, 29) > 2**64


def test_hopeless_enumeration_is_refused_with_the_count():
    with pytest.raises(qb.InputError, match=f"{math.comb(499, 8):,} ways"):
        qb.rate(range(500), [0, 1] * 250, solver="enumerate")


def test_a_range_gives_the_most_grades_and_what_each_number_costs():
    book = oracle.random_book(4, 14, 90)
    scale = qb.rate(*book, grades=range(2, 8), heterogeneity=0.05, high_scores="risky")
    valid = {grades: list(oracle.all_valid(*book, grades, heterogeneity=0.05)) for grades in range(2, 8)}
    assert len(scale.grades) == max(grades for grades in valid if valid[grades]) < 7
    for option in scale.options:
        assert option.status == ("optimal" if valid[option.grades] else "infeasible")
        assert not option.scale or option.scale.objective == oracle.best_value(valid[option.grades], "concentration")
