from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def square(quboid):
    Path("square.mc").write_text("4 4\n1 2 1\n2 3 1\n3 4 1\n4 1 1\n")


def test_vertices_keep_their_numbers(quboid):
    result = quboid("solve", "square.mc", "--json").json
    assert (result["status"], result["objective"], result["bound"]) == ("optimal", 4, 4)
    assert result["values"] in ({"1": 1, "2": 0, "3": 1, "4": 0}, {"1": 0, "2": 1, "3": 0, "4": 1})
    assert result["qubo"] == {"variables": 4, "slack": 0, "couplings": 4}


def test_the_sense_can_be_turned(quboid):
    samples = quboid("solve", "square.mc", "--minimize", "--ground-states", "--json").json["samples"]
    assert {(sample["bits"], sample["objective"]) for sample in samples} == {("0000", 0), ("1111", 0)}


def test_an_earlier_result_serves_as_a_start(quboid):
    earlier = quboid("solve", "--demo", "--reads", 32, "--json")
    Path("start.json").write_text(earlier.out)
    later = quboid("solve", "--demo", "--reads", 1, "--sweeps", 1, "--start", "start.json", "--json")
    assert later.json["objective"] <= earlier.json["objective"]


def test_a_heuristic_does_not_claim_a_proof(quboid):
    assert quboid("solve", "square.mc", "--solver", "tabu", "--target", 4).out.startswith("Best found: 4, not proven")
