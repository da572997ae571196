"""`quboid.decode`: from an exported QUBO and bits that any machine found, to a checked answer."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from quboid.errors import InputError
from quboid.files import FilePath
from quboid.formats.decoders import opened_decoder
from quboid.formats.qubo_files import read_notes, read_qubo
from quboid.formats.text import Text
from quboid.model.solution import Solution

if TYPE_CHECKING:
    from quboid.rating.scale import Scale


def decode(path: FilePath, bits: ArrayLike | Mapping[Any, int]) -> "Solution | Scale":
    """`bits` is an array, a text such as "0110", or a dict by the QUBO's names.

    A rating QUBO gives a `Scale`, and raises `InfeasibleError` if the bits are no valid one.
    """
    return Export(path).decode(bits)


class Export:
    def __init__(self, path: FilePath) -> None:
        self.text = Text.read(path)
        self.qubo, self.notes = read_qubo(self.text), read_notes(self.text)
        if not self.notes.keys() & {"model", "rating"}:
            raise InputError(
                f"{self.text.source}: has no decoder; export it with `quboid compile --out` or --export-qubo"
            )

    def decode(self, bits: ArrayLike | Mapping[Any, int]) -> "Solution | Scale":
        values = self.qubo.checked_bits(bits)
        try:
            if "rating" in self.notes:
                from quboid.rating.qubo.decoding import ScaleDecoder

                return ScaleDecoder.from_dict(self.notes["rating"][0]).scale(values.reshape(self.qubo.size))
            return opened_decoder(self.notes["model"][0], self.qubo.size).solution(values)
        except (KeyError, IndexError, TypeError, ValueError, OverflowError, RuntimeError) as error:
            raise InputError(f"{self.text.source}: its decoder is damaged ({error!r})") from None
