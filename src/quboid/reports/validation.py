"""A validation in words and tables."""

from collections.abc import Iterator
from itertools import pairwise
from operator import add

from rich.console import RenderableType

from quboid.rating import measures
from quboid.rating.book import Graded
from quboid.rating.decimals import spelled
from quboid.rating.measures import Breakdown
from quboid.rating.rules import Rules
from quboid.rating.validation import GradeCheck, Validation
from quboid.reports.terminal import Tabular, p_value, plain, shown, titled

MOST_FAULTS, JEFFREYS_LEVEL = 8, 0.05


def validation_report(checked: Validation, source: str) -> Iterator[RenderableType]:
    yield plain(verdict(checked), "bold")
    yield from map(plain, (about(checked, source), *faults(checked), *figures(checked)))
    yield from titled(tables(checked))


def verdict(checked: Validation) -> str:
    return f"The scale {'passes' if checked.passed else 'does not pass'}: {outcome(checked)}."


def outcome(checked: Validation) -> str:
    results = [own.passed for own in checked.verdicts if own.passed is not None]
    failed = results.count(False)
    return (
        f"{failed} of the {len(results)} rules in force {'fails' if failed == 1 else 'fail'}"
        if failed
        else f"all {len(results)} rules in force hold"
    )


def about(checked: Validation, source: str) -> str:
    book = measures.pooled(checked.graded.grades)
    counts = f"{book.size:,} borrowers, {book.defaults:,} defaults ({float(book.rate):.2%})"
    return f"{source}: {counts}. High scores are {checked.book.high_scores}."


def faults(checked: Validation) -> Iterator[str]:
    found = [fault for own in checked.verdicts for fault in own.faults]
    yield from (f"{fault[0].upper()}{fault[1:]}." for fault in found[:MOST_FAULTS])
    if len(found) > MOST_FAULTS:
        yield f"And {len(found) - MOST_FAULTS} more; --json lists all."
    yield from (f"The book has no {name!r}, so the scale's rule about it is not checked." for name in checked.unchecked)
    if low := [str(grade.grade) for grade in checked.grades if _is_too_low(grade)]:
        yield f"Warning: the Jeffreys test finds the PD too low in grade{'s' * (len(low) > 1)} {', '.join(low)}."


def figures(checked: Validation, on_its_own_book: bool = False) -> Iterator[str]:
    if checked.auc is not None:
        yield (
            f"On the grades, AUC is {checked.auc:.4f} (standard error {checked.auc_error:.4f}) "
            f"and Gini {checked.gini:.4f} ({checked.gini_error:.4f})."
        )
        yield f"The raw score's Gini is {checked.score_gini:.4f}, so grading loses {checked.gini_lost:.4f}."
    yield f"Herfindahl index: {checked.concentration:.4f} adjusted, {checked.ecb_herfindahl:.4f} in the ECB's form."
    if (index := checked.stability_index) is not None and not on_its_own_book:
        yield f"The stability index against the development book is {index:.4f}; under 0.1 is usually read as stable."


def tables(checked: Validation) -> list[Tabular]:
    rows = [
        (
            str(own.grade),
            *("" if edge is None else spelled(edge) for edge in (own.lower, own.upper)),
            f"{own.count:,}",
            f"{own.defaults:,}",
            shown(own.default_rate, ".2%"),
            p_value(own.p_value) * (own.grade > 1),
        )
        for own in checked.grades
    ]
    note = "A grade holds From <= score < Below. The p-value tests it against the row above."
    grades = Tabular(
        "Grades", ("Grade", "From", "Below", "Borrowers", "Defaults", "Default rate", "p-value"), rows, note=note
    )
    return [
        verdict_table(checked),
        grades,
        calibration_table(checked),
        *breakdown_tables(checked.graded, checked.rules),
    ]


def verdict_table(checked: Validation, title: str = "Rules") -> Tabular:
    def figure(number: float | None) -> str:
        return shown(number, "," if isinstance(number, int) else ".4g")

    words = {True: "holds", False: "FAILS", None: "not in force"}
    limits = ("-" if own.limit is None else f"{own.relation} {figure(own.limit)}" for own in checked.verdicts)
    rows = [
        (own.title, words[own.passed], own.measure, figure(own.statistic), limit)
        for own, limit in zip(checked.verdicts, limits, strict=True)
    ]
    return Tabular(title, ("Rule", "Verdict", "Measure", "Value", "Limit"), rows, left=(0, 1, 2))


def calibration_table(checked: Validation, on_its_own_book: bool = False) -> Tabular:
    """On its own book a scale's PDs are that book's rates, so there is nothing to test."""
    grades, notes = checked.grades, []
    columns = {
        "Grade": [str(own.grade) for own in grades],
        "PD": [f"{own.pd:.3%}" for own in grades],
        "95% interval of the rate": [
            "{:.3%} to {:.3%}".format(*own.interval) if own.interval else "-" for own in grades
        ],
    }
    if any(own.jeffreys_p_value is not None for own in grades) and not on_its_own_book:
        columns["Jeffreys p-value"] = [p_value(own.jeffreys_p_value) + " *" * _is_too_low(own) for own in grades]
        notes += ["* The PD is too low for these defaults, at the 5% level."] * any(map(_is_too_low, grades))
    if any(own.pluto_tasche is not None for own in grades):
        columns["Prudent PD"] = [shown(own.pluto_tasche, ".3%") for own in grades]
        notes.append(
            f"The prudent PD is Pluto and Tasche's {checked.confidence:.0%} bound, for grades with up to 20 defaults. "
            "It pools a grade with all riskier ones, so it is far too high unless those have few defaults too."
        )
    if any(own.split_share is not None for own in grades):
        columns["Splits that pass"] = [shown(own.split_share, ".1%") for own in grades]
        columns["Expected"] = [shown(own.expected_split_share, ".1%") for own in grades]
        notes.append("Splits are 500 random halvings of a grade; they cannot detect a mixed grade.")
    rows = list(zip(*columns.values(), strict=True))
    return Tabular("Probabilities of default", list(columns), rows, note="\n".join(notes))


def _is_too_low(grade: GradeCheck) -> bool:
    return grade.jeffreys_p_value is not None and grade.jeffreys_p_value < JEFFREYS_LEVEL


def breakdown_tables(graded: Graded, rules: Rules) -> Iterator[Tabular]:
    if graded.period:
        yield _period_table(graded.period)
    critical = rules.segment_critical_value(sum(len(column.levels) for column in graded.segments))
    yield from (_segment_table(column, critical) for column in graded.segments)


def _segment_table(column: Breakdown, critical: float) -> Tabular:
    rows = []
    for number, grade in enumerate(column.tallies, 1):
        if tests := [(abs(z), place) for place, z in enumerate(measures.segment_statistics(grade)) if z is not None]:
            z, place = max(tests)
            rates = (f"{float(own.rate):.2%}" for own in (grade[place], measures.pooled(grade)))
            chance = p_value(measures.two_sided(z)) + " *" * (z > critical)
            rows.append((str(number), str(len(tests)), column.levels[place], *rates, chance))
    headings = "Grade", "Tested", "Most different", "Its rate", "Grade's rate", "p-value"
    note = "Each is tested against the rest of its grade, where both have 30 borrowers."
    note += " * It breaks the rule." * any(row[-1].endswith("*") for row in rows)
    return Tabular(f"Homogeneity by {column.name}", headings, rows, (2,), note)


def _period_table(period: Breakdown) -> Tabular:
    rows, note = [], "The plain mean is the long-run average."
    for level, grades in zip(period.levels, zip(*period.tallies, strict=True), strict=True):
        marks = ["", *(" *" * measures.falls(*pair) for pair in pairwise(grades))]
        rates = [f"{float(own.rate):.2%}" if own.size else "-" for own in grades]
        rows.append((level, *map(add, rates, marks)))
    note += " * Lower than in the safer grade." * any("*" in cell for row in rows for cell in row[1:])
    rows.append(("Plain mean", *(shown(measures.long_run_average(grade), ".2%") for grade in period.tallies)))
    headings = period.name, *map(str, range(1, len(period.tallies) + 1))
    return Tabular(f"Default rate by {period.name} and grade", headings, rows, (0,), note)
