"""A QUBO as a Qiskit operator, and QAOA on the statevector simulator. Variable i is qubit i."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from quboid.bridges.extras import needing
from quboid.errors import InputError, check_kind, check_whole
from quboid.model.flat import all_points
from quboid.model.polynomials import Floats
from quboid.model.qubo import Qubo

with needing("qiskit"):
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import SparsePauliOp, Statevector

__all__ = ["QaoaSampler", "to_operator"]

MOST_QUBITS = 20
BEST_SHARE = 0.1


def to_operator(qubo: Qubo) -> SparsePauliOp:
    """Diagonal, with the QUBO's energies, negated for a maximum. Qiskit prints a bit string with qubit 0 last."""
    check_kind("to_operator", qubo, Qubo)
    fields, couplings, offset = qubo.to_ising()
    pairs = couplings.tocoo()
    terms: list[tuple[str, list[int], float]] = [("", [], offset)]
    terms += [("Z", [place], -field) for place, field in enumerate(fields.tolist()) if field]  # Z is -1 on a set bit
    terms += [
        ("ZZ", [int(one), int(other)], value) for one, other, value in zip(*pairs.coords, pairs.data, strict=True)
    ]
    operator = SparsePauliOp.from_sparse_list(terms, qubo.size)
    return -operator if qubo.maximize else operator


@dataclass(frozen=True)
class QaoaSampler:
    """A `sampler` for any QUBO route, for up to 20 variables.

    The angles start as a slow anneal. COBYLA then lowers the mean energy of the best tenth of the outcomes, which
    penalties sway far less than they do the mean of all (Barkoutsos and others, 2020).
    """

    layers: int = 2
    shots: int = 1024
    evaluations: int = 60
    seed: int = 0

    def __post_init__(self) -> None:
        for name, least in (("layers", 1), ("shots", 1), ("evaluations", 2 * (self.layers or 0) + 2), ("seed", 0)):
            check_whole(name, getattr(self, name), least)

    def __call__(self, qubo: Qubo) -> NDArray[np.uint8]:
        if qubo.size > MOST_QUBITS:
            raise InputError(f"QAOA is simulated on up to {MOST_QUBITS} variables, and this QUBO has {qubo.size:,}")
        states = all_points(qubo.size).astype(np.uint8)
        operator, energies = to_operator(qubo), qubo.energies(states) * (-1 if qubo.maximize else 1)
        if not np.ptp(energies):
            return states[:1]
        ranking, unit = np.argsort(energies), energies.std() / np.sqrt(qubo.size)

        def chances(angles: Floats) -> Floats:
            return np.asarray(Statevector(_circuit(operator / unit, angles)).probabilities())

        def cost(angles: Floats) -> float:
            best = np.diff(np.minimum(chances(angles)[ranking].cumsum(), BEST_SHARE), prepend=0)
            return float(best @ energies[ranking] / unit)

        ramp = (np.arange(self.layers) + 0.5) / self.layers
        options = {"maxiter": self.evaluations, "rhobeg": 0.2}
        angles = minimize(cost, 0.7 * np.append(ramp, ramp - 1), method="COBYLA", options=options).x
        return np.random.default_rng(self.seed).choice(states, self.shots, p=chances(angles))


def _circuit(operator: SparsePauliOp, angles: Floats) -> QuantumCircuit:
    circuit = QuantumCircuit(operator.num_qubits)
    circuit.h(circuit.qubits)
    for phase, mixing in angles.reshape(2, -1).T:
        for _, qubits, coefficient in operator.to_sparse_list():
            if qubits:
                (circuit.rz if len(qubits) == 1 else circuit.rzz)(2 * phase * coefficient.real, *qubits)
        circuit.rx(2 * mixing, circuit.qubits)
    return circuit
