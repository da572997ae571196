"""Timing a call or a whole process, and printing what was found."""

import csv
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

# A child's peak memory starts at its parent's, so a small parent stands between.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:])
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


class Process(NamedTuple):
    seconds: float
    megabytes: float
    out: str
    err: str


class Known(NamedTuple):
    path: Path
    name: str
    maximize: bool
    value: float


def python(*arguments, **environment):
    command = [sys.executable, "-c", LAUNCHER, sys.executable, *map(str, arguments)]
    run = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    *err, measured = run.stderr.splitlines()
    seconds, peak = map(float, measured.split())
    return Process(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), run.stdout, "\n".join(err))


def quboid(*arguments, **environment):
    return python("-m", "quboid", *arguments, **environment)


def timed(function, *arguments, **keywords):
    start = perf_counter()
    result = function(*arguments, **keywords)
    return result, perf_counter() - start


def row(*cells):
    print("  ".join(f"{cell:>12.6g}" if isinstance(cell, float) else f"{cell!s:>12}" for cell in cells), flush=True)


def target(met, claim):
    print(f"{'met   ' if met else 'MISSED'} {claim}", flush=True)


def best_known(data, folder):
    """The rows of best_known.csv for one folder."""
    with (data / "best_known.csv").open() as file:
        rows = [entry for entry in csv.DictReader(file) if entry["file"].startswith(f"{folder}/")]
    return [
        Known(data / entry["file"], entry["instance"], entry["sense"] == "max", float(entry["value"])) for entry in rows
    ]
