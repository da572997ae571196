import numpy as np
import pytest
from scipy import sparse

import quboid as qb
from quboid.model.checker import checked

RANDOM = np.random.default_rng(0)
WIDE, TALL, CUBE = RANDOM.integers(-5, 6, (2, 3)), RANDOM.integers(-5, 6, (4, 2)), RANDOM.integers(-5, 6, (2, 4, 3))
FORMULAS = [
    lambda x: x[1:, ::-1][[0, 0, 1]],
    lambda x: x[np.arange(12).reshape(3, 4) % 5 == 0],
    lambda x: x[..., None] * x[0, :2] - 2.5,
    lambda x: 3 - x / [1, 2, 4, 8],
    lambda x: (x + x.sum(0)) ** 3 + x**0,
    lambda x: x.sum(1, keepdims=True) * x.sum(),
    lambda x: WIDE @ x @ TALL,
    lambda x: sparse.csr_array(WIDE) @ x @ sparse.csc_matrix(TALL),
    lambda x: x[0] @ sparse.eye_array(4) @ x[1],
    lambda x: WIDE[0] @ x + x[:, 0] @ WIDE[1],
    lambda x: x @ x.T + x @ x[0] + x[:, 1] @ x[:, :3],
    lambda x: CUBE @ x + (x.reshape(3, 1, 4) @ TALL).sum(),
    lambda x: sum(x[row, column] * row for row in range(3) for column in range(4)),
    lambda x: np.sum(np.roll(x, 1, axis=0) * np.triu(x), axis=1),
    lambda x: np.stack([x[0], np.ones(4), np.concatenate([x[1, :2], x[2, 2:]])]),
    lambda x: np.cumsum(x, axis=1)[:, 1:] + np.diff(x) + np.trace(np.outer(x[0], [1, 2, 3, 4])),
    lambda x: x[:0].sum() + x[:, :0] @ np.ones(0),
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_expressions_compute_what_numpy_does(formula):
    model, steps = qb.Model(), RANDOM.integers(0, 9, (3, 4))
    x = model.integer("x", (3, 4), lower=-4, upper=4)
    found, expected = checked(model.flat(), steps.ravel())[formula(x)], formula(steps - 4)
    assert np.shape(found) == np.shape(expected)
    assert np.allclose(found, expected)


def test_every_kind_of_variable_has_its_names_and_values():
    model = qb.Model()
    model.spin("s")
    model.binary("b", (1, 2))
    model.integer(["m", ("n", 1)], lower=[-2.5, 5], upper=9)
    model.real("r", lower=1, upper=2, bits=2)
    values = checked(model.flat(), np.array([0, 1, 0, 0, 4, 3])).values
    assert values == {"s": -1, "b[0,0]": 1, "b[0,1]": 0, "m": -2, ("n", 1): 9, "r": 2.0}


def test_the_checker_forgives_rounding_and_nothing_more():
    model = qb.Model()
    x = model.binary("x", 2)
    model.add([0.1, 0.2] @ x <= 0.3, name="tenths")
    model.add([10**15, 1] @ x <= 10**15, name="large")
    model.add([0.1, 0.2] @ x <= 0.3 - 1e-12, name="close")
    assert list(checked(model.flat(), np.ones(2)).violations) == ["large", "close"]


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda model, x: 0 <= x.sum() <= 1, r"between\(a, b\)"),
        (lambda model, x: x[0] < 1, "strict"),
        (lambda model, x: x[0] != x[1], "require"),
        (lambda model, x: x[0] or x[1], "no truth value"),
        (lambda model, x: x + qb.Model().binary("y"), "another model"),
        (lambda model, x: qb.Model().add(x <= 1), "another model"),
        (lambda model, x: model.integer("n"), "upper="),
        (lambda model, x: model.integer("n", lower=3, upper=2), "no value"),
        (lambda model, x: model.real("r", upper=1), "step=... or bits="),
        (lambda model, x: x * np.nan, "NaN"),
        (lambda model, x: [1, np.inf, 2] @ x, "infinite"),
        (lambda model, x: x <= np.nan, "NaN"),
        (lambda model, x: 1 / x, "divisor"),
        (lambda model, x: x**0.5, "whole number"),
        (lambda model, x: x @ np.ones(2), "do not fit"),
        (lambda model, x: model.binary("x"), "used twice"),
        (lambda model, x: model.minimize(x), r"\.sum\(\)"),
        (lambda model, x: model.add(True), "one comparison"),
        (lambda model, x: model.add(x <= 1, weight=0), "above 0"),
        (lambda model, x: model.require(all, 2 * x), "as they are"),
        (lambda model, x: model.require(all, model.binary("y", 13)), "up to 12"),
        (lambda model, x: model.binary("y", 20_000).sum() ** 2, "400,000,000 terms"),
    ],
)
def test_misuse_says_what_to_write(misuse, message):
    model = qb.Model()
    with pytest.raises(qb.InputError, match=message):
        misuse(model, model.binary("x", 3))
