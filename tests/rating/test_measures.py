import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from quboid.rating import measures
from quboid.rating.checker import violations
from quboid.rating.measures import Tally
from quboid.rating.rules import Rules
from tests.rating import oracle

mixed_grades = st.builds(lambda goods, bad: Tally(goods + bad, bad), st.integers(1, 300), st.integers(1, 100))


@given(mixed_grades, mixed_grades)
def test_p_values_agree_with_scipy(safer, riskier):
    summaries = [(float(grade.rate), math.sqrt(grade.variance), grade.size) for grade in (riskier, safer)]
    t = stats.ttest_ind_from_stats(*summaries[0], *summaries[1]).statistic
    assert measures.p_value(safer, riskier, "t") == pytest.approx(2 * stats.norm.sf(abs(t)))
    two_sided = stats.chi2_contingency([(g.goods, g.defaults) for g in (safer, riskier)], correction=False).pvalue
    one_sided = two_sided / 2 if riskier.rate >= safer.rate else 1 - two_sided / 2
    assert measures.p_value(safer, riskier, "z") == pytest.approx(one_sided)


@given(st.lists(mixed_grades, min_size=2, max_size=6))
def test_gini_agrees_with_mann_whitney(grades):
    bad, good = (np.repeat(range(len(grades)), [getattr(g, kind) for g in grades]) for kind in ("defaults", "goods"))
    auc = stats.mannwhitneyu(bad, good, method="asymptotic").statistic / (len(bad) * len(good))
    assert measures.gini(grades) == pytest.approx(2 * auc - 1)


@given(st.lists(mixed_grades, min_size=2, max_size=3), st.sampled_from([None, 0.05, 0.4]), st.sampled_from("tz"))
def test_the_checker_passes_exactly_the_valid_scales(grades, level, test):
    rules = {"min_share": 0.1, "max_share": 0.7, "max_concentration": 0.2}
    rules |= {"heterogeneity": level, "heterogeneity_test": test}
    assert (not violations(grades, Rules(len(grades), **rules))) == oracle.is_valid(grades, **rules)


def test_a_concentration_exactly_at_the_limit_fails():
    grades = [Tally(3, 0), Tally(2, 1)]
    assert violations(grades, Rules(2, max_concentration=0.04)) == ["concentration 0.04 is not below 0.04"]


def test_shares_are_taken_as_typed():
    rules = Rules(min_share=0.29, max_share=0.07)
    assert (rules.smallest(100), rules.largest(100)) == (29, 7)
