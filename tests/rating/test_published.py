import csv

import pytest

import quboid as qb
from quboid.formats.loan_book import read_loan_book
from quboid.formats.tables.reader import Hints


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_real_books_get_the_scales_of_an_independent_search(public_data):
    for row in rows(public_data / "credit/expected.csv"):
        book = read_loan_book(public_data / "credit" / row["book"], row["score"], row["default"], Hints(), None, False)
        rules = {"max_share": float(row["max_share"]), "heterogeneity": float(row["heterogeneity"] or 0) or None}
        if row["sum_of_squared_sizes"] == "infeasible":
            with pytest.raises(qb.InfeasibleError) as refusal:
                qb.rate(book.scores, book.defaults, int(row["grades"]), **rules, time_limit=120)
            assert refusal.value.status == "infeasible", row
            continue
        scale = qb.rate(book.scores, book.defaults, int(row["grades"]), **rules, time_limit=120)
        squares, expected = sum(grade.count**2 for grade in scale.grades), int(row["sum_of_squared_sizes"])
        assert scale.status == "optimal", row
        assert squares == expected if row["proven"] == "yes" else squares <= expected, row


def test_counts_match_the_instances_of_the_papers_table_1(public_data):
    for row in rows(public_data / "credit/scale_counts.csv"):
        positions = range(1, int(row["borrowers"]) + 1)
        defaults = [str(position) in row["default_positions"].split() for position in positions]
        unlimited = {"min_share": 0, "max_share": 1, "high_scores": "risky", "time_limit": 120}
        assert qb.rate(positions, defaults, int(row["grades"]), **unlimited, count=True).count == int(row["scales"])
