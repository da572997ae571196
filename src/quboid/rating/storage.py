"""Opening a saved scale. The file is small and people edit it, so nothing in it is taken on trust."""

import json
import math
from collections.abc import Callable
from dataclasses import fields
from itertools import pairwise
from typing import Any, TypeVar, get_args

from quboid.errors import InputError
from quboid.files import FilePath, display_name, read_bytes
from quboid.rating.book import Direction
from quboid.rating.measures import Breakdown, Tally, pooled
from quboid.rating.rules import USUAL_PD_FLOOR, Objective, Rules

FORMAT = "quboid-scale"
VERSION = 1

Loaded = TypeVar("Loaded")


def load(path: FilePath, make_scale: Callable[..., Loaded]) -> Loaded:
    data = read_bytes(path)
    try:
        return make_scale(**_arguments(json.loads(data)))
    except json.JSONDecodeError as error:
        problem = f"line {error.lineno}: not a saved scale, which is JSON ({error.msg})"
    except (UnicodeDecodeError, RecursionError):
        problem = "not a saved scale, which is JSON text"
    except (ValueError, OverflowError) as error:
        problem = str(error)
    raise InputError(f"{display_name(path)}: {problem}")


def _arguments(saved: Any) -> dict[str, Any]:
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise InputError("not a saved scale; make one with `quboid rate --out`")
    if (version := _entry(saved, "version", int)) != VERSION:
        raise InputError(f"the format's version is {version}, and this quboid reads up to {VERSION}; upgrade quboid")
    _choice(saved, "closed", ("lower",))
    stated_rules, names = _entry(saved, "rules", dict), {rule.name for rule in fields(Rules)}
    if strangers := sorted(set(stated_rules) - names):
        raise InputError(f'"rules" has the unknown entry {strangers[0]!r}')
    _entry(stated_rules, "grades", int)
    saved = {"pd_floor": USUAL_PD_FLOOR, "period": None, "segments": []} | saved
    rules, grades = Rules(**stated_rules), _entry(saved, "grades", list)
    high_scores = _choice(saved, "high_scores", get_args(Direction))
    if len(grades) != rules.grades:
        raise InputError(f'"grades" lists {len(grades)} grades, but the rules say {rules.grades}')
    return {
        "cuts": _cuts(saved, grades if high_scores == "risky" else grades[::-1]),
        "high_scores": high_scores,
        "tallies": _tallies(grades),
        "rules": rules,
        "objective_name": _choice(saved, "objective_name", get_args(Objective)),
        "status": _choice(saved, "status", ("optimal", "feasible")),
        "bound": _entry(saved, "bound", float, int, type(None)),
        "fingerprint": _entry(saved, "fingerprint", str),
        "score_column": _entry(saved, "score_column", str, type(None)),
        "default_column": _entry(saved, "default_column", str, type(None)),
        "pd_floor": _entry(saved, "pd_floor", float, int),
        "period": _entry(saved, "period", dict, type(None)) and _breakdown(saved["period"], rules.grades),
        "segments": tuple(_breakdown(column, rules.grades) for column in _entry(saved, "segments", list)),
    }


def saved_breakdown(breakdown: Breakdown) -> dict[str, Any]:
    counts, defaults = ([[tally[side] for tally in grade] for grade in breakdown.tallies] for side in (0, 1))
    return {"column": breakdown.name, "levels": list(breakdown.levels), "counts": counts, "defaults": defaults}


def _breakdown(saved: Any, grades: int) -> Breakdown:
    levels, tables = _entry(saved, "levels", list), [_entry(saved, key, list) for key in ("counts", "defaults")]
    rows = [row for table in tables for row in table if len(table) == grades and type(row) is list]
    if len(rows) != 2 * grades or any([type(cell) for cell in row] != [int] * len(levels) for row in rows):
        raise InputError('"counts" and "defaults" must have a whole number for each grade and level')
    tallies = tuple(tuple(map(Tally, *grade)) for grade in zip(*tables, strict=True))
    return Breakdown(_entry(saved, "column", str), tuple(map(str, levels)), tallies)


def _cuts(saved: dict[str, Any], rising_grades: list[Any]) -> tuple[float, ...]:
    cuts = _entry(saved, "cuts", list)
    if not all(type(cut) in (int, float) and math.isfinite(cut) for cut in cuts):
        raise InputError('"cuts" must be finite numbers')
    if any(low >= high for low, high in pairwise(cuts)):
        raise InputError('"cuts" must rise')
    edges = [
        tuple(_entry(grade, side, float, int, type(None)) for side in ("lower", "upper")) for grade in rising_grades
    ]
    if edges != list(pairwise((None, *cuts, None))):
        raise InputError('"cuts" and the grades\' "lower" and "upper" disagree')
    return tuple(map(float, cuts))


def _tallies(grades: list[Any]) -> tuple[Tally, ...]:
    tallies = tuple(Tally(_entry(grade, "count", int), _entry(grade, "defaults", int)) for grade in grades)
    book = pooled(tallies)
    if not (all(0 <= tally.defaults <= tally.size > 0 for tally in tallies) and book.defaults and book.goods):
        raise InputError('the grades\' "count" and "defaults" do not describe a book')
    return tallies


def _entry(saved: Any, key: str, *types: type) -> Any:
    if not isinstance(saved, dict) or key not in saved:
        raise InputError(f'"{key}" is missing')
    if type(saved[key]) not in types:
        raise InputError(f'"{key}" cannot be {json.dumps(saved[key])[:60]}')
    return saved[key]


def _choice(saved: dict[str, Any], key: str, choices: tuple[str, ...]) -> Any:
    if (value := _entry(saved, key, str)) not in choices:
        raise InputError(f'"{key}" must be {" or ".join(choices)}, not {value!r}')
    return value
