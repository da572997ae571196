"""`quboid.Model`"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import product
from numbers import Integral
from typing import Any, Literal

import numpy as np

from quboid.errors import InputError, check_choice, check_whole
from quboid.model.expression import Constraint, Expression, Shape, check_owner, numbers
from quboid.model.flat import FlatModel, Table, all_points
from quboid.model.polynomials import Floats, Polynomials
from quboid.model.qubo import Qubo, check_size

MAX_PREDICATE_BITS = 12
MAX_STEPS = 2**52

Name = str | Sequence[Hashable]


class Model:
    """Variables, an objective and constraints.

    Each kind of variable takes a name and a shape, and its elements are called `x[0]` or `x[1,2]`. Given a list of
    names instead, it is a vector with those names.
    """

    def __init__(self) -> None:
        self._owner = object()
        self._variables, self._constraints = _Names("variable"), _Names("constraint")
        self._grids = [np.empty((3, 0))]
        self._objective, self._maximize = Polynomials.constants([0]), False
        self._rows: list[Polynomials] = []
        self._limits = [np.empty((4, 0))]
        self._tables: dict[int, Table] = {}

    def binary(self, name: Name, shape: int | Shape = ()) -> Expression:
        """0 or 1."""
        return self._declared(name, shape, 0, 1, 1)

    def spin(self, name: Name, shape: int | Shape = ()) -> Expression:
        """-1 or +1."""
        return self._declared(name, shape, -1, 2, 1)

    def integer(self, name: Name, shape: int | Shape = (), *, lower: Any = 0, upper: Any = None) -> Expression:
        """A whole number from `lower` to `upper`. The bounds may be arrays."""
        lower, upper = _bounds(name, lower, upper)
        return self._declared(name, shape, np.ceil(lower), 1, np.floor(upper) - np.ceil(lower))

    def real(
        self,
        name: Name,
        shape: int | Shape = (),
        *,
        lower: Any = 0,
        upper: Any = None,
        step: Any = None,
        bits: int | None = None,
    ) -> Expression:
        """A number on a grid from `lower` to `upper`: either every `step`, or 2**bits even points with both ends."""
        lower, upper = _bounds(name, lower, upper)
        check_whole("bits", bits)
        if (step is None) == (bits is None):
            raise InputError(f"the real variable {name!r} needs a grid; give either step=... or bits=...")
        step = np.where(upper > lower, (upper - lower) / (2.0 ** min(bits, 99) - 1), 1) if bits else numbers(step)
        if (step <= 0).any():
            raise InputError(f"the step of {name!r} must be above 0")
        rounding = 1e-15 * np.maximum(np.abs(lower), np.abs(upper))
        return self._declared(name, shape, lower, step, np.floor((upper - lower + rounding) / step))

    @property
    def objective(self) -> Expression:
        return Expression(self._owner, (), self._objective)

    def minimize(self, objective: Any) -> None:
        self._objective, self._maximize = self._scalar(objective), False

    def maximize(self, objective: Any) -> None:
        self._objective, self._maximize = self._scalar(objective), True

    def add(
        self,
        constraint: Constraint,
        name: Name | None = None,
        *,
        weight: Any = None,
        penalty: Literal["linear", "quadratic"] = "linear",
    ) -> None:
        """Add `a == b`, `a <= b`, `a >= b` or `a.between(low, high)`: one constraint for each element.

        With a `weight` it is soft: it may be broken, at a cost of the weight times the violation, or times its square
        with `penalty="quadratic"`. That cost is part of the objective.
        """
        if not isinstance(constraint, Constraint):
            kind = type(constraint).__name__
            raise InputError(f"add takes one comparison of variables, such as `x.sum() <= 3`, not a {kind}")
        check_owner(constraint.expression, self._owner)
        check_choice("the penalty", penalty, ("linear", "quadratic"))
        if weight is None and penalty != "linear":
            raise InputError("only a soft constraint has a penalty; give it a weight too")
        shape, terms = constraint.expression.shape, _finite(constraint.expression.terms)
        limits = constraint.low, constraint.high, _prices(weight, shape), np.full(terms.size, penalty == "quadratic")
        self._constraints.extend(self._constraints.unused() if name is None else name, shape)
        self._rows.append(terms)
        self._limits.append(np.array(limits))

    def require(
        self,
        predicate: Callable[..., Any],
        variables: Expression | Iterable[Expression],
        name: str | None = None,
        *,
        weight: float | None = None,
    ) -> None:
        """Any rule over up to 12 binary or spin variables. It is called now, with their values, for every setting.

        With a `weight` it is soft, and breaking it costs that much.
        """
        parts = [variables] if isinstance(variables, Expression) else list(variables)
        if not all(isinstance(part, Expression) for part in parts):
            raise InputError("require takes a function, and then the variables that it is about")
        for part in parts:
            check_owner(part, self._owner)
        terms = Polynomials.stack([part.terms for part in parts])
        self._grids = [np.hstack(self._grids)]
        lower, step, steps = self._grids[0][:, terms.column(0)]
        plain = (terms.lengths == 1).all() and (terms.degrees == 1).all() and (terms.coefficients == 1).all()
        if not (plain and (steps == 1).all()):
            raise InputError("a predicate takes binary or spin variables as they are; do any arithmetic inside it")
        distinct, places = np.unique(terms.column(0), return_inverse=True)
        if len(distinct) > MAX_PREDICATE_BITS:
            raise InputError(f"a predicate takes up to {MAX_PREDICATE_BITS} variables; use `add`, or split the rule")
        settings = lower + step * all_points(len(distinct))[:, places]
        arguments = (settings.astype(int) if (settings % 1 == 0).all() else settings).tolist()
        verdicts = [predicate(*values) for values in arguments]
        if any(verdict is None for verdict in verdicts):
            raise InputError("the predicate returned None; it must return True or False")
        self.add(Expression(self._owner, (), Polynomials.constants([0])).between(-np.inf, np.inf), name, weight=weight)
        self._tables[len(self._constraints.all) - 1] = Table(distinct, np.array(list(map(bool, verdicts))))

    def flat(self) -> FlatModel:
        """The model as it stands now, for the compiler and the solvers."""
        (lower, step, steps), (low, high, prices, squared) = np.hstack(self._grids), np.hstack(self._limits)
        return FlatModel(
            *(tuple(self._variables.all), lower, step, steps, self._objective, self._maximize),
            *(tuple(self._constraints.all), Polynomials.stack(self._rows), low, high, prices, squared != 0),
            *(dict(self._tables), dict(self._variables.families), dict(self._constraints.families), self._owner),
        )

    def __repr__(self) -> str:
        return f"<Model of {len(self._variables.all):,} variables and {len(self._constraints.all):,} constraints>"

    def _declared(self, name: Name, shape: int | Shape, lower: Any, step: Any, steps: Any) -> Expression:
        sizes = tuple(shape) if isinstance(shape, Iterable) else (shape,)
        if not all(isinstance(size, Integral) and size >= 0 for size in sizes):
            raise InputError(f"the shape of {name!r} must be whole numbers, such as 5 or (3, 4), not {shape!r}")
        sizes = tuple(map(int, sizes)) or (np.shape(steps) if isinstance(name, str) else (len(name),))
        first = len(self._variables.all)
        check_size(first + math.prod(sizes), 0)
        grid = np.array([_spread(values, sizes, "the bounds") for values in (lower, step, steps)])
        if (grid[2] < 0).any():
            raise InputError(f"{name!r} has no value between its lower and its upper bound")
        if (grid[2] > MAX_STEPS).any() or (np.abs(grid[0]) > MAX_STEPS * grid[1]).any():
            raise InputError(f"{name!r} has more values than floating point can tell apart; narrow its bounds")
        self._variables.extend(name, sizes)
        self._grids.append(grid)
        return Expression(self._owner, sizes, Polynomials.variables(np.arange(first, len(self._variables.all))))

    def _scalar(self, objective: Any) -> Polynomials:
        if not isinstance(objective, Expression):
            objective = Expression(self._owner, (), Polynomials.constants([0])) + objective
        check_owner(objective, self._owner)
        if objective.size != 1:
            raise InputError(f"the objective must be one number, not an array of shape {objective.shape}; use .sum()")
        return _finite(objective.terms)


class _Names:
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.all: list[Any] = []
        self.families: dict[str, range] = {}
        self.taken: set[Hashable] = set()

    def unused(self) -> str:
        number = len(self.all)
        while f"c{number}" in self.taken:
            number += 1
        return f"c{number}"

    def extend(self, name: Name, shape: Shape) -> None:
        if not isinstance(name, str):
            names, family = list(name) if isinstance(name, Iterable) else [name], []
        elif shape:
            places = product(*(map(str, range(size)) for size in shape))
            names, family = [f"{name}[{','.join(place)}]" for place in places], [name]
        else:
            names, family = [name], []
        if len(names) != math.prod(shape):
            raise InputError(f"there are {len(names)} names for {math.prod(shape)} {self.kind}s")
        new = {*names, *family}
        if len(new) < len(names) + len(family) or not self.taken.isdisjoint(new):
            repeated = next(own for own in (*family, *names) if own in self.taken or names.count(own) > 1)
            raise InputError(f"the {self.kind} name {repeated!r} is used twice; choose another")
        self.families |= dict.fromkeys(family, range(len(self.all), len(self.all) + len(names)))
        self.taken |= new
        self.all += names


def _bounds(name: Name, lower: Any, upper: Any) -> tuple[Floats, Floats]:
    ends = [numbers(np.inf if end is None else end, infinite=True) for end in (lower, upper)]
    if not all(np.isfinite(end).all() for end in ends):
        raise InputError(f"{name!r} is unbounded, and bits can only spell a finite range; give lower=... and upper=...")
    return ends[0], ends[1]


def _prices(weight: Any, shape: Shape) -> Floats:
    prices = _spread(np.inf if weight is None else numbers(weight), shape, "the weights")
    if (prices <= 0).any():
        raise InputError("the weight of a soft constraint must be above 0; leave it out for a hard one")
    return prices


def _spread(values: Any, shape: Shape, name: str) -> Floats:
    try:
        return np.broadcast_to(np.asarray(values, float), shape).ravel()
    except ValueError:
        raise InputError(f"{name} have the shape {np.shape(values)}, which does not fit {shape}") from None


def _finite(terms: Polynomials) -> Polynomials:
    numbers(terms.coefficients)
    return terms


def as_model(problem: Qubo | Model) -> Model:
    if isinstance(problem, Model):
        return problem
    model = Model()
    bits = model.binary(list(problem.names))
    (model.maximize if problem.maximize else model.minimize)(bits @ problem.matrix @ bits + problem.offset)
    return model
