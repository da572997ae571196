"""Adjusting a compiled model's weights from what its samples break.

A weight that is safe is far too heavy to anneal: a flip costs its square, and the objective drowns. So weights fall
while enough samples are valid, and rise where constraints break. A squared row also gets a Lagrange multiplier, moved
by its mean residual as in the augmented Lagrangian method. With it, a light weight is enough to keep the row true.
"""

from dataclasses import dataclass, replace

import numpy as np

from quboid.compiler.compiled import Compiled
from quboid.compiler.program import Penalties
from quboid.model.polynomials import Floats
from quboid.solvers.kernels.walker import Bits

ENOUGH_VALID = 0.2
LIGHTEST = 1e-9  # times the safe weight


@dataclass
class Tuner:
    compiled: Compiled
    augmented: bool = True
    """Whether squared rows get multipliers."""

    def __post_init__(self) -> None:
        self.pace, self.was_enough = 5.0, True
        self.strides = np.maximum(np.abs(self.compiled.weights) / 4, self.compiled.weigher.resolution / 100)
        self.directions = np.zeros(len(self.strides))

    def learn(self, samples: Bits, valid_share: float, broken_shares: Floats) -> Compiled:
        """`broken_shares`: for each of the model's constraints, the share of the samples that break it."""
        compiled, program = self.compiled, self.compiled.weigher.final
        weights, multipliers = compiled.weights.copy(), np.zeros(len(compiled.weights)) + compiled.multipliers
        is_linear, means = compiled.methods == "linear", samples.mean(0)
        astray = np.zeros(len(weights), bool)
        for part in program.penalties:
            if part.method == "linear":
                self._step(part, weights, means, broken_shares)
            elif self.augmented and np.any(part.square) and part.method != "pattern":
                # A product penalty is lowest at -1/2. Aiming there also leans towards the valid side.
                residuals = part.terms.evaluate(means) + 0.5 * (part.method == "product")
                multipliers[part.owners] += weights[part.owners] * part.square * residuals * 1.5
                scatter = (part.terms.linear(len(means)) @ samples.T).std(1)
                astray[part.owners] = np.abs(residuals) > 1 + scatter

        enough = valid_share >= ENOUGH_VALID
        self.pace, self.was_enough = max(1.5, self.pace ** (1 if enough == self.was_enough else 0.8)), enough
        # Each constraint is also weighed against the others: one that never breaks may be what makes the rest break.
        blame, own = np.zeros(len(weights)), slice(len(broken_shares))
        if broken_shares[weights[own] != 0].any():
            blame[own] = np.clip(broken_shares / broken_shares[weights[own] != 0].mean() - 1, -0.8, 0.8)
        shared = np.full(len(weights), -np.inf)
        np.maximum.at(shared, compiled.weigher.leaders, blame)
        exponents = shared[compiled.weigher.leaders]
        scaled = weights * self.pace ** (exponents / 2 - 1 if enough else exponents + 0.4)
        # Where all samples miss on one side, the multiplier has yet to arrive, and it moves with the weight.
        scaled = np.where(astray, np.maximum(scaled, 1.3 * weights), scaled)
        scaled = np.clip(scaled, LIGHTEST * compiled.weigher.safe, 4 * compiled.weigher.safe) * (weights != 0)
        self.compiled = replace(compiled, weights=np.where(is_linear, weights, scaled), multipliers=multipliers)
        return self.compiled

    def _step(self, part: Penalties, weights: Floats, means: Floats, broken_shares: Floats) -> None:
        """A linear penalty's weight is its multiplier. Its stride grows until it overshoots."""
        rows, owners = self.compiled.weigher.stated.rows, part.owners
        is_equality = np.isin(owners, rows.owners[rows.low == rows.high])
        directions = np.sign(np.where(is_equality, part.terms.evaluate(means), broken_shares[owners] - 0.5))
        agreement = directions * self.directions[owners]
        self.strides[owners] = np.maximum(
            self.strides[owners] * np.choose(agreement.astype(int) + 1, [0.5, 1, 1.3]), 1e-3 * np.abs(weights[owners])
        )
        self.directions[owners] = directions
        weights[owners] = np.maximum(
            weights[owners] + directions * self.strides[owners], np.where(is_equality, -np.inf, 0)
        )
