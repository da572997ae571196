from pathlib import Path

import pytest

INVOICES = "ID;Debtor;Creditor;Amount\nA1;007;7;1.000,10\nA2;7;007;1.000,09\nA3;7;=x;5,00\n"


@pytest.fixture(autouse=True)
def files(quboid):
    Path("invoices.csv").write_text(INVOICES)
    Path("accounts.csv").write_text("party,floor,cap,actual_balance\n007,0,,0.01\n7,0,5,\n=x,0,9,\n")


def test_names_stay_as_typed_and_cents_are_exact(quboid):
    result = quboid("settle", "invoices.csv", "--accounts", "accounts.csv", "--json", "--out", "settled.csv").json
    assert (result["status"], result["objective"], result["settled"]) == ("optimal", 2000.19, ["A1", "A2"])
    assert Path("settled.csv").read_text().splitlines()[:2] == ["id,debtor,creditor,amount,step", "A1,007,7,1000.10,1"]
    assert quboid("settle", "invoices.csv", "--floor", 0, "--json").json["settled"] == []


def test_without_ids_invoices_go_by_their_row(quboid):
    Path("plain.csv").write_text("debtor,creditor,amount\na,c,1\na,b,2\nb,a,2\n")
    result = quboid("settle", "plain.csv", "--floor", 0, "--formulation", "slack", "--json").json
    assert (result["settled"], result["qubo"]["variables"]) == ([2, 3], 4)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("invoices.csv", "5,00", "-5,00", "invoices.csv, row 4, column 'Amount': '-5,00' is not above 0"),
        ("invoices.csv", "A2", "A1", "row 3, column 'ID': 'A1' is the id of an earlier"),
        ("invoices.csv", "=x", "y", "row 4, column 'Creditor': 'y' has no limits"),
        ("accounts.csv", "7,0,5", "7,6,5", "accounts.csv, row 3, column 'floor': '6' is above the cap"),
        ("accounts.csv", "=x", "7", "row 4, column 'party': '7' is also in row 3"),
    ],
)
def test_a_fault_names_its_row(quboid, name, old, new, message):
    Path(name).write_text(Path(name).read_text().replace(old, new))
    run = quboid("settle", "invoices.csv", "--accounts", "accounts.csv")
    assert (run.code, message in run.err) == (2, True), run.err


def test_the_qubo_demo_settles_something(quboid):
    assert quboid("settle", "--demo", "--solver", "qubo", "--rounds", 8, "--time-limit", 100, "--json").json["settled"]
