"""A compiled model's way back, as the JSON that an exported QUBO carries."""

from typing import Any

import numpy as np

from quboid.compiler.compiled import Decoder
from quboid.formats.qubo_files import saved_name
from quboid.model.flat import FlatModel, Table
from quboid.model.polynomials import NO_FACTOR, Polynomials

GRID = ("lower", "step", "steps")
LIMITS = {"low": -np.inf, "high": np.inf, "prices": np.inf}  # JSON has no infinity, so null stands for these


def saved_decoder(decoder: Decoder) -> dict[str, Any]:
    model = decoder.model
    return {
        "names": list(model.names),
        **{key: getattr(model, key).tolist() for key in GRID},
        "objective": _saved(model.objective),
        "maximize": model.maximize,
        "constraints": list(model.constraint_names),
        "rows": _saved(model.rows),
        **{
            key: [None if value == none else value for value in getattr(model, key).tolist()]
            for key, none in LIMITS.items()
        },
        "squared": model.squared.tolist(),
        "tables": [
            [row, table.variables.tolist(), table.allowed.astype(int).tolist()] for row, table in model.tables.items()
        ],
        "back": _saved(decoder.back),
    }


def opened_decoder(saved: dict[str, Any], bits: int) -> Decoder:
    """Raises what damaged content happens to raise; the caller names the file."""
    names: Any = tuple(map(saved_name, saved["names"]))
    constraints: Any = tuple(map(saved_name, saved["constraints"]))
    size, count = len(names), len(constraints)
    lower, step, steps = (np.array(saved[key], float).reshape(size) for key in GRID)
    low, high, prices = (
        np.array([none if value is None else value for value in saved[key]], float).reshape(count)
        for key, none in LIMITS.items()
    )
    tables = {
        row: Table(np.array(own, int), np.array(allowed, bool).reshape(1 << len(own)))
        for row, own, allowed in saved["tables"]
    }
    objective, rows = _opened(saved["objective"], 1, size), _opened(saved["rows"], count, size)
    maximize, squared = bool(saved["maximize"]), np.array(saved["squared"], bool).reshape(count)
    model = FlatModel(
        names, lower, step, steps, objective, maximize, constraints, rows, low, high, prices, squared, tables
    )
    return Decoder(model, _opened(saved["back"], size, bits))


def _saved(terms: Polynomials) -> dict[str, Any]:
    return {
        "rows": terms.rows.tolist(),
        "factors": terms.factors.T.tolist(),
        "coefficients": terms.coefficients.tolist(),
    }


def _opened(saved: dict[str, Any], size: int, variables: int) -> Polynomials:
    count = len(saved["rows"])
    factors = np.array(saved["factors"], int).reshape(len(saved["factors"]), count).T
    terms = Polynomials.of(size, saved["rows"], factors, np.array(saved["coefficients"], float).reshape(count))
    if not (((terms.rows >= 0) & (terms.rows < size)).all() and ((factors >= NO_FACTOR) & (factors < variables)).all()):
        raise ValueError("an index is out of range")
    return terms
