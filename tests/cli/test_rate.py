import csv
import io
from datetime import date
from pathlib import Path

import polars as pl
import pytest

from quboid.rating.demo import synthetic_book


@pytest.fixture
def book(tmp_path):
    rows = zip(*synthetic_book(2000), strict=True)
    (tmp_path / "book.csv").write_text(
        "id,PD,Bad\n" + "".join(f"0{n},{pd},{bad}\n" for n, (pd, bad) in enumerate(rows))
    )
    return "book.csv"


def test_the_report_names_the_verdict_the_columns_and_the_direction(quboid, book):
    run = quboid("rate", book)
    assert run.code == 0
    assert run.out.startswith("Optimal scale of 9 grades")
    assert "Score 'PD', default flag 'Bad'. High scores are risky (read from the data)." in run.out


def test_the_demo_says_that_it_is_synthetic(quboid):
    assert "Synthetic book" in quboid("rate", "--demo").out


def test_json_has_the_documented_keys(quboid, book):
    result = quboid("rate", book, "--json", "--objective", "gini", "--grades", "5").json
    assert result.keys() >= {"status", "seconds", "concentration", "iv", "conflict", "suggestions"}
    assert result["objective"] == result["bound"] == result["gini"]
    assert result["grades"][0].keys() >= {"grade", "count", "defaults", "default_rate", "lower", "upper"}


def test_each_suggestion_makes_the_command_succeed(quboid, book):
    command = "rate", book, "--grades", "8", "--heterogeneity", "1%", "--json"
    refusal = quboid(*command)
    assert (refusal.code, refusal.json["status"]) == (3, "infeasible")
    assert "--heterogeneity" in refusal.json["conflict"]
    assert {quboid(*command, *flags).code for flags in refusal.json["suggestions"]} == {0}


def test_a_saved_scale_grades_its_book_as_reported(quboid, book):
    reported = quboid("rate", book, "--out", "scale.json", "--json").json["grades"]
    graded = list(csv.DictReader(io.StringIO(quboid("grade", "scale.json", book).out)))
    assert graded[7]["id"] == "07"
    for grade in reported:
        assert sum(row["grade"] == str(grade["grade"]) for row in graded) == grade["count"]


def test_dropped_rows_are_counted(quboid, book):
    Path(book).write_text(Path(book).read_text() + "x,,1\ny,0.1,?\n")
    assert "row 2002, column 'PD'" in quboid("rate", book).err
    run = quboid("rate", book, "--drop-invalid", "--json")
    assert run.json["dropped"] == 2
    assert "dropped 2 of 2,002 rows" in run.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv: cannot be read"),
        (["book.csv", "--score", "pdd"], "did you mean 'PD'"),
        (["book.csv", "--grades", "9-5"], "rising range"),
        (["book.csv", "--max-share", "lots"], "--max-share takes a number"),
        (["book.csv", "--sql", "book.csv"], "also an input"),
        (["book.csv", "--out", "no/scale.json"], "folder does not exist"),
    ],
)
def test_bad_input_exits_with_2(quboid, book, arguments, message):
    run = quboid("rate", *arguments)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_graded_tables_keep_their_other_columns(quboid, book):
    quboid("rate", book, "--out", "scale.json")
    Path("german.csv").write_text("pd;amount;term\n0,05;12.500;3\n0,5;1.250;4\n")
    quboid("grade", "scale.json", "german.csv", "--out", "german.parquet")
    assert pl.read_parquet("german.parquet").row(0)[:3] == (0.05, "12.500", 3)
    stored = pl.DataFrame({"id": ["1", "2"], "pd": [1e-7, 0.3], "day": [date(2020, 1, 2)] * 2, "new": [True, False]})
    stored.write_parquet("in.parquet")
    for target, read in (("out.parquet", pl.read_parquet), ("out.xlsx", pl.read_excel)):
        quboid("grade", "scale.json", "in.parquet", "--out", target)
        assert read(target).drop("grade").equals(stored)


def test_scores_in_other_units_draw_a_warning(quboid, book):
    quboid("rate", book, "--out", "scale.json")
    Path("percent.csv").write_text("pd\n" + "5\n" * 30)
    assert "100% of the rows fall in grade 9" in quboid("grade", "scale.json", "percent.csv", "--out", "-").err


def test_a_timeout_suggests_more_time_and_not_looser_rules(quboid, book):
    result = quboid("rate", book, "--time-limit", "1e-9", "--json").json
    assert (result["status"], [flags[0] for flags in result["suggestions"]]) == ("unknown", ["--time-limit"])
