from pathlib import Path

import pytest

FILES = {
    "clique": ("c a triangle with a tail\np edge 4 4\ne 1 2\ne 2 3\ne 3 1\ne 3 4\n", 3, [1, 1, 1, 0]),
    "coloring": ("p col 3 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", 2, [1, 2, 1]),
    "cnf": ("p cnf 2  5 \n1 0 -1\n2 0\n-2 0\n1 2 0\n2 0\n%\n0\n", 1, [1, 1]),
    "qap": ("2\n0 5\n1 0\n\n0 3 1 0\n", 8, [2, 1]),
    "qkp": ("cap_3\n3\n5 4 3\n0 9\n1\n\n0\n4\n2 2 2\nComments\nDensity 100\n", 17, [1, 0, 1]),
    "spp": ("2 3\n5 2 1 2\n1 1 1\n3 1\n2\n", 4, [0, 1, 1]),
    "mknap": ("2\n2 1 0\n4 5.5\n1 1\n1\n1 1 0\n7\n1\n1\n", 5.5, [0, 1]),
}


@pytest.mark.parametrize("format", FILES)
def test_each_format_is_solved_in_its_own_numbers(quboid, format):
    content, objective, values = FILES[format]
    Path("problem").write_text(content)
    result = quboid("solve", "problem", "--format", format, "--json").json
    assert (result["status"], result["objective"]) == ("optimal", objective)
    assert result["values"] == {str(number): value for number, value in enumerate(values, 1)}


@pytest.mark.parametrize("format", FILES)
def test_a_file_cut_short_is_refused_with_its_line(quboid, format):
    content = FILES[format][0]
    Path("problem").write_text(content[: {"qkp": 20, "cnf": 22}.get(format, len(content) - 6)])
    run = quboid("solve", "problem", "--format", format)
    assert (run.code, "problem, line" in run.err) == (2, True)


def test_the_qubo_route_reports_its_size_and_exports_what_it_tuned(quboid):
    Path("items.qkp").write_text(FILES["qkp"][0])
    result = quboid(
        "solve", "items.qkp", "--method", "unary", "--rounds", 3, "--export-qubo", "tuned.qubo", "--json"
    ).json
    assert (result["objective"], result["qubo"]["slack"], 0 < result["feasible_share"] <= 1) == (17, 2, True)
    assert quboid("decode", "tuned.qubo", "10100", "--json").json["objective"] == 17


def test_compare_lists_every_encoding(quboid):
    result = quboid("compare", "--demo", "--time-limit", 1, "--json").json
    assert {entry["name"] for entry in result["encodings"]} >= {"binary", "unary", "qubo-card", "linear", "random"}
