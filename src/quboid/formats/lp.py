"""Reading LP files, in the dialects of CPLEX, Gurobi, PuLP, Pyomo and dimod."""

import math
import re
from typing import NoReturn

from quboid.errors import excerpt
from quboid.formats.algebraic import OBJECTIVE, Draft, Row
from quboid.formats.text import Text
from quboid.model.model import Model

SECTIONS = {
    "minimize": r"min(?:imi[sz]e|imum)?",
    "maximize": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject[ \t]+to|such[ \t]+that|s\.?t\.?|lazy[ \t]+constraints|user[ \t]+cuts",
    "unsupported": r"semi(?:s|-continuous)?|sos|general[ \t]+constraints|pwlobj|scenario",
    "bounds": r"bounds?",
    "binaries": r"bin(?:ary|aries)?",
    "generals": r"gen(?:erals?)?|integers?",
    "end": r"end",
}
# A keyword starts a line. Indented it must stand alone there, for it may as well be a variable's name.
KEYWORD = "|".join(
    rf"(?P<{kind}>^(?:(?:{words})(?=\s|\Z)(?![ \t]*[:<>=*^])|[ \t]+(?:{words})(?=[ \t]*$)))"
    for kind, words in SECTIONS.items()
)
TOKEN = re.compile(
    rf"{KEYWORD}|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)|(?P<sense>[<>]=?|=[<>=]?)"
    r"|(?P<mark>->|[-+*^:\[\]/])|(?P<name>(?:[^\s\-+*^:\[\]<>=]|\[[^\s\[\]*^]*\])+)",
    re.IGNORECASE | re.MULTILINE,
)
EXPECTED = {"sense": "<=, >= or =", "name": "a name", "number": "a number"}
COMMENT = re.compile(r"\\\*(?:[^\\]|\\(?<!\*\\))*?\*\\|\\.*")


def read_lp(text: Text) -> Model:
    draft = _Parser(Text(text.source, COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text.content))).parse()
    with text.at():
        return draft.model()


class _Parser:
    def __init__(self, text: Text) -> None:
        self.text, self.draft, self.tokens = text, Draft(), TOKEN.finditer(text.content)
        self.token, self.next = next(self.tokens, None), next(self.tokens, None)
        self.passed = 0

    @property
    def kind(self) -> str:
        """The section, `number`, `sense` or `name`; or the mark itself."""
        if self.token is None:
            self.text.fail(self.text.last_line, "the file ends without `End`, so it may be cut short")
        return self.token[0] if self.token.lastgroup == "mark" else self.token.lastgroup or ""

    def take(self, kind: str | None = None) -> str:
        if self.kind != (kind or self.kind) or self.token is None:
            self.fail(f"expected {EXPECTED.get(kind or '', kind)}")
        word, self.passed, self.token, self.next = self.token[0], self.token.end(), self.next, next(self.tokens, None)
        return word

    def fail(self, cause: str) -> NoReturn:
        place, word = (self.token.start(), self.token[0].strip()) if self.token else (self.passed, "")
        self.text.fail(self.text.line_of(place), f"{cause}, at {excerpt(word)}")

    def parse(self) -> Draft:
        seen = False
        while (section := self.kind) != "end":
            if section not in SECTIONS:
                self.fail("expected a section such as Minimize or Subject To" + ", or + or -" * seen)
            if section in ("minimize", "maximize") and seen:
                self.fail("there can be one objective, and it comes first")
            self.take()
            seen = True
            if section in ("minimize", "maximize"):
                self.draft.maximize = section == "maximize"
                self.label()
                self.terms(OBJECTIVE)
            while section not in ("minimize", "maximize") and self.kind not in SECTIONS:
                self.entry(section)
        return self.draft

    def entry(self, section: str) -> None:
        if section == "unsupported":
            self.fail("semi-continuous variables, special ordered sets and general constraints are not supported")
        elif section == "rows":
            self.row()
        elif section == "bounds":
            self.bound()
        else:
            variable = self.draft.variable(self.take("name"))
            variable.whole = True
            if section == "binaries":
                variable.lower, variable.upper = max(variable.lower, 0), min(variable.upper, 1)

    def label(self) -> str | None:
        if self.next is None or self.next[0] != ":" or self.kind not in ("name", "number"):
            return None
        name = self.take()
        self.take(":")
        return name

    def row(self) -> None:
        row, first = Row(self.label()), len(self.draft.terms)
        self.terms(len(self.draft.rows))
        sense, terms = self.take("sense"), self.draft.terms[first:]
        if len(terms) == 1 and terms[0][1] < 0 and self.is_more_than_a_number():  # low <= terms <= high
            row.low, row.high = _limited(row.low, row.high, _mirrored(sense), self.draft.terms.pop()[3])
            self.terms(len(self.draft.rows))
            sense = self.take("sense")
        row.low, row.high = _limited(row.low, row.high, sense, self.limit())
        self.draft.rows.append(row)
        if self.kind == "->":
            self.fail("indicator constraints are not supported")
        ends_line = self.token is None or "\n" in self.text.content[self.passed : self.token.start()]
        if not (ends_line or (self.next and self.next[0] == ":")):
            self.fail("the right side must be one number")

    def is_more_than_a_number(self) -> bool:
        return bool(re.compile(r"[^\n]*[<>=]").match(self.text.content, self.passed))

    def terms(self, row: int) -> None:
        starts = ("+", "-", "[", "number", "name")
        while self.kind in starts:
            starts, sign = ("+", "-"), self.sign()  # type: ignore[assignment]
            if self.kind == "[":
                self.quadratic(row, sign)
            elif self.kind == "number":
                coefficient = sign * self.number()
                self.draft.add(row, coefficient, *([self.take()] if self.kind == "name" else []))
            else:
                self.draft.add(row, sign, self.take("name"))

    def quadratic(self, row: int, sign: float) -> None:
        self.take("[")
        terms: list[tuple[float, str, str]] = []
        while self.kind != "]":
            if terms and self.kind not in "+-":
                self.fail("expected +, - or ]")
            coefficient = sign * self.sign() * (self.number() if self.kind == "number" else 1)
            one, mark = self.take("name"), self.take("^" if self.kind == "^" else "*")
            if mark == "^" and self.number() != 2:
                self.fail("the only power is 2")
            terms.append((coefficient, one, one if mark == "^" else self.take("name")))
        self.take("]")
        divisor = self.take() and self.number() if self.kind == "/" else 1
        if not divisor:
            self.fail("division by zero")
        for coefficient, *names in terms:
            self.draft.add(row, coefficient / float(divisor), *names)

    def bound(self) -> None:
        limits = []
        if self.kind != "name" or self.is_infinity():
            limit = self.limit()
            limits.append((_mirrored(self.take("sense")), limit))
        variable = self.draft.variable(self.take("name"))
        if not limits and self.token and self.token[0].lower() == "free":
            self.take()
            limits = [(">", -math.inf), ("<", math.inf)]
        elif self.kind == "sense" or not limits:
            limits.append((self.take("sense"), self.limit()))
        for sense, limit in limits:
            variable.lower, variable.upper = _limited(variable.lower, variable.upper, sense, limit)

    def limit(self) -> float:
        sign = self.sign()
        return sign * (math.inf if self.is_infinity() and self.take() else self.number())

    def is_infinity(self) -> bool:
        return self.token is not None and self.token[0].lower() in ("inf", "infinity")

    def sign(self) -> float:
        sign = 1.0
        while self.kind in ("+", "-"):
            sign *= -1 if self.take() == "-" else 1
        return sign

    def number(self) -> float:
        if self.kind == "number" and self.token and math.isinf(float(self.token[0])):
            self.fail("the number is too large")
        return float(self.take("number"))


def _mirrored(sense: str) -> str:
    return sense.translate(str.maketrans("<>", "><"))


def _limited(low: float, high: float, sense: str, limit: float) -> tuple[float, float]:
    return low if "<" in sense else limit, high if ">" in sense else limit
