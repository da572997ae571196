"""A rating scale in the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from quboid.rating.decimals import spelled
from quboid.rating.measures import pooled
from quboid.rating.scale import Grade, Option, Scale
from quboid.reports.terminal import plain, sampling_note, table

GOALS = {"concentration": "least concentration", "gini": "highest Gini", "iv": "highest information value"}


def scale_report(scale: Scale, source: str, direction_given: bool) -> Iterator[RenderableType]:
    book, score = pooled(scale.tallies), scale.score_column or "score"
    yield plain(_verdict(scale), "bold")
    yield plain(f"{source}: {book.size:,} borrowers, {book.defaults:,} defaults ({float(book.rate):.2%})")
    yield plain(
        f"Score {score!r}, default flag {scale.default_column!r}. "
        f"High scores are {scale.high_scores} ({'as given' if direction_given else 'read from the data'})."
    )
    yield table(
        ("Grade", "From", "Below", "Borrowers", "Share", "Defaults", "Default rate", "p-value"),
        (_grade_row(grade, book.size) for grade in scale.grades),
    )
    yield plain(f"Grade 1 is the safest. A grade holds From <= {score} < Below.")
    yield plain(_test_note(scale))
    yield plain(f"Grade sizes may run from {scale.rules.smallest(book.size):,} to {scale.rules.largest(book.size):,}.")
    yield plain(
        f"Concentration {scale.concentration:.4g} (limit {spelled(scale.rules.max_concentration)}), "
        f"Gini {scale.gini:.5f}, information value {scale.iv:.5f}."
    )
    if sampling := scale.sampling:
        yield plain(f"{sampling.formulation.title()} {sampling_note(sampling)}")
        if sampling.exact is not None:
            gap = abs(scale.objective - sampling.exact)
            yield plain(f"The exact search finds {sampling.exact:.6g} ({sampling.exact_status}); the gap is {gap:.3g}.")
    if scale.count is not None:
        yield plain(f"Scales that meet the rules: {scale.count:,}.")
    if scale.options:
        counted = ("Scales",) if scale.count is not None else ()
        yield table(
            ("Grades", "Status", "Concentration", "Gini", "Information value", *counted),
            map(_option_row, scale.options),
            left=[1],
        )


def _verdict(scale: Scale) -> str:
    grades, goal = len(scale.grades), GOALS[scale.objective_name]
    if scale.status == "optimal":
        return f"Optimal scale of {grades} grades: {goal}, proven in {scale.seconds:.2f} s."
    stop = f" ({'interrupted' if scale.interrupted else 'stopped'} after {scale.seconds:.1f} s)" * (scale.seconds > 0)
    bound = "" if scale.bound is None else f", and no scale can do better than {scale.bound:.6g}"
    return f"Valid scale of {grades} grades, not proven best{stop}. The {goal} found is {scale.objective:.6g}{bound}."


def _grade_row(grade: Grade, borrowers: int) -> tuple[str, ...]:
    p_value = "" if grade.grade == 1 else "n/a" if grade.p_value is None else f"{grade.p_value:.4f}"
    return (
        str(grade.grade),
        *("" if edge is None else spelled(edge) for edge in (grade.lower, grade.upper)),
        f"{grade.count:,}",
        f"{grade.count / borrowers:.1%}",
        f"{grade.defaults:,}",
        f"{grade.default_rate:.2%}",
        "<0.0001" if p_value == "0.0000" else p_value,
    )


def _test_note(scale: Scale) -> str:
    test = {"t": "two-sided t", "z": "one-sided z"}[scale.rules.heterogeneity_test]
    level = scale.rules.heterogeneity
    use = "not enforced" if level is None else f"enforced at {spelled(level)}"
    return f"p-value: {test} test against the row above, {use}."


def _option_row(option: Option) -> tuple[str, ...]:
    if (scale := option.scale) is None:
        return str(option.grades), option.status
    count = () if scale.count is None else (f"{scale.count:,}",)
    return (
        str(option.grades),
        option.status,
        f"{scale.concentration:.6f}",
        f"{scale.gini:.5f}",
        f"{scale.iv:.5f}",
        *count,
    )
