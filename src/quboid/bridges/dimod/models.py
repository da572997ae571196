"""BQM and CQM, to and from `Qubo` and `Model`. dimod always minimises, so a maximum is negated on the way out."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

import dimod
import numpy as np
from scipy import sparse

from quboid.compiler.presolve import implied_bounds
from quboid.errors import InputError, check_kind, check_whole
from quboid.model.expression import Expression
from quboid.model.flat import FlatModel, all_points
from quboid.model.model import MAX_STEPS, Model
from quboid.model.polynomials import NO_FACTOR, Polynomials
from quboid.model.qubo import Qubo


def from_bqm(bqm: dimod.BinaryQuadraticModel) -> Qubo:
    """With the same energies, where spin +1 is bit 1."""
    check_kind("from_bqm", bqm, dimod.BinaryQuadraticModel)
    names = list(bqm.variables)
    linear, (rows, columns, values), offset = bqm.to_numpy_vectors(names)
    linear, shape = np.asarray(linear, float), (len(names), len(names))
    couplings = sparse.coo_array((np.asarray(values, float), (rows.astype(int), columns.astype(int))), shape=shape)
    if bqm.vartype is dimod.SPIN:
        return Qubo.from_ising(linear, couplings, float(offset), names=names)
    return Qubo(couplings + sparse.diags_array(linear, shape=shape), float(offset), names=names)


def to_bqm(qubo: Qubo) -> dimod.BinaryQuadraticModel:
    check_kind("to_bqm", qubo, Qubo)
    sense, pairs = -1 if qubo.maximize else 1, sparse.triu(qubo.matrix, 1, "coo")
    vectors = sense * qubo.matrix.diagonal(), (pairs.row, pairs.col, sense * pairs.data), sense * qubo.offset
    return dimod.BinaryQuadraticModel.from_numpy_vectors(*vectors, dimod.BINARY, variable_order=qubo.names)


def from_cqm(cqm: dimod.ConstrainedQuadraticModel, real_bits: int | None = None) -> Model:
    """Soft constraints stay soft. A real variable needs `real_bits`, and then takes 2**real_bits even values."""
    check_kind("from_cqm", cqm, dimod.ConstrainedQuadraticModel)
    check_whole("real_bits", real_bits)
    names, constraints = list(cqm.variables), list(cqm.constraints.values())
    places = {name: place for place, name in enumerate(names)}
    rows = _polynomials([constraint.lhs for constraint in constraints], places)
    low, high = np.array([_ends(constraint) for constraint in constraints], float).reshape(-1, 2).T
    weights = np.array([constraint.lhs.weight() for constraint in constraints], float)
    lower, upper = np.array([(cqm.lower_bound(name), cqm.upper_bound(name)) for name in names]).reshape(-1, 2).T
    is_real, is_spin = (
        np.array([cqm.vartype(name) is kind for name in names], bool) for kind in (dimod.REAL, dimod.SPIN)
    )
    if real_bits is None and len(reals := np.flatnonzero(is_real & (lower < upper))):
        raise InputError(f"the variable {names[reals[0]]!r} is real; give real_bits to put such variables on a grid")
    # dimod spells "no bound" as the largest number that it can hold.
    lower, upper = (np.where(np.abs(end) > MAX_STEPS, np.copysign(np.inf, end), end) for end in (lower, upper))
    if not is_real.any():
        hard = np.flatnonzero(np.isinf(weights))
        lower, upper = implied_bounds(rows.take(hard), low[hard], high[hard], np.ceil(lower), np.floor(upper))
    if len(endless := np.flatnonzero(np.isinf([lower, upper]).any(0))):
        raise InputError(f"the variable {names[endless[0]]!r} is unbounded; give it a lower and an upper bound")
    lower, upper = np.asarray(np.where(is_real, (lower, upper), (np.ceil(lower), np.floor(upper))))
    step = np.where(is_real & (lower < upper), (upper - lower) / (2.0 ** min(real_bits or 1, 99) - 1), 1 + is_spin)

    model = Model()
    owner = model.real(names, lower=lower, upper=upper, step=step).owner
    model.minimize(Expression(owner, (), _polynomials([cqm.objective], places)))
    for row, (label, constraint) in enumerate(cqm.constraints.items()):
        softness = {"weight": weights[row], "penalty": constraint.lhs.penalty()} if constraint.lhs.is_soft() else {}
        model.add(Expression(owner, (), rows.take(np.array([row]))).between(low[row], high[row]), [label], **softness)
    return model


def to_cqm(model: Model) -> dimod.ConstrainedQuadraticModel:
    """A CQM has no grids, ranges or predicates, so they are spelled out.

    A gridded `x` becomes the whole number `x_steps`, a range `c` becomes `c_low` and `c_high`, and a predicate `p`
    becomes `p_0`, `p_1`, ..., one for each setting that it forbids.
    """
    check_kind("to_cqm", model, Model)
    flat, cqm = model.flat(), dimod.ConstrainedQuadraticModel()
    is_spin = (flat.lower == -1) & (flat.step == 2) & (flat.steps == 1)
    is_native = is_spin | (flat.is_whole & (flat.step == 1))
    for name, lower, steps, spin, native in zip(flat.names, flat.lower, flat.steps, is_spin, is_native, strict=True):
        label, lower = (name, lower) if native else (f"{name}_steps", 0)
        if spin or (lower, steps) == (0, 1):
            cqm.add_variable(dimod.SPIN if spin else dimod.BINARY, label)
        else:
            cqm.add_variable(dimod.INTEGER, label, lower_bound=lower, upper_bound=lower + steps)
    if len(cqm.variables) < len(flat.names):
        raise InputError("a gridded variable x becomes x_steps, and another variable has that name; rename it")
    scaled = Polynomials.variables(np.arange(len(flat.names))).scaled(np.where(is_native, 1, flat.step))
    images = Polynomials.total([scaled, Polynomials.constants(np.where(is_native, 0, flat.lower))])
    cqm.set_objective(_terms(flat.objective.scaled(flat.sense).substituted(images), cqm))
    for row, label, terms, sense, limit in _sides(flat):
        penalty = "quadratic" if flat.squared[row] else "linear"
        softness = {"weight": flat.prices[row], "penalty": penalty} if math.isfinite(flat.prices[row]) else {}
        try:
            cqm.add_constraint_from_iterable(_terms(terms.substituted(images), cqm), sense, limit, label, **softness)
        except ValueError as error:
            raise InputError(f"the constraint {label!r} does not fit a CQM: {error}") from None
    return cqm


def _ends(constraint: Any) -> tuple[float, float]:
    sense, limit = constraint.sense.value, constraint.rhs
    return -math.inf if sense == "<=" else limit, math.inf if sense == ">=" else limit


def _polynomials(expressions: list[Any], places: dict[Hashable, int]) -> Polynomials:
    terms = []
    for row, expression in enumerate(expressions):
        terms.append((row, NO_FACTOR, NO_FACTOR, expression.offset))
        terms += [(row, places[name], NO_FACTOR, bias) for name, bias in expression.iter_linear()]
        terms += [(row, places[one], places[other], bias) for one, other, bias in expression.iter_quadratic()]
    table = np.array(terms, float).reshape(-1, 4)
    return Polynomials.of(len(expressions), table[:, 0], table[:, 1:3], table[:, 3]).merged()


def _sides(model: FlatModel) -> Iterator[tuple[int, Hashable, Polynomials, str, float]]:
    for row, (name, low, high) in enumerate(zip(model.constraint_names, model.low, model.high, strict=True)):
        if row in model.tables:
            variables, allowed = model.tables[row]
            for number, setting in enumerate(all_points(len(variables))[~allowed]):
                # In steps, at least one variable differs from the setting.
                slopes = (1 - 2 * setting) / model.step[variables]
                terms = Polynomials.of(1, 0 * variables, variables[:, None], slopes)
                yield row, f"{name}_{number}", terms, ">=", 1 - setting.sum() + slopes @ model.lower[variables]
            continue
        sides = [("", "==", low)] if low == high else [("_low", ">=", low), ("_high", "<=", high)]
        sides = [side for side in sides if math.isfinite(side[2])]
        for suffix, sense, limit in sides:
            yield row, f"{name}{suffix}" if len(sides) > 1 else name, model.rows.take(np.array([row])), sense, limit


def _terms(polynomial: Polynomials, cqm: dimod.ConstrainedQuadraticModel) -> list[tuple[Any, ...]]:
    terms = []
    for factors, coefficient in zip(polynomial.factors.tolist(), polynomial.coefficients.tolist(), strict=True):
        labels: list[Hashable] = []
        for label in (cqm.variables[factor] for factor in factors if factor != NO_FACTOR):
            if not labels or labels[-1] != label or cqm.vartype(label) is dimod.INTEGER:
                labels.append(label)
            elif cqm.vartype(label) is dimod.SPIN:  # a spin's square is one, and a bit's is itself
                labels.pop()
        if len(labels) > 2:
            raise InputError("a CQM holds terms of degree two at most; use to_bqm(quboid.to_qubo(model).qubo)")
        terms.append((*labels, coefficient))
    return terms
