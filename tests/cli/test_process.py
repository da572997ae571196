"""What shows only in a process of its own."""

import json
import signal
import subprocess
import sys

COMMAND = [sys.executable, "-m", "quboid"]


def test_help_loads_no_heavy_library():
    run = subprocess.run([sys.executable, "-X", "importtime", "-m", "quboid", "--help"], capture_output=True, text=True)
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "quboid.cli.app" in imported
    assert not imported & {"numba", "numpy", "scipy", "polars"}


def test_a_book_can_come_on_standard_input():
    book = b"score,default\n1,0\n2,0\n3,0\n4,1\n"
    run = subprocess.run([*COMMAND, "rate", "-", "--grades", "2", "--json"], input=book, capture_output=True)
    assert json.loads(run.stdout)["cuts"] == [3]


def interrupted(*arguments):
    """Press Ctrl-C at the first progress line that has an answer."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, *map(str, arguments), "--time-limit", "600", "--json"], **pipes) as process:
        next(line for line in process.stderr if "best" in line)
        process.send_signal(signal.SIGINT)
        return json.loads(process.communicate()[0]), process.returncode


def test_ctrl_c_shows_and_saves_the_best_scale(tmp_path):
    result, code = interrupted("rate", "--demo", "--grades", 25, "--objective", "iv", "--out", tmp_path / "scale.json")
    assert (code, result["status"]) == (130, "feasible")
    assert json.loads((tmp_path / "scale.json").read_text())["cuts"] == result["cuts"]


def test_ctrl_c_shows_the_best_state():
    result, code = interrupted("solve", "--demo")
    assert (code, result["status"], len(result["values"])) == (130, "feasible", 500)
