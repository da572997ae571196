"""Settlement as a model for the general compiler (De Santis, Tirone, Marmi and Giovannetti, sections V and VI)."""

from typing import Any, Literal

import numpy as np

from quboid.compiler.compiled import Compiled
from quboid.compiler.driver import compile_model
from quboid.errors import InputError
from quboid.model.model import Model
from quboid.settlement.network import Network

Formulation = Literal["joint", "master-satellite", "slack"]

MOST_INVOICES = 20_000
MOST_FOR_SYNTHESIS = 5


def compiled(network: Network, formulation: Formulation, weights: str = "safe", names: Any = None) -> Compiled:
    """The first bits are the invoices."""
    if network.size > MOST_INVOICES:
        raise InputError(
            f"{network.size:,} invoices can take part, and the QUBO route takes {MOST_INVOICES:,}; use the solver auto"
        )
    model, (starts, invoices) = Model(), network.incidence
    settles: Any = model.binary(names or "invoice", network.size)
    model.maximize(network.amounts @ settles)
    methods: dict[str, str] = {"*": "slack"}
    for party in range(network.parties):
        own = np.sort(invoices[starts[party] : starts[party + 1]])
        receives, window = network.creditors[own] == party, (int(network.low[party]), int(network.high[party]))
        changes, label = np.where(receives, 1, -1) * network.amounts[own], f"party {party + 1}"
        if formulation != "slack" and len(own) <= MOST_FOR_SYNTHESIS:
            _as_tables(model, settles[own], changes, *window, label)
            methods |= dict.fromkeys((f"{label} in/out", f"{label} window"), formulation)
        else:
            _as_rows(model, settles[own], changes, *window, label)
    return compile_model(model.flat(), method=methods, weights=weights, presolve=False)


def _as_tables(model: Model, settles: Any, changes: Any, low: int, high: int, label: str) -> None:
    model.require(
        lambda *bits: (changes[np.flatnonzero(bits)] > 0).any() == (changes[np.flatnonzero(bits)] < 0).any(),
        settles,
        f"{label} in/out",
    )
    model.require(lambda *bits: not any(bits) or low <= int(changes @ bits) <= high, settles, f"{label} window")


def _as_rows(model: Model, settles: Any, changes: Any, low: int, high: int, label: str) -> None:
    """Equations 43 and 44. Each of the two in/out rows spares the other its lowest value."""
    received, paid, ins, outs = (
        settles[changes > 0].sum(),
        settles[changes < 0].sum(),
        int((changes > 0).sum()),
        int((changes < 0).sum()),
    )
    lowest = min(0, 1 - ins * outs)
    model.add((paid - outs * received).between(lowest, 0), f"{label} pays")
    model.add((received - ins * paid).between(lowest, 0), f"{label} receives")
    if low <= 0 <= high:
        model.add((changes @ settles).between(low, high), f"{label} window")
        return
    # The paper's window would forbid standing aside, so a bit says whether the party takes part.
    takes_part = model.binary(f"#{label}")
    model.add(paid + received <= len(changes) * takes_part, f"{label} takes part")
    model.add(changes @ settles >= low * takes_part, f"{label} floor")
    model.add(changes @ settles <= high * takes_part, f"{label} cap")
