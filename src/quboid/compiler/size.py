"""Refusing a QUBO that would be too large, before it is built."""

import numpy as np

from quboid.compiler.program import Program
from quboid.errors import InputError
from quboid.model.polynomials import Indices, Mask, Polynomials
from quboid.model.qubo import MAX_VARIABLES


def check_couplings(
    program: Program, forms: Polynomials, slack: Indices, squared: Mask, owners: Indices, limit: int
) -> None:
    """A square couples all its bits. Rows may overlap, so no bit is counted with more partners than there are bits."""
    terms, objective = forms.only(forms.degrees == 1), program.objective.only(program.objective.degrees == 2)
    size, own, slack = program.variables.size, terms.lengths.astype(float) * squared, slack.astype(float)
    partners = np.bincount(terms.column(0), np.maximum(own - 1, 0)[terms.rows], size)
    in_rows = np.minimum(partners, np.count_nonzero(partners) - 1).clip(0).sum() / 2
    with_slack = slack * own + slack * (slack - 1) / 2
    estimate = min(in_rows + len(objective.rows), size * (size - 1) / 2) + with_slack.sum()
    if estimate > limit or size + slack.sum() > MAX_VARIABLES:
        shares = own * (own - 1) / 2 + with_slack
        worst = int(shares.argmax()) if shares.sum() > len(objective.rows) else None
        cause = "the objective" if worst is None else f"the constraint {program.constraints[owners[worst]]}"
        most = len(objective.rows) if worst is None else shares[worst]
        raise InputError(
            f"the QUBO would have about {estimate:,.0f} couplings and {size + slack.sum():,.0f} variables, past the "
            f"limits of {limit:,} and {MAX_VARIABLES:,}; {cause} alone makes {most:,.0f} couplings. "
            "The linear penalty makes none, and the search solver needs no QUBO"
        )
