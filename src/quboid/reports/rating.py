"""A rating scale in words and tables."""

from collections.abc import Iterator

from rich.console import RenderableType

from quboid.rating.book import Graded
from quboid.rating.decimals import spelled
from quboid.rating.measures import expected_split_share, pooled
from quboid.rating.scale import Grade, Option, Scale
from quboid.rating.splits import split_shares
from quboid.reports.terminal import Tabular, p_value, plain, sampling_note, shown, table, titled

GOALS = {"concentration": "least concentration", "gini": "highest Gini", "iv": "highest information value"}


def scale_report(scale: Scale, source: str, direction_given: bool, seed: int = 0) -> Iterator[RenderableType]:
    yield plain(verdict(scale), "bold")
    yield from map(plain, summary(scale, source, direction_given))
    grades, size = grade_table(scale), pooled(scale.tallies).size
    yield table(grades.headings, grades.rows)
    yield from map(plain, grades.note.split("\n"))
    yield plain(f"Grade sizes may run from {scale.rules.smallest(size):,} to {scale.rules.largest(size):,}.")
    yield plain(
        f"Concentration {scale.concentration:.4g} (limit {spelled(scale.rules.max_concentration)}), "
        f"Gini {scale.gini:.5f}, information value {scale.iv:.5f}."
    )
    shares = zip(split_shares(scale.tallies, seed), map(expected_split_share, scale.tallies), strict=True)
    if tested := [pair for pair in shares if pair[0] is not None]:
        least, expected = min(tested)
        yield plain(f"Of 500 random splits of a grade, at least {least:.1%} pass (expected there: {expected:.1%}).")
    yield from map(plain, afterthoughts(scale))
    if scale.period or scale.segments:
        from quboid.reports.validation import breakdown_tables  # it loads SciPy

        yield from titled(breakdown_tables(Graded(scale.tallies, scale.period, scale.segments), scale.rules))
    yield from titled(further_tables(scale))


def verdict(scale: Scale) -> str:
    grades, goal = len(scale.grades), GOALS[scale.objective_name]
    if scale.status == "optimal":
        return f"Optimal scale of {grades} grades: {goal}, proven in {scale.seconds:.2f} s."
    stop = f" ({'interrupted' if scale.interrupted else 'stopped'} after {scale.seconds:.1f} s)" * (scale.seconds > 0)
    bound = "" if scale.bound is None else f", and no scale can do better than {scale.bound:.6g}"
    return f"Valid scale of {grades} grades, not proven best{stop}. The {goal} found is {scale.objective:.6g}{bound}."


def summary(scale: Scale, source: str, direction_given: bool) -> Iterator[str]:
    book = pooled(scale.tallies)
    aside = f", besides {pooled(scale.holdout.graded.grades).size:,} held out" if scale.holdout else ""
    yield f"{source}: {book.size:,} borrowers, {book.defaults:,} defaults ({float(book.rate):.2%}){aside}"
    yield (
        f"Score {scale.score_column or 'score'!r}, default flag {scale.default_column or 'default'!r}. "
        f"High scores are {scale.high_scores} ({'as given' if direction_given else 'read from the data'})."
    )


def afterthoughts(scale: Scale) -> Iterator[str]:
    if sampling := scale.sampling:
        yield f"{sampling.formulation.title()} {sampling_note(sampling)}"
        if sampling.exact is not None:
            gap = abs(scale.objective - sampling.exact)
            yield f"The exact search finds {sampling.exact:.6g} ({sampling.exact_status}); the gap is {gap:.3g}."
    if scale.count is not None:
        yield f"Scales that meet the rules: {scale.count:,}."
    if stability := scale.stability:
        same = (
            f" On average they give {stability.same_grade:.1%} of the borrowers the same grade."
            if stability.cuts
            else ""
        )
        yield f"{stability.with_a_scale} of {stability.samples} bootstrap samples have a scale.{same}"


def grade_table(scale: Scale) -> Tabular:
    test, level = {"t": "two-sided t", "z": "one-sided z"}[scale.rules.heterogeneity_test], scale.rules.heterogeneity
    force = "not enforced" if level is None else f"enforced at {spelled(level)}"
    note = (
        f"Grade 1 is the safest. A grade holds From <= {scale.score_column or 'score'} < Below.\n"
        f"p-value: {test} test against the row above, {force}."
    )
    rows = [_grade_row(grade, pooled(scale.tallies).size) for grade in scale.grades]
    return Tabular(
        "Grades",
        ("Grade", "From", "Below", "Borrowers", "Share", "Defaults", "Default rate", "p-value"),
        rows,
        note=note,
    )


def further_tables(scale: Scale) -> Iterator[Tabular]:
    if scale.options:
        headings = (
            "Grades",
            "Status",
            "Concentration",
            "Gini",
            "Information value",
            *["Scales"] * (scale.count is not None),
        )
        yield Tabular(
            "Each number of grades", headings, [_option_row(option)[: len(headings)] for option in scale.options], (1,)
        )
    if scale.holdout:
        from quboid.reports.validation import verdict_table

        note = f"Gini there is {shown(scale.holdout.gini, '.4f')}. A smaller sample makes differences harder to show."
        yield verdict_table(scale.holdout, "Rules on the hold-out")._replace(note=note)
    if scale.stability and scale.stability.cuts:
        rows = [tuple(map(spelled, cut)) for cut in scale.stability.cuts]
        yield Tabular("Cuts in the bootstrap samples", ("Cut", "5th percentile", "Median", "95th percentile"), rows)


def _grade_row(grade: Grade, borrowers: int) -> tuple[str, ...]:
    return (
        str(grade.grade),
        *("" if edge is None else spelled(edge) for edge in (grade.lower, grade.upper)),
        f"{grade.count:,}",
        f"{grade.count / borrowers:.1%}",
        f"{grade.defaults:,}",
        f"{grade.default_rate:.2%}",
        p_value(grade.p_value) * (grade.grade > 1),
    )


def _option_row(option: Option) -> tuple[str, ...]:
    figures = ("concentration", ".6f"), ("gini", ".5f"), ("iv", ".5f"), ("count", ",")
    return (
        str(option.grades),
        option.status,
        *(shown(getattr(option.scale, name, None), style) for name, style in figures),
    )
