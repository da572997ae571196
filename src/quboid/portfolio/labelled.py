"""Inputs that go by asset name: dicts, pandas objects, or plain arrays where no names are in play."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from quboid.errors import InputError
from quboid.model.polynomials import Floats

Assets = tuple[Hashable, ...]


def names_of(values: Any) -> Assets | None:
    if hasattr(values, "columns"):
        return distinct(list(values.columns))
    return distinct(list(values.keys())) if hasattr(values, "keys") else None


def distinct(names: Sequence[Hashable]) -> Assets:
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"the asset {repeated[0]!r} is listed twice")
    return tuple(names)


def finite(values: Any, what: str) -> Floats:
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be numbers") from None
    if not (np.abs(array) < 1e100).all():  # so that no square overflows
        raise InputError(f"{what} must be finite numbers under 1e100, with none missing")
    return array


def vector(values: Any, assets: Assets, what: str, default: float | None = None) -> Floats:
    """One number for all, a number for each name, or an array in the order of `assets`."""
    if (names := names_of(values)) is not None:
        check_known(names, assets, what)
        if default is None and (missing := [asset for asset in assets if asset not in values]):
            raise InputError(f"{what} have nothing for the asset {missing[0]!r}")
        values = [values.get(asset, default) for asset in assets]
    array = finite(values, what)
    if array.shape not in ((), (len(assets),)):
        raise InputError(f"{what} have the shape {array.shape}, but there are {len(assets)} assets")
    return np.broadcast_to(array, len(assets)).copy()


def matrix(values: Any, assets: Assets, what: str) -> Floats:
    if (names := names_of(values)) is not None:
        if missing := [asset for asset in assets if asset not in names]:
            raise InputError(f"{what} have nothing for the asset {missing[0]!r}")
        check_known(names, assets, what)
        # A column without names of its own, as in Polars, follows the order of the columns.
        columns = [vector(values[asset], names, what) for asset in assets]
        values = np.array(columns)[:, [names.index(asset) for asset in assets]]
    array = finite(values, what)
    if array.shape != (len(assets), len(assets)):
        raise InputError(f"{what} have the shape {array.shape}, but there are {len(assets)} assets")
    return array


def check_known(names: Sequence[Hashable], assets: Assets, what: str) -> None:
    known = set(assets)
    if strangers := [name for name in names if name not in known]:
        raise InputError(f"{what} name {strangers[0]!r}, which is not among the assets")
