"""Expected returns and their covariance."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from quboid.errors import InputError
from quboid.model.polynomials import Floats
from quboid.portfolio.labelled import Assets, finite, vector

MAX_ASSETS = 5000
ROUNDING = 1e-9  # of the largest entry or eigenvalue
RISK_AVERSION, PRIOR_DOUBT = 2.5, 0.05  # He and Litterman's delta and tau


class View(NamedTuple):
    """The portfolio with these weights is expected to return `value`: {A: 1} is absolute, {A: 1, B: -1} relative."""

    weights: Mapping[Hashable, float]
    value: float
    confidence: float = 0.5


@dataclass(frozen=True, eq=False)
class Market:
    assets: Assets
    returns: Floats
    covariance: Floats
    notes: tuple[str, ...] = ()

    def checked(self, repair: bool) -> "Market":
        """A repair takes the nearest matrix that is symmetric and has no negative eigenvalue."""
        covariance, faults = self.covariance, []
        skew = np.abs(covariance - covariance.T)
        if skew.max() > ROUNDING * np.abs(covariance).max():
            one, other = np.unravel_index(skew.argmax(), skew.shape)
            entries = f"{covariance[one, other]:.6g} one way and {covariance[other, one]:.6g} the other"
            faults.append(f"is not symmetric: between {self.assets[one]!r} and {self.assets[other]!r} it has {entries}")
        covariance = (covariance + covariance.T) / 2
        try:
            np.linalg.cholesky(covariance + ROUNDING * (np.abs(covariance).max() or 1) * np.eye(len(covariance)))
        except np.linalg.LinAlgError:
            values, vectors = np.linalg.eigh(covariance)
            culprits = " and ".join(repr(self.assets[place]) for place in np.argsort(-np.abs(vectors[:, 0]))[:2])
            faults.append(f"is indefinite: a mix mostly of {culprits} would have the variance {values[0]:.3g}")
            covariance = vectors * values.clip(0) @ vectors.T
        if faults and not repair:
            raise InputError(
                f"the covariance matrix {faults[0]}; mend it, or give --repair (repair=True) for the nearest valid one"
            )
        change = np.abs(covariance - self.covariance).max()
        notes = [
            f"the covariance matrix {fault}; the repair moved no entry by more than {change:.3g}" for fault in faults
        ]
        return replace(self, covariance=covariance, notes=(*self.notes, *notes))

    def implied_by(self, market_weights: Any) -> "Market":
        """The returns at which the market's own weights would be the best portfolio."""
        weights = vector(market_weights, self.assets, "the market weights")
        if (weights < 0).any() or not weights.any():
            raise InputError("the market weights must be at least 0, and not all 0")
        note = f"the prior returns are implied by the market weights, with a risk aversion of {RISK_AVERSION}"
        return replace(
            self, returns=RISK_AVERSION * self.covariance @ weights / weights.sum(), notes=(*self.notes, note)
        )

    def with_views(self, views: Sequence[Any]) -> "Market":
        """Black and Litterman's posterior mean. A lone view moves its return by `confidence` of the way."""
        try:
            stated = [View(*view) for view in views]
        except TypeError:
            raise InputError("a view is (weights by asset, expected return), and perhaps a confidence") from None
        picks = np.array([vector(view.weights, self.assets, "the views", 0) for view in stated])
        values, confidence = finite([view[1:] for view in stated], "the views' returns and confidences").T
        if not ((confidence > 0) & (confidence <= 1)).all():
            raise InputError("a view's confidence must be above 0 and at most 1")
        exposure = PRIOR_DOUBT * self.covariance @ picks.T
        doubts = picks @ exposure + np.diag((picks @ exposure).diagonal() * (1 - confidence) / confidence)
        shift = exposure @ np.linalg.lstsq(doubts, values - picks @ self.returns)[0]
        note = f"the returns take in {len(stated)} view{'s' * (len(stated) > 1)} by Black-Litterman"
        return replace(self, returns=self.returns + shift, notes=(*self.notes, note))
