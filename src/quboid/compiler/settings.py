"""A setting is given once for all, or by name with "*" for the rest."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quboid.errors import InputError

THE_REST = "*"


def for_each(setting: Any, default: Any, names: Sequence[Hashable], families: Mapping[str, range]) -> NDArray[Any]:
    """The name of one element outranks the name of its array."""
    given = dict(setting) if isinstance(setting, Mapping) else {THE_REST: setting}
    values = np.full(len(names), given.pop(THE_REST, default), object)
    for family in families.keys() & given.keys():
        values[families[family]] = given.pop(family)
    places = {name: place for place, name in enumerate(names)} if given else {}
    for name, value in given.items():
        if name not in places:
            examples = ", ".join(map(repr, [*families, *names[:5]][:5])) or "none"
            raise InputError(f"nothing in the model is called {name!r}; among its names are {examples}")
        values[places[name]] = value
    return values


def stated(setting: Any) -> list[Any]:
    return list(setting.values()) if isinstance(setting, Mapping) else [setting]
