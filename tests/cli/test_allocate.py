from pathlib import Path

import numpy as np
import pandas as pd
import pytest

PRICES = pd.DataFrame(
    np.exp(np.random.default_rng(0).normal(0.01, 0.04, (30, 3)).cumsum(0)).round(4) * 50, columns=[*"ABC"]
)


@pytest.mark.parametrize("frequency", ["B", "MS"])
@pytest.mark.parametrize(
    "spelling", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%d 00:00:00"]
)
def test_dates_in_any_usual_spelling_give_the_same_portfolio(quboid, frequency, spelling):
    dates = pd.date_range("2021-01-01", periods=30, freq=frequency)
    PRICES.set_index(dates).to_csv("clean.csv", index_label="date")
    PRICES.set_index(dates.strftime(spelling))[::-1].to_csv("other.csv", index_label="Date")
    clean, other = (
        quboid("allocate", name, "--max-volatility", "90%", "--json") for name in ("clean.csv", "other.csv")
    )
    assert (other.err, other.json["weights"], other.json["notes"]) == ("", clean.json["weights"], clean.json["notes"])


def test_doubtful_dates_and_missing_prices_are_errors_with_their_row(quboid):
    Path("prices.csv").write_text("date,A\n01/01/2021,1\n01/02/2021,2\n01/03/2021,\n01/04/2021,4\n")
    assert "row 3, column 'date': '01/02/2021' could be" in quboid("allocate", "prices.csv", "--max-volatility", 1).err
    assert (
        "row 4, column 'A': the cell is empty"
        in quboid("allocate", "prices.csv", "--max-volatility", 1, "--date-format", "%d/%m/%Y").err
    )


def test_tables_are_matched_by_name_and_limits_are_reported(quboid):
    Path("assets.csv").write_text("Asset,Expected Return,max,group\nb,10%,,risky\na,5%,,\nc,12%,0.1,risky\n")
    Path("covariance.csv").write_text(",c,a,b\na,0,0.01,0\nb,0,0,0.04\nc,0.09,0,0\n")
    Path("groups.csv").write_text("group,min,max\nrisky,,40%\n")
    Path("views.csv").write_text("asset,versus,return,confidence\nb,a,-0.05,1\n")
    command = "allocate", "--assets", "assets.csv", "--covariance", "covariance.csv", "--groups", "groups.csv", "--json"
    result = quboid(*command, "--max-volatility", 0.2, "--out", "weights.csv").json
    assert result["weights"] == pytest.approx({"a": 0.6, "b": 0.3, "c": 0.1})
    assert result["binding"] == ["group risky", "weight of c"]
    assert pd.read_csv("weights.csv")["asset"].tolist() == ["b", "a", "c"]
    assert quboid(*command, "--max-volatility", 0.2, "--views", "views.csv").json["weights"]["b"] == 0
    refusal = quboid(*command, "--max-volatility", 0.05)
    assert (refusal.code, refusal.json["conflict"]) == (3, ["--max-volatility"])
    assert quboid(*command, *refusal.json["suggestions"][0]).code == 0
