"""The page of `compare`."""

from functools import partial
from typing import Any

from quboid.model.flat import FlatModel
from quboid.reports import comparison as words
from quboid.reports.html.page import GREY, Page, chart, fingerprint_of, legend
from quboid.solvers.models.comparison import Comparison

MARKERS = "osD^vPX*h<"


def comparison_page(comparison: Comparison, model: FlatModel, source: str) -> Page:
    caption = "The mark is the best valid sample, and its line runs to the median. Encodings with none are left out."
    valid = any(trial.best is not None and trial.couplings is not None for trial in comparison.trials)
    charts = [chart("Quality against size", caption, partial(_quality, comparison), 3.8)] if valid else []
    terms = [array for part in (model.objective, model.rows) for array in (part.rows, part.factors, part.coefficients)]
    fingerprint = fingerprint_of((model.names, model.lower, model.step, model.steps, model.low, model.high, *terms))
    verdict, tables = f"{source}: {words.verdict(comparison)}", [words.comparison_table(comparison)]
    return Page(
        "Comparison of encodings",
        verdict,
        "good" if valid else "bad",
        list(words.notes(comparison)),
        charts,
        tables,
        fingerprint,
    )


def _quality(comparison: Comparison, axes: Any) -> None:
    entries = []
    for trial, marker in zip(comparison.trials, MARKERS, strict=False):
        if trial.best is not None and trial.couplings is not None:
            (mark,) = axes.plot(
                max(trial.couplings, 1), trial.best, marker, markersize=8, fillstyle="none", markeredgewidth=1.5
            )
            axes.vlines(
                max(trial.couplings, 1),
                trial.best,
                trial.best if trial.median is None else trial.median,
                mark.get_color(),
                linewidth=1,
            )
            entries.append((mark, trial.name))
    if comparison.reference:
        entries.append((axes.axhline(comparison.reference.objective, color=GREY, linestyle="--"), "default solver"))
    legend(axes, *entries, loc="upper left", bbox_to_anchor=(1, 1))
    axes.set(
        xscale="log",
        xlabel="Couplings (log scale)",
        ylabel=f"Objective ({'higher' if comparison.maximize else 'lower'} is better)",
    )
    axes.set_xlim(axes.get_xlim()[0] / 4, axes.get_xlim()[1] * 4)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter("")
