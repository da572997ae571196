import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from dwave.embedding import is_valid_embedding
from dwave.graphs import pegasus_graph, zephyr_graph

import quboid as qb
from quboid.bridges.dwave import embed


@pytest.mark.parametrize(("topology", "chip"), [("pegasus", pegasus_graph(16)), ("zephyr", zephyr_graph(12))])
def test_the_embedding_is_valid_and_counts_lone_variables(topology, chip):
    pairs = list(combinations("abcdefgh", 2))
    found = embed(qb.Qubo(dict.fromkeys([*pairs, ("alone", "alone")], 1)), topology)
    assert len(found.chains.pop("alone")) == 1
    assert is_valid_embedding(found.chains, pairs, chip)
    assert found.qubits > 8
    assert found.longest_chain == 2


def test_a_qubo_that_cannot_fit_is_refused_at_once():
    with pytest.raises(qb.InfeasibleError, match=r"44,850 couplings cannot fit Pegasus, which has 5,640 qubits"):
        embed(qb.Qubo(np.ones((300, 300))))


def test_compile_reports_the_embedding(quboid):
    result = quboid("compile", "--demo", "--embed", "zephyr", "--time-limit", 1, "--json").json
    assert result["embedding"]["qubits"] >= result["qubo"]["variables"] + result["embedding"]["longest_chain"] - 1


@pytest.mark.parametrize(
    ("library", "program", "extra"),
    [
        ("dimod", "import quboid.bridges.dimod", "dwave"),
        ("qiskit", "import quboid.bridges.qiskit", "qiskit"),
        ("minorminer", "sys.argv[1:] = 'compile --demo --embed pegasus'.split(); main()", "dwave"),
        ("distributed", "sys.argv[1:] = 'solve --demo --scheduler 127.0.0.1:1'.split(); main()", "dask"),
    ],
)
def test_a_missing_extra_gives_the_command_that_installs_it(library, program, extra):
    program = f"import sys; sys.modules[{library!r}] = None; from quboid.cli.app import main; {program}"
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stderr.endswith(f'{library} is not installed; run: pip install "quboid[{extra}]"\n')
    assert run.returncode == (2 if "argv" in program else 1)


def test_a_small_clique_does_not_outlast_the_time_limit():
    assert embed(qb.Qubo(np.ones((6, 6))), "zephyr", time_limit=1).qubits <= 12
