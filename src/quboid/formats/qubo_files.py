"""qbsolv's `.qubo` files, and the Gset and Biq Mac libraries."""

import io
import json
import re
from collections.abc import Hashable
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from quboid.errors import InputError, excerpt
from quboid.formats.text import Text
from quboid.model.qubo import Qubo, check_size

VERSION = 1
# The format has no place for these, so they go in comments that other tools skip.
NOTE = re.compile(r"^[ \t]*c[ \t]+quboid[ \t]+(\w+)[ \t]+(.*)", re.MULTILINE)


def read_qubo(text: Text) -> Qubo:
    line, (size, diagonals, couplers) = text.header(r"p qubo \S+ # # #", "p qubo 0 variables diagonals couplers")
    with text.at(line):
        check_size(max(size, diagonals), couplers)
    rows, columns, values = text.triplets(diagonals + couplers, range(size))
    notes = read_notes(text)
    with text.at():
        matrix = sparse.coo_array((values, (rows, columns)), shape=(size, size))
        names = [saved_name(name) for name in notes["name"]] if "name" in notes else None
        return Qubo(matrix, notes.get("offset", [0])[0], names=names, maximize=notes.get("maximize") == [True])


def read_notes(text: Text) -> dict[str, list[Any]]:
    notes: dict[str, list[Any]] = {}
    for note in NOTE.finditer(text.content):
        try:
            notes.setdefault(note[1], []).append(json.loads(note[2]))
        except (ValueError, RecursionError):
            text.fail(text.line_of(note.start()), f"the {note[1]} {excerpt(note[2])} is not valid JSON")
        if note[1] == "version" and notes["version"][-1] not in range(1, VERSION + 1):
            text.fail(text.line_of(note.start()), f"this quboid reads up to version {VERSION}; upgrade quboid")
    return notes


def qubo_bytes(qubo: Qubo, **more: Any) -> bytes:
    """Every digit is kept. `more` are further notes."""
    import polars as pl

    notes = [("version", VERSION), ("offset", qubo.offset), ("maximize", qubo.maximize), *more.items()]
    notes += [] if qubo.names == range(qubo.size) else [("name", name) for name in qubo.names]
    # qbsolv wants a line for each variable, and the diagonal first.
    couplings, numbers = sparse.triu(qubo.matrix, 1), np.arange(qubo.size)
    content = io.BytesIO()
    content.writelines(f"c quboid {key} {json.dumps(value, default=_plain)}\n".encode() for key, value in notes)
    content.write(f"p qubo 0 {qubo.size} {qubo.size} {couplings.nnz}\n".encode())
    for entries in ((numbers, numbers, qubo.matrix.diagonal()), (couplings.row, couplings.col, couplings.data)):
        pl.DataFrame(dict(zip("ijq", entries, strict=True))).write_csv(content, include_header=False, separator=" ")
    return content.getvalue()


def read_maxcut(text: Text) -> Qubo:
    """The energy is the weight of the cut: an edge gives w (x + y - 2 x y)."""
    size, one, other, weights = _numbered_from_one(text, "vertices edges")
    places = np.concatenate((one, other, one)), np.concatenate((one, other, other))
    matrix = sparse.coo_array((np.concatenate((weights, weights, -2 * weights)), places), shape=(size, size))
    with text.at():
        return Qubo(matrix, names=range(1, size + 1), maximize=True)


def read_biqmac(text: Text) -> Qubo:
    """One triangle of a symmetric matrix, so an entry off the diagonal counts twice."""
    size, rows, columns, values = _numbered_from_one(text, "variables entries")
    pairs = np.minimum(rows, columns).astype(np.int64) * size + np.maximum(rows, columns)
    if len(firsts := np.unique(pairs, return_index=True)[1]) < len(pairs):
        line, _ = next(islice(text.lines(), int(np.setdiff1d(np.arange(len(pairs)), firsts)[0]) + 1, None))
        text.fail(line, "this pair was listed before; a Biq Mac file holds one triangle of the matrix")
    matrix = sparse.coo_array((np.where(rows == columns, 1, 2) * values, (rows, columns)), shape=(size, size))
    with text.at():
        return Qubo(matrix, names=range(1, size + 1))


def _numbered_from_one(text: Text, form: str) -> tuple[int, Any, Any, Any]:
    line, (size, count) = text.header("# #", form)
    with text.at(line):
        check_size(size, count)
    return size, *text.triplets(count, range(1, size + 1))


def saved_name(saved: Any) -> Hashable:
    if isinstance(saved, dict):
        raise InputError(f"{saved} cannot be a variable's name")
    return tuple(map(saved_name, saved)) if isinstance(saved, list) else saved


def _plain(name: Any) -> Any:
    if isinstance(name, np.generic):
        return name.item()
    raise InputError(f"the name {name!r} cannot be saved; use text, numbers, or tuples of them")
