"""Damaged files are read or refused, and never raise anything else. QUBOID_FUZZ sets the number of files."""

import os
import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

import quboid as qb

ROUNDS = int(os.environ.get("QUBOID_FUZZ", "150"))
STORED = Path(__file__).parents[1] / "stored"
WORDS = [
    *(b"", b"0", b"-1", b"1e999", b"1e308", b"1e-320", b"nan", b"inf", b"9" * 30, b"2.5", b"99999999", b"null", b"[]"),
    *(b"\0", b"\xff", b"\n", b"\r", b",", b";", b'"', b"[", b"]", b"-", b":", b"%", b"x", b"<=", b"{}", b"true"),
    *("\u0663".encode(), "\u00b2".encode()),
]
LP = """Maximize
 obj: 3 x + 2 y + [ 4 x * y - 2 z ^ 2 ] / 2 + 1
Subject To
 a: x + y + z <= 4
 b: -1 <= x - y <= 1
 c: z + [ x * z ] >= 0
Bounds
 -2 <= z <= 3
Binaries
 x y
Generals
 z
End
"""
MPS = """NAME t
OBJSENSE
 MAX
ROWS
 N obj
 L a
 E b
COLUMNS
 M 'MARKER' 'INTORG'
 x obj 1 a 2
 y obj 2 b 1
 M 'MARKER' 'INTEND'
RHS
 r a 4 b 1
RANGES
 r a 3
BOUNDS
 UP b x 3
 BV b y
QUADOBJ
 x y 1
QCMATRIX a
 x x 1
ENDATA
"""
PROBLEMS = {
    "lp": LP,
    "mps": MPS,
    "qubo": 'c quboid version 1\nc quboid offset 2\nc quboid name "a"\nc quboid name 7\n'
    "p qubo 0 2 2 1\n0 0 1\n1 1 -2\n0 1 3\n",
    "cnf": "c x\np cnf 3 2\n1 -2 0\n2 3 -1 0\n",
    "clique": "p edge 3 2\ne 1 2\ne 2 3\n",
    "coloring": "p edge 3 2\ne 1 2\ne 2 3\n",
    "maxcut": "3 2\n1 2 1\n2 3 -1\n",
    "biqmac": "2 2\n1 1 3\n1 2 -1\n",
    "qkp": "name\n3\n1 2 3\n4 5\n6\n\n0\n4\n1 2 3\n",
    "qap": "2\n0 1\n1 0\n0 2\n2 0\n",
    "spp": "2 3\n5 1 1\n4 1 2\n7 2 1 2\n",
    "mknap": "1\n3 2 0\n1 2 3\n1 1 1\n2 1 2\n2 3\n",
}
TABLES = {
    "book.csv": "score,default,year\n0.1,0,2020\n0.2,0,2021\n0.3,no,2020\n0.4,1,2021\n0.5,yes,2020\n0.6,0,2020\n",
    "invoices.csv": "id,debtor,creditor,amount\n1,A,B,10.50\n2,B,A,9\n3,B,C,4\n",
    "accounts.csv": "party,floor,cap,actual_balance\nA,-5,5,0\nB,-5,,1\nC,0,9,0\n",
    "prices.csv": "date,A,B\n2020-01-01,10,20\n2020-01-02,11,19.5\n2020-01-03,10.5,21\n2020-01-06,10.7,20\n",
    "assets.csv": "asset,expected_return,min,max,group\nA,0.05,0,0.9,g\nB,0.08,0.1,1,h\n",
    "covariance.csv": "asset,A,B\nA,0.01,0.002\nB,0.002,0.04\n",
    "groups.csv": "group,min,max\ng,0.2,0.8\n",
    "views.csv": "asset,return,versus,confidence\nA,0.02,B,0.5\n",
}
MARKET = (
    "allocate --assets assets.csv --covariance covariance.csv --groups groups.csv --views views.csv --max-volatility 1"
)
COMMANDS = {
    "book.csv": "rate book.csv --grades 2 --period year --json",
    "invoices.csv": "settle invoices.csv --accounts accounts.csv --json",
    "accounts.csv": "settle invoices.csv --accounts accounts.csv",
    "prices.csv": "allocate prices.csv --max-volatility 1 --json",
    **dict.fromkeys(("assets.csv", "covariance.csv", "groups.csv", "views.csv"), MARKET),
    "scale-1.json": "validate scale-1.json book.csv --score score --default default --json",
    "staircase-1.qubo": "decode staircase-1.qubo 1010100101000000000000",
    "model.qubo": "decode model.qubo BITS",
}


def damaged(content, rounds=ROUNDS):
    """Some words are replaced, doubled or swapped, or the end is cut off."""
    for seed in range(rounds):
        chance, words = random.Random(seed), re.findall(rb"[\w.]+|.", content, re.DOTALL)
        for _ in range(chance.choice([1, 1, 2, 4])):
            place = chance.randrange(len(words))
            words[place] = chance.choice(
                [chance.choice(WORDS), chance.choice(WORDS), chance.choice(words), 2 * words[place]]
            )
        yield b"".join(words[: None if chance.random() < 0.9 else chance.randrange(len(words))])


@pytest.mark.parametrize("format", PROBLEMS)
def test_a_damaged_problem_is_read_or_refused(format, tmp_path):
    path, refused = tmp_path / "problem", 0
    path.write_text(PROBLEMS[format])
    qb.read(path, format)
    for content in damaged(PROBLEMS[format].encode()):
        path.write_bytes(content)
        refused += 1
        with suppress(qb.InputError):
            qb.read(path, format)
            refused -= 1
    assert 0 < refused < ROUNDS


@pytest.mark.parametrize("name", COMMANDS)
def test_a_damaged_input_gives_a_result_or_a_message(name, quboid):
    for table, content in TABLES.items():
        Path(table).write_text(content)
    Path("model.lp").write_text(LP)
    bits = "0" * quboid("compile", "model.lp", "--out", "model.qubo", "--json").json["qubo"]["variables"]
    command = COMMANDS[name].replace("BITS", bits).split()
    Path(name).write_bytes(original := (Path(name) if Path(name).exists() else STORED / name).read_bytes())
    assert quboid(*command).code in (0, 3)
    for content in damaged(original, ROUNDS // 3):
        Path(name).write_bytes(content)
        run = quboid(*command)
        assert run.code in (0, 3) or (run.code, "error: " in run.err) == (2, True), content
