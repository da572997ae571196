"""What a grade costs, exactly, and at the least when its cuts are only known to lie in two cells.

Gini and information value both gain when a cut has more goods and fewer defaults before it. So each cell stands for
its *apex*, with the goods of its last cut and the defaults of its first. The two grades that meet there use the same
apex, so what one overstates the other gives back, and the bound on a whole scale is far tighter than each grade's own
best case would make it.
"""

import math
from typing import Any

from quboid.jit import helper
from quboid.rating.exact.problem import GINI, IV, IV_STEPS, Terms


@helper
def grade_loss(terms: Terms, goods_before: int, goods: int, defaults: int) -> float:
    """Always a whole number, so that sums of losses are exact."""
    if terms.objective == GINI:
        return -float(defaults * (2 * goods_before + goods))
    if terms.objective == IV:
        return -float(round(_information(terms, max(goods, 0.5), max(defaults, 0.5)) * IV_STEPS))
    return float((goods + defaults - terms.even_size) ** 2)


@helper
def least_loss(terms: Terms, start: Any, end: Any, arc: Any) -> float:
    """Summed along a path of cells, this is at most the loss of any valid scale that takes the path."""
    goods_before = start.last_borrowers - start.last_defaults
    goods = end.last_borrowers - end.last_defaults - goods_before
    defaults = end.first_defaults - start.first_defaults
    if terms.objective == GINI:
        return grade_loss(terms, goods_before, goods, defaults)
    if terms.objective != IV:
        return float(arc.spread)
    # The half that stands for a zero count spoils the apex argument. That concerns cells before the first default
    # and after the last good borrower. They are straight, so the best case is at one of their two ends.
    most = -math.inf
    for start_end in range(1 + _is_pure(terms, start)):
        goods_out, defaults_out = _apex_or_other_end(start, start_end)
        for end_end in range(1 + _is_pure(terms, end)):
            goods_in, defaults_in = _apex_or_other_end(end, end_end)
            most = max(most, _most_information(terms, goods_in - goods_out, defaults_in - defaults_out, arc))
    return -float(math.ceil(most * IV_STEPS)) - 1


@helper
def _information(terms: Terms, goods: float, defaults: float) -> float:
    good_share, default_share = goods / terms.goods, defaults / terms.defaults
    return (good_share - default_share) * math.log(good_share / default_share)


@helper
def _is_pure(terms: Terms, cell: Any) -> bool:
    return bool(cell.last_defaults == 0 or cell.first_borrowers - cell.first_defaults == terms.goods)


@helper
def _apex_or_other_end(cell: Any, other: int) -> tuple[int, int]:
    if other:
        return cell.first_borrowers - cell.first_defaults, cell.last_defaults
    return cell.last_borrowers - cell.last_defaults, cell.first_defaults


@helper
def _most_information(terms: Terms, goods: int, defaults: int, arc: Any) -> float:
    """Information is convex and grows in proportion to the grade, so it is the largest of its tangent planes.

    Only the planes at rates that the grade can really have count, which keeps the bound finite.
    """
    if arc.most_rate == 0:
        return _information(terms, max(goods, 1.0), 0.5)
    if arc.least_rate == 1:
        return _information(terms, 0.5, max(defaults, 1.0))
    lowest = max(arc.least_rate, 1 / arc.most_size)
    highest = min(arc.most_rate, 1 - 1 / arc.most_size)
    if lowest > highest + 1e-9:  # one borrower, so no mixed grade: it can only be pure, and then in the wrong place
        return 0.0
    if goods > 0 and defaults > 0:
        return _tangent(terms, goods, defaults, min(max(defaults / (goods + defaults), lowest), highest))
    return max(_tangent(terms, goods, defaults, lowest), _tangent(terms, goods, defaults, highest))


@helper
def _tangent(terms: Terms, goods: int, defaults: int, rate: float) -> float:
    odds = (1 - rate) / rate * terms.defaults / terms.goods
    log_odds = math.log(odds)
    return goods / terms.goods * (log_odds + 1 - 1 / odds) + defaults / terms.defaults * (1 - log_odds - odds)
