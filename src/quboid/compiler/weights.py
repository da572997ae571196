"""How much each penalty weighs. A penalty is zero where its constraint holds, and otherwise at least one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from quboid.compiler.program import Program
from quboid.compiler.safety import Harms, safe_weights
from quboid.compiler.scaling import units
from quboid.model.polynomials import Floats, Indices, Polynomials

RULES = ("safe", "local", "neighbour", "global")
MARGIN = 2.0  # the paper's gamma
CONSTRAINTS_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class Weigher:
    """`stated` is over bits, with its rows and rules; `final` has turned them into penalties."""

    stated: Program
    final: Program
    products: Indices

    @cached_property
    def leaders(self) -> Indices:
        leaders = np.arange(len(self.final.constraints))
        for part in self.final.penalties:
            leaders[part.owners] = part.owners if part.leaders is None else part.leaders
        return leaders

    @cached_property
    def resolution(self) -> float:
        """The objective's unit, or its smallest coefficient if it has none."""
        terms = self.final.objective.only(self.final.objective.degrees > 0)
        return float(units(terms)[0] or np.abs(terms.coefficients).min())

    @cached_property
    def safe(self) -> Floats:
        """One unit of the objective above what can be proven enough, so that no broken state even ties."""
        enough = safe_weights(self.stated, self.final, self.products, self.leaders)
        return enough + np.maximum(self.resolution, 1e-9 * enough)

    def by_rule(self, rule: str) -> Floats:
        """The paper's rules weigh the objective's terms that touch a constraint's bits, its neighbours' too, or all."""
        if rule == "safe":
            return self.safe
        objective, bits = self.final.objective.only(self.final.objective.degrees > 0), self._bits()
        sizes = np.abs(objective.coefficients)
        if rule == "global":
            return np.full(bits.shape[0], MARGIN * sizes.sum() or 1.0)
        terms = Polynomials(len(sizes), np.arange(len(sizes)), objective.factors, sizes).support(bits.shape[1])
        touched, by_bit, weights = terms.T.tocsr(), bits.T.tocsr(), np.zeros(bits.shape[0])
        step = max(CONSTRAINTS_AT_ONCE, 10**7 // (len(sizes) + bits.shape[1] + 1))
        for first in range(0, len(weights), step):
            own = bits[first : first + step]
            weights[first : first + step] = (own if rule == "local" else own @ by_bit @ bits) @ touched @ sizes
        return np.maximum(MARGIN * weights, self.resolution)

    def multipliers(self) -> Floats:
        """A first guess for linear penalties: the price at which a row's bits, half of them set, would break even."""
        guesses, harms = np.zeros(len(self.final.constraints)), Harms.of(self.final)
        gains = np.abs(harms.of_setting - harms.of_clearing) / 2
        for part in self.final.penalties:
            if part.method == "linear":
                terms = part.terms.only(part.terms.degrees == 1)
                guesses[part.owners] = terms.sums(gains[terms.column(0)]) / terms.sums(np.abs(terms.coefficients))
        return guesses

    def _bits(self) -> sparse.csr_array:
        """For each constraint, the bits that its penalty uses."""
        shape = len(self.final.constraints), self.final.variables.size
        bits = sparse.csr_array(shape, dtype=bool)
        for part in self.final.penalties:
            bits += part.terms.gathered(self.leaders[part.owners], shape[0]).support(shape[1])
        return bits
