"""`quboid.read` and `quboid.write`: problem files by format."""

import re
from collections.abc import Callable
from pathlib import Path

from quboid.errors import InputError, check_choice
from quboid.files import FilePath, plain_suffix, write_bytes
from quboid.formats.qubo_files import qubo_bytes, read_biqmac, read_maxcut, read_qubo
from quboid.formats.text import Text
from quboid.model.qubo import Qubo

READERS: dict[str, Callable[[Text], Qubo]] = {"qubo": read_qubo, "maxcut": read_maxcut, "biqmac": read_biqmac}
SUFFIXES = {f".{name}": name for name in READERS} | {".sparse": "biqmac", ".mc": "maxcut", ".gset": "maxcut"}


def read(path: FilePath, format: str | None = None) -> Qubo:
    """Read a problem, gzipped or not; `-` is standard input. The format follows the file's name where that tells."""
    if format is not None:
        check_choice("the format", format, READERS)
    text = Text.read(path)
    return READERS[format or _evident_format(path, text)](text)


def write(problem: Qubo, path: FilePath) -> None:
    """Write a QUBO in qbsolv's format, whole or not at all. A name that ends in `.gz` is gzipped."""
    if SUFFIXES.get(plain_suffix(path), "qubo") != "qubo":
        raise InputError(f"{path}: a QUBO is written as .qubo")
    write_bytes(path, qubo_bytes(problem))


def _evident_format(path: FilePath, text: Text) -> str:
    if next(text.lines(), (0, []))[1][:2] == ["p", "qubo"]:
        return "qubo"
    if plain_suffix(path) in SUFFIXES:
        return SUFFIXES[plain_suffix(path)]
    if re.fullmatch(r"G\d+(\.txt)?(\.gz)?", Path(path).name):  # as Gset names its files
        return "maxcut"
    raise InputError(f"{text.source}: its name does not tell the format; give --format {'|'.join(READERS)}")
