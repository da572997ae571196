"""The page of `settle`."""

from functools import partial
from typing import Any

import numpy as np

from quboid.reports import settlement as words
from quboid.reports.html.page import AMBER, BLUE, GREY, Page, chart, fingerprint_of, short
from quboid.settlement.result import Settlement

MOST_ROWS, MOST_BARS = 30, 20
MOST_PARTIES_TO_DRAW, MOST_INVOICES_TO_DRAW = 30, 120


def settlement_page(settlement: Settlement, source: str) -> Page:
    ledger, charts = settlement.ledger, []
    if len(settlement.history) > 1:
        charts.append(
            chart(
                "Gap over time",
                "How much more could still be possible, as a share of the bound.",
                partial(_gap, settlement),
            )
        )
    if shown := min(len(settlement.parties), MOST_BARS):
        caption = f"The {shown} busiest parties. Each window is drawn at the same width; an arrow means no cap."
        charts.append(
            chart(
                "Net receipts within each window",
                caption,
                partial(_windows, settlement),
                height=max(2.4, 1 + 0.17 * shown),
            )
        )
    if 0 < len(ledger.parties) <= MOST_PARTIES_TO_DRAW and len(ledger.amounts) <= MOST_INVOICES_TO_DRAW:
        caption = "Arrows run from debtor to creditor. Blue invoices settle; a wider one is larger."
        charts.append(chart("The invoices", caption, partial(_network, settlement), height=4.4))
    tone: Any = "good" if settlement.status == "optimal" else "open"
    summary, tables = list(words.summary(settlement, source)), words.tables(settlement, MOST_ROWS)
    return Page("Settlement", words.verdict(settlement), tone, summary, charts, tables, fingerprint_of([ledger]))


def _gap(settlement: Settlement, axes: Any) -> None:
    seconds, values, bounds = np.array(
        [*settlement.history, (settlement.seconds, settlement.objective, settlement.bound)], float
    ).T
    axes.step(seconds, 1 - values / np.where(bounds, bounds, 1), where="post", color=BLUE)
    axes.set_yscale("symlog", linthresh=1e-3, linscale=0.5)
    axes.set(xlabel="Seconds", ylabel="Gap (log scale)", ylim=(-1e-4, 1.2), xlim=(0, None))
    axes.set_yticks([0, 1e-3, 1e-2, 1e-1, 1], ["0", "0.1%", "1%", "10%", "100%"])


def _windows(settlement: Settlement, axes: Any) -> None:
    busiest = sorted(settlement.parties, key=lambda position: -position.paid)[:MOST_BARS][::-1]
    for row, (_, _, _, net, low, high) in enumerate(busiest):
        width = float((2 * (net - low) if high is None else high - low) or 1)
        axes.plot([0, 1], [row, row], color=GREY, linewidth=3, alpha=0.5)
        axes.plot([1], [row], ">" if high is None else "|", color=GREY)
        axes.plot([float(net - low) / width], [row], "o", color=BLUE, markersize=5)
    axes.set_yticks(range(len(busiest)), [short(position.party) for position in busiest])
    axes.set_xticks([0, 1], ["least allowed", "most allowed"])
    axes.grid(False, axis="y")


def _network(settlement: Settlement, axes: Any) -> None:
    ledger, settled = settlement.ledger, set(settlement.rows)
    angles = np.linspace(0, 2 * np.pi, len(ledger.parties), endpoint=False)
    points = np.column_stack((np.cos(angles), np.sin(angles)))
    for row in sorted(range(len(ledger.amounts)), key=settled.__contains__):
        style = {
            "color": BLUE if row in settled else "#c9cfd5",
            "linewidth": 0.6 + 2.4 * ledger.amounts[row] / max(ledger.amounts),
        }
        bend = {
            "arrowstyle": "-|>",
            "connectionstyle": f"arc3,rad={0.1 + 0.03 * (row % 4)}",
            "shrinkA": 6,
            "shrinkB": 6,
        }
        axes.annotate("", points[ledger.creditors[row]], points[ledger.debtors[row]], arrowprops=style | bend)
    axes.scatter(*points.T, color=AMBER, zorder=5)
    for party, (x, y) in zip(ledger.parties, 1.1 * points, strict=True):
        axes.text(x, y, short(party), ha="left" if x > 0.2 else "right" if x < -0.2 else "center", va="center")
    axes.set(xlim=(-1.4, 1.4), ylim=(-1.2, 1.2), aspect="equal")
    axes.axis("off")
