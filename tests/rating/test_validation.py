import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.proportion import proportion_confint, proportions_ztest

import quboid as qb
from quboid.rating import measures
from quboid.rating.demo import synthetic_book, synthetic_panel
from quboid.rating.measures import Tally

DEVELOPMENT, LATER = synthetic_book(5000, seed=1), synthetic_book(3000, seed=2)


@pytest.fixture(scope="module")
def scale():
    return qb.rate(*DEVELOPMENT, grades=5)


@pytest.fixture(scope="module")
def checked(scale):
    return qb.validate(scale, *LATER)


def test_no_cut_moves(scale, checked):
    assert checked.cuts == scale.cuts
    assert [grade.count for grade in checked.grades] == np.bincount(scale.grade(LATER[0]))[1:].tolist()


def test_jeffreys_intervals_and_tests(scale, checked):
    for own, made in zip(checked.grades, scale.grades, strict=True):
        assert own.interval == pytest.approx(proportion_confint(own.defaults, own.count, method="jeffreys"))
        shape = own.defaults + 0.5, own.count - own.defaults + 0.5
        assert own.jeffreys_p_value == pytest.approx(stats.beta.cdf(made.default_rate, *shape))


def test_auc_and_its_error(scale, checked):
    grades, flags = scale.grade(LATER[0]), LATER[1]
    wins = (np.sign(grades[flags, None] - grades[~flags]) + 1) / 2
    assert checked.auc == pytest.approx(stats.mannwhitneyu(grades[flags], grades[~flags]).statistic / wins.size)
    assert checked.auc_error**2 == pytest.approx(stats.sem(wins.mean(0)) ** 2 + stats.sem(wins.mean(1)) ** 2)
    raw = stats.somersd(flags, LATER[0]).statistic
    assert checked.gini_lost == pytest.approx(raw - stats.somersd(flags, grades).statistic)


def test_stability_and_concentration(scale, checked):
    old, new = (np.array([grade.count for grade in own.grades]) for own in (scale, checked))
    assert checked.stability_index == pytest.approx(stats.entropy(old, new) + stats.entropy(new, old))
    # The ECB's instructions write the index through the coefficient of variation.
    assert checked.ecb_herfindahl == pytest.approx(1 + np.log((stats.variation(new) ** 2 + 1) / 5) / np.log(5))


def test_the_pluto_tasche_bounds_are_the_published_ones():
    scores = np.repeat([1, 2, 3], [100, 400, 300])
    checked = qb.validate([2, 3], scores, np.zeros(800), high_scores="risky", pd_floor=0.001)
    assert [round(grade.pluto_tasche, 4) for grade in checked.grades] == [0.0029, 0.0033, 0.0076]
    assert [grade.pd for grade in checked.grades] == [0.001] * 3


def test_a_segment_is_tested_against_the_rest_of_its_grade():
    first, second, small = measures.segment_statistics([Tally(200, 30), Tally(500, 40), Tally(29, 20)])
    assert first == pytest.approx(proportions_ztest([30, 60], [200, 529])[0])
    assert second == pytest.approx(proportions_ztest([40, 50], [500, 229])[0])
    assert small is None


def test_the_split_share_is_seeded_and_near_its_expectation(scale, checked):
    assert qb.validate(scale, *LATER).grades == checked.grades != qb.validate(scale, *LATER, seed=1).grades
    assert all(abs(grade.split_share - grade.expected_split_share) < 0.04 for grade in checked.grades)


def test_a_failed_rule_has_its_statistic(scale):
    checked = qb.validate(scale, LATER[0] * 3, LATER[1], max_share=0.3)
    failed = {verdict.rule: verdict for verdict in checked.verdicts if verdict.passed is False}
    assert not checked.passed
    assert (failed["max_share"].statistic, failed["max_share"].limit) == (checked.grades[-1].count, 900)


def test_an_empty_grade_fails_without_an_error():
    checked = qb.validate([0.05, 2, 3], *LATER)
    assert [grade.count for grade in checked.grades][2:] == [0, 0]
    assert [verdict.passed for verdict in checked.verdicts if verdict.rule == "min_share"] == [False]


def test_the_hold_out_is_seeded_and_takes_no_part_in_the_cutting():
    scale = qb.rate(*DEVELOPMENT, grades=4, holdout=0.2)
    assert [sum(grade.count for grade in own.grades) for own in (scale, scale.holdout)] == [4000, 1000]
    assert sum(grade.defaults for grade in scale.grades + scale.holdout.grades) == DEVELOPMENT[1].sum()
    assert qb.rate(DEVELOPMENT[0][::-1], DEVELOPMENT[1][::-1], grades=4, holdout=0.2) == scale
    assert qb.rate(*DEVELOPMENT, grades=4, holdout=0.2, seed=1) != scale


def test_the_bootstrap_brackets_the_cuts_on_any_number_of_threads():
    panel = synthetic_panel(4000) | {"grades": 3, "homogeneity": None, "bootstrap": 20}
    stability = qb.rate(**panel, threads=1).stability
    assert stability == qb.rate(**panel, threads=3).stability
    assert all(own.low < own.cut < own.high for own in stability.cuts)
    assert 0.9 < stability.same_grade < 1
