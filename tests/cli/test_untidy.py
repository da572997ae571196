"""Files and calls that could be misread without a word."""

import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import quboid as qb
from quboid.portfolio.demo import synthetic_market
from quboid.rating.demo import synthetic_panel

PRICES = ["2024-01-31,100,50", "2024-02-29,101,52", "2024-03-31,103,51", "2024-04-30,102,55"]


def write(name, *lines):
    Path(name).write_text("\n".join(lines) + "\n")
    return name


@pytest.mark.parametrize(
    "lines",
    [
        [",A,B", *PRICES],
        ["Prices", ",A,B", *PRICES],
        [",date,A,B", *(f"{row},{line}" for row, line in enumerate(PRICES))],
    ],
)
def test_prices_as_pandas_writes_them_give_the_clean_result(quboid, lines):
    clean = quboid("allocate", write("clean.csv", "date,A,B", *PRICES), "--max-volatility", 0.1, "--json").json
    assert (
        quboid("allocate", write("p.csv", *lines), "--max-volatility", 0.1, "--json").json["weights"]
        == clean["weights"]
    )


def test_a_covariance_with_a_blank_corner_needs_no_asset_table(quboid):
    files = write("p.csv", "date,A,B", *PRICES), "--covariance", write("c.csv", ",A,B", "A,0.04,0.04", "B,0.04,0.04")
    assert quboid("allocate", *files, "--max-volatility", 0.3, "--json").json["volatility"] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("command", "lines", "message"),
    [
        ("allocate --max-volatility 1", PRICES, "put a row of asset names above it"),
        ("allocate --max-volatility 1", ["date,A,B", *PRICES, "2024-05-31,1e-320,1"], "billionfold on 2024-05-31"),
        ("allocate --demo --groups", ["group,min,maximum weight", "equity,,20%"], "'maximum weight' is 'max'"),
        ("allocate --demo --assets", ["asset,Max weight (%)", "equity-1,10"], "'Max weight (%)' is 'max'"),
        ("settle i.csv --accounts", ["party,floor,cap,Balance EUR", "A,0,,5"], "'Balance EUR' is 'actual_balance'"),
        ("settle --floor 0", ["debtor,creditor,amount,currency", "A,B,1,EUR", "B,A,1,JPY"], "second currency"),
        ("solve --format maxcut", ["2 1", "1 2 1e308"], "finite"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(quboid, command, lines, message):
    write("i.csv", "debtor,creditor,amount", "A,B,1")
    run = quboid(*command.split(), write("table.csv", *lines))
    assert (run.code, message in run.err) == (2, True)


def test_a_flag_s_money_follows_the_decimal_mark(quboid):
    write("i.csv", "debtor;creditor;amount", "A;B;1.000,00", "B;A;1.500,00")
    assert quboid("settle", "i.csv", "--floor", "-1.000", "--decimal", ",", "--json").json["objective"] == 2500


def test_the_plain_programme_is_not_misled_by_cents_beside_large_amounts():
    amounts = ["70000.02", 30000, 10000, "70000.02", 70000, "70000.02", 70000, "20000.01", "10000.01", 60000]
    limits = {"floor": {"A": "10000.02", "B": "-39999.98"}, "cap": {"A": "10000.04", "B": "20000.04"}}
    day = qb.settle(list("AAAAABBBBB"), list("BBBBBAAAAA"), amounts, **limits, solver="exact")
    assert (day.status, str(day.objective)) == ("optimal", "310000.06")


def test_the_workbook_has_the_hold_out_and_the_bootstrap(quboid):
    quboid("rate", "--demo", "--holdout", 0.3, "--bootstrap", 2, "--out", "tables.xlsx")
    sheets = pl.read_excel("tables.xlsx", sheet_id=0, infer_schema_length=0)
    assert (sheets["Hold-out grades"]["count"].cast(int).sum(), len(sheets["Bootstrap"])) == (6000, 8)


def test_a_rule_that_cannot_be_checked_gives_a_warning():
    panel = synthetic_panel(3000)
    scale = qb.rate(**panel, grades=2, homogeneity=None)
    with pytest.warns(UserWarning, match="rule about 'period' is not checked"):
        assert qb.validate(scale, **panel | {"period": None}).unchecked == ("period",)


def test_a_year_is_one_period_however_it_is_spelled():
    assert qb.rate([1, 2, 3, 4], [0, 0, 1, 1], 2, period=["2020", "2020.0", 2020, 2020.0]).period.levels == ("2020",)


def test_pandas_columns_in_different_orders_are_refused():
    book = pd.DataFrame({"score": [3, 1, 2, 4], "default": [1, 0, 0, 1]})
    with pytest.raises(qb.InputError, match="different orders"):
        qb.rate(book.score.sort_values(), book.default, 2)


def test_the_suggested_cap_works_under_limits_on_positions():
    market = synthetic_market() | {"max_volatility": 0.01, "max_assets": 4}
    with pytest.raises(qb.InfeasibleError) as refusal:
        qb.allocate(**market)
    assert np.count_nonzero(qb.allocate(**market | refusal.value.suggestions[0].changes).vector) <= 4


def test_a_coarse_grid_never_shows_a_bound_under_its_objective():
    portfolio = qb.allocate([0.03, 0.06, 0.05], np.eye(3) / 100, 0.2, solver="search", bits=2, time_limit=0.2)
    assert (portfolio.bound, portfolio.gap < 0) == (None, True)


def test_results_are_written_from_python(tmp_path):
    qb.write(qb.settle(["A", "B"], ["B", "A"], [10, 9], floor=-1), tmp_path / "settled.csv")
    assert sorted(pl.read_csv(tmp_path / "settled.csv")["amount"]) == [9, 10]


@pytest.mark.parametrize(
    ("party", "encoding"), [("Nestlé", "cp1252"), ("Nestle\u0301", "utf-8"), ("Газпром нефть", "cp1251")]
)
def test_a_party_finds_its_account_however_that_is_saved(quboid, party, encoding):
    name = unicodedata.normalize("NFC", party)
    Path("i.csv").write_text(f"debtor,creditor,amount\n{name},B,1200\nB,{name},100\n", "utf-8")
    Path("a.csv").write_text(f'party,floor,cap\n{party},"(1,100.50)",\nB,20.5-,\n', encoding)
    parties = quboid("settle", "i.csv", "--accounts", "a.csv", "--json").json["parties"]
    assert {own["party"]: own["low"] for own in parties} == {name: -1100.5, "B": -20.5}
