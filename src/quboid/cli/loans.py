"""What `rate` and `validate` share: the options about a book and its rules."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from quboid.cli import options
from quboid.errors import InputError

if TYPE_CHECKING:
    from quboid.formats.loan_book import LoanBook

Score = Annotated[str | None, Option(metavar="COL", help="The score column, if its name is not obvious.")]
Default = Annotated[str | None, Option(metavar="COL", help="The default flag column, likewise.")]
DefaultValue = Annotated[str | None, Option(metavar="TEXT", help="The flag of a default, if not 1, yes, true or bad.")]
HighScores = Annotated[Literal["safe", "risky"] | None, Option(help="What they mean.  [default: read from the data]")]
MinShare = Annotated[str | None, Option(metavar="S", help="The least share of borrowers in a grade.  [default: 0.01]")]
MaxShare = Annotated[str | None, Option(metavar="S", help="The largest share.  [default: 0.15; none below 7 grades]")]
MaxConcentration = Annotated[str | None, Option(metavar="H", help="Adjusted Herfindahl index limit.  [default: 0.05]")]
Heterogeneity = Annotated[str | None, Option(metavar="ALPHA", help="Neighbours differ at this level.  [default: off]")]
Test = Annotated[Literal["t", "z"] | None, Option(help="t: two-sided, similar variances. z: one-sided.  [default: t]")]
Period = Annotated[str | None, Option(metavar="COL", help="Default rates also never fall within each period.")]
PeriodFailures = Annotated[str | None, Option(metavar="N", help="Periods in which a pair may fail.  [default: 0]")]
Segments = Annotated[list[str] | None, Option(metavar="COL", help="No segment differs within a grade. Repeatable.")]
Homogeneity = Annotated[str | None, Option(metavar="ALPHA", help="The level of that test, or off.  [default: 0.05]")]
Correction = Annotated[Literal["none", "bonferroni"] | None, Option(help="For the many tests.  [default: none]")]
MinSplitShare = Annotated[str | None, Option(metavar="S", help="Random halves of a grade expected to agree.")]
PdFloor = Annotated[str | None, Option(metavar="PD", help="The least PD of a grade.  [default: 0.0005]")]

MAY_BE_OFF = "heterogeneity", "homogeneity", "period_failures"
WORDS = "heterogeneity_test", "homogeneity_correction"


def rules(**given: str | None) -> dict[str, Any]:
    """Keyword arguments, for the options that were given."""
    return {name: _value(name, text) for name, text in given.items() if text is not None}


def _value(name: str, text: str) -> Any:
    flag = "--" + name.replace("_", "-")
    if name in WORDS or (name in MAY_BE_OFF and text == "off"):
        return text if name in WORDS else None
    if name != "period_failures":
        return options.fraction(text, flag)
    if not text.isdecimal():
        raise InputError(f"{flag} takes a whole number or off, not {text!r}")
    return int(text)


def demo_book(seed: int, period: str | None, segments: list[str] | None) -> "LoanBook":
    import polars as pl

    from quboid.formats.loan_book import LoanBook
    from quboid.rating.demo import synthetic_book, synthetic_panel

    if period not in (None, "year") or segments not in (None, [], ["sector"]):
        raise InputError("the demo book has the period `year` and the segment `sector`")
    panel = synthetic_panel(seed=seed)
    scores, defaults = (panel["scores"], panel["defaults"]) if period or segments else synthetic_book(seed=seed)
    labels = (
        pl.Series("year", panel["period"]) if period else None,
        pl.DataFrame(panel["segments"]) if segments else None,
    )
    return LoanBook(pl.Series("pd", scores), pl.Series("default", defaults), 0, [], *labels)
