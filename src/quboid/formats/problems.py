"""`quboid.read` and `quboid.write`: problem files by format."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from quboid.compiler.compiled import Decoder
from quboid.errors import InputError, check_choice, check_whole
from quboid.files import FilePath, plain_suffix, write_bytes
from quboid.formats import libraries
from quboid.formats.decoders import saved_decoder
from quboid.formats.lp import read_lp
from quboid.formats.lp_writer import lp_bytes
from quboid.formats.mps import read_mps
from quboid.formats.qubo_files import qubo_bytes, read_biqmac, read_maxcut, read_qubo
from quboid.formats.text import Text
from quboid.model.model import Model
from quboid.model.qubo import Qubo

READERS: dict[str, Callable[[Text], Qubo | Model]] = {
    "lp": read_lp,
    "mps": read_mps,
    "qubo": read_qubo,
    "cnf": libraries.read_cnf,
    "clique": libraries.read_clique,
    "coloring": libraries.read_coloring,
    "qkp": libraries.read_qkp,
    "qap": libraries.read_qap,
    "spp": libraries.read_spp,
    "mknap": libraries.read_mknap,
    "maxcut": read_maxcut,
    "biqmac": read_biqmac,
}
SUFFIXES = {f".{name}": name for name in READERS} | {
    ".sparse": "biqmac",
    ".mc": "maxcut",
    ".gset": "maxcut",
    ".clq": "clique",
    ".col": "coloring",
}


def read(path: FilePath, format: str | None = None, instance: int = 1) -> Qubo | Model:
    """Read a problem, gzipped or not; `-` is standard input.

    The format follows the file's name where that tells. `instance` chooses among the several of an `mknap` file.
    """
    return read_noting(path, format, instance)[0]


@np.errstate(over="ignore", invalid="ignore")  # what overflows is then refused as not finite
def read_noting(path: FilePath, format: str | None, instance: int) -> tuple[Qubo | Model, list[str]]:
    if format is not None:
        check_choice("the format", format, READERS)
    check_whole("the instance", instance)
    text = Text.read(path)
    if (format := format or _evident_format(path, text)) == "mknap":
        count = libraries.instances_in(text)
        notes = [f"{text.source}: read instance {instance} of {count}; --instance chooses another"] * (count > 1)
        return libraries.read_mknap(text, instance), notes
    if instance != 1:
        raise InputError(f"{text.source}: holds one instance, so there is no number {instance}")
    return READERS[format](text), []


def write(problem: Any, path: FilePath) -> None:
    """Write a model as LP, or a QUBO in qbsolv's format; `.gz` is gzipped.

    A compiled model carries its decoder, and so does any result's `sampling`. A settlement, a portfolio, a validation
    or a comparison is written as tables: `.csv`, `.tsv`, `.xlsx` or `.parquet`.
    """
    from quboid.formats.workbooks import WRITERS  # by name, so that no job has to be loaded

    if write_tables := WRITERS.get(type(problem).__name__):
        write_tables(path, problem)
        return
    format = "lp" if isinstance(problem, Model) else "qubo"
    if SUFFIXES.get(plain_suffix(path), format) != format:
        raise InputError(f"{path}: a model is written as .lp, and a QUBO as .qubo")
    if isinstance(decoder := getattr(problem, "decoder", None), Decoder):
        write_bytes(path, qubo_bytes(problem.qubo, model=saved_decoder(decoder)))
    elif isinstance(problem, Model):
        write_bytes(path, lp_bytes(problem.flat()))
    elif isinstance(problem, Qubo):
        write_bytes(path, qubo_bytes(problem))
    elif decoder is not None:
        write_bytes(path, qubo_bytes(problem.qubo, rating=decoder.to_dict()))
    else:
        raise InputError(f"write takes a Qubo, a Model, a compiled model or a result, not {type(problem).__name__}")


def _evident_format(path: FilePath, text: Text) -> str:
    if next(text.lines(), (0, []))[1][:2] == ["p", "qubo"]:
        return "qubo"
    if plain_suffix(path) in SUFFIXES:
        return SUFFIXES[plain_suffix(path)]
    if re.fullmatch(r"G\d+(\.txt)?(\.gz)?", Path(path).name):  # as Gset names its files
        return "maxcut"
    raise InputError(f"{text.source}: its name does not tell the format; give --format {'|'.join(READERS)}")
