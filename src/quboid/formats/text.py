"""A problem file's text, with errors that name the line."""

import io
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from quboid.errors import InputError, excerpt
from quboid.files import FilePath, display_name, read_bytes
from quboid.formats.decoding import decode

COMMENT = re.compile(r"^[ \t]*[c#%].*", re.MULTILINE)
NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Text:
    source: str
    content: str

    @classmethod
    def read(cls, path: FilePath) -> "Text":
        source = display_name(path)
        content = decode(read_bytes(path), source)[0].rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
        if not content or content.isspace():
            raise InputError(f"{source}: is empty")
        return cls(source, content)

    def fail(self, line: int, cause: str) -> NoReturn:
        raise InputError(f"{self.source}, line {line}: {cause}") from None

    @contextmanager
    def at(self, line: int | None = None) -> Iterator[None]:
        """Give any complaint about the input this place."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.source}{f', line {line}' if line else ''}: {error}") from None

    def line_of(self, position: int) -> int:
        return self.content.count("\n", 0, position) + 1

    @property
    def last_line(self) -> int:
        return self.line_of(len(self.content.rstrip()))

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line that is neither blank nor a comment."""
        for number, line in enumerate(re.finditer(r"[^\n]*\n?", self.content), 1):
            if (words := line[0].split()) and not COMMENT.match(line[0]):
                yield number, words

    def header(self, pattern: str, form: str) -> tuple[int, list[int]]:
        """The first line's number, and the counts that the pattern's groups match in it."""
        line, words = next(self.lines(), (self.last_line, []))
        if not (match := re.fullmatch(pattern.replace("#", "([0-9]{1,30})"), " ".join(words))):
            self.fail(line, f"expected the header `{form}`, not {excerpt(' '.join(words))}")
        return line, [int(count) for count in match.groups() if count]

    def number(self, line: int, word: str) -> float:
        if not (NUMBER.fullmatch(word) and math.isfinite(float(word))):
            self.fail(line, f"{excerpt(word)} is not a finite number")
        return float(word)

    def index(self, line: int, word: str, numbering: range) -> int:
        """Counted from zero."""
        if not (number := self.number(line, word)).is_integer() or int(number) not in numbering:
            self.fail(
                line, f"the index {excerpt(word)} is not a whole number from {numbering.start} to {numbering.stop - 1}"
            )
        return int(number) - numbering.start

    def triplets(
        self, count: int, numbering: range
    ) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]:
        """The `i j value` lines under the header, with the indices counted from zero."""
        table, body = np.empty((0, 3)), COMMENT.sub("", self.content).lstrip().partition("\n")[2]
        if body.strip():
            with suppress(ValueError):
                table = np.loadtxt(io.BytesIO(body.encode()), comments=None, ndmin=2, encoding="utf-8")
        indices = table[:, :2]
        sound = table.shape == (count, 3) and count > 0 and np.isfinite(table).all()
        if not (sound and ((indices >= numbering.start) & (indices < numbering.stop) & (indices % 1 == 0)).all()):
            self._find_fault(count, numbering)
        rows, columns = indices.T.astype(np.int32) - numbering.start
        return rows, columns, table[:, 2]

    def _find_fault(self, count: int, numbering: range) -> None:
        found = 0
        for found, (line, words) in enumerate(islice(self.lines(), 1, None), 1):
            if len(words) != 3:
                self.fail(line, f"expected `i j value`, not {excerpt(' '.join(words))}")
            self.index(line, words[0], numbering), self.index(line, words[1], numbering), self.number(line, words[2])
            if found > count:
                self.fail(line, f"there are more entries than the {count:,} that the header promises")
        if found < count:
            self.fail(
                self.last_line, f"the file ends after {found:,} of the {count:,} entries that the header promises"
            )
        if count:
            raise InputError(f"{self.source}: the entries cannot be read as `i j value` with spaces between")
