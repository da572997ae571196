"""`quboid.to_qubo`: the passes, in order."""

import warnings
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from quboid.compiler.compiled import Compiled, Weights
from quboid.compiler.encodings import ENCODINGS, encoded
from quboid.compiler.integers import over_integers
from quboid.compiler.presolve import presolved, trimmed
from quboid.compiler.products import with_products
from quboid.compiler.scaling import in_whole_numbers
from quboid.compiler.settings import THE_REST, for_each, stated
from quboid.compiler.slack import AS_ASKED, with_own_penalties, with_slack
from quboid.compiler.softness import hardened
from quboid.compiler.synthesis import choice
from quboid.compiler.synthesis.satellites import narrowed
from quboid.compiler.tables import without_rules
from quboid.compiler.weights import Weigher
from quboid.errors import check_choice, check_kind, check_whole
from quboid.model.flat import FlatModel
from quboid.model.model import Model
from quboid.model.qubo import MAX_COUPLINGS

METHODS = ("auto", "product", *AS_ASKED, *choice.METHODS, "master-slack")


def to_qubo(
    model: Model,
    *,
    method: str | Mapping[str, str] = "auto",
    weights: Weights = "safe",
    encoding: str | Mapping[Hashable, str] = "binary",
    slack_limits: Mapping[str, int] | None = None,
    presolve: bool = True,
) -> Compiled:
    """Compile a model. By default the QUBO is exact, and has the fewest bits that the methods can find.

    `method`, `weights` and `encoding` take one choice for all, or a dict by name, where "*" stands for the rest.

    Args:
        model: What to compile.
        method: How a constraint becomes a penalty: "auto", "product", "slack", "unary", "synthesis", "joint",
            "master-satellite", "chain", "master-slack", or the inexact "linear" and "unbalanced".
        weights: A number, or the rule "safe", "local", "neighbour" or "global".
        encoding: How an integer or a real becomes bits: "binary", "unary", "one-hot" or "domain-wall".
        slack_limits: The most slack that these constraints may have, if you know that more is never needed.
        presolve: Whether to tighten bounds and fix forced variables.

    Raises:
        InputError: A setting cannot be used, or the QUBO would be too large.
        InfeasibleError: Presolve found constraints that cannot hold.
    """
    check_kind("to_qubo", model, Model)
    compiled = compile_model(model.flat(), method, weights, encoding, slack_limits, presolve)
    if compiled.precision_warning:
        warnings.warn(compiled.precision_warning, RuntimeWarning, stacklevel=2)
    return compiled


def compile_model(
    model: FlatModel,
    method: Any = "auto",
    weights: Weights = "safe",
    encoding: Any = "binary",
    slack_limits: Mapping[str, int] | None = None,
    presolve: bool = True,
    most_couplings: int = MAX_COUPLINGS,
) -> Compiled:
    for name, setting, choices in (("a method", method, METHODS), ("an encoding", encoding, ENCODINGS)):
        for value in stated(setting):
            check_choice(name, value, choices)
    for limit in stated(slack_limits):
        check_whole("a slack limit", limit, least=0)
    encodings = dict(zip(model.names, for_each(encoding, "binary", model.names, model.families), strict=True))

    program = in_whole_numbers(hardened(over_integers(model)))
    program = presolved(program) if presolve else program
    program = trimmed(encoded(program, [encodings.get(name, "binary") for name in program.variables.names]))
    names = program.constraints, model.constraint_families
    methods, limits = for_each(method, "auto", *names), for_each(slack_limits or {}, np.inf, *names).astype(float)
    methods[len(model.constraint_names) :] = "auto"  # an encoding's own rows need no slack
    methods[np.isfinite(limits) & (methods == "auto")] = "slack"
    program = as_stated = narrowed(program, methods)
    program = choice.with_synthesis(program, methods)
    program = with_own_penalties(without_rules(program))
    program, products = with_products(program)
    program = with_slack(program, methods, limits, most_couplings)

    unweighted = Compiled(Weigher(as_stated, program, products), np.zeros(len(program.constraints)))
    return unweighted.reweighted({THE_REST: "safe", **weights} if isinstance(weights, Mapping) else weights)
