from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings

import quboid as qb
from quboid.rating.book import Book
from quboid.rating.demo import synthetic_book
from quboid.rating.exact.problem import Problem
from quboid.rating.qubo.candidates import loss_of, spread_of, within
from quboid.rating.qubo.compact import Compact
from quboid.rating.qubo.decoding import ScaleDecoder
from quboid.rating.qubo.staircase import Staircase, Weights
from quboid.rating.rules import Rules
from tests.rating import oracle

DEFAULTS = np.array([0, 1, 0, 0, 1, 0, 1])
N, M, LEAST, MOST = 7, 3, 1, 4
CELLS, BOXES = list(product(range(N), range(M))), list(product(range(N - 1), range(M - 1)))
PAIRS = list(product(range(N), repeat=2))

# The paper's equations, sum by sum, with x the staircase and over and under the two slacks.
FORMULAS = {
    ("global", "unique"): lambda x, *_: sum((x[i].sum() - 1) ** 2 for i in range(N)),
    ("global", "ends"): lambda x, *_: (1 - x[0, 0]) + (1 - x[N - 1, M - 1]),
    ("global", "stay"): lambda x, *_: -sum(x[i, j] * x[i + 1, j] for i, j in CELLS if i < N - 1),
    ("global", "step"): lambda x, *_: -sum(x[i, j] * x[i + 1, j + 1] for i, j in BOXES),
    ("global", "monotonicity"): lambda x, *_: sum(
        (DEFAULTS[a] - DEFAULTS[b]) * x[a, j] * x[b, j + 1] for a, b in PAIRS for j in range(M - 1)
    ),
    ("global", "concentration"): lambda x, *_: M / ((M - 1) * N**2) * sum(x[a] @ x[b] for a, b in PAIRS) - 1 / (M - 1),
    ("global", "min_size"): lambda x, over, _: ((x.sum(0) - LEAST - over) ** 2).sum(),
    ("global", "max_size"): lambda x, _, under: ((MOST - x.sum(0) - under) ** 2).sum(),
    ("local", "stay"): lambda x, *_: sum(
        (1 - x[i + 1, j] - x[i + 1, j + 1]) * x[i, j]
        + x[i + 1, j] * x[i + 1, j + 1]
        + (1 - x[i, j] - x[i, j + 1]) * x[i + 1, j + 1]
        + x[i, j] * x[i, j + 1]
        + x[i, j + 1] * x[i + 1, j]
        for i, j in BOXES
    ),
    ("local", "step"): lambda x, *_: sum(
        (1 - x[i, j] - x[i, j + 1]) * x[i + 1, j] + x[i, j] * x[i, j + 1] for i, j in BOXES
    ),
}


@pytest.mark.parametrize(("logic", "term"), FORMULAS)
def test_each_term_is_the_papers_formula(logic, term):
    weights = Weights(**dict.fromkeys([name for kind, name in FORMULAS if kind == "global"], 0) | {term: 1})
    qubo = Staircase(Book.of(range(N), DEFAULTS), Rules(M, max_share=0.5), weights, logic).compiled().qubo
    assert qubo.size == N * M + M * (3 + 3)
    for bits in np.random.default_rng(0).integers(0, 2, (20, qubo.size)):
        over, under = bits[N * M :].reshape(2, M, 3) @ [1, 2, 4]
        assert qubo.energy(bits) == pytest.approx(FORMULAS[logic, term](bits[: N * M].reshape(N, M), over, under))


def test_exact_monotonicity_has_the_papers_45_variables_and_charges_just_the_falls():
    book, weights = Book.of(range(5), [0, 1, 1, 0, 0], "risky"), Weights(0, 0, 0, 0, 1, 0, 0, 0, products=1000)
    staircase = Staircase(book, Rules(3), weights, monotonicity="exact")
    qubo = staircase.compiled().qubo
    assert qubo.size - 3 * sum(staircase.slack_bits) == 45
    for cuts, falls in {(1, 4): 2, (1, 2): 2, (3, 4): 2, (2, 3): 2}.items():
        held = np.pad(2 * staircase.bits_at(cuts, qubo.size)[:15] - 1.0, (0, qubo.size - 15))
        pinned = qb.Qubo(qubo.matrix - 1e6 * np.diag(held), qubo.offset + 5e6)
        assert qb.solve(pinned, "tabu", reads=8, sweeps=100).objective == falls**2


def test_the_papers_weights_give_the_cost_of_its_table_3():
    book = Book.of(range(150), np.isin(range(1, 151), (115, 131, 133, 147, 149, 150)))
    staircase = Staircase(book, Rules(9), Weights.of("set1", book, 9, "global"))
    qubo = staircase.compiled().qubo
    energy = qubo.energy(staircase.bits_at((16, 32, 48, 64, 81, 98, 115, 132), qubo.size))
    assert energy + 149 * staircase.weights.stay == pytest.approx(-2009.967, abs=1e-3)


@pytest.mark.parametrize(
    ("borrowers", "positions", "matrix", "least"),
    [
        (13, (10, 11, 13), (43, 0, 176, 1), -21),
        (14, (11, 13, 14), (21, 0, 264, 1), -24),
        (14, (11, 12, 14), (48, 0, 237, 1), None),
    ],
)
def test_the_confusion_matrices_of_table_2(borrowers, positions, matrix, least):
    study = qb.monotonicity_study(np.isin(range(1, borrowers + 1), positions), grades=4)
    assert (study.true_negatives, study.false_positives, study.false_negatives, study.true_positives) == matrix
    assert sum(sum(kinds.values()) for kinds in study.histogram.values()) == sum(matrix)
    assert least is None or study.histogram[least] == {"true_positives": 1} == study.histogram[min(study.histogram)]


@pytest.mark.parametrize("objective", ["concentration", "gini"])
@settings(max_examples=80)
@given(oracle.cases(most_scores=7, most_grades=4))
def test_the_compact_ground_state_is_the_best_scale_of_its_candidates(objective, case):
    (scores, defaults), rules = case[0], case[1] | {"max_concentration": 1.0}
    book, valid = Book.of(scores, defaults, "risky"), list(oracle.all_valid(scores, defaults, **rules))
    whole = Compact.over(
        Problem.of(book, Rules(**rules), objective), [np.arange(1, len(book.scores))] * (rules["grades"] - 1)
    )
    assert bool(whole.presolved().size) == bool(valid)
    compact = whole if whole.size <= 24 else whole.presolved()
    assume(valid and compact.size <= 24)
    compiled = compact.compiled([arcs["loss"] for arcs in compact.arcs])
    assert (compiled.exact, compiled.slack) == (True, 0)
    for bits in qb.solve(compiled.qubo, ground_states=True).samples.vectors:
        scale = ScaleDecoder(book, Rules(**rules), objective, compact.grades).scale(bits)
        assert scale.objective == pytest.approx(oracle.best_value(valid, objective))


@settings(max_examples=40)
@given(oracle.cases(most_scores=7, most_grades=4))
def test_a_ceiling_on_the_spread_keeps_every_valid_scale_under_it(case):
    book, rules = Book.of(*case[0], "risky"), Rules(**case[1])
    problem, inner = Problem.of(book, rules, "concentration"), np.arange(1, len(book.scores))
    whole = Compact.over(problem, [inner] * (rules.grades - 1))
    for cuts in combinations(inner.tolist(), rules.grades - 1):
        is_valid = not ScaleDecoder(book, rules, "concentration").faults(cuts)
        assert (loss_of(problem, cuts) < np.inf) == is_valid
        if is_valid:
            kept = within(whole, spread_of(problem, cuts)).presolved().grades.tolist()
            ends = 0, *cuts, problem.last_cut
            assert all([grade, *ends[grade : grade + 2]] in kept for grade in range(rules.grades))


def test_the_exported_round_encodes_the_real_test_and_never_an_eased_one():
    scores, defaults = synthetic_book(3000)
    for seed in range(4):
        options = {"heterogeneity": 0.05, "max_variables": 24, "rounds": 12, "seed": seed, "time_limit": 600}
        sampling = qb.rate(scores, defaults, 5, solver="qubo", **options).sampling
        couplings, grades = sampling.qubo.matrix.toarray(), sampling.decoder.grades[:, 0]
        for bits in product(*(np.flatnonzero(grades == grade) for grade in range(5))):
            if not np.triu(couplings[np.ix_(bits, bits)], 1).any():
                cuts = sampling.decoder.cuts(np.isin(np.arange(len(grades)), bits))
                assert not [fault for fault in sampling.decoder.faults(cuts) if "concentration" not in fault]


@pytest.mark.parametrize(
    "route",
    [
        {"max_variables": 100, "heterogeneity": 0.3},
        {"objective": "iv", "max_concentration": 1},
        {"formulation": "staircase"},
        {"formulation": "staircase", "logic": "local"},
        {"formulation": "staircase", "weights": "set1"},
    ],
)
def test_each_route_gives_a_valid_scale_and_its_export_decodes(route, tmp_path):
    scores, defaults = synthetic_book(2000)
    scale = qb.rate(scores.round(2), defaults, grades=4, solver="qubo", rounds=15, time_limit=600, **route)
    exact = qb.rate(
        scores.round(2),
        defaults,
        grades=4,
        **{key: route[key] for key in route.keys() & {"heterogeneity", "objective", "max_concentration"}},
    )
    assert oracle.is_valid(
        scale.tallies, **{key: route[key] for key in route.keys() & {"heterogeneity", "max_concentration"}}
    )
    assert (scale.sampling.exact, scale.status == "optimal") == (exact.objective, scale.objective == exact.objective)
    assert scale.sampling.qubo.size <= route.get("max_variables", 2000)
    if "formulation" not in route:
        qb.write(scale.sampling, tmp_path / "scale.qubo")
        samples = qb.solve(qb.read(tmp_path / "scale.qubo"), "tabu", reads=50, samples=50).samples.vectors
        bits = next(bits for bits in samples if scale.sampling.decoder.cuts(bits))
        assert qb.decode(tmp_path / "scale.qubo", bits) == scale.sampling.decoder.scale(bits)


def test_the_first_round_leaves_a_choice_where_the_even_split_is_valid():
    defaults = [place < 2 * grade for grade in range(1, 5) for place in range(100)]
    scale = qb.rate(np.arange(400), defaults, grades=4, solver="qubo", max_variables=200, rounds=1)
    assert qb.rate(np.arange(400), defaults, grades=4).objective == 0
    assert scale.sampling.qubo.size > 2 * 4


def test_no_valid_sample_is_said_plainly():
    with pytest.raises(qb.InfeasibleError, match="None of the QUBO's 2 samples") as refusal:
        qb.rate(
            *synthetic_book(2000), solver="qubo", sampler=lambda qubo: np.zeros(qubo.size), rounds=2, time_limit=600
        )
    assert (refusal.value.status, refusal.value.suggestions[0].changes) == ("unknown", {"solver": "exact"})


def test_a_large_book_is_pointed_to_the_compact_form():
    with pytest.raises(qb.InputError, match="use the compact formulation"):
        qb.rate(*synthetic_book(), solver="qubo", formulation="staircase")


def test_exports_in_format_1_decode():
    stored = Path(__file__).parents[1] / "stored"
    assert qb.decode(stored / "staircase-1.qubo", "1010100101" + "0" * 12).cuts == (4,)
    assert qb.decode(stored / "compact-1.qubo", qb.solve(qb.read(stored / "compact-1.qubo")).vector).gini == 1
    with pytest.raises(qb.InfeasibleError, match="do not cut the book"):
        qb.decode(stored / "staircase-1.qubo", "0" * 22)
