"""`quboid.decode`: from an exported QUBO and bits that any machine found, to a checked answer."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from quboid.errors import InputError
from quboid.files import FilePath
from quboid.formats.decoders import opened_decoder
from quboid.formats.qubo_files import read_notes, read_qubo
from quboid.formats.text import Text
from quboid.model.solution import Solution


def decode(path: FilePath, bits: ArrayLike | Mapping[Any, int]) -> Solution:
    """`bits` is an array, a text such as "0110", or a dict by the QUBO's names."""
    return Export(path).decode(bits)


class Export:
    def __init__(self, path: FilePath) -> None:
        self.text = Text.read(path)
        self.qubo, self.notes = read_qubo(self.text), read_notes(self.text)
        if "model" not in self.notes:
            raise InputError(
                f"{self.text.source}: has no decoder; export it with `quboid compile --out` or --export-qubo"
            )

    def decode(self, bits: ArrayLike | Mapping[Any, int]) -> Solution:
        values = self.qubo.checked_bits(bits)
        try:
            return opened_decoder(self.notes["model"][0], self.qubo.size).solution(values)
        except (KeyError, IndexError, TypeError, ValueError, OverflowError, RuntimeError) as error:
            raise InputError(f"{self.text.source}: its decoder is damaged ({error!r})") from None
