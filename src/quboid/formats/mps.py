"""Reading MPS files, with quadratic objectives and rows. Fields are parted by spaces, so names cannot have any."""

import math

from quboid.errors import InputError, excerpt
from quboid.formats.algebraic import OBJECTIVE, Draft, Row
from quboid.formats.text import Text
from quboid.model.model import Model

# The factor for an entry off the diagonal, and on it. QUADOBJ is a triangle of half the matrix; QMATRIX is all of it.
QUADRATIC = {"QUADOBJ": (1.0, 0.5), "QSECTION": (1.0, 0.5), "QMATRIX": (0.5, 0.5), "QCMATRIX": (1.0, 1.0)}
SECTIONS = {
    "NAME",
    "OBJSENSE",
    "ROWS",
    "LAZYCONS",
    "USERCUTS",
    "COLUMNS",
    "RHS",
    "RANGES",
    "BOUNDS",
    "ENDATA",
    *QUADRATIC,
}
UNSUPPORTED = {"SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "CSECTION", "OBJNAME"}


def read_mps(text: Text) -> Model:
    reader = _Reader()
    for number, line in enumerate(text.content.split("\n"), 1):
        if line.upper().startswith("*SENSE:MAX"):  # PuLP's way
            reader.draft.maximize = True
        if line.startswith("*") or not (words := line.split()):
            continue
        try:
            reader.read(words, is_indented=line[0].isspace())
        except InputError as error:
            text.fail(number, str(error))
        except (ValueError, IndexError):
            text.fail(number, f"{excerpt(line.strip())} does not have the fields of the {reader.section} section")
        if reader.section == "ENDATA":
            break
    else:
        text.fail(text.last_line, "the file ends without ENDATA, so it may be cut short")
    with text.at():
        return reader.finished().model()


class _Reader:
    def __init__(self) -> None:
        self.draft, self.section, self.whole, self.quadratic_row = Draft(), "first", False, OBJECTIVE
        self.numbers: dict[str, int] = {}
        self.kinds: list[str] = []
        self.sides: dict[int, float] = {}
        self.ranges: dict[int, float] = {}
        self.bounded: set[str] = set()

    def read(self, words: list[str], is_indented: bool) -> None:
        head = words[0].upper()
        if not is_indented and head in UNSUPPORTED:
            raise InputError(f"the {head} section is not supported")
        if not is_indented and head in SECTIONS and (len(words) <= 2 or head == "NAME"):
            self.section, words = head, words[1:] if head != "NAME" else []
            if head in QUADRATIC:
                self.quadratic_row, words = self.row(words[0]) if words else OBJECTIVE, []
            if not words:
                return
        if self.section == "OBJSENSE":
            self.draft.maximize = ["MIN", "MAX"].index(words[0].upper()[:3]) == 1
        elif self.section in ("ROWS", "LAZYCONS", "USERCUTS"):
            self.declare(*words)
        elif self.section == "COLUMNS":
            self.column(words[0], words[1:])
        elif self.section in ("RHS", "RANGES"):
            (self.sides if self.section == "RHS" else self.ranges).update(self.pairs(words[len(words) % 2 :]))
        elif self.section == "BOUNDS":
            self.bound(head, words[1:])
        elif self.section in QUADRATIC:
            one, other, value = words
            factor = QUADRATIC[self.section][one == other]
            self.draft.add(self.quadratic_row, factor * _number(value), self.known(one), self.known(other))
        else:
            raise InputError(f"expected a section such as NAME or ROWS, not {excerpt(words[0])}")

    def declare(self, *words: str) -> None:
        kind, name = words
        if kind.upper() not in ("N", "L", "G", "E") or name in self.numbers:
            raise InputError(f"a row needs the type N, L, G or E, and a new name; this is {kind} {excerpt(name)}")
        if kind.upper() == "N" and OBJECTIVE not in self.numbers.values():
            self.numbers[name] = OBJECTIVE
        else:
            self.numbers[name] = len(self.kinds)
            self.kinds.append(kind.upper())
            self.draft.rows.append(Row(name))

    def column(self, name: str, rest: list[str]) -> None:
        if rest[0].strip("'\"").upper() == "MARKER":
            self.whole = ["INTEND", "INTORG"].index(rest[1].strip("'\"").upper()) == 1
            return
        self.draft.variable(name).whole = self.whole
        for row, value in self.pairs(rest):
            self.draft.add(row, value, name)

    def bound(self, kind: str, words: list[str]) -> None:
        if kind not in ("UP", "LO", "FX", "UI", "LI", "FR", "MI", "PL", "BV"):
            raise InputError(f"bounds of the type {excerpt(kind)} are not supported")
        has_value = kind not in ("FR", "MI", "PL", "BV")
        name = self.known(words[-2] if has_value or len(words) == 3 else words[-1])
        variable, value = self.draft.variables[name], _number(words[-1], infinite=True) if has_value else math.nan
        lowers = {"LO": value, "LI": value, "FX": value, "FR": -math.inf, "MI": -math.inf, "BV": 0}
        uppers = {"UP": value, "UI": value, "FX": value, "FR": math.inf, "PL": math.inf, "BV": 1}
        if kind in ("UP", "UI") and value < 0 and name not in self.bounded:
            variable.lower = -math.inf
        variable.lower, variable.upper = lowers.get(kind, variable.lower), uppers.get(kind, variable.upper)
        variable.whole |= kind in ("LI", "UI", "BV")
        self.bounded.add(name)

    def pairs(self, words: list[str]) -> list[tuple[int, float]]:
        return [(self.row(name), _number(value)) for name, value in zip(words[::2], words[1::2], strict=True)]

    def row(self, name: str) -> int:
        if name not in self.numbers:
            raise InputError(f"the row {excerpt(name)} is not in the ROWS section")
        return self.numbers[name]

    def known(self, name: str) -> str:
        if name not in self.draft.variables:
            raise InputError(f"the variable {excerpt(name)} is not in the COLUMNS section")
        return name

    def finished(self) -> Draft:
        self.draft.add(OBJECTIVE, -self.sides.get(OBJECTIVE, 0))
        for number, (kind, row) in enumerate(zip(self.kinds, self.draft.rows, strict=True)):
            side, span = self.sides.get(number, 0.0), self.ranges.get(number, 0.0 if kind == "E" else math.inf)
            if kind != "N":
                row.low, row.high = sorted((side, side + {"L": -abs(span), "G": abs(span), "E": span}[kind]))
        for name, variable in self.draft.variables.items():
            if variable.whole and name not in self.bounded:  # as CPLEX, Gurobi, HiGHS and SCIP read it
                variable.upper = 1
        return self.draft


def _number(word: str, infinite: bool = False) -> float:
    number = float(word.upper().replace("D", "E"))
    if math.isnan(number) or (math.isinf(number) and not infinite):
        raise InputError(f"{excerpt(word)} is not a finite number")
    return number
