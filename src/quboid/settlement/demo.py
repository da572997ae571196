"""A synthetic day of invoices."""

from typing import Any

import numpy as np

INVOICES = 400
INVOICES_FOR_A_QUBO = 30  # samples of a large day are seldom valid


def synthetic_day(invoices: int = INVOICES, seed: int = 0, per_party: float = 3.5) -> dict[str, Any]:
    """Keyword arguments for `settle`. A few parties are far busier than the rest, and amounts are log-normal.

    A party's floor is -5% of its turnover, and its cap 10%.
    """
    random, parties = np.random.default_rng(seed), max(3, int(invoices / per_party))
    activity = random.lognormal(0, 1.3, (2, parties))
    debtors, creditors = (
        random.choice(parties, invoices, p=own / own.sum()) for own in (activity[0], np.sqrt(activity.prod(0)))
    )
    creditors = np.where(debtors == creditors, (creditors + 1) % parties, creditors)
    amounts = np.ceil(random.lognormal(7, 1.4, invoices)).astype(int)
    turnover = np.bincount(debtors, amounts, parties) + np.bincount(creditors, amounts, parties)
    names = np.char.add("P", np.arange(1, parties + 1).astype(str))
    floor, cap = (
        dict(zip(names.tolist(), (share * turnover).astype(int).tolist(), strict=True)) for share in (-0.05, 0.1)
    )
    return {"debtors": names[debtors], "creditors": names[creditors], "amounts": amounts, "floor": floor, "cap": cap}
