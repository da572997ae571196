"""What a portfolio must satisfy."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from quboid.errors import InputError, check_choice, check_whole
from quboid.model.polynomials import Floats
from quboid.portfolio.labelled import Assets, check_known, finite, vector


@dataclass(frozen=True, eq=False)
class Mandate:
    """Fully invested and long only, with lower <= weights <= upper and low <= rows @ weights <= high."""

    max_volatility: float
    lower: Floats
    upper: Floats
    names: tuple[str, ...]
    rows: Floats
    low: Floats
    high: Floats
    max_assets: int | None = None
    min_position: float = 0.0
    """An asset is held at no less than this, or not at all."""

    @classmethod
    def of(
        cls,
        assets: Assets,
        max_volatility: float,
        min_weight: Any,
        max_weight: Any,
        groups: Mapping[Hashable, Hashable],
        group_limits: Mapping[Hashable, tuple[float | None, float | None]],
        limits: Sequence[Any],
        max_assets: int | None,
        min_position: float,
    ) -> "Mandate":
        if not (isinstance(max_volatility, Real) and 0 < max_volatility < math.inf):
            raise InputError(f"the volatility cap must be a number above 0 (0.15 is 15%), not {max_volatility!r}")
        check_whole("the most assets", max_assets)
        lower, upper = (
            vector(min_weight, assets, "the least weights", 0),
            vector(max_weight, assets, "the largest weights", 1),
        )
        check_known(list(groups.keys()), assets, "the groups")
        stated = [_group(assets, groups, group, ends) for group, ends in group_limits.items()]
        shares = np.array(
            [*lower, *upper, finite(min_position, "the least position"), *(end for own in stated for end in own[2:])]
        )
        if len(wrong := shares[np.isfinite(shares) & ((shares < 0) | (shares > 1))]):
            raise InputError(f"a limit on weights must be between 0 and 1 (0.15 is 15%), not {wrong[0]:g}")
        stated += [_limit(assets, number, limit) for number, limit in enumerate(limits, 1)]
        names, rows, low, high = zip(*stated, strict=True) if stated else ((),) * 4
        matrix = np.reshape(rows, (len(names), len(assets)))
        return cls(
            float(max_volatility),
            lower,
            upper,
            names,
            matrix,
            np.array(low),
            np.array(high),
            max_assets,
            float(min_position),
        )

    @property
    def is_discrete(self) -> bool:
        return self.min_position > 0 or self.most_held < len(self.lower)

    @property
    def most_held(self) -> int:
        by_size = int(1 / self.min_position + 1e-9) if self.min_position else len(self.lower)
        return min(self.max_assets or len(self.lower), by_size, len(self.lower))


def _group(
    assets: Assets, groups: Mapping[Hashable, Hashable], group: Hashable, ends: Any
) -> tuple[str, Floats, float, float]:
    members = np.array([groups.get(asset) == group for asset in assets], float)
    if not members.any():
        raise InputError(f"the group {group!r} has a limit but no assets")
    if np.shape(ends) != (2,):
        raise InputError(f"the limits of the group {group!r} must be a pair (min, max), not {ends!r}")
    low, high = (
        none if end is None else float(finite(end, "a group's limits"))
        for end, none in zip(ends, (-np.inf, np.inf), strict=True)
    )
    return f"group {group}", members, low, high


def _limit(assets: Assets, number: int, limit: Any) -> tuple[str, Floats, float, float]:
    if not (isinstance(limit, Sequence) and len(limit) == 3):
        raise InputError(f'a limit is (coefficients by asset, "<=", ">=" or "=", a number), not {limit!r}')
    check_choice("a limit's sense", limit[1], ("<=", ">=", "=", "=="))
    value, row = float(finite(limit[2], "the limits")), vector(limit[0], assets, "the limits", 0)
    return f"limit {number}", row, -np.inf if limit[1] == "<=" else value, np.inf if limit[1] == ">=" else value
