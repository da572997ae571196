"""Estimating a market from prices."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quboid.errors import InputError
from quboid.model.polynomials import Floats
from quboid.portfolio.labelled import Assets, distinct
from quboid.portfolio.market import MAX_ASSETS, Market

Estimator = Literal["sample", "ledoit-wolf"]

# The usual days between prices, the name, and the periods in a year.
FREQUENCIES = (
    (1, 1, "daily", 252),
    (6, 8, "weekly", 52),
    (27, 33, "monthly", 12),
    (85, 95, "quarterly", 4),
    (360, 370, "yearly", 1),
)
LARGEST_LEAP = 1e9
LONGEST_PERIOD = 7  # times the usual; beyond it a return spans a hole in the data


class Prices(NamedTuple):
    """NaN is a missing price."""

    dates: NDArray[np.datetime64]
    assets: Assets
    values: Floats

    @classmethod
    def of(cls, table: Any) -> "Prices":
        """From a pandas frame indexed by date, or any frame or dict whose first column is the date."""
        if isinstance(table, Prices):
            return table
        if not (hasattr(table, "columns") or hasattr(table, "keys")):
            raise InputError("prices must be a pandas or Polars frame, or a dict of columns, with dates")
        names = list(distinct(list(table.columns if hasattr(table, "columns") else table.keys())))
        indexed = hasattr(table, "index") and np.asarray(table.index).dtype.kind not in "iu"
        try:
            dates = table.index if indexed else table[names.pop(0)]
            dates = np.asarray(dates.tz_localize(None) if getattr(dates, "tz", None) else dates)
            if dates.dtype.kind in "iufb":
                raise ValueError("they are numbers")
            days = dates.astype("datetime64[s]")
        except (TypeError, ValueError, IndexError) as error:
            raise InputError(f"the prices need dates, as their index or first column ({error})") from None
        try:
            return cls(
                days,
                tuple(names),
                np.array([np.asarray(table[name], float) for name in names]).reshape(-1, len(days)).T,
            )
        except (TypeError, ValueError) as error:
            raise InputError(f"the prices must be numbers, one for each date ({error})") from None

    def market(self, estimator: Estimator, drop_missing: bool, periods: float | None) -> Market:
        """The mean and covariance of simple returns, both times the periods in a year."""
        dates, values = self._in_order(drop_missing)
        days = np.diff(dates) / np.timedelta64(1, "D")
        if len(leaps := np.argwhere(np.abs(np.diff(np.log(values), axis=0)) > np.log(LARGEST_LEAP))):
            day = dates[leaps[0, 0] + 1].astype("datetime64[D]")
            raise InputError(f"the price of {self.assets[leaps[0, 1]]!r} changes more than a billionfold on {day}")
        returns = values[1:] / values[:-1] - 1
        usable = ~np.isnan(returns).any(1) & (days <= LONGEST_PERIOD * max(np.median(days), 1))
        if usable.sum() < 2:
            raise InputError("the prices give fewer than two returns for all the assets together")
        name, periods = ("as given", periods) if periods else _frequency(dates, float(np.median(days)))
        returns, first, last = returns[usable], *dates[[0, -1]].astype("datetime64[D]")
        covariance, shrinkage = _ledoit_wolf(returns) if estimator == "ledoit-wolf" else (np.cov(returns.T), None)
        notes = [f"{len(returns):,} returns from {first} to {last}; {name}, annualised by {periods:g} periods"]
        notes += [f"left out {(~usable).sum():,} returns that touch a missing price or span a hole"] * (
            not usable.all()
        )
        notes += [f"Ledoit-Wolf covariance, shrunk by {shrinkage:.1%}"] if shrinkage is not None else []
        if shrinkage is None and len(returns) <= len(self.assets):
            notes.append(
                "there are no more returns than assets, so some mixes look riskless; try --estimator ledoit-wolf"
            )
        return Market(self.assets, periods * returns.mean(0), periods * np.atleast_2d(covariance), tuple(notes))

    def _in_order(self, drop_missing: bool) -> tuple[NDArray[np.datetime64], Floats]:
        if not (0 < len(self.assets) <= MAX_ASSETS and len(self.dates) >= 3) or np.isnat(self.dates).any():
            raise InputError(f"the prices need at least three dates, none missing, and 1 to {MAX_ASSETS:,} assets")
        order = np.argsort(self.dates, kind="stable")
        dates, values = self.dates[order], self.values[order]
        if len(repeats := dates[1:][dates[1:] == dates[:-1]]):
            raise InputError(f"the date {repeats[0].astype('datetime64[D]')} has two rows of prices")
        if len(faults := np.argwhere((values <= 0) | np.isinf(values) | (np.isnan(values) & (not drop_missing)))):
            row, column = faults[0]
            fault = (
                "is missing; give drop_missing=True to leave out its returns"
                if np.isnan(values[row, column])
                else "is not above 0"
            )
            raise InputError(f"the price of {self.assets[column]!r} on {dates[row].astype('datetime64[D]')} {fault}")
        return dates, values


def _frequency(dates: NDArray[np.datetime64], days: float) -> tuple[str, float]:
    if round(days) == 1 and np.is_busday(dates.astype("datetime64[D]")).mean() < 0.76:
        return "every-day", 365
    for least, most, name, periods in FREQUENCIES:
        if least <= round(days) <= most:
            return name, periods
    raise InputError(
        f"the prices are usually {days:.3g} days apart, which is no usual frequency; give --periods-per-year"
    )


def _ledoit_wolf(returns: Floats) -> tuple[Floats, float]:
    """Shrunk towards a multiple of the identity, by the share that minimises the expected squared error (2004)."""
    centred, (count, size) = returns - returns.mean(0), returns.shape
    sample = centred.T @ centred / count
    target = np.trace(sample) / size * np.eye(size)
    distance = ((sample - target) ** 2).sum()
    noise = (((centred**2).sum(1) ** 2).sum() / count - (sample**2).sum()) / count
    share = float(min(noise / distance, 1)) if distance else 0.0
    return share * target + (1 - share) * sample, share
