import csv
from itertools import product
from pathlib import Path

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import quboid as qb
from quboid.model.checker import checked
from tests.models import Case

LP = """\\* a comment *\\
Maximize
 gain: 2x[0] + 3 e1 - n + [ 4 x[0] * n - 2 n ^2 ]/2 + 7 One
Subject To
 cap: x[0] + e1
   + n <= 4  \\ on two lines
 -1 <= x[0] - n <= 2
 square: [ n * e1 ] >= -1
Bounds
 -2 <= n <= +inf
 One = 1
Binary
 x[0] e1
General
 n
End
"""
MPS = """NAME toy
OBJSENSE
    MAX
ROWS
 N gain
 L cap
 E R2
 G square
COLUMNS
    m 'MARKER' 'INTORG'
    x[0] gain 2 cap 1
    x[0] R2 1
    e1 gain 3 cap 1
    n gain -1 cap 1
    n R2 -1
    m 'MARKER' 'INTEND'
RHS
    rhs gain -7 cap 4
    rhs R2 2 square -1
RANGES
    r R2 -3
BOUNDS
 LO b n -2
QUADOBJ
    x[0] n 2
    n n -2
QCMATRIX square
    n e1 0.5
    e1 n 0.5
ENDATA
"""


def valid_points(model):
    flat = model.flat()
    solutions = (checked(flat, np.array(steps)) for steps in product(*(range(int(top) + 1) for top in flat.steps)))
    return {tuple(solution.vector): solution.objective for solution in solutions if solution.feasible}


@pytest.fixture
def read(tmp_path):
    def read(content, format):
        (tmp_path / f"model.{format}").write_text(content)
        return qb.read(tmp_path / f"model.{format}")

    return read


@pytest.mark.parametrize(("content", "format"), [(LP, "lp"), (MPS, "mps")], ids=["lp", "mps"])
def test_a_file_means_what_it_says(read, content, format):
    model = read(content, format)
    assert (model.flat().maximize, model.flat().constraint_names) == (True, ("cap", "R2", "square"))
    assert valid_points(model) == {
        (x, e, n): 2 * x + 3 * e - n + 2 * x * n - n**2 + 7
        for x, e, n in product((0, 1), (0, 1), range(-2, 9))
        if x + e + n <= 4 and -1 <= x - n <= 2 and n * e >= -1
    }


@pytest.mark.parametrize(
    ("format", "old", "new", "message"),
    [
        ("lp", "End\n", "", "line 15: the file ends without `End`"),
        ("lp", "3 e1", "3 e1 e2", "line 3: expected a section.*'e2'"),
        ("lp", "<= 4 ", "<= 4 + e1", "line 6: the right side must be one number"),
        ("lp", "n ^2", "n ^3", "line 3: the only power is 2"),
        ("lp", "<= 4 ", "<= nan", "line 6: expected a number"),
        ("lp", "General\n n", "", "'n' is continuous"),
        ("lp", "General\n n", "General\n n m", "'m' is unbounded"),
        ("lp", "General", "SOS", "not supported"),
        ("mps", "ENDATA\n", "", "without ENDATA"),
        ("mps", "x[0] R2", "x[0] R3", "line 12: the row 'R3' is not in the ROWS section"),
        ("mps", "gain 3", "gain nan", "line 13: 'nan' is not a finite number"),
        ("mps", "n R2 -1", "n R2", "line 15: .*fields of the COLUMNS section"),
        ("mps", " LO ", " SC ", "not supported"),
    ],
)
def test_a_fault_is_named(read, format, old, new, message):
    with pytest.raises(qb.InputError, match=message):
        read({"lp": LP, "mps": MPS}[format].replace(old, new), format)


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([1, 2]))
def test_a_written_model_has_the_same_optimum_here_and_in_highs(tmp_path_factory, seed, degree):
    case, path = Case(seed, degree=degree, soft=False), tmp_path_factory.mktemp("lp") / "model.lp"
    qb.write(case.model, path)
    best = (max if case.maximize else min)(valid_points(qb.read(path)).values(), default=None)
    assert best == pytest.approx(case.optima()[0])
    if degree == 1 and best is not None:
        engine = highspy.Highs()
        engine.silent()
        engine.readModel(str(path))
        engine.run()
        assert engine.getObjectiveValue() == pytest.approx(best, abs=1e-6)


def test_every_writers_file_gives_the_same_model(public_data):
    rows = np.array([[4, 3, 5, 2, 6, 4], [1] * 6, [1, 0, 1, 0, 1, 0]])
    points = [x for x in product((0, 1), repeat=6) if rows[0] @ x <= 10 and sum(x) == 3 and rows[2] @ x >= 1]
    with (public_data / "best_known.csv").open() as file:
        known = [entry for entry in csv.DictReader(file) if entry["file"].startswith("mip/written")]
    for entry in known:
        constant, curved = 7 * ("pulp" not in entry["file"]), "quad" in entry["file"]
        expected = {
            x: np.dot([3, -2, 4.5, -1, 2, -3], x)
            + constant
            + curved * (2 * x[0] * x[1] - 5 * x[1] * x[2] + 1.5 * x[3] * x[5] - x[4])
            for x in points
        }
        assert valid_points(qb.read(public_data / entry["file"])) == expected
        assert min(expected.values()) == float(entry["value"])


def test_found_files_read_or_say_why_not(public_data):
    refusals = []
    for path in (public_data / "mip/found").glob("*/*.lp"):
        try:
            qb.read(path)
        except qb.InputError as error:
            refusals.append(str(error))
    assert len(refusals) == 7
    assert all("continuous" in reason or "unbounded" in reason for reason in refusals)


@given(st.integers(0, 10**6))
def test_an_export_decodes_like_the_compiled_model(tmp_path_factory, seed):
    path = tmp_path_factory.mktemp("export") / "model.qubo"
    try:
        compiled = qb.to_qubo(Case(seed, degree=2).model, presolve=False, weights=1)
    except qb.InfeasibleError:
        return
    qb.write(compiled, path)
    bits = np.random.default_rng(seed).integers(0, 2, compiled.qubo.size)
    found, expected = qb.decode(path, bits), compiled.decode(bits)
    assert (found.values, found.objective, found.violations) == (
        expected.values,
        expected.objective,
        expected.violations,
    )


def test_a_decoder_in_format_1_opens_whole():
    path = Path(__file__).parents[1] / "stored/model-1.qubo"
    best = qb.decode(path, qb.solve(qb.read(path)).vector)
    assert (best.values, best.objective) == ({"s[0]": -1, "s[1]": 1, "n": 4}, 8.5)
    assert qb.decode(path, [1] * qb.read(path).size).violations == {"room": 2, "differ": 1}
