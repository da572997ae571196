import os
import subprocess
import sys
from pathlib import Path


def test_a_model_goes_out_as_a_qubo_and_its_answer_comes_back(quboid):
    result = quboid("compile", "--demo", "--out", "model.qubo", "--json").json
    assert result["constraints"][2] == {"name": "rivals", "method": "pattern", "slack": 0, "weight": 1526}
    assert sum(entry["slack"] for entry in result["constraints"]) == result["qubo"]["slack"]
    solved = quboid("solve", "model.qubo", "--json")
    Path("bits.json").write_text(solved.out)
    assert quboid("decode", "model.qubo", "bits.json", "--json").json["objective"] == -solved.json["objective"]
    broken = quboid("decode", "model.qubo", "1" * result["qubo"]["variables"])
    assert (broken.code, "rivals (by 2)" in broken.out) == (3, True)


def test_the_report_says_why_a_qubo_is_not_exact(quboid):
    out = quboid("compile", "--demo", "--method", "budget=unbalanced", "--weight", "rivals=1").out
    assert "budget has the unbalanced penalty" in out
    assert "the weight of rivals is below" in out


def test_an_impossible_model_exits_with_3(quboid):
    Path("no.lp").write_text("min\n x\nst\n odd: 2 x + 2 y = 1\nbin\n x y\nend\n")
    run = quboid("compile", "no.lp", "--json")
    assert (run.code, run.json["status"], run.json["conflict"]) == (3, "infeasible", ["odd"])


def test_output_is_the_same_in_every_process(tmp_path):
    for seed in "12":
        command = [sys.executable, "-m", "quboid", "compile", "--demo", "--out", tmp_path / seed]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True)
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()
