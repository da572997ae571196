import json
import sqlite3
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import quboid as qb
from quboid.rating.decimals import shortest_between, spelled
from quboid.rating.demo import synthetic_book

SCORES, DEFAULTS = synthetic_book(3000)
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module", params=[1, -1], ids=["high is risky", "high is safe"])
def scores(request):
    return request.param * SCORES


@pytest.fixture(scope="module")
def scale(scores):
    return qb.rate(scores, DEFAULTS, grades=7)


def test_the_direction_is_read_from_the_data(scores, scale):
    assert scale.high_scores == ("risky" if scores[0] > 0 else "safe")
    assert scale.tallies == qb.rate(SCORES, DEFAULTS, grades=7, high_scores="risky").tallies


def test_grading_the_book_reproduces_the_table(scores, scale):
    grades = scale.grade(scores)
    for grade in scale.grades:
        inside = (scores >= (grade.lower or -np.inf)) & (scores < (grade.upper or np.inf))
        assert (inside == (grades == grade.grade)).all()
        assert (inside.sum(), DEFAULTS[inside].sum()) == (grade.count, grade.defaults)


def test_sql_grades_like_python(scores, scale):
    name = 'my "score"; --'
    probes = [*scores[:200].tolist(), *scale.cuts, -1e300, 1e300]
    database = sqlite3.connect(":memory:")
    database.execute('CREATE TABLE book ("my ""score""; --" REAL)')
    database.executemany("INSERT INTO book VALUES (?)", [(probe,) for probe in [*probes, None]])
    graded = [grade for (grade,) in database.execute(f"SELECT {scale.to_sql(name)} FROM book")]
    database.close()
    assert graded == [*scale.grade(probes), None]


def test_a_saved_scale_opens_whole(scale, tmp_path):
    scale.save(tmp_path / "scale.json")
    assert qb.Scale.load(tmp_path / "scale.json") == scale


def test_a_scale_in_format_1_opens_whole():
    saved = json.loads((STORED / "scale-1.json").read_text())
    opened = qb.Scale.load(STORED / "scale-1.json").to_dict()
    for key in saved.keys() - {"version", "rules", "grades"}:
        assert opened[key] == pytest.approx(saved[key])
    for old, new in zip(saved["grades"], opened["grades"], strict=True):
        assert {key: new[key] for key in old} == pytest.approx(old)
    assert saved["rules"].items() <= opened["rules"].items()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"version": 99}, "version is 99.*upgrade"),
        ({"format": "other"}, "not a saved scale"),
        ({"cuts": [3, 2, 1, 0, -1, -2]}, "must rise"),
        ({"cuts": [1, 2, 3, 4, 5, 6]}, "disagree"),
        ({"high_scores": "up"}, "safe or risky"),
        ({"grades": []}, "lists 0 grades"),
    ],
)
def test_a_damaged_scale_is_refused(scale, tmp_path, edit, message):
    (tmp_path / "scale.json").write_text(json.dumps(scale.to_dict() | edit))
    with pytest.raises(qb.InputError, match=f"scale.json: .*{message}"):
        qb.Scale.load(tmp_path / "scale.json")


@pytest.mark.parametrize("column", [list, np.array, pd.Series, pl.Series])
def test_any_kind_of_column_in_any_order_gives_the_same_scale(column):
    shuffled = np.random.default_rng(1).permutation(len(SCORES))
    scale = qb.rate(column(SCORES[shuffled].tolist()), column(DEFAULTS[shuffled].tolist()))
    assert scale == qb.rate(SCORES, DEFAULTS)


@given(st.floats(-1e15, 1e15), st.floats(-1e15, 1e15))
def test_a_cut_separates_its_two_scores(low, high):
    assume(low < high)
    assert low < float(spelled(shortest_between(low, high))) <= high


@pytest.mark.parametrize(("low", "high", "cut"), [(0.1234, 0.1311, 0.13), (697, 702, 700), (0.3, 0.30004, 0.30002)])
def test_a_cut_has_the_fewest_digits(low, high, cut):
    assert shortest_between(low, high) == cut
