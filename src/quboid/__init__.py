"""Constrained decisions, solved fast on a CPU and checked against their original rules."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from quboid.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from quboid import problems
    from quboid.compiler.driver import to_qubo
    from quboid.formats.exports import decode
    from quboid.formats.problems import read, write
    from quboid.model.model import Model
    from quboid.model.qubo import Qubo
    from quboid.model.solution import Solution
    from quboid.portfolio.job import allocate
    from quboid.rating.job import rate
    from quboid.rating.qubo.study import monotonicity_study
    from quboid.rating.scale import Scale
    from quboid.rating.validation import validate
    from quboid.settlement.job import settle
    from quboid.solvers.models.comparison import compare
    from quboid.solvers.solve import solve

__version__ = "0.1.0"
__all__ = [
    "InfeasibleError",
    "InputError",
    "Model",
    "Qubo",
    "Scale",
    "Solution",
    "allocate",
    "compare",
    "decode",
    "monotonicity_study",
    "problems",
    "rate",
    "read",
    "settle",
    "solve",
    "to_qubo",
    "validate",
    "write",
]

# Loaded on first use, so that `import quboid` and `quboid --help` stay quick.
_HOMES = {
    "Model": "quboid.model.model",
    "Qubo": "quboid.model.qubo",
    "Scale": "quboid.rating.scale",
    "Solution": "quboid.model.solution",
    "allocate": "quboid.portfolio.job",
    "compare": "quboid.solvers.models.comparison",
    "decode": "quboid.formats.exports",
    "monotonicity_study": "quboid.rating.qubo.study",
    "rate": "quboid.rating.job",
    "read": "quboid.formats.problems",
    "settle": "quboid.settlement.job",
    "solve": "quboid.solvers.solve",
    "to_qubo": "quboid.compiler.driver",
    "validate": "quboid.rating.validation",
    "write": "quboid.formats.problems",
}


def __getattr__(name: str) -> Any:
    if name == "problems":
        return import_module("quboid.problems")
    if name not in _HOMES:
        raise AttributeError(f"module 'quboid' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
