"""The pages of `rate` and `validate`."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.ticker import MaxNLocator

from quboid.rating.measures import pooled
from quboid.rating.scale import Scale
from quboid.rating.validation import Validation
from quboid.reports import rating, validation
from quboid.reports.html.page import AMBER, BLUE, GREY, RED, Chart, Page, chart, in_percent, legend, short

MOST_LINES = 12


def scale_page(scale: Scale, own: Validation, source: str, direction_given: bool) -> Page:
    """`own` is the scale's validation on the book that it was cut from."""
    summary = [
        *rating.summary(scale, source, direction_given),
        *validation.figures(own, on_its_own_book=True),
        *rating.afterthoughts(scale),
    ]
    tables = [
        validation.verdict_table(own),
        rating.grade_table(scale),
        validation.calibration_table(own, on_its_own_book=True),
    ]
    tables += [*validation.breakdown_tables(own.graded, own.rules), *rating.further_tables(scale)]
    tone: Any = "good" if scale.status == "optimal" and (not scale.holdout or scale.holdout.passed) else "open"
    verdict = rating.verdict(scale) + (
        f" On the hold-out, {validation.outcome(scale.holdout)}." if scale.holdout else ""
    )
    return Page(
        "Rating scale", verdict, tone, summary, list(_charts(own, scale.score_column)), tables, scale.fingerprint
    )


def validation_page(checked: Validation, source: str, score: str | None) -> Page:
    summary = [validation.about(checked, source), *validation.faults(checked), *validation.figures(checked)]
    tone: Any = "good" if checked.passed else "bad"
    charts, tables = list(_charts(checked, score)), validation.tables(checked)
    return Page(
        "Validation of a rating scale",
        validation.verdict(checked),
        tone,
        summary,
        charts,
        tables,
        checked.book.fingerprint,
    )


def _charts(checked: Validation, score: str | None) -> Iterator[Chart]:
    yield chart(
        "Default rate by grade",
        "Grade 1 is the safest. The bars are Jeffreys' 95% intervals.",
        partial(_rates, checked),
    )
    yield chart("Size of each grade", "The share of all borrowers, against the limits.", partial(_sizes, checked))
    yield chart(
        "Scores and cuts",
        "The outermost 0.5% of the scores on each side are left out.",
        partial(_scores, checked, score),
    )
    yield chart(
        "Cumulative accuracy profile",
        "The closer the grades stay to the raw score, the less is lost.",
        partial(_profile, checked),
    )
    if period := checked.graded.period:
        yield chart(
            f"Default rate by {period.name}", "Each line should rise from grade to grade.", partial(_periods, checked)
        )


def _by_grade(axes: Any, label: str) -> None:
    axes.set(xlabel="Grade", ylabel=label)
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(MaxNLocator(16, integer=True))
    axes.grid(False, axis="x")
    in_percent(axes.yaxis)


def _rates(checked: Validation, axes: Any) -> None:
    numbers, rates, low, high, pds = np.array(
        [(g.grade, g.default_rate, *g.interval, g.pd) for g in checked.grades if g.interval]
    ).T
    bars = axes.errorbar(
        numbers, rates, np.clip([rates - low, high - rates], 0, None), fmt="o", color=BLUE, capsize=3, markersize=4
    )
    entries = [(bars, "Default rate")]
    if not np.allclose(rates, pds):
        entries.append((axes.plot(numbers, pds, "_", color=AMBER, markersize=16, markeredgewidth=2)[0], "PD"))
    legend(axes, *entries, loc="upper left")
    _by_grade(axes, "Default rate")


def _sizes(checked: Validation, axes: Any) -> None:
    size, sizes = pooled(checked.graded.grades).size, np.array([grade.count for grade in checked.grades])
    least, most = checked.rules.smallest(size), checked.rules.largest(size)
    axes.bar(
        np.arange(1, len(sizes) + 1),
        sizes / size,
        color=np.where((sizes < least) | (sizes > most), RED, BLUE),
        width=0.7,
    )
    for limit, name in [(least, "least"), *[(most, "most")] * (most < size)]:
        axes.axhline(limit / size, color=AMBER, linestyle="--")
        axes.annotate(f" {name} {limit / size:.0%}", (1, limit / size), xycoords=("axes fraction", "data"), va="center")
    axes.set_xlim(0.4, len(sizes) + 0.6)
    _by_grade(axes, "Share of borrowers")


def _scores(checked: Validation, score: str | None, axes: Any) -> None:
    book, cuts = checked.book, checked.cuts
    low, high = np.quantile(book.scores, [0.005, 0.995], weights=book.counts, method="inverted_cdf")
    low, high = min(low, cuts[0]), max(high, cuts[-1])
    is_log = bool(low > 0 and high > 30 * low)
    if len(book.scores) <= 80 and not is_log:
        axes.bar(
            book.scores, book.counts, width=0.8 * np.abs(np.diff(book.scores)).min(initial=high - low or 1), color=BLUE
        )
    else:
        axes.hist(
            book.scores,
            (np.geomspace if is_log else np.linspace)(low, high + 1e-12, 60),
            weights=book.counts,
            color=BLUE,
        )
    if is_log:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    lines = [axes.axvline(cut, color=AMBER, linewidth=1.2) for cut in cuts]
    legend(axes, (lines[0], "Cuts"), loc="lower right", bbox_to_anchor=(1, 0.98))
    axes.set(
        xlabel=f"{short(score or 'score')} (high is {book.high_scores}{'; log scale' * is_log})", ylabel="Borrowers"
    )
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.grid(False, axis="x")


def _profile(checked: Validation, axes: Any) -> None:
    def curve(counts: Any, defaults: Any) -> Any:
        points = np.array([np.append(0, np.cumsum(own[::-1])) / max(sum(own), 1) for own in (counts, defaults)])
        return points[:, np.unique(np.linspace(0, len(counts), 300).astype(int))]

    raw = axes.plot(*curve(checked.book.counts, checked.book.defaults), color=AMBER)[0]
    grades = curve(*zip(*checked.graded.grades, strict=True))
    graded = axes.plot(*grades, "o-", color=BLUE, markersize=3, linewidth=1)[0]
    chance = axes.plot([0, 1], [0, 1], ":", color=GREY)[0]
    legend(axes, (raw, "Raw score"), (graded, "Grades"), (chance, "Chance"), loc="lower right")
    axes.set(xlabel="Share of borrowers, riskiest first", ylabel="Share of defaults")
    in_percent(axes.xaxis)
    in_percent(axes.yaxis)


def _periods(checked: Validation, axes: Any) -> None:
    _, levels, tallies = checked.graded.period or ("", (), ())
    numbers, entries = np.arange(1, len(tallies) + 1), []
    colours = matplotlib.colormaps["viridis"](np.linspace(0.05, 0.9, len(levels)))
    for level, grades, colour in zip(levels, zip(*tallies, strict=True), colours, strict=True):
        rates = [float(own.rate) if own.size else np.nan for own in grades]
        entries.append((axes.plot(numbers, rates, color=colour, linewidth=1)[0], level))
    means = np.array([grade.long_run_average for grade in checked.grades], float)
    mean = axes.plot(numbers, means, "k--", linewidth=2)[0]
    named = entries if len(entries) <= MOST_LINES else [entries[0], entries[-1]]
    legend(axes, *named, (mean, "Plain mean"), ncols=2, loc="upper left")
    _by_grade(axes, "Default rate")
