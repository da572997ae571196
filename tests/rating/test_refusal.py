from itertools import combinations

import pytest
from hypothesis import assume, given, settings

import quboid as qb
from tests.rating import oracle

OFF = {"heterogeneity": None, "max_share": 1, "min_share": 0, "max_concentration": 1}


def has_scale(book, rules, kept=OFF):
    loosened = rules | {name: off for name, off in OFF.items() if name not in kept}
    if loosened.pop("high_scores", "risky") == "safe":
        book = [-score for score in book[0]], book[1]
    return next(oracle.all_valid(*book, **loosened), None) is not None


def refusal_of(book, **rules):
    with pytest.raises(qb.InfeasibleError) as refusal:
        qb.rate(*book, **rules, high_scores="risky", time_limit=600)
    return refusal.value


@settings(max_examples=60)
@given(oracle.cases(most_scores=10))
def test_the_conflict_is_a_smallest_one_and_every_suggestion_works(case):
    book, rules = case
    assume(not has_scale(book, rules))
    refusal = refusal_of(book, **rules)
    conflict = set(refusal.conflict) - {"grades"}
    assert refusal.status == "infeasible"
    assert not has_scale(book, rules, conflict)
    assert not conflict or all(has_scale(book, rules, fewer) for fewer in combinations(OFF, len(conflict) - 1))
    assert refusal.suggestions or not has_scale(book, {"grades": 2}, kept=())
    for suggestion in refusal.suggestions:
        assert has_scale(book, rules | suggestion.changes)


def test_a_wrong_direction_is_pointed_out():
    refusal = refusal_of((range(6), [1, 1, 0, 0, 0, 0]), grades=2)
    assert [suggestion.changes for suggestion in refusal.suggestions] == [{"high_scores": "safe"}]


def test_the_suggested_cap_is_the_smallest():
    book = [1] * 40 + list(range(2, 62)), [0] * 99 + [1]
    refusal = refusal_of(book, grades=7, max_concentration=1)
    assert refusal.conflict == ("grades", "max_share")
    assert "shared by 40 borrowers" in refusal.reason
    assert {"max_share": 0.4} in [suggestion.changes for suggestion in refusal.suggestions]


@pytest.mark.parametrize(
    ("scores", "defaults", "settings", "message"),
    [
        ([1, 2, 3], [0, 0, 0], {}, "no defaults"),
        ([1, 2, 3], [1, 1, 1], {}, "only defaults"),
        ([], [], {}, "no borrowers"),
        ([1, 1, 2], [0, 1, 1], {"grades": 3}, "2 distinct scores, too few for 3 grades"),
        ([1, None, 3], [0, 0, 1], {}, r"scores\[1\] is missing"),
        ([1, "x", 3], [0, 0, 1], {}, r"scores\[1\] is 'x'"),
        ([1, 2, 3], [0, 2, 1], {}, r"defaults\[1\] is 2"),
        ([1, 2, 3], [0, 1], {}, "3 scores but 2 default flags"),
        ([1, 2, 3], [0, 0, 1], {"grades": 1}, "from 2 to 100"),
        ([1, 2, 3], [0, 0, 1], {"max_share": 15}, "0.15 is 15%"),
        ([1, 2, 3], [0, 0, 1], {"objective": "auc"}, "concentration, gini, iv"),
        ([1, 2, 3], [0, 0, 1], {"time_limit": 0}, "positive number of seconds"),
    ],
)
def test_unusable_input_is_named(scores, defaults, settings, message):
    with pytest.raises(qb.InputError, match=message):
        qb.rate(scores, defaults, **settings)
