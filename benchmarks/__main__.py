import argparse
import inspect
from importlib import import_module
from pathlib import Path

SUITES = ["rating", "qubo", "compiler", "models", "rating_qubo", "settlement", "portfolio"]

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("data", type=Path, help="the folder of public data")
parser.add_argument("names", nargs="*", default=SUITES, help=f"a suite ({', '.join(SUITES)}), or suite.part")
arguments = parser.parse_args()
if not arguments.data.is_dir():
    parser.error(f"{arguments.data} is not a folder; docs/benchmarks.md says what it holds")

for name in arguments.names:
    suite, _, only = name.partition(".")
    parts = {part.__name__: part for part in import_module(f"benchmarks.{suite}").PARTS}
    for part in [parts[only]] if only else parts.values():
        print(f"\n## {suite}.{part.__name__}: {inspect.getdoc(part).splitlines()[0]}", flush=True)
        part(arguments.data.resolve())
