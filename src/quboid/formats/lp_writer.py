"""Writing a model as an LP file that other solvers read."""

import re
import textwrap
from collections.abc import Hashable, Iterable, Iterator

import numpy as np

from quboid.compiler.integers import over_integers
from quboid.compiler.program import Program
from quboid.compiler.softness import hardened
from quboid.compiler.tables import without_rules
from quboid.errors import InputError
from quboid.formats.lp import SECTIONS
from quboid.model.flat import FlatModel
from quboid.model.polynomials import Polynomials

RESERVED = re.compile("|".join((*SECTIONS.values(), "inf(inity)?|nan|free|subject|such|obj")), re.IGNORECASE)


def lp_bytes(model: FlatModel) -> bytes:
    """The format has only whole numbers and hard rows, so the rest is rewritten as the compiler would."""
    program = without_rules(hardened(over_integers(model)))
    variables = program.variables
    if max(program.objective.degree, program.rows.terms.degree) > 2:
        raise InputError("an LP file holds terms of degree two at most; export the model as a QUBO instead")
    counted = np.flatnonzero(~model.is_whole | (model.step != 1))
    labels = list(variables.names)
    for place in counted:
        labels[place] = f"{labels[place]}_steps"
    names = _portable(labels)
    lines = [f"\\ {names[place]} counts steps of {model.step[place]} up from {model.lower[place]}" for place in counted]
    lines += ["Maximize" if model.maximize else "Minimize"]
    lines += [f" obj: {next(_spelled(program.objective.scaled(model.sense), names, halved=True))}", "Subject To"]
    sides = list(_sides(program, names))
    lines += [f" {name}: {row}" for name, (_, row) in zip(_portable(name for name, _ in sides), sides, strict=True)]
    bounds = zip(names, variables.lower, variables.upper, strict=True)
    lines += ["Bounds", *(f" {_digits(lower)} <= {name} <= {_digits(upper)}" for name, lower, upper in bounds)]
    lines += [
        "Generals",
        *textwrap.wrap(" ".join(names), 100, initial_indent=" ", subsequent_indent=" ", break_long_words=False),
        "End",
        "",
    ]
    return "\n".join(lines).encode()


def _sides(program: Program, names: list[str]) -> Iterator[tuple[str, str]]:
    """The name and the text of each row. Not every reader takes a range, so it becomes two rows."""
    terms, lows, highs, owners = program.rows
    texts = _spelled(terms.only(terms.degrees > 0), names, halved=False)
    for owner, text, low, high in zip(owners, texts, lows - terms.constant, highs - terms.constant, strict=True):
        sides = [("", "=", low)] if low == high else [("_low", ">=", low), ("_high", "<=", high)]
        sides = [side for side in sides if np.isfinite(side[2])]
        for suffix, sense, limit in sides:
            yield f"{program.constraints[owner]}{suffix * (len(sides) > 1)}", f"{text} {sense} {_digits(limit)}"


def _spelled(polynomials: Polynomials, names: list[str], halved: bool) -> Iterator[str]:
    terms = list(
        zip(
            polynomials.column(0).tolist(),
            polynomials.column(1).tolist(),
            polynomials.coefficients.tolist(),
            strict=True,
        )
    )
    for start, length in zip(polynomials.starts, polynomials.lengths, strict=True):
        linear, quadratic, constant = [], [], []
        for one, other, value in terms[start : start + length]:
            if other >= 0:
                product = f"{names[one]} ^2" if one == other else f"{names[other]} * {names[one]}"
                quadratic.append(f"{_signed(value * (1 + halved))} {product}")
            elif one >= 0:
                linear.append(f"{_signed(value)} {names[one]}")
            else:
                constant.append(_signed(value))
        words = linear or [f"0 {name}" for name in names[:1]]
        words += ["+ [", *quadratic, "] / 2" if halved else "]"] * bool(quadratic) + constant
        yield "\n   ".join(" ".join(words[first : first + 6]) for first in range(0, len(words), 6))


def _portable(labels: Iterable[Hashable]) -> list[str]:
    """`x[1,2]` becomes `x(1,2)`, since several readers take a bracket for the start of a quadratic part."""
    names: dict[str, None] = {}
    for label in labels:
        name = re.sub(r"[^A-Za-z0-9_(),.#]", "_", str(label).replace("[", "(").replace("]", ")"))[:200]
        name = (
            f"_{name}" if RESERVED.fullmatch(name) or not re.match(r"(?!inf|nan)[a-z_]", name, re.IGNORECASE) else name
        )
        while name in names:
            name += f"_{len(names)}"
        names[name] = None
    return list(names)


def _digits(number: float) -> str:
    return repr(float(number) + 0.0).removesuffix(".0")


def _signed(number: float) -> str:
    return f"{'-' if number < 0 else '+'} {_digits(abs(number))}"
