"""The rules about periods, segments and random splits."""

from itertools import combinations
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import hypergeom, norm

import quboid as qb
from quboid.progress import Clock
from quboid.rating.book import Book
from quboid.rating.borrowers import Borrowers
from quboid.rating.demo import synthetic_panel
from quboid.rating.exact import graph, search
from quboid.rating.exact.enumeration import enumerate_scales
from quboid.rating.exact.problem import Problem
from quboid.rating.rules import Rules
from tests.rating import oracle

objectives = st.sampled_from(["concentration", "gini", "iv"])


@st.composite
def panels(draw, most_scores=9):
    """Columns and rules, as keyword arguments."""
    seed, grades = draw(st.integers(0, 10**6)), draw(st.integers(2, 4))
    book = oracle.random_book(seed, draw(st.integers(grades, most_scores)), draw(st.sampled_from([12, 120])))
    columns, random = dict(zip(("scores", "defaults"), map(np.array, book), strict=True)), np.random.default_rng(seed)
    rules, size = {"grades": grades, "max_concentration": draw(st.sampled_from([1.0, 0.1]))}, len(book[0])
    if draw(st.booleans()):
        columns["period"] = random.integers(draw(st.integers(2, 4)), size=size)
        rules["period_failures"] = draw(st.sampled_from([0, 0, 1]))
    if draw(st.booleans()):
        columns["segments"] = {name: random.integers(2 + len(name), size=size) for name in ["a", "bb"][: seed % 2 + 1]}
        rules["homogeneity"] = draw(st.sampled_from([0.05, 0.2]))
        rules["homogeneity_correction"] = draw(st.sampled_from(["none", "bonferroni"]))
    rules["min_split_share"] = draw(st.sampled_from([0.0, 0.0, 0.94]))
    return columns, rules


def pooled_z(bad, size, other_bad, other_size):
    rate = (bad + other_bad) / (size + other_size)
    return (bad / size - other_bad / other_size) / np.sqrt(rate * (1 - rate) * (1 / size + 1 / other_size) or 1)


def passing_share(flags):
    half, drawn = len(flags) // 2, np.arange(flags.sum() + 1)
    passes = abs(np.array([pooled_z(own, half, flags.sum() - own, len(flags) - half) for own in drawn])) <= 1.959964
    return hypergeom.pmf(drawn, len(flags), flags.sum(), half) @ passes


def holds(grade, defaults, rules, period=None, segments=()):
    """From the borrowers' rows, with nothing shared with the product."""
    for number in range(rules["grades"] - 1) if period is not None else ():
        pairs = ([defaults[(grade == number + step) & (period == year)] for step in (0, 1)] for year in set(period))
        if sum(a.sum() * len(b) > b.sum() * len(a) for a, b in pairs) > rules["period_failures"]:
            return False
    groups = [segments[name] == level for name in segments for level in set(segments[name])]
    tests = len(groups) * rules["grades"] if rules.get("homogeneity_correction") == "bonferroni" else 1
    for rows in (grade == number for number in range(rules["grades"])):
        for own, rest in ((defaults[rows & group], defaults[rows & ~group]) for group in groups):
            z = pooled_z(own.sum(), len(own), rest.sum(), len(rest)) if min(len(own), len(rest)) >= 30 else 0
            if 2 * norm.sf(abs(z)) < rules["homogeneity"] / tests:
                return False
        if rules["min_split_share"] and rows.sum() >= 60 and passing_share(defaults[rows]) < rules["min_split_share"]:
            return False
    return True


def all_valid(rules, scores, defaults, **labels):
    for cuts in combinations(np.unique(scores)[1:], rules["grades"] - 1):
        grade = np.searchsorted(cuts, scores, side="right")
        scale = list(zip(np.bincount(grade).tolist(), np.bincount(grade, defaults).astype(int).tolist(), strict=True))
        if oracle.is_valid(scale, max_concentration=rules["max_concentration"]) and holds(
            grade, defaults, rules, **labels
        ):
            yield scale


@settings(max_examples=150)
@given(panels(), objectives, st.sampled_from(["exact", "enumerate"]))
def test_the_scale_is_the_best_of_all_valid_ones_or_the_suggestions_work(panel, objective, solver):
    columns, rules = panel
    valid, given = list(all_valid(rules, **columns)), columns | rules | {"high_scores": "risky"}
    if valid:
        scale = qb.rate(**given, objective=objective, solver=solver, count=True)
        assert (scale.status, scale.count, list(scale.tallies) in valid) == ("optimal", len(valid), True)
        assert scale.objective == pytest.approx(oracle.best_value(valid, objective), abs=1e-10)
        return
    with pytest.raises(qb.InfeasibleError) as refusal:
        qb.rate(**given, solver=solver)
    assert refusal.value.status == "infeasible"
    for suggestion in refusal.value.suggestions:
        assert qb.rate(**given | suggestion.changes).status == "optimal"


@settings(max_examples=200)
@given(panels(most_scores=50), objectives, st.sampled_from([(10**6,), (20, 200)]))
def test_coarse_cells_lose_nothing(panel, objective, widths):
    columns, rules = panel
    problem = Problem.of(Book.of_borrowers(Borrowers.of(**columns), "risky"), Rules(**rules), objective)
    with mock.patch.object(graph, "COARSE_CELLS", 3), mock.patch.object(search, "WIDTHS", widths):
        found = search.best_scale(problem, Clock())
    expected = enumerate_scales(problem, Clock()).best
    assert found.proven
    assert (found.best and found.best.loss) == (expected and expected.loss)


@settings(max_examples=60)
@given(panels())
def test_the_compact_qubo_finds_the_optimum_of_a_small_panel(panel):
    columns, rules = panel
    if valid := list(all_valid(rules, **columns)):
        scale = qb.rate(**columns, **rules, high_scores="risky", solver="qubo", rounds=4)
        assert list(scale.tallies) in valid
        assert scale.objective == pytest.approx(oracle.best_value(valid, "concentration"))


def test_a_year_in_which_the_score_fails_is_named_as_the_conflict():
    panel = synthetic_panel(3000)
    panel["defaults"] = np.where(panel["period"] == 2017, panel["scores"] < 0.01, panel["defaults"])
    with pytest.raises(qb.InfeasibleError) as refusal:
        qb.rate(**panel, grades=2, homogeneity=None)
    assert "period" in refusal.value.conflict
    assert "segment" not in refusal.value.conflict
    assert {"period_failures": 1} in [suggestion.changes for suggestion in refusal.value.suggestions]


def test_the_long_run_average_is_the_plain_mean_and_not_the_pooled_rate():
    scores, period = np.repeat([1, 2, 1, 2], [100, 100, 10, 10]), np.repeat([2020, 2021], [200, 20])
    defaults = np.concatenate([np.arange(size) < bad for size, bad in ((100, 2), (100, 10), (10, 1), (10, 5))])
    grades = qb.rate(scores, defaults, 2, period=period).grades
    assert [grade.pd for grade in grades] == [grade.long_run_average for grade in grades] == [0.06, 0.3]
    assert grades[1].default_rate == pytest.approx(15 / 110)


def test_a_saved_scale_keeps_its_periods_and_segments(tmp_path):
    scale = qb.rate(**synthetic_panel(4000), grades=3, homogeneity=0.001)
    scale.save(tmp_path / "scale.json")
    assert qb.Scale.load(tmp_path / "scale.json") == scale
    assert scale.period.levels == ("2015", "2016", "2017", "2018", "2019")
