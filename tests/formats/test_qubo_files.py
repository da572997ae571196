from pathlib import Path

import numpy as np
import pytest

import quboid as qb
from tests.qubos import all_energies, random_qubo


@pytest.fixture
def read(tmp_path):
    def read(content, format=None):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return qb.read(tmp_path / "file", format)

    return read


@pytest.mark.parametrize("name", ["model.qubo", "model.qubo.gz"])
def test_a_written_qubo_opens_bit_for_bit(tmp_path, name):
    names = ["x[0]", "two\nlines ü", ("a", 1), 7, "7"]
    qubo = qb.Qubo(random_qubo(0, 5, "real").matrix * 1e-17, 0.1 + 0.2, names=names, maximize=True)
    qb.write(qubo, tmp_path / name)
    opened = qb.read(tmp_path / name)
    assert (opened.to_dict(), opened.offset, opened.maximize) == (qubo.to_dict(), qubo.offset, True)


def test_a_qubo_in_format_1_opens_whole():
    qubo = qb.read(Path(__file__).parents[1] / "stored/qubo-1.qubo")
    assert (qubo.to_dict(), qubo.offset) == ({("a", "a"): -1, (("b", 2), ("b", 2)): 0, ("a", ("b", 2)): 0.1}, 2.5)
    assert qubo.maximize


def test_a_cut_is_the_weight_between_the_two_sides(read):
    assert list(all_energies(read("3 2\n1 2 5\n3 2 -1\n", "maxcut"))) == [0, 5, 4, -1, -1, 4, 5, 0]


def test_biq_mac_entries_off_the_diagonal_count_twice(read):
    assert list(all_energies(read("2 2\n1 1 3\n1 2 -5\n", "biqmac"))) == [0, 3, 0, -7]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_comments_blank_lines_and_windows_habits_are_harmless(read, encoding):
    qubo = read("c é\r\n\r\np qubo 0 3 1 1\r\nc more\r\n 0\t0  1.5 \r\n\r\n2 1 -2e0".encode(encoding))
    assert np.array_equal(qubo.matrix.toarray(), [[1.5, 0, 0], [0, 0, -2], [0, 0, 0]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("c\np qubo 0 2 1 1\n0 0 1\n0 1 nan\n", "file, line 4: 'nan' is not a finite number"),
        ("p qubo 0 2 1 0\n0 0 1e999\n", "line 2: '1e999' is not a finite"),
        ("p qubo 0 2 1 0\n0 0 1,5\n", "line 2: '1,5' is not a finite"),
        ("p qubo 0 2 0 1\n0 2 1\n", "line 2: the index '2' is not a whole number from 0 to 1"),
        ("p qubo 0 2 0 1\n0 0.5 1\n", "line 2: the index '0.5'"),
        ("p qubo 0 2 2 1\n0 0 1\n1 1 1\n", "line 3: the file ends after 2 of the 3 entries"),
        ("p qubo 0 2 1 1\n0 0 1\n0 1\n", "line 3: expected `i j value`"),
        ("p qubo 0 2 1 0\n0 0 1\n1 1 1\n", "line 3: there are more entries"),
        ("p qubo 0 99999999999 0 0\n", "line 1: 99,999,999,999 variables are more than the limit"),
        ("p qubo 0 2\n", "line 1: expected the header"),
        ("c quboid version 2\np qubo 0 1 0 0\n", "line 1: .*upgrade"),
        ("c quboid offset NaN\np qubo 0 1 0 0\n", "offset must be a finite"),
        ("2 1\n1 2 1\n", "give --format"),
        ("\n", "is empty"),
    ],
)
def test_a_fault_is_named_with_its_line(read, content, message):
    with pytest.raises(qb.InputError, match=message):
        read(content)


def test_a_full_matrix_is_not_taken_for_a_triangle(read):
    with pytest.raises(qb.InputError, match="line 3: this pair was listed before"):
        read("2 2\n1 2 5\n2 1 5\n", "biqmac")
