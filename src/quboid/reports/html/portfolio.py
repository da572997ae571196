"""The page of `allocate`."""

from functools import partial
from typing import Any

import numpy as np

from quboid.portfolio.result import Portfolio
from quboid.reports import portfolio as words
from quboid.reports.html.page import AMBER, BLUE, GREY, RED, Page, chart, fingerprint_of, in_percent, legend, short

MOST_BARS, MOST_ROWS = 25, 200


def portfolio_page(portfolio: Portfolio, source: str) -> Page:
    market, shown = portfolio.market, min(int(np.count_nonzero(portfolio.vector)), MOST_BARS)
    caption = (
        "The best return at each volatility" + ", with any number and size of positions" * portfolio.mandate.is_discrete
    )
    charts = [
        chart("The efficient frontier", f"{caption}.", partial(_frontier, portfolio)),
        chart(
            "Weights and their limits",
            f"The {shown} largest positions.",
            partial(_weights, portfolio, shown),
            max(3.2, 1 + 0.17 * shown),
        ),
    ]
    tone: Any = "good" if portfolio.status == "optimal" else "open"
    fingerprint = fingerprint_of((market.assets, market.returns, market.covariance, portfolio.mandate))
    summary, tables = list(words.summary(portfolio, source)), words.tables(portfolio, MOST_ROWS)
    return Page("Portfolio", words.verdict(portfolio), tone, summary, charts, tables, fingerprint)


def _frontier(portfolio: Portfolio, axes: Any) -> None:
    entries = [(axes.plot(*zip(*portfolio.frontier, strict=True), color=BLUE)[0], "Frontier")]
    if points := getattr(portfolio.sampling, "points", ()):
        entries.append((axes.scatter(*zip(*points, strict=True), s=7, color=GREY, alpha=0.6), "Valid samples"))
    entries.append((axes.axvline(portfolio.mandate.max_volatility, color=AMBER, linestyle="--"), "Cap"))
    entries.append((axes.plot(portfolio.volatility, portfolio.expected_return, "o", color=RED)[0], "This portfolio"))
    legend(axes, *entries, loc="lower right")
    axes.set(xlabel="Volatility", ylabel="Expected return")
    in_percent(axes.xaxis)
    in_percent(axes.yaxis)


def _weights(portfolio: Portfolio, shown: int, axes: Any) -> None:
    mandate, places, rows = (
        portfolio.mandate,
        np.argsort(-portfolio.vector, kind="stable")[:shown][::-1],
        np.arange(shown),
    )
    entries = [(axes.barh(rows, portfolio.vector[places], color=BLUE, height=0.65), "Weight")]
    floors = np.maximum(mandate.lower, mandate.min_position)[places]
    for name, ends, used, colour in (
        ("Least", floors, floors > 0, AMBER),
        ("Most", mandate.upper[places], mandate.upper[places] < 1, RED),
    ):
        if used.any():
            entries.append(
                (axes.plot(ends[used], rows[used], "|", color=colour, markersize=11, markeredgewidth=2)[0], name)
            )
    legend(axes, *entries, loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3)
    axes.set_yticks(rows, [short(portfolio.market.assets[place]) for place in places])
    axes.grid(False, axis="y")
    in_percent(axes.xaxis)
