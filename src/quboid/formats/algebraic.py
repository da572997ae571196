"""What LP and MPS files have in common: named variables with bounds, and rows of terms."""

import math
from dataclasses import dataclass, field

import numpy as np

from quboid.compiler.presolve import implied_bounds
from quboid.errors import InputError
from quboid.model.expression import Expression
from quboid.model.model import Model
from quboid.model.polynomials import NO_FACTOR, Floats, Indices, Polynomials

OBJECTIVE = -1
INFINITE = 1e20  # and above, by the formats' convention


@dataclass
class Variable:
    number: int
    lower: float = 0.0
    upper: float = math.inf
    whole: bool = False


@dataclass
class Row:
    name: str | None
    low: float = -math.inf
    high: float = math.inf


@dataclass
class Draft:
    maximize: bool = False
    variables: dict[str, Variable] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    terms: list[tuple[int, int, int, float]] = field(default_factory=list)

    def variable(self, name: str) -> Variable:
        if name not in self.variables:
            self.variables[name] = Variable(len(self.variables))
        return self.variables[name]

    def add(self, row: int, coefficient: float, *names: str) -> None:
        one, other, *_ = (*(self.variable(name).number for name in names), NO_FACTOR, NO_FACTOR)
        self.terms.append((row, one, other, coefficient))

    def model(self) -> Model:
        """A fixed continuous variable is how some writers spell a constant, so it becomes one."""
        table, names = np.array(self.terms).reshape(-1, 4), list(self.variables)
        terms = Polynomials.of(len(self.rows) + 1, table[:, 0] - OBJECTIVE, table[:, 1:3], table[:, 3]).merged()
        lower, upper = _ends([(variable.lower, variable.upper) for variable in self.variables.values()])
        low, high = _ends([(row.low, row.high) for row in self.rows])
        whole = np.array([variable.whole for variable in self.variables.values()], bool)
        if len(continuous := np.flatnonzero(~whole & (lower != upper))):
            raise InputError(
                f"{_listed(names, continuous)} continuous, and quboid's variables are discrete; "
                "declare whole numbers as such, or give reals a grid with Model.real in Python"
            )
        images = Polynomials.variables(np.cumsum(whole) - 1).only(whole)
        terms = terms.substituted(Polynomials.total([images, Polynomials.constants(np.where(whole, 0, lower))]))
        rows, names = terms.take(np.arange(1, terms.size)), [names[place] for place in np.flatnonzero(whole)]
        lower, upper = implied_bounds(rows, low, high, np.ceil(lower[whole]), np.floor(upper[whole]))
        if len(unbounded := np.flatnonzero(np.isinf(lower) | np.isinf(upper))):
            raise InputError(
                f"{_listed(names, unbounded)} unbounded, and bits can only spell a finite range; add bounds"
            )
        if len(empty := np.flatnonzero(lower > upper)):
            raise InputError(f"{_listed(names, empty)} left no whole number by the bounds")
        model = Model()
        owner = model.integer(names, lower=lower, upper=upper).owner
        (model.maximize if self.maximize else model.minimize)(Expression(owner, (), terms.take(np.arange(1))))
        model.add(Expression(owner, (rows.size,), rows).between(low, high), self._row_names())
        return model

    def _row_names(self) -> list[str]:
        names, taken = [], {row.name for row in self.rows}
        for number, row in enumerate(self.rows, 1):
            name = row.name or f"R{number}"
            while not row.name and name in taken:
                name += "_"
            names.append(name)
        return names


def _ends(pairs: list[tuple[float, float]]) -> Floats:
    ends = np.array(pairs, float).reshape(-1, 2).T
    return np.where(np.abs(ends) >= INFINITE, np.copysign(np.inf, ends), ends)


def _listed(names: list[str], places: Indices) -> str:
    first = f"the variable {names[int(places[0])]!r}"
    return f"{first} is" if len(places) == 1 else f"{first} and {len(places) - 1:,} more are"
