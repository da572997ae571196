from pathlib import Path

import polars as pl
import pytest

from quboid.rating.demo import synthetic_panel


@pytest.fixture
def rated(quboid):
    panel = synthetic_panel(6000)
    columns = {"pd": panel["scores"], "default": panel["defaults"], "Year": panel["period"]} | panel["segments"]
    pl.DataFrame(columns).write_csv("book.csv")
    flags = "--grades 3 --period year --segment sector --homogeneity 0.1% --out scale.json --json"
    return quboid("rate", "book.csv", *flags.split()).json


def test_a_scale_passes_on_its_own_book_under_its_own_rules(quboid, rated):
    run = quboid("validate", "scale.json", "book.csv", "--json")
    passed = {verdict["rule"]: verdict["passed"] for verdict in run.json["verdicts"]}
    assert (run.code, passed["period_failures"], passed["homogeneity"]) == (0, True, True)
    assert (run.json["stability_index"], run.json["fingerprint"]) == (0, rated["fingerprint"])
    assert run.json["gini"] == pytest.approx(rated["gini"])


def test_a_book_without_the_scale_s_period_says_so(quboid, rated):
    pl.read_csv("book.csv").drop("Year").write_csv("other.csv")
    run = quboid("validate", "scale.json", "other.csv")
    assert (run.code, "no column 'Year'" in run.err) == (0, True)


@pytest.mark.parametrize("cuts", [["0.001,0.5"], ["0,001; 0,5"], ["--cuts", "0.1%, 50%"]])
def test_typed_cuts_that_break_a_rule_exit_with_3(quboid, rated, cuts):
    run = quboid("validate", *cuts, "book.csv", "--json")
    assert (run.code, run.json["cuts"], run.json["status"]) == (3, [0.001, 0.5], "infeasible")


def test_a_missing_period_names_its_row(quboid):
    Path("book.csv").write_text("score,default,year\n1,0,2020\n2,0,\n3,1,2021\n")
    run = quboid("rate", "book.csv", "--grades", 2, "--period", "year")
    assert (run.code, "row 3" in run.err, "'year'" in run.err) == (2, True, True)
