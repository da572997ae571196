"""A bit string in a file: 0110, 0 1 1 0, a JSON list, or the JSON that `quboid solve` prints."""

import json
from typing import Any

from quboid.errors import InputError
from quboid.files import FilePath
from quboid.formats.text import Text
from quboid.model.model import Model
from quboid.model.qubo import Qubo


def read_bits(path: FilePath, qubo: Qubo) -> Any:
    text = Text.read(path)
    with text.at():
        if text.content.lstrip().startswith("{"):
            return qubo.checked_bits(_values_by_name(text, qubo.names))
        return qubo.checked_bits("".join(text.content.strip().strip("[]").replace(",", " ").split()))


def read_start(path: FilePath, problem: Qubo | Model) -> Any:
    if isinstance(problem, Qubo):
        return read_bits(path, problem)
    text = Text.read(path)
    with text.at():
        return _values_by_name(text, problem.flat().names)


def _values_by_name(text: Text, names: Any) -> dict[Any, Any]:
    try:
        values = json.loads(text.content)
        values = values.get("variables") or values.get("values", values)
        return {name: values[str(name)] for name in names if str(name) in values}
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError("expected a JSON object with a value for each variable") from None
